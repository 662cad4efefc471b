"""How late a vehicle may set off, and still keep the chances of `on_time`."""

from georoute.problem.chances import Days, asks_for_chances
from georoute.problem.evaluator import Schedule, earliest_departure
from georoute.problem.problem import Problem

_PRECISION_S = 15.0  # as much again is kept in hand, since the legs change a little with the departure


def sure_shift(problem: Problem, timed: Schedule, shift: float, *, roughly: bool = False) -> float:
    """The seconds to leave later by: `shift` if that is sure enough, and else less, down to the earliest departure."""
    if not asks_for_chances(problem, timed.tour):
        return shift
    days = Days.of(problem, timed, roughly=roughly)

    def is_sure(later: float) -> bool:
        return not any(days.shortfalls(later))

    if is_sure(shift):
        return shift
    if shift > 0 and is_sure(0):
        least, late = 0.0, shift
    else:
        least, late = earliest_departure(problem, timed.tour) - timed.depart, min(shift, 0.0)
    early = least
    while late - early > _PRECISION_S:
        middle = (early + late) / 2
        early, late = (middle, late) if is_sure(middle) else (early, middle)
    return max(least, early - _PRECISION_S)
