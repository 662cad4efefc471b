"""What a dispatcher says has happened since a plan was made."""

from datetime import timedelta
from typing import NamedTuple

from georoute.common.errors import InputError
from georoute.common.inputs import Ids, Time
from georoute.common.text import listed
from georoute.connectors.tables.times import option_time
from georoute.dispatch.day import saved_clock, saved_seconds
from georoute.request.orders import read_ids
from georoute.results.plan_file import Json
from georoute.results.plan_shape import first_edit

_OVERRUN_S = 6 * 3600


class News(NamedTuple):
    since: float  # the time of the last re-plan, or -1
    now: float
    done: dict[str, float] | None  # each stop's sequence number, or 0; None: as scheduled
    cancelled: set[str]
    notes: list[str]


def read_news(document: Json, now: Time, done: Ids | None, cancel: Ids | None) -> News:
    if edit := first_edit(document):
        raise InputError(f"The plan cannot be re-planned. {edit}")
    times, known = _read_now(document, now), {stop["id"] for stop in document["inputs"]["stops"]}
    served = None if done is None else read_ids(done, "done", known)
    cancelled = set() if cancel is None else set(read_ids(cancel, "cancel", known))
    _check_done(document, set(served or ()), cancelled)
    notes = _notes_on_order(document, served) if served and not isinstance(done, set | frozenset) else []
    return News(*times, served, cancelled, notes)


def _read_now(document: Json, now: Time) -> tuple[float, float]:
    """(the time of the last re-plan or -1, now)"""
    clock, when, summary = saved_clock(document), option_time("now", now), document["summary"]
    if when is None:
        raise InputError("now is needed: a time such as 11:20.")
    since, time = saved_seconds(document, summary["now"]) if "now" in summary else -1.0, round(clock.seconds(when))
    start = max(since, saved_seconds(document, summary["depart"]))
    end = max([start, *(saved_seconds(document, route["end"]) for route in document["routes"])])
    # Of a shift that runs past midnight, the day is meant on which that time lies nearer to the work.
    if isinstance(when, timedelta) and time < start:
        later = round(clock.first_from(when, start))
        time = later if later - end <= min(_OVERRUN_S, start - time) else time
    if time < max(since, 0):
        before = f"the last re-plan, at {clock.label(since)}" if since >= 0 else f"the day of the plan, {clock.day}"
        raise InputError(f"now is {clock.label(time)}, which is before {before}.")
    if time > end + 86_400:
        raise InputError(f"now is {clock.label(time)}, but the plan is for {clock.day}.")
    return since, float(time)


def _check_done(document: Json, done: set[str], cancelled: set[str]) -> None:
    for stop in done & cancelled:
        raise InputError(f"The stop {stop!r} cannot be both done and cancelled.")
    for stop in done.intersection(stop["id"] for stop in document["unassigned"]):
        raise InputError(f"done: the stop {stop!r} is on no route. If it has been served all the same, cancel it.")


def _notes_on_order(document: Json, done: dict[str, float]) -> list[str]:
    """A plain list may be sorted in any way, so its order is not taken for that of the driving."""
    planned = {
        route["vehicle"]: [stop["id"] for stop in route["stops"] if stop["id"] in done] for route in document["routes"]
    }
    other = [name for name, stops in planned.items() if [stop for stop in done if stop in stops] != stops]
    if not other or any(done.values()):
        return []
    return [
        f"done lists the stops of vehicle {listed(other)} in another order than the plan, and the plan's order is "
        "assumed. If they were served in that other order, give a table with the columns id and sequence."
    ]
