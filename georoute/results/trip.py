"""`Trip`: what `route` returns."""

import json
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np

from georoute.common.arrays import Ints
from georoute.common.clock import Clock, When
from georoute.common.errors import GeorouteError, InputError
from georoute.common.files import PathLike, check_output, saving
from georoute.common.inputs import Point
from georoute.common.pareto import non_dominated
from georoute.connectors.exports.antimeridian import cut_at_antimeridian
from georoute.connectors.tables.positions import option_position
from georoute.directions.legs import Destination, measured, with_ends
from georoute.paths.geometry import Shape, shape_of
from georoute.paths.router import Path, Router
from georoute.request.request import Request
from georoute.roads.classes import FERRY_NOTE
from georoute.roads.road_map import Scenery
from georoute.traffic.delays import chance_within, median_and_p90
from georoute.travel.all_pairs import AllPairs
from georoute.travel.road_travel import course_along
from georoute.travel.waits import wait_text

if TYPE_CHECKING:
    import folium
    import shapely

    from georoute.maps.page import Page
    from georoute.optimise.steady_routes import Choices

TRIP_ENDINGS = (".html", ".json", ".geojson", ".gpx")
_LONGEST_WAIT_S = 12 * 3600


@dataclass(frozen=True, eq=False)
class Journey:
    """What all the ways of making one trip share."""

    router: Router
    clock: Clock
    leave: float
    arrive_by: float | None
    assumed: dict[str, Any]
    scenery: Callable[[], Scenery]
    destination: Destination
    choices: "Choices | None" = None


@dataclass(frozen=True, eq=False, repr=False)
class Trip:
    """One drive."""

    _journey: Journey
    _path: Path
    _arcs: Ints | None = None  # in the corridor
    _closed_links: tuple[int, ...] = ()
    _front: tuple["Trip", ...] = field(default=())

    @cached_property
    def summary(self) -> dict[str, Any]:
        """The times in seconds and the distance in metres, and what was assumed."""
        journey, seconds = self._journey, self._path.seconds
        waiting = round(journey.router.waits_along(self._path, journey.leave).sum())
        return {
            "driving_s": self.driving_s,
            **({"waiting_s": waiting} if waiting else {}),
            "driving_sd_s": self.driving_sd_s,
            "distance_m": self.distance_m,
            "arrive": journey.clock.iso(journey.leave + seconds),
            "arrive_p90": journey.clock.iso(journey.leave + float(median_and_p90(seconds, self._sd)[1])),
            "arrive_by": None if journey.arrive_by is None else journey.clock.iso(journey.arrive_by),
            "on_time": None if self.on_time is None else round(self.on_time, 3),
            **journey.assumed,
        }

    @property
    def driving_s(self) -> int:
        """The driving time, in seconds, with any wait for a road to open."""
        return round(self._path.seconds)

    @property
    def driving_sd_s(self) -> int:
        """The standard deviation of `driving_s` from day to day, in seconds."""
        return round(self._sd)

    @property
    def distance_m(self) -> int:
        """The length, in metres."""
        return round(self._path.metres)

    @property
    def on_time(self) -> float | None:
        """The chance of arriving by `arrive_by`, from 0 to 1, or None if that was not given."""
        return None if self._journey.arrive_by is None else chance_within(*self._margin())[0]

    @property
    def osm_nodes(self) -> list[int]:
        """The ids of the OpenStreetMap nodes along the way."""
        return list(self._shape.osm_nodes.tolist())

    @property
    def geometry(self) -> "shapely.LineString":
        """A shapely line in (lon, lat)."""
        import shapely

        return shapely.LineString(self._shape.line.round(6))

    @cached_property
    def steps(self) -> list[dict[str, Any]]:
        """The directions. Each step has an `instruction`, a `street`, and its `distance_m` and `driving_s`."""
        journey = self._journey
        leg = course_along(journey.router, self._path, journey.leave)._asdict() | {"to": "end"}
        return list(next(with_ends([measured(leg)], {"end": journey.destination}))["steps"])

    @property
    def alternatives(self) -> list["Trip"]:
        """With `reliable`: the trips that no other beats in both time and steadiness, from the quickest on."""
        return list(self._front)

    def divert(self, blocked: Point, position: Point | None = None) -> "Trip":
        """Go round a blocked road, by the ways that `reliable` has found.

        Args:
            blocked: A point on the blocked road: (lat, lon), "LAT,LON" or a shapely point, in degrees.
            position: Where the vehicle is, written like `blocked`. It keeps its way up to the next junction.

        Returns:
            The whole trip again, from its origin.
        """
        choices, arcs = self._journey.choices, self._arcs
        if choices is None or arcs is None:
            raise InputError("Only a trip that was found with reliable=True can be diverted.")
        block = choices.position_on(arcs, *option_position("blocked", blocked), "The block")
        here = -1
        if position is not None:
            here = choices.position_on(arcs, *option_position("position", position), "The position")
        if here >= block:
            raise InputError("The block is not ahead of the vehicle, beyond its next junction.")
        closed = (*self._closed_links, int(choices.arc_link[arcs[block]]))
        if (way := choices.diverted(arcs, here, closed)) is None:
            raise GeorouteError("No way round that road is known near the trip. Search again, with avoid.")
        return Trip(self._journey, choices.path(way), way, closed)

    def explore(self) -> "folium.Map":
        """An interactive map of the trip and its alternatives."""
        return self._page().explore()

    def save(self, path: PathLike) -> None:
        """Write the trip to a file.

        Args:
            path: Its ending chooses the map (.html), GPX (.gpx), or GeoJSON (.geojson or .json) with a feature for the
                trip or for each alternative.
        """
        path = check_output(path, TRIP_ENDINGS)
        if path.suffix.lower() == ".gpx":
            from georoute.connectors.exports.gpx import write_trip_gpx

            about = f"Traffic: {self.summary['traffic']}. Roads © OpenStreetMap contributors, ODbL."
            write_trip_gpx(self._shape.line.tolist(), self.steps, about, path)
            return
        with saving(path) as draft:
            if path.suffix.lower() == ".html":
                draft.write_text(self._page().html(), encoding="utf-8")
            else:
                collection = {"type": "FeatureCollection", "features": list(map(cut_at_antimeridian, self._features()))}
                draft.write_text(json.dumps(collection, ensure_ascii=False), encoding="utf-8")

    def __repr__(self) -> str:
        return f"<Trip: {self.driving_s / 60:.1f} min, sd {self._sd / 60:.1f}, {self.distance_m / 1000:.2f} km>"

    def _repr_html_(self) -> str:
        return str(self.explore()._repr_html_())

    def _page(self) -> "Page":
        from georoute.maps.trip_map import trip_map

        return trip_map(self._features(), self._journey.scenery())

    def _features(self) -> list[dict[str, Any]]:
        return [
            {
                "type": "Feature",
                "properties": trip.summary
                | {"chosen": trip._path is self._path, "osm_nodes": trip.osm_nodes, "steps": trip.steps},
                "geometry": {"type": "LineString", "coordinates": trip._shape.line.round(6).tolist()},
            }
            for trip in self._front or (self,)
        ]

    def _margin(self) -> tuple[float, float, float]:
        return self._path.seconds, self._sd, (self._journey.arrive_by or 0.0) - self._journey.leave

    @cached_property
    def _shape(self) -> Shape:
        return shape_of(self._journey.router.graph, self._path.pieces)

    @cached_property
    def _sd(self) -> float:
        return self._journey.router.sd(self._path, self._journey.leave)


