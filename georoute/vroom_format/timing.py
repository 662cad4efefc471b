"""When each step of a route happens, if it can keep all its windows. Times are in ticks.

As in VROOM's checking mode, the route is as short as it can be, and then as early.
"""

from collections.abc import Callable, Iterable, Sequence
from operator import le
from typing import NamedTuple

from georoute.vroom_format.model import ANY_TIME, LARGEST, TICKS, Amount, Break, Location, Step, Task, Vehicle, Window

_TRIES_IN_TRAFFIC = 6


class Leg(NamedTuple):
    origin: Location | None  # None at the loose end of an open route
    destination: Location | None
    leave: int
    ticks: int
    metres: int


Timer = Callable[[Location | None, Location | None, int], Leg]


class Call(NamedTuple):
    """What a step asks of the vehicle. A break lies on the leg to the next call that is none."""

    what: Task | Break | None
    location: Location | None
    windows: Sequence[Window]
    bounds: Window  # which hold even in the checking mode
    load: Amount  # when it is done
    setup: int = 0
    service: int = 0

    @property
    def work(self) -> int:
        return self.setup + self.service

    @property
    def is_break(self) -> bool:
        return isinstance(self.what, Break)

    def first_start(self, ready: int) -> int | None:
        ready = max(ready, self.bounds[0])
        start = next((max(opens, ready) for opens, closes in self.windows if ready <= closes), None)
        return None if start is None or start > self.bounds[1] else start

    def last_start(self, by: int) -> int:
        by = min(by, self.bounds[1])
        return next((min(closes, by) for opens, closes in reversed(self.windows) if opens <= by), by)


class Timetable(NamedTuple):
    calls: Sequence[Call]
    arrivals: list[int]
    starts: list[int]
    legs: list[Leg]  # one to each call that is neither the start nor a break
    is_on_time: bool

    @property
    def duration(self) -> int:
        return self.starts[-1] - self.starts[0]

    def keeps_limits(self, vehicle: Vehicle) -> bool:
        driving, metres = sum(leg.ticks for leg in self.legs), sum(leg.metres for leg in self.legs)
        return self.is_on_time and driving <= vehicle.max_travel_time * TICKS and metres <= vehicle.max_distance


def _in_ticks(window: Window) -> Window:
    return window[0] * TICKS, window[1] * TICKS


def break_call(pause: Break, load: Amount, bounds: Window = ANY_TIME) -> Call:
    return Call(pause, None, [*map(_in_ticks, pause.windows)], _in_ticks(bounds), load, 0, pause.service * TICKS)


def calls_of(vehicle: Vehicle, steps: Sequence[Step]) -> list[Call]:
    """The first and the last step are the start and the end."""
    jobs = [step.what for step in steps if isinstance(step.what, Task) and step.what.kind == "job"]
    load = tuple(sum(job.delivery[unit] for job in jobs) for unit in range(len(vehicle.capacity)))
    calls = [Call(None, vehicle.start, [_in_ticks((vehicle.window[0], LARGEST))], _in_ticks(steps[0].bounds), load)]
    site = vehicle.start.site if vehicle.start else None
    for what, bounds in steps[1:-1]:
        if isinstance(what, Break):
            calls.append(break_call(what, load, bounds))
        elif what:
            load = tuple(had + on - off for had, on, off in zip(load, what.pickup, what.delivery, strict=True))
            setup, service = what.work(vehicle)
            work, site = (setup * TICKS * (what.location.site != site), service * TICKS), what.location.site
            calls.append(Call(what, what.location, [*map(_in_ticks, what.windows)], _in_ticks(bounds), load, *work))
    return [*calls, Call(None, vehicle.end, [_in_ticks((0, vehicle.window[1]))], _in_ticks(steps[-1].bounds), load)]


def may_rest(call: Call) -> bool:
    return not isinstance(call.what, Break) or call.what.max_load is None or all(map(le, call.load, call.what.max_load))


