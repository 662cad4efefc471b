"""The checking mode: times for given steps, which miss their windows by as little as they can."""

from collections.abc import Sequence

import numpy as np

from georoute.common.errors import InputError
from georoute.vroom_format.legs import Legs
from georoute.vroom_format.model import LARGEST, TICKS, Vehicle
from georoute.vroom_format.timing import Call, Timetable, calls_of, drive, shortest

_ROUNDS_IN_TRAFFIC = 5
_MOST_SECONDS = 10.0  # for one aim of one route
_SLACK_S = 1e-5


def checked_route(vehicle: Vehicle, legs: Legs) -> Timetable:
    calls, timer, is_static = calls_of(vehicle, vehicle.steps), legs.timer(vehicle), legs.is_static(vehicle)
    if on_time := shortest(vehicle, calls, legs.earliest, timer, is_static):
        return on_time
    timetable = drive(calls, max(legs.earliest, calls[0].windows[0][0], calls[0].bounds[0]), timer)
    ticks = [leg.ticks for leg in timetable.legs]
    for attempt in range(1 if is_static else 2 * _ROUNDS_IN_TRAFFIC):
        if not (starts := _least_violating(calls, ticks)):
            break
        timetable = drive(calls, starts[0], timer, starts)
        found = [leg.ticks for leg in timetable.legs]
        is_late = attempt >= _ROUNDS_IN_TRAFFIC
        if (found == ticks or is_late) and _keeps_bounds(timetable):
            return timetable
        # In traffic the legs change with the times. If they do not settle, each gets the longest that it has had.
        ticks = [*map(max, ticks, found)] if is_late else found
    raise InputError(f"Infeasible route for vehicle {vehicle.id}: its steps cannot keep their service_* times.")


def _keeps_bounds(timetable: Timetable) -> bool:
    return all(start <= call.bounds[1] for call, start in zip(timetable.calls, timetable.starts, strict=True))


def _least_violating(calls: Sequence[Call], legs: list[int]) -> list[int] | None:
    """The starts with the least violation, then the shortest route, then the earliest. None if the bounds clash.

    It is a mixed integer program, in seconds. The variables are the starts, the violations, and then for each call
    with several windows whether it aims at each.
    """
    from scipy.optimize import Bounds, LinearConstraint, milp
    from scipy.sparse import coo_array

    given = {at for call in calls for window in (*call.windows, call.bounds) for at in window} - {0, LARGEST * TICKS}
    busy = sum(legs) + sum(call.work for call in calls)
    # Large numbers would cost precision, and no step gains from lying further out than this.
    first, last = max(0, min(given, default=0) - busy), max(given, default=0) + busy

    def seconds(ticks: int) -> float:
        return (min(max(ticks, first), last) - first) / TICKS

    count, rows, ahead = len(calls), list[tuple[dict[int, float], float, float]](), iter(legs)
    size, origin = 2 * count, 0
    for index, call in enumerate(calls):
        if index:
            rows.append(({index: 1, index - 1: -1}, calls[index - 1].work / TICKS, np.inf))
        if index and not call.is_break:
            least = next(ahead) + sum(each.work for each in calls[origin:index])
            rows.append(({index: 1, origin: -1}, least / TICKS, np.inf))
            origin = index
        (opens, closes), *others = [(seconds(opens), seconds(closes)) for opens, closes in call.windows]
        chosen = dict(enumerate(others, size))
        rows.append(({index: 1, count + index: 1} | {at: opens - own[0] for at, own in chosen.items()}, opens, np.inf))
        late = {index: 1.0, count + index: -1.0} | {at: closes - own[1] for at, own in chosen.items()}
        rows += [(late, -np.inf, closes), (dict.fromkeys(chosen, 1.0), 0, 1)]
        size += len(others)
    low, high = np.zeros(size), np.r_[np.full(2 * count, np.inf), np.ones(size - 2 * count)]
    low[:count], high[:count] = np.transpose([[*map(seconds, call.bounds)] for call in calls])
    if (low > high).any():
        return None
    aims = dict.fromkeys(range(count, 2 * count), 1.0), {count - 1: 1.0, 0: -1.0}, dict.fromkeys(range(count), 1.0)
    starts = None
    for aim in aims:
        cells = [(value, row, column) for row, (terms, _, _) in enumerate(rows) for column, value in terms.items()]
        values, *where = zip(*cells, strict=True)
        _, least_sums, most_sums = zip(*rows, strict=True)
        found = milp(
            np.bincount(list(aim), list(aim.values()), size),
            integrality=np.arange(size) >= 2 * count,
            bounds=Bounds(low, high),
            constraints=LinearConstraint(coo_array((values, where), (len(rows), size)), least_sums, most_sums),
            options={"time_limit": _MOST_SECONDS, "mip_rel_gap": 0},
        )
        if found.x is None:
            break
        starts = [first + round(start * TICKS) for start in found.x[:count].tolist()]
        rows.append((aim, -np.inf, round(found.fun * TICKS) / TICKS + _SLACK_S))
    return starts
