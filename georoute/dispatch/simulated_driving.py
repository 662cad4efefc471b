"""Driving a simulated day under one planning policy (Ochiai and Kanoh, figure 4)."""

import heapq
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from georoute.native.threads import Workers
from georoute.optimise.reoptimise import reoptimise
from georoute.problem.budget import Budget
from georoute.problem.constraints.base import UnderWay
from georoute.problem.data import Tour, Usage, excess
from georoute.problem.evaluator import Schedule, follow
from georoute.problem.on_roads import RoadProblem
from georoute.problem.problem import Solver
from georoute.problem.remaining import resume
from georoute.travel.protocol import Travel

Views = Callable[[Travel, float], Travel]  # with what can be known of the traffic at a time
# (seconds, metres) that a leg takes on the day, for (problem, vehicle type, origin, destination, leave)
Truth = Callable[[RoadProblem, int, int, int, float], tuple[float, float]]


class Planner(NamedTuple):
    """All that planning gets. The true traffic is not in it."""

    problem: RoadProblem
    views: Views
    solve: Solver
    budget: Callable[[int], Budget]  # for a re-plan, by the number of stops
    least_gain_s: float | None
    workers: Workers

    def seeing(self, problem: RoadProblem, now: float, budget: Budget) -> RoadProblem:
        roads = replace(self.views(problem.roads, now), span=(now, max(now + 3600, problem.roads.span[1])))
        return replace(problem, roads=roads).searched(self.workers, budget)


@dataclass
class Drive:
    """One vehicle's day so far."""

    vehicle_type: int
    problem: RoadProblem
    plan: Schedule
    planned_at: float
    step: int = 0  # the visit of `plan` that it is at
    time: float = field(init=False)
    start: float = field(init=False)
    break_taken: bool = field(init=False)
    driving: float = 0.0
    metres: float = 0.0
    searches: int = 0
    served: list[tuple[str, float, float]] = field(default_factory=list)  # (id, start, lateness)

    def __post_init__(self) -> None:
        first = self.plan.visits[0]
        self.start, self.time, self.break_taken = first.start, first.leave, bool(first.breaks)


def drive_day(
    planner: Planner, problem: RoadProblem, timed: list[Schedule], truth: Truth, every_s: float | None
) -> list[Drive]:
    """With `every_s`, a vehicle that is about to leave a stop plans again if that long has passed."""
    drives = [Drive(each.tour.vehicle, problem, each, planner.problem.roads.span[0]) for each in timed]
    queue = sorted((drive.time, index) for index, drive in enumerate(drives))
    while queue:
        index = heapq.heappop(queue)[1]
        drive = drives[index]
        if every_s is not None and drive.time - drive.planned_at >= every_s:
            _plan_again(planner, drive)
        _drive_leg(drive, truth)
        if drive.step < len(drive.plan.visits) - 1:
            heapq.heappush(queue, (drive.time, index))
    return drives


def _drive_leg(drive: Drive, truth: Truth) -> None:
    problem, (here, there) = drive.problem, drive.plan.visits[drive.step : drive.step + 2]
    seconds, metres = truth(problem, drive.plan.tour.vehicle, here.place, there.place, drive.time)
    arrive = float(round(drive.time + seconds))
    drive.driving, drive.metres = drive.driving + arrive - drive.time, drive.metres + metres
    start, drive.time = map(float, follow(problem, drive.plan, there, arrive))
    drive.step, drive.break_taken = drive.step + 1, drive.break_taken or bool(there.breaks)
    if there.place in problem.stops:
        late = excess(start, problem.places["closes"][there.place])
        drive.served.append((problem.request.places[there.place].id, start, late))


def _plan_again(planner: Planner, drive: Drive) -> None:
    whole, places = planner.problem, drive.problem.request.places
    number = {stop.id: index for index, stop in enumerate(whole.request.places)}
    here, *stops = (number[places[visit.place].id] for visit in drive.plan.visits[drive.step : -1])
    if whole.request.places[here].is_open_end:
        return  # an open route begins at its first stop
    remaining = replace(whole.subproblem([here], stops, [drive.vehicle_type]), hubs=0)
    budget = planner.budget(len(stops))
    used = Usage(len(drive.served), drive.metres, drive.driving, drive.time - drive.start)
    resume(remaining.vehicles[0], whole.first_stop, UnderWay(drive.time, used, drive.break_taken or not stops))
    drive.problem = planner.seeing(remaining, drive.time, budget)
    old = Tour(0, list(drive.problem.stops))
    (drive.plan,) = reoptimise(drive.problem, [old], set(), planner.solve, budget, planner.least_gain_s)
    drive.step, drive.planned_at, drive.searches = 0, drive.time, drive.searches + 1
    drive.time, drive.break_taken = (
        drive.plan.visits[0].leave,
        drive.break_taken or bool(drive.plan.visits[0].breaks),
    )
