"""Where each row of a speed table was measured. Each distinct site is read and matched once."""

import re
from typing import Any

import numpy as np
import pandas as pd
import shapely

from georoute.common.arrays import Floats, Ints
from georoute.common.errors import InputError
from georoute.common.geo import Box, metres_between
from georoute.connectors.speeds.layout import PLACE_COLUMNS, SPEED_FIELDS, Layout, SpeedOptions
from georoute.connectors.tables import numbers
from georoute.connectors.tables.blocks import Block
from georoute.connectors.tables.columns import columns_with_warnings
from georoute.connectors.tables.ids import distinct_ids
from georoute.connectors.tables.positions import read_shapes
from georoute.connectors.tables.sources import read_table
from georoute.connectors.tables.table import Table, as_text
from georoute.roads.network import Network
from georoute.traffic.sites import BACKWARD, BOTH, FORWARD, NO_ID, USUAL, Cover, Sites, match

UNMATCHED = -1
_IDS = ("way", "from_node", "to_node")
_COMPASS = ("n", "ne", "e", "se", "s", "sw", "w", "nw")
_DIRECTIONS = {
    "forward": FORWARD,
    "ft": FORWARD,
    "backward": BACKWARD,
    "reverse": BACKWARD,
    "tf": BACKWARD,
    "both": BOTH,
}


class SiteRegister:
    """Numbers the sites that lie on the network. Of the others it keeps only a hash, to count them."""

    def __init__(self, layout: Layout, options: SpeedOptions, network: Network | None) -> None:
        """With no network, every site is kept."""
        self.layout, self.crs, self.network = layout, options.crs, network
        self.length_m = np.empty(0)
        self.example: Sites | None = None  # some sites, matched or not, to say why none is
        self._hashes, self._numbers = np.empty(0, np.uint64), np.empty(0, int)
        self._sites: list[Sites] = []
        self._covers: list[Cover] = []
        self._sensors: dict[str, int] | None = None
        if options.sensors is not None and layout.columns.keys().isdisjoint(PLACE_COLUMNS):
            self._sensor_table = read_table(options.sensors, "the sensors", SPEED_FIELDS)
            self._sensor_columns = columns_with_warnings(self._sensor_table, SPEED_FIELDS)
            if "sensor" not in self._sensor_columns:
                raise InputError(f"{self._sensor_table.name} needs a column sensor_id, to join it to the speeds.")
            ids = distinct_ids(self._sensor_table, self._sensor_columns["sensor"])
            self._sensors = {key: row for row, key in enumerate(ids)}

    @property
    def seen(self) -> int:
        return len(self._hashes)

    def sites(self) -> Sites:
        return Sites.joined(self._sites)

    def cover(self) -> Cover:
        return Cover.joined(self._covers)

    def of_rows(self, block: Block) -> Ints:
        columns = self.layout.columns
        if self._sensors is not None and block.geometry is None:
            codes, ids = block.coded(columns["sensor"], as_text)
            return self.of_sensors([key or "" for key in ids], block.name)[codes]
        headers = [columns[name] for name in (*PLACE_COLUMNS, "direction") if name in columns]
        keys = pd.DataFrame({header: _comparable(block.frame[header]) for header in headers}, block.frame.index)
        if block.geometry is not None:
            keys[" geometry"] = shapely.to_wkb(block.geometry.to_numpy(), hex=True)
        hashes = pd.util.hash_pandas_object(keys, index=False).to_numpy()
        headers += [columns["length_m"]] if "length_m" in columns else []
        return self._numbered(hashes, lambda rows: _read_sites(block.table(rows, headers), columns, self.crs))

    def of_sensors(self, ids: list[str], name: str) -> Ints:
        known = self._sensors or {}
        if not self.seen and not any(key in known for key in ids):
            raise InputError(
                f"No sensor of {name} is in {self._sensor_table.name}. "
                f"The first is {ids[0]!r} in one, and {next(iter(known), '')!r} in the other."
            )

        def read(chosen: Ints) -> tuple[Sites, Floats]:
            sites, length_m = _read_sites(self._sensor_table, self._sensor_columns, self.crs)
            rows = np.array([known.get(ids[index], -1) for index in chosen])
            return Sites.joined([sites, Sites.blank(1)])[rows], np.append(length_m, np.nan)[rows]

        return self._numbered(pd.util.hash_array(np.array(ids, object)), read)

    def _numbered(self, hashes: Ints, read: Any) -> Ints:
        codes, distinct = pd.factorize(hashes)
        if len(new := np.flatnonzero(~np.isin(distinct, self._hashes, assume_unique=True))):
            first_row = np.empty(len(distinct), int)
            first_row[codes[::-1]] = np.arange(len(codes))[::-1]
            every_hash = np.concatenate((self._hashes, distinct[new]))
            order = np.argsort(every_hash, kind="stable")
            self._numbers = np.concatenate((self._numbers, self._admit(*read(first_row[new]))))[order]
            self._hashes = every_hash[order]
        return np.asarray(self._numbers[np.searchsorted(self._hashes, distinct)][codes])

    def _admit(self, sites: Sites, length_m: Floats) -> Ints:
        self.example = self.example or sites
        cover = Cover.joined([]) if self.network is None else match(sites, self.network)
        kept = np.arange(len(sites)) if self.network is None else np.unique(cover.site)
        numbers = np.full(len(sites), UNMATCHED)
        numbers[kept] = len(self.length_m) + np.arange(len(kept))
        if self.network is not None:
            is_by_id = (sites.keys["from_node"] != NO_ID) | (sites.keys["way"] != NO_ID)
            # Each link counts once, though a way's speed holds in both directions.
            once = np.unique(cover.site * len(self.network.tail) + self.network.edge_link[cover.edge], True)[1]
            driven = np.bincount(cover.site[once], cover.metres[once], len(sites))
            length_m = np.where(np.isnan(length_m) & is_by_id, driven, length_m)
        self._sites.append(sites[kept])
        self._covers.append(cover.of(numbers))
        self.length_m = np.concatenate((self.length_m, length_m[kept]))
        return numbers


