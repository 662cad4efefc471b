"""Timing a tour on the roads, leg by leg, at the departure that suits it."""

import math

from georoute.model.problem import Tour
from georoute.model.schedule import Schedule, schedule
from georoute.planning.solving.setting import Setting
from georoute.solvers.routes.departure import best_departure

_ADJUSTMENTS = 6


def exact_schedule(setting: Setting, tour: Tour) -> Schedule:
    """A departure chosen on the table can be seconds too late or early on the roads, so it is adjusted."""
    vehicle = setting.problem.vehicles[tour.vehicle]

    def leaving_at(time: float) -> Schedule:
        time = min(max(math.floor(time + 1e-6), vehicle["earliest"]), vehicle["depart_by"])
        return schedule(setting.problem, tour._replace(depart=float(time)), setting.exact)

    if vehicle["depart_by"] == vehicle["earliest"]:
        return leaving_at(vehicle["earliest"])
    best = tried = leaving_at(best_departure(setting.problem, tour) if tour.depart is None else tour.depart)
    for _ in range(_ADJUSTMENTS):
        shift = _suggested_shift(setting, tried)
        before, tried = tried, leaving_at(tried.depart + shift) if shift else tried
        if tried.depart == before.depart:
            break
        best = min(best, tried, key=_badness)
    return min(best, leaving_at(vehicle["earliest"]), key=_badness) if best.faults else best


def _badness(timed: Schedule) -> tuple[int, float, float]:
    return len(timed.faults), sum(fault.value - fault.limit for fault in timed.faults), timed.cost


def _suggested_shift(setting: Setting, timed: Schedule) -> float:
    """Earlier by the worst lateness; else later by as much waiting as the windows let us shed."""
    late = [fault.value - fault.limit for fault in timed.faults if fault.rule in ("window", "until", "break")]
    if late:
        return -max(late)
    waited, room = 0.0, math.inf
    for visit in timed.visits[1:-1]:
        place = setting.problem.places[visit.place]
        waited += visit.start - visit.arrive if visit.break_start is None else 0
        closes = place["pause_from"] if visit.start <= place["pause_from"] < place["closes"] else place["closes"]
        room = min(room, waited + max(0.0, min(closes, place["due"]) - visit.start))
    return float(min(waited, room))
