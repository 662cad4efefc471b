"""When each row of a speed table holds, on the map's wall clock."""

import re
from datetime import UTC, date, datetime, timedelta
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from georoute.common.arrays import Flags, Ints, spans
from georoute.common.clock import SLOT_S, SLOTS_PER_DAY
from georoute.common.errors import InputError
from georoute.connectors.tables import numbers, times
from georoute.connectors.tables.blocks import Block
from georoute.connectors.tables.table import as_text

A_MONDAY = datetime(1969, 12, 29)
DAY_S, EVERY_DAY, MISSING = 86_400, 127, -(2**62)
_DAY_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_DAY_GROUPS = {"weekday": 31, "workday": 31, "week": 31, "weekend": 96, "all": EVERY_DAY, "daily": EVERY_DAY}
_SERIAL = r"\d{5}(?:[.,]\d+)?"  # a spreadsheet's days since 1899-12-30
_RANGE = r"\s*(?:-|\u2013|\bto\b)\s*"


class Timestamps(NamedTuple):
    """With dates, `start` counts from A_MONDAY, and else from midnight of each of the `days`."""

    start: Ints  # seconds, or MISSING
    length: Ints  # seconds; 0 for an instant
    days: Ints | None  # bits from Monday; None with dates

    def rows(self, chosen: Ints | Flags) -> "Timestamps":
        return Timestamps(self.start[chosen], self.length[chosen], None if self.days is None else self.days[chosen])

    def week_slots(self, days: int, periods: int) -> tuple[Ints, Ints]:
        """(row, quarter hour of the week): one pair for each period that a row holds in."""
        period_s = DAY_S // periods
        row, period = spans(self.start // period_s, (self.start + np.maximum(self.length, 1) - 1) // period_s + 1)
        slot = period * (period_s // SLOT_S)
        if self.days is not None and days > 1:
            index, day = np.nonzero(self.days[row, None] >> np.arange(7) & 1)
            row, slot = row[index], slot[index] + day * SLOTS_PER_DAY
        return row, slot % (days * SLOTS_PER_DAY)

    def periods(self) -> int:
        """How many parts a day needs to tell these rows apart."""
        ends = np.concatenate((self.start[self.start != MISSING], self.length))
        return 1 if (self.length == DAY_S).all() else 96 if (ends % 3600).any() else 24


class MomentReader:
    def __init__(self, columns: dict[str, str], zone: ZoneInfo) -> None:
        self.columns, self.zone = columns, zone
        self.notes: list[str] = []
        self._monday: int | None = 1 if "iso_weekday" in columns else None
        self._day_first: bool | None = None

    def read(self, block: Block) -> Timestamps:
        columns, instant = self.columns, np.zeros(len(block.frame), np.int64)
        has_date = "date" in columns or {"year", "month", "day"} <= columns.keys()
        if not (has_date and "hour" in columns) and (header := self._stamp_column(block)):
            return Timestamps(self._stamps(block, header), instant, None)
        start, length = instant, instant + DAY_S
        if "hour" in columns:
            codes, values = block.coded(columns["hour"], _hours)
            start, length = np.array([value or (MISSING, 0) for value in values], np.int64)[codes].T
        if "minute" in columns:
            start, length = start + 60 * np.nan_to_num(block.numbers(columns["minute"])).astype(int), instant
        if has_date:
            midnight = self._dates(block)
            return Timestamps(np.where((start < 0) | (midnight < 0), MISSING, start + midnight), length, None)
        return Timestamps(np.where(start < 0, MISSING, start), length, self._weekdays(block))

    def _stamp_column(self, block: Block) -> str | None:
        """A column called time or date may hold both."""
        for name in ("timestamp", "utc_timestamp", "hour", "date"):
            if header := self.columns.get(name):
                first = next(iter(block.frame[header].dropna()), "")
                if name.endswith("stamp") or re.search(rf"\d{{4}}.*[ T]\d\d?:\d\d|^\d{{10}}|^{_SERIAL}$", str(first)):
                    return header
        return None

    def _stamps(self, block: Block, header: str) -> Ints:
        codes, distinct = pd.factorize(block.frame[header])
        is_utc = header == self.columns.get("utc_timestamp")
        if distinct.dtype.kind != "M":
            self._settle_date_order(distinct)
            codes, values = block.coded(header, lambda cell: self._stamp(cell, is_utc))
            return np.array([MISSING if value is None else value for value in values], np.int64)[codes]
        if is_utc or distinct.tz is not None:
            distinct = (distinct if distinct.tz else distinct.tz_localize(UTC)).tz_convert(self.zone).tz_localize(None)
        return np.asarray(np.append((distinct - A_MONDAY).total_seconds().astype(np.int64), MISSING)[codes])

    def _stamp(self, cell: Any, is_utc: bool) -> int:
        if re.fullmatch(r"\d{10}(\d{3})?(\.\d+)?", text := as_text(cell)):
            moment: Any = datetime.fromtimestamp(int(text[:10]), UTC)
        elif re.fullmatch(_SERIAL, text) and 30_000 < (days := float(text.replace(",", "."))) < 80_000:
            moment = times.from_serial(days)
        else:
            is_utc |= text.endswith(" UTC")
            moment = cell if isinstance(cell, datetime) else text.removesuffix(" UTC")
            moment = times.when(f"{text} 00:00" if re.fullmatch(r"[\d/.-]{8,10}", text) else moment, self._day_first)
        if isinstance(moment, timedelta):
            raise ValueError("has no date. Call the column hour if it holds times of day")
        if is_utc or moment.tzinfo:
            moment = (moment if moment.tzinfo else moment.replace(tzinfo=UTC)).astimezone(self.zone)
        return int((moment.replace(tzinfo=None) - A_MONDAY).total_seconds())

    def _settle_date_order(self, cells: Any) -> None:
        if self._day_first is None:
            self._day_first = times.day_first(cells)

    def _dates(self, block: Block) -> Ints:
        if header := self.columns.get("date"):
            return self._stamps(block, header) // DAY_S * DAY_S
        year, month, day = (block.numbers(self.columns[name]) for name in ("year", "month", "day"))
        codes, distinct = pd.factorize(np.nan_to_num((year * 100 + month) * 100 + day).astype(np.int64))
        midnights = np.full(len(distinct), MISSING)
        for code, number in enumerate(distinct.tolist()):
            try:
                if number:
                    days = date(number // 10_000, number // 100 % 100, number % 100) - A_MONDAY.date()
                    midnights[code] = days.days * DAY_S
            except ValueError:
                raise InputError(f"{block.where(int(np.argmax(codes == code)))}: there is no such date.") from None
        return np.asarray(midnights[codes])

    def _weekdays(self, block: Block) -> Ints:
        if not (header := self.columns.get("iso_weekday") or self.columns.get("weekday")):
            return np.full(len(block.frame), EVERY_DAY)
        digits = set(re.findall(r"\d", " ".join(map(as_text, block.frame[header].dropna().unique()))))
        if digits and self._monday is None:
            self._monday = int("7" in digits and "0" not in digits)
            self.notes.append(
                f"{block.name}: in {header}, Monday is taken to be {self._monday}. Names avoid the doubt."
            )
        codes, values = block.coded(header, self._day_bits)
        return np.array([bits or EVERY_DAY for bits in values])[codes]

    def _day_bits(self, cell: Any) -> int:
        bits = 0
        for part in re.split(r"\s*[,;/]\s*", as_text(cell).lower()):
            if group := _DAY_GROUPS.get(part.removesuffix("s")):
                bits |= group
                continue
            ends = [self._day(end) for end in re.split(_RANGE, part, maxsplit=1)]
            bits |= sum(1 << (ends[0] + step) % 7 for step in range((ends[-1] - ends[0]) % 7 + 1))
        return bits

    def _day(self, text: str) -> int:
        if text.isdigit() and 0 <= (day := int(text) - (self._monday or 0)) < 7:
            return day
        for day, name in enumerate(_DAY_NAMES):
            if len(text) > 1 and f"{name}s".startswith(text.rstrip(".")):
                return day
        raise ValueError("is not a weekday such as Mon, Mon-Fri or weekend")


def _hours(cell: Any) -> tuple[int, int]:
    """(start, length) in seconds. 7-9 is the two hours from 07:00, and 7 the one."""
    ends = re.split(_RANGE, as_text(cell), maxsplit=1) if isinstance(cell, str) else [cell]
    start, end = (times.when(_whole_hour(ends[side])) for side in (0, -1))
    if isinstance(start, datetime) or isinstance(end, datetime):
        raise ValueError("is not a time of day")
    length = int((end - start).total_seconds()) % DAY_S or (DAY_S if len(ends) > 1 else 0)
    return int(start.total_seconds()) % DAY_S, length


def _whole_hour(cell: Any) -> Any:
    return int(numbers.number(cell)) if isinstance(cell, str) and re.fullmatch(r"\d\d?[.,]0", cell) else cell
