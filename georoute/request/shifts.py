"""When vehicles work: the options shift, depart, depart_by and until."""

from dataclasses import replace
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from georoute.common.clock import DAY, When
from georoute.common.errors import InputError
from georoute.common.inputs import Shift, Time
from georoute.connectors.tables import times
from georoute.request.local_time import USUAL_DEPARTURE
from georoute.request.vehicle_fields import Vehicle

_LONGEST_CHOICE = timedelta(hours=17)  # a later depart_by is taken for a slip, once the clocks have gone back


class Hours(NamedTuple):
    """What the options say of every vehicle that does not say it itself."""

    earliest: When | None
    depart_by: When | None
    latest: When | None
    is_free: bool = False  # to leave at any time

    def given_to(self, vehicle: Vehicle) -> Vehicle:
        earliest = next(at for at in (vehicle.earliest, self.earliest, USUAL_DEPARTURE) if at is not None)
        latest = self.latest if vehicle.latest is None else vehicle.latest
        latest = DAY if earliest == latest == timedelta(0) else latest
        depart_by = self.depart_by if vehicle.depart_by is None else vehicle.depart_by
        if depart_by is None and self.is_free and latest is not None:
            depart_by = last_departure(earliest, latest)
        return replace(vehicle, earliest=earliest, depart_by=depart_by, latest=latest)


def read_hours(
    shift: Shift | None, depart: Time | date | None, depart_by: Time | None, until: Time | None, fleet: list[Vehicle]
) -> Hours:
    last, end = times.option_time("depart_by", depart_by), times.option_time("until", until)
    if shift is None:
        if all(vehicle.earliest is not None for vehicle in fleet) and (day := _day_alone(depart)):
            depart = datetime.combine(day, time())  # which only sets the day
        return Hours(times.option_time("depart", depart), last, end)
    starts, ends = _shift(shift)
    if end is not None and not _agree(end, ends):
        raise InputError(f"shift and until both say when vehicles are back, and differ: {shift} and {until}. Give one.")
    day = _day_alone(depart)
    leave = datetime.combine(day, time()) + _time_of_day(starts) if day else times.option_time("depart", depart)
    if leave is not None and not _agree(leave, starts):
        raise InputError(
            f"shift and depart both say when work starts, and differ: {shift} and {depart}. Beside a shift, depart "
            "only gives the day, as in 2026-03-03."
        )
    return Hours(leave if isinstance(leave, datetime) else starts, last, ends, is_free=True)


def day_of(shift: Shift, departure: datetime) -> date | None:
    """The day on which the shift of this departure began, unless the shift has its own."""
    starts, _ = _shift(shift)
    is_past_midnight = _length(starts, departure) < _length(*_shift(shift)) and _time_of_day(departure) < _time_of_day(
        starts
    )
    return None if isinstance(starts, datetime) else departure.date() - DAY * is_past_midnight


def last_departure(earliest: When, latest: When) -> When:
    return latest if _length(earliest, latest) <= _LONGEST_CHOICE else earliest + _LONGEST_CHOICE


def _length(earliest: When, latest: When) -> timedelta:
    if isinstance(earliest, datetime) and isinstance(latest, datetime):
        return latest.replace(tzinfo=None) - earliest.replace(tzinfo=None)
    return (_time_of_day(latest) - _time_of_day(earliest)) % DAY or DAY


def _shift(given: Shift) -> tuple[When, When]:
    try:
        return times.shift(given)
    except ValueError as error:
        raise InputError(f"shift: {str(given)!r} {error}.") from None


def _day_alone(depart: object) -> date | None:
    try:
        is_midnight = isinstance(depart, datetime) and times.is_date(depart)  # a workbook's date
        return depart.date() if isinstance(depart, datetime) and is_midnight else times.date_alone(depart)
    except ValueError as error:
        raise InputError(f"depart: {str(depart)!r} {error}.") from None


def _time_of_day(at: When) -> timedelta:
    return at if isinstance(at, timedelta) else timedelta(hours=at.hour, minutes=at.minute, seconds=at.second)


def _agree(one: When, other: When) -> bool:
    days = {at.date() for at in (one, other) if isinstance(at, datetime)}
    return len(days) < 2 and not (_time_of_day(one) - _time_of_day(other)) % DAY
