"""A gazetteer, arranged for looking things up. A street is put together when it is first asked for."""

from collections import defaultdict
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from georoute.addresses.gazetteer import Gazetteer, Line
from georoute.addresses.street_names import StreetNames
from georoute.addresses.streets import Spot, Street
from georoute.addresses.words import key_of, spelling_of
from georoute.common.geo import METRES_PER_DEGREE, flat_xy

_APART_M = 400.0  # pieces of one name with a wider gap between them are different streets
_STEP_M, _BESIDE_M = 50.0, 100.0


class Index:
    def __init__(self, gazetteer: Gazetteer) -> None:
        self.gazetteer = gazetteer
        doors = np.array([(door.lon, door.lat) for door in gazetteer.doors]).reshape(-1, 2)
        sample = np.concatenate((doors, np.array([way.line[0] for way in gazetteer.ways]).reshape(-1, 2)))
        lon, lat = np.sort(sample, axis=0)[len(sample) // 2].tolist() if len(sample) else (0.0, 0.0)
        self.centre = lat, lon
        self.spots = list(map(Spot, self.flat(doors).tolist(), gazetteer.doors))
        self._ways: dict[str, set[int]] = defaultdict(set)
        self._doors: dict[str, list[Spot]] = defaultdict(list)
        self._streets: dict[str, list[Street]] = {}
        self._goes_on: dict[Street, bool] = {}
        for number, way in enumerate(gazetteer.ways):
            for name in way.names:
                self._ways[key_of(name)].add(number)
        self.names = StreetNames(name for way in gazetteer.ways for name in way.names)
        self._add_doors()

    def flat(self, line: Line | Any) -> Any:
        xy = flat_xy(np.asarray(line, float).reshape(-1, 2), self.centre)
        return xy[:, 0] + 1j * xy[:, 1]

    def degrees(self, at: complex) -> tuple[float, float]:
        """(lat, lon)"""
        lat, lon = self.centre
        east = at.real / METRES_PER_DEGREE / np.cos(np.radians(lat))
        return round(float(lat + at.imag / METRES_PER_DEGREE), 7), round(float((lon + east + 180) % 360 - 180), 7)

    def shape(self, line: Line) -> Any:
        xy = flat_xy(np.asarray(line, float), self.centre)
        return shapely.linestrings(xy) if len(xy) > 1 else shapely.points(xy[0])

    def streets(self, key: str) -> list[Street]:
        """Those of this name, which may lie in several towns."""
        if key not in self._streets:
            self._streets[key] = self._assembled(key)
        return self._streets[key]

    def goes_on(self, street: Street) -> bool:
        """Whether the map spells its next piece otherwise, as Tolstoj after Tolstoi."""
        if street not in self._goes_on:
            others = [key for key, cost in self.names.similar(spelling_of(street.name)).items() if 0 < cost <= 1]
            lines = [
                line
                for key in others
                if self._ways[key] != self._ways[key_of(street.name)]
                for line in self._lines(key)
            ]
            self._goes_on[street] = any(shapely.intersects(line, street.lines).any() for line in lines)
        return self._goes_on[street]

    @cached_property
    def named(self) -> dict[str, list[Spot]]:
        """Buildings, shops and other places, by the keys of their names."""
        named = defaultdict(list)
        for spot in self.spots:
            for key in set(map(key_of, spot.door.names)):
                named[key].append(spot)
        return named

    def _add_doors(self) -> None:
        """A door that spells its street otherwise than the map does belongs to it, if it stands beside it."""
        by_name = defaultdict(list)
        for spot in self.spots:
            if spot.door.street and spot.door.number:
                by_name[spot.door.street].append(spot)
        others = []
        for name, spots in by_name.items():
            key = key_of(name)
            if key and key not in self._ways:
                point = shapely.Point(spots[0].at.real, spots[0].at.imag)
                similar = self.names.similar(spelling_of(name))
                beside = [own for own in similar if shapely.distance(self._lines(own), point).min() <= _BESIDE_M]
                if len(beside) == 1:
                    self._doors[beside[0]] += spots
                    self._ways[key] = self._ways[beside[0]]
                others.append(name)
            self._doors[key] += spots
        if others:
            self.names = StreetNames([*others, *(name for way in self.gazetteer.ways for name in way.names)])

    def _lines(self, key: str) -> list[Any]:
        return [self.shape(self.gazetteer.ways[way].line) for way in sorted(self._ways.get(key, ()))]

    def _assembled(self, key: str) -> list[Street]:
        own = self._ways.get(key, set())
        ways, lines = [self.gazetteer.ways[way] for way in sorted(own)], self._lines(key)
        other_keys = {key_of(name) for way in ways for name in way.names} - {key}
        # Doors under another of its names are its own, unless that name is also another street's.
        borrowed = [
            spot for other in sorted(other_keys) if self._ways[other] <= own for spot in self._doors.get(other, ())
        ]
        if wider := [
            spot for other in sorted(other_keys) if self._ways[other] > own for spot in self._doors.get(other, ())
        ]:
            points = shapely.points([(spot.at.real, spot.at.imag) for spot in wider])
            beside = shapely.dwithin(shapely.GeometryCollection(lines), points, _BESIDE_M)
            borrowed += [spot for spot, is_beside in zip(wider, beside, strict=True) if is_beside]
        doors = list({id(spot): spot for spot in (*self._doors.get(key, ()), *borrowed)}.values())
        xy, owner = shapely.get_coordinates(shapely.segmentize(np.array(lines, object), _STEP_M), return_index=True)
        points = np.concatenate((xy[:, 0] + 1j * xy[:, 1], [spot.at for spot in doors]))
        group = groups(points)
        line_group, door_group = group[np.searchsorted(owner, np.arange(len(lines)))], group[len(owner) :]
        streets = []
        for number in np.unique(group):
            its_lines = np.flatnonzero(line_group == number).tolist()
            its_doors = [doors[door] for door in np.flatnonzero(door_group == number)]
            names = [ways[line].names[0] for line in its_lines] or [its_doors[0].door.street]
            name = max(dict.fromkeys(names), key=lambda name: (key_of(name) == key, names.count(name)))
            streets.append(Street(name, [lines[line] for line in its_lines], points[group == number], its_doors))
        return streets


def groups(points: Any, apart_m: float = _APART_M) -> Any:
    """A number for each point, which is the same for those that are joined by steps of at most `apart_m`."""
    if not len(points) or np.abs(points - points[0]).max() <= apart_m:
        return np.zeros(len(points), int)
    cells, cell = np.unique(np.round(points / _STEP_M), return_inverse=True)
    pairs = KDTree(np.column_stack((cells.real, cells.imag))).query_pairs(apart_m / _STEP_M, output_type="ndarray")
    links = coo_array((np.ones(len(pairs)), pairs.T), shape=(len(cells), len(cells)))
    return connected_components(links, directed=False)[1][cell]
