"""A table of slow-down factors by hour, weekday and road class."""

import re
from collections.abc import Iterable
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np

from georoute.common.arrays import Floats
from georoute.common.clock import SLOTS_PER_DAY, SLOTS_PER_WEEK
from georoute.common.errors import InputError
from georoute.connectors.speeds.layout import FACTOR_COLUMNS, Layout
from georoute.connectors.speeds.timestamps import EVERY_DAY, MISSING, MomentReader
from georoute.connectors.tables import numbers
from georoute.connectors.tables.blocks import Block
from georoute.connectors.tables.table import as_text
from georoute.roads.classes import RoadClass

_ROADS = [road_class for road_class in RoadClass if road_class != RoadClass.FERRY]
_CLASS_NAMES = {road_class.name.lower(): road_class for road_class in _ROADS} | {
    "unclassified": RoadClass.RESIDENTIAL,
    "living_street": RoadClass.RESIDENTIAL,
}
_LEAST, _MOST = 0.3, 20.0


def read_factors(blocks: Iterable[Block], layout: Layout, zone: ZoneInfo) -> tuple[Floats, list[str]]:
    """([quarter hour of the week, road class], notes). A row that names more outranks one that names less."""
    time_factor, rank = np.ones((SLOTS_PER_WEEK, len(RoadClass))), np.full((SLOTS_PER_WEEK, len(RoadClass)), -1)
    reader = MomentReader(layout.columns, zone)
    for block in blocks:
        timestamps, table = reader.read(block), block.table(np.arange(len(block.frame)))
        if timestamps.days is None:
            raise InputError(f"{block.name}: factors go by hour and weekday, not by date.")
        step = 3600 if timestamps.periods() < SLOTS_PER_DAY else int(np.gcd.reduce([3600, *np.abs(timestamps.start)]))
        no_hour = timestamps.start == MISSING
        length = np.where(no_hour, 86_400, np.where(timestamps.length == 0, step, timestamps.length))
        timestamps = timestamps._replace(start=np.where(no_hour, 0, timestamps.start), length=length)
        classes = table.parsed(layout.columns.get("road_class"), _classes)
        for row, factor in enumerate(_factors(block, layout)):
            slots = timestamps.rows(np.array([row])).week_slots(7, SLOTS_PER_DAY)[1]
            cells = np.ix_(slots, np.array(classes[row] or _ROADS))
            days = int(timestamps.days[row] if timestamps.days is not None else EVERY_DAY).bit_count()
            own_rank = (bool(classes[row]) * 8 + 7 - days) * 86_400 + 86_400 - length[row]
            if ((rank[cells] == own_rank) & (time_factor[cells] != factor)).any():
                raise InputError(f"{block.where(row)} gives another factor for a time that an earlier row has.")
            time_factor[cells] = np.where(rank[cells] <= own_rank, factor, time_factor[cells])
            rank[cells] = np.maximum(rank[cells], own_rank)
    if "factor" in layout.columns and time_factor.max() <= 1 and time_factor.min() < 1:
        raise InputError(
            f"{block.name}: no factor is above 1, so they would speed traffic up. "
            f"If they multiply the speed, call the column {layout.columns['factor']!r} speed_factor."
        )
    return time_factor, reader.notes


def _factors(block: Block, layout: Layout) -> list[float]:
    name = next(name for name in FACTOR_COLUMNS if name in layout.columns)
    header = layout.columns[name]

    def factor(cell: Any) -> float:
        text = as_text(cell)
        if text.endswith("%") and name == "factor":
            raise ValueError("could be the whole time or the extra; write 1.4, or call the column slower_pct")
        value = numbers.coordinate(text.strip("x% "))
        value = {"factor": value, "slower_pct": 1 + value / 100}.get(name) or (100 if "%" in text else 1) / (
            value or 1e-9
        )
        if not _LEAST <= value <= _MOST:
            raise ValueError(f"would make driving take {value:.3g} times as long; that must be {_LEAST} to {_MOST:g}")
        return value

    values = block.table(np.arange(len(block.frame))).parsed(header, factor)
    if None in values:
        raise InputError(f"{block.where(values.index(None), header)}: the cell is empty.")
    return [value or 1.0 for value in values]


def _classes(cell: Any) -> list[RoadClass]:
    names = [name.removesuffix("_link") for name in re.split(r"\s*[,;/]\s*", as_text(cell).lower())]
    if names in (["all"], ["*"]):
        return []
    if not _CLASS_NAMES.keys() >= set(names):
        raise ValueError(f"is not one of {', '.join(_CLASS_NAMES)}")
    return [_CLASS_NAMES[name] for name in names]