def why_nothing_matches(sites: Sites, network: Network) -> str:
    lon, lat = shapely.get_coordinates(sites.shapes).T
    if len(lat):
        box = network.box.widened(500)
        if box.holds(lat, lon).any():
            return "no road that runs their way lies within 25 m of its lines, or 40 m of its points"
        if box.holds(lon, lat).any():
            return "its latitude and longitude are swapped"
        middle = Box.around(lat, lon)
        return (
            f"it lies around {(middle.south + middle.north) / 2:.3f},{(middle.west + middle.east) / 2:.3f}, "
            f"and the map around {network.centre[0]:.3f},{network.centre[1]:.3f}"
        )
    if np.isin(sites.keys["from_node"], network.point_id).any() or np.isin(sites.keys["way"], network.link_way).any():
        return "some of its ids are on the map, but no road may be driven that way. Are from and to swapped?"
    example = sites.keys["from_node"][0] or sites.keys["way"][0]
    return f"none of its OSM ids, such as {example}, is on the map. They may be of another area, or not be OSM's"


def _comparable(column: Any) -> Any:
    """A gap turns a block's whole numbers into floats, which must still hash alike."""
    return column.astype(float) if column.dtype.kind in "iuf" else column.astype(str)


def _read_sites(table: Table, columns: dict[str, str], crs: Any) -> tuple[Sites, Floats]:
    """With each site's own length, or NaN."""
    sites = Sites.blank(len(table.rows))
    for name in _IDS:
        sites.keys[name] = [value or NO_ID for value in table.parsed(columns.get(name), _osm_id)]
    directions = table.parsed(columns.get("direction"), _direction)
    sites.keys[["direction", "heading"]] = [value or (USUAL, np.nan) for value in directions]
    length_m = np.array(table.amounts(columns.get("length_m")), float)
    if table.geometry is not None or columns.keys().isdisjoint(_IDS) or {"lat", "position"} & columns.keys():
        sites.shapes[:] = read_shapes(table, columns, crs)
        parts, owner = shapely.get_parts(sites.shapes, return_index=True)
        xy, part = shapely.get_coordinates(parts, return_index=True)
        steps = metres_between(xy[:-1, 1], xy[:-1, 0], xy[1:, 1], xy[1:, 0]) * (part[:-1] == part[1:])
        drawn = np.bincount(owner[part[1:]], steps, len(sites))
        length_m = np.where(np.isnan(length_m) & (drawn > 0), drawn, length_m)
    return sites, length_m


def _osm_id(cell: Any) -> int:
    if isinstance(cell, int) and abs(cell) < 2**63:
        return cell
    text = as_text(cell[0] if isinstance(cell, list) and cell else cell)  # OSMnx lists a simplified edge's ways
    if not (found := re.fullmatch(r"(?:way/|node/|[wn]|\[)?(-?\d{1,18})(?:\.0|,.*\])?", text)):
        raise ValueError("is not an OSM id")
    return int(found[1])


def _direction(cell: Any) -> tuple[int, float]:
    """(direction along a way or line, heading)"""
    text = as_text(cell).lower()
    if text in _DIRECTIONS:
        return _DIRECTIONS[text], np.nan
    letters = re.sub(
        r"(n)orth|(s)outh|(e)ast|(w)est|bound|b$|[ _-]",
        lambda word: word[word.lastindex or 0][:1] * bool(word.lastindex),
        text,
    )
    if letters in _COMPASS:
        return USUAL, 45.0 * _COMPASS.index(letters)
    try:
        return USUAL, numbers.number(text.removesuffix("°")) % 360
    except ValueError:
        raise ValueError("is not a direction such as 90, NE, eastbound, forward, backward or both") from None
