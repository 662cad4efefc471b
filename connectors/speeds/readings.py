"""A speed table of any layout, as batches of plain readings."""

from collections import Counter
from collections.abc import Iterator
from itertools import chain
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from georoute.common.arrays import Flags, Floats, Ints
from georoute.common.errors import InputError
from georoute.connectors.speeds.layout import (
    AS_TEXT,
    SPEED_FIELDS,
    SPEED_UNITS,
    TIME_UNITS,
    SpeedOptions,
    find_layout,
    hour_of,
)
from georoute.connectors.speeds.places import UNMATCHED, SiteRegister, why_nothing_matches
from georoute.connectors.speeds.timestamps import DAY_S, EVERY_DAY, MISSING, MomentReader, Timestamps
from georoute.connectors.tables.blocks import Block, read_blocks
from georoute.roads.network import Network
from georoute.traffic.measured import Measurements

SLOWEST_KMH, FASTEST_KMH = 1.0, 160.0
_OFF_THE_MAP, _REPLACED = "not on the map", "replaced by a later line"


class Batch(NamedTuple):
    site: Ints
    timestamps: Timestamps
    kmh: Floats
    spread: Floats


class SpeedTable:
    def __init__(self, source: Any, what: str, options: SpeedOptions, network: Network | None, zone: ZoneInfo) -> None:
        blocks = read_blocks(source, what, SPEED_FIELDS, options.columns, AS_TEXT)
        if (first := next(blocks, None)) is None:
            raise InputError(
                f"{source if isinstance(source, str) or hasattr(source, 'suffix') else what} has no speeds in it."
            )
        self.name, self.blocks, self.layout = first.name, chain([first], blocks), find_layout(first, options)
        self.network, self.notes = network, list(first.notes)
        self.register, self.timestamps = (
            SiteRegister(self.layout, options, network),
            MomentReader(self.layout.columns, zone),
        )
        self.readings = 0
        self.dropped: Counter[str] = Counter()
        self.later_segments: set[tuple[int, int]] = set()  # those of the OSRM files that were given after this one
        self._closed = np.empty(0, int)

    def batches(self) -> Iterator[Batch]:
        layout = self.layout
        if layout.kind == "osrm":
            yield self._last_lines()
            return
        for block in self.blocks:
            timestamps, width = self.timestamps.read(block), len(layout.values)
            site, kmh, usable = self.grid(block, timestamps.start != MISSING)
            row, column = np.divmod(np.flatnonzero(usable), width)
            timestamps, spread = timestamps.rows(row), np.zeros(len(row))
            if layout.kind == "by hour":
                minutes = np.array([hour_of(header) for header in layout.values])
                # Hours that are numbered 1 to 24 are named by their ends.
                minutes -= minutes.min() if minutes.max() == 24 * 60 else 0
                timestamps = timestamps._replace(
                    start=timestamps.start + 60 * minutes[column], length=0 * timestamps.length
                )
            elif layout.kind == "long" and "stddev" in layout.columns:
                spread = np.nan_to_num(
                    block.numbers(layout.columns["stddev"])[row] / block.numbers(layout.values[0])[row]
                )
            yield Batch(site[usable], timestamps, kmh[usable], np.minimum(np.abs(spread), 1))

    def grid(self, block: Block, has_time: Flags) -> tuple[Ints, Floats, Flags]:
        """(site, km/h, whether it is usable), each [row, value column]"""
        layout, values = self.layout, _values(block, self.layout.values)
        if layout.kind == "by sensor":
            site = np.broadcast_to(self.register.of_sensors(layout.values, self.name), values.shape)
        else:
            site = np.broadcast_to(self.register.of_rows(block)[:, None], values.shape)
        self.readings += values.size
        return site, *self._screened(site, values, has_time[:, None])

    def _last_lines(self) -> Batch:
        """As in OSRM, a segment's last line counts, and 0 closes it."""
        last, lines = np.empty(0), 0
        for block in self.blocks:
            site, values = self.register.of_rows(block), block.numbers(self.layout.values[0])
            last = np.append(last, np.full(len(self.register.length_m) - len(last), np.nan))
            filled = (site != UNMATCHED) & ~np.isnan(values)
            self._screened(site[~filled], values[~filled])
            last[site[filled]] = values[filled]
            self.readings, lines = self.readings + len(site), lines + int(filled.sum())
        segments = self.register.sites().keys[["from_node", "to_node"]].tolist()
        last[np.array([segment in self.later_segments for segment in segments], bool)] = np.nan
        counted = np.flatnonzero(~np.isnan(last))
        self.later_segments.update(segments[index] for index in counted)
        self.dropped[_REPLACED] = lines - len(counted)
        self._closed, site = counted[last[counted] == 0], counted[last[counted] != 0]
        kmh, usable = self._screened(site, last[site])
        zeros = np.zeros(usable.sum(), np.int64)
        return Batch(
            site[usable], Timestamps(zeros, zeros + DAY_S, zeros + EVERY_DAY), kmh[usable], zeros.astype(float)
        )

    def _screened(self, site: Ints, values: Floats, has_time: Flags | bool = True) -> tuple[Floats, Flags]:
        """(km/h, whether it is usable). The others are counted as dropped."""
        kmh, usable = self._kmh(values, site), np.ones(values.shape, bool)
        for reason, applies in (
            (_OFF_THE_MAP, site == UNMATCHED),
            ("empty", np.isnan(values)),
            ("with no time", np.logical_not(has_time)),
            ("zero or negative", values <= 0),
            (f"below {SLOWEST_KMH:g} or above {FASTEST_KMH:g} km/h", (kmh < SLOWEST_KMH) | (kmh > FASTEST_KMH)),
        ):
            self.dropped[reason] += int((usable & applies).sum())
            usable &= ~applies
        return kmh, usable

    def finish(self) -> tuple[Measurements, dict[str, Any]]:
        """The sites and a report, once all has been read."""
        dropped, sites = dict(+self.dropped), self.register.sites()
        if not len(sites) and self.network is not None and self.register.example is not None:
            why = why_nothing_matches(self.register.example, self.network)
            raise InputError(f"Nothing in {self.name} matches the map: {why.rstrip('?')}{'?' if '?' in why else '.'}")
        if sum(dropped.values()) == self.readings and _REPLACED not in dropped:
            reasons = ", ".join(f"{count:,} are {reason}" for reason, count in dropped.items())
            raise InputError(f"{self.name} has no usable speed: {reasons}.")
        where = Measurements(sites, self._closed)
        if self.network is not None:
            where.covers[self.network] = self.register.cover()
        self.notes += self.timestamps.notes
        return where, {
            "name": self.name,
            "layout": self.layout.kind,
            "unit": self.layout.unit,
            "columns": self.layout.columns if self.layout.kind not in ("osrm", "mapbox") else {},
            "sites": self.register.seen,
            "matched": len(sites),
            "closed": len(where.closed),
            "readings": self.readings,
            "dropped": dropped,
        }

    def _kmh(self, values: Floats, site: Ints) -> Floats:
        if self.layout.unit in SPEED_UNITS:
            return values * SPEED_UNITS[self.layout.unit]
        length_m = np.append(self.register.length_m, 1.0)[site]
        if np.isnan(length_m).any():
            raise InputError(f"{self.name} has travel times at points. Add the length that they are for, as length_m.")
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.asarray(3.6 * length_m / (values * TIME_UNITS[self.layout.unit]))


def _values(block: Block, headers: list[str]) -> Floats:
    if all(kind.kind in "iuf" for kind in block.frame.dtypes[headers]):
        return np.asarray(block.frame[headers].to_numpy(float, na_value=np.nan))
    return np.column_stack([block.numbers(header) for header in headers])