def drive(calls: Sequence[Call], depart: int, timer: Timer, chosen: Sequence[int] | None = None) -> Timetable:
    """Each step begins as soon as it may, or as soon as it can from its `chosen` time on.

    The vehicle drives on until a break begins. A leg is timed when its driving does.
    """
    arrivals, starts, legs, is_on_time = [depart], [depart], [], True
    origin, time, leg, driven = calls[0].location, depart + calls[0].work, None, 0
    for index in range(1, len(calls)):
        call = calls[index]
        arrive = time
        if not call.is_break:
            legs.append(leg or timer(origin, call.location, time))
            origin, arrive, leg, driven = call.location, time + legs[-1].ticks - driven, None, 0
        start = max(arrive, chosen[index]) if chosen else call.first_start(arrive)
        if start is None:
            start, is_on_time = arrive, False
        if call.is_break and start > time:
            leg = leg or timer(origin, next(each for each in calls[index:] if not each.is_break).location, time)
            arrive = min(start, time + leg.ticks - driven)
            driven += arrive - time
        arrivals.append(arrive)
        starts.append(start)
        time = start + call.work
    return Timetable(calls, arrivals, starts, legs, is_on_time)


def shortest(vehicle: Vehicle, calls: Sequence[Call], earliest: int, timer: Timer, is_static: bool) -> Timetable | None:
    """None if the windows cannot be kept."""
    best, depart = None, calls[0].first_start(earliest)
    while depart is not None and (first := drive(calls, depart, timer)).is_on_time:
        later = _postponed(vehicle, first, timer)
        best = later if best is None or later.duration < best.duration else best
        if later.arrivals == later.starts or not is_static:
            break
        # Some window now closes as its step begins. With the next window there may be less waiting.
        depart = calls[0].first_start(later.starts[0] + 1)
    return best


def _postponed(vehicle: Vehicle, first: Timetable, timer: Timer) -> Timetable:
    """Leaving as late as still ends at the same time. In traffic the legs change with it, so it takes a few tries."""
    best, trial, end = first, first, first.starts[-1]
    for attempt in range(_TRIES_IN_TRAFFIC):
        depart = _latest_departure(trial, end) - (0 if trial is best else TICKS * 2 ** (attempt - 1))
        if depart <= best.starts[0]:
            break
        trial = drive(first.calls, depart, timer)
        if trial.is_on_time and trial.starts[-1] <= end and trial.keeps_limits(vehicle) >= first.keeps_limits(vehicle):
            best = trial
    return best


def _latest_departure(timetable: Timetable, end: int) -> int:
    legs, time = [leg.ticks for leg in timetable.legs], end
    left = legs.pop()
    for call in timetable.calls[-2::-1]:
        start = call.last_start(time - call.work - (0 if call.is_break else left))
        left = max(0, left - (time - call.work - start)) if call.is_break else legs.pop() if legs else 0
        time = start
    return time


def with_breaks(vehicle: Vehicle, tasks: Iterable[Task], earliest: int, timer: Timer) -> list[Call] | None:
    """The calls, with all the breaks where they let the route end soonest. None if they fit nowhere."""
    first, *calls = calls_of(vehicle, [Step(None), *map(Step, tasks), Step(None)])
    if not vehicle.breaks:
        return [first, *calls]
    # By the number of breaks taken: when the last call began, and the calls so far.
    labels = {0: (max(earliest, first.windows[0][0]), [first])}
    for call in calls:
        onward: dict[int, tuple[int, list[Call]]] = {}
        for had, (start, so_far) in sorted(labels.items()):
            before, pauses = so_far[-1], list[Call]()
            for taken in range(had, len(vehicle.breaks) + 1):
                pauses += [break_call(vehicle.breaks[taken - 1], before.load)] if taken > had else []
                if pauses and not (may_rest(pauses[-1]) and pauses[-1].windows[-1][1] >= start):
                    break
                trial = drive([before, *pauses, call], start, timer)
                if not trial.is_on_time:
                    break
                if taken not in onward or trial.starts[-1] < onward[taken][0]:
                    onward[taken] = trial.starts[-1], [*so_far, *pauses, call]
        labels = onward
    return labels[len(vehicle.breaks)][1] if len(vehicle.breaks) in labels else None