def trip_of(
    request: Request, pairs: AllPairs, deadline: When | None, choices: "Callable[[Router, float, Path], Choices] | None"
) -> Trip:
    """From the first stop to the second. With `choices`, the best of the fast-or-steady routes."""
    router, leave, clock = pairs.router, pairs.leave, request.clock
    for name, why in pairs.left_out.items():
        raise InputError(f"The {name} cannot be used: {why}.")
    if (path := pairs.path) is None:
        hours = "".join(f" At the {name}, {why}." for name, why in pairs.in_the_way.items())
        raise InputError(f"No road on {request.roads.name} leads from the origin to the destination.{hours}")
    by = None if deadline is None else clock.first_from(deadline, leave)
    if by is not None and not leave < by < leave + _LONGEST_WAIT_S + path.seconds:
        raise InputError(f"arrive_by must come soon after the departure, at {clock.label(leave)}.")
    if waiting := round(router.waits_along(path, leave).sum()):
        pairs.assumed["notes"].append(f"The quickest way includes {wait_text(waiting)} of waiting for a road to open.")
    if router.takes_ferry(path):
        pairs.assumed["notes"].append(f"The trip {FERRY_NOTE}")
    scenery, end = partial(request.roads.scenery, request.vehicles[0].profile), request.stops[1]
    journey = Journey(
        router, clock, leave, by, pairs.assumed, scenery, Destination("the destination", end.lat, end.lon)
    )
    return _likeliest(replace(journey, choices=choices(router, leave, path)), path) if choices else Trip(journey, path)


def _likeliest(journey: Journey, quickest: Path) -> Trip:
    """Of the front, the trip that is most likely to be on time, else the quickest."""
    choices = journey.choices
    assert choices
    trips = [Trip(journey, choices.path(arcs), arcs) for arcs in choices.routes()] or [Trip(journey, quickest)]
    kept = non_dominated(np.array([(trip.driving_s, trip.driving_sd_s) for trip in trips]))
    front: tuple[Trip, ...] = tuple(sorted((trips[index] for index in kept), key=lambda trip: trip.driving_s))
    best = front[0] if journey.arrive_by is None else max(front, key=lambda trip: chance_within(*trip._margin()))
    return replace(best, _front=front)
