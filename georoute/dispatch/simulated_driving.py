"""Driving a simulated day under one planning policy (Ochiai and Kanoh, figure 4)."""

import heapq
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from georoute.dispatch.on_board import Goods, keep_on_board, mark_goods
from georoute.native.threads import Workers
from georoute.optimise.reoptimise import reoptimise
from georoute.problem.budget import Budget
from georoute.problem.constraints.base import UnderWay
from georoute.problem.constraints.pairs import chains
from georoute.problem.constraints.reloads import trips
from georoute.problem.constraints.windows import hours_of
from georoute.problem.data import Tour, Usage, Visit, excess
from georoute.problem.evaluator import Schedule, follow
from georoute.problem.on_roads import RoadProblem
from georoute.problem.problem import Solver
from georoute.problem.remaining import resume
from georoute.travel.protocol import Travel
from georoute.travel.road_travel import RoadTravel

Views = Callable[[Travel, float], Travel]  # with what can be known of the traffic at a time


class Driven(NamedTuple):
    seconds: float
    metres: float
    waiting: float = 0.0  # the part of the seconds that it stands at closed roads


# A leg on the day, for (problem, vehicle type, origin, destination, leave). None if the stop's road has closed.
Truth = Callable[[RoadProblem, int, Visit, Visit, float], Driven | None]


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
    breaks: int = field(init=False)
    reloads: int = 0
    collected: list[str] = field(default_factory=list)  # the stops served since it last loaded
    driving: float = 0.0
    metres: float = 0.0
    searches: int = 0
    served: list[tuple[str, float, float]] = field(default_factory=list)  # (id, start, lateness)

    def __post_init__(self) -> None:
        first = self.plan.visits[0]
        self.start, self.time, self.breaks = first.start, first.leave, len(first.breaks)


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
    if (driven := truth(problem, drive.plan.tour.vehicle, here, there, drive.time)) is None:
        _miss(drive, there.place)
        return
    seconds, metres, waiting = driven
    arrive = float(round(drive.time + seconds))
    drive.driving, drive.metres = drive.driving + arrive - drive.time - waiting, drive.metres + metres
    start, drive.time = map(float, follow(problem, drive.plan, there, arrive))
    drive.step, drive.breaks = drive.step + 1, drive.breaks + len(there.breaks)
    if there.is_reload:
        drive.reloads, drive.collected = drive.reloads + 1, []
    elif there.place in problem.stops:
        name = problem.request.places[there.place].id
        drive.served.append((name, start, excess(start, float(hours_of(problem, there.place).due_at(start)))))
        drive.collected.append(name)


def _miss(drive: Drive, stop: int) -> None:
    """The vehicle drives on without it, and without the stops that it was to load for."""
    plan, chain = drive.plan, chains(drive.problem)[stop]
    missed = chain[chain.index(stop) :]
    tour = plan.tour._replace(stops=[place for place in plan.tour.stops if place not in missed])
    drive.plan = replace(plan, tour=tour, visits=[visit for visit in plan.visits if visit.place not in missed])


def _plan_again(planner: Planner, drive: Drive) -> None:
    whole, places = planner.problem, drive.problem.request.places
    number = {stop.id: index for index, stop in enumerate(whole.request.places)}
    here, *ahead = (number[places[visit.place].id] for visit in drive.plan.visits[drive.step : -1])
    if whole.request.places[here].is_open_end:
        return  # an open route begins at its first stop
    if whole.roads.hours_in_the_way(whole.request.places[here]):
        return  # it could be shut in, so it drives on first
    stops = [place for place in ahead if place in whole.stops]
    remaining = replace(whole.subproblem([here], stops, [drive.vehicle_type]), hubs=0)
    _keep_heading(drive, remaining, whole.first_stop)
    used = Usage(len(drive.served), drive.metres, drive.driving, drive.time - drive.start)
    resume(remaining.vehicles[0], whole.first_stop, UnderWay(drive.time, used, drive.breaks, reloads=drive.reloads))
    renumbered = dict(zip(stops, remaining.stops, strict=True))
    old, goods = Tour(0, [renumbered.get(place, place) for place in ahead]), Goods(whole.request.stops)
    names = {stop: remaining.request.places[stop].id for stop in trips(remaining, old)[0]}
    aboard = [stop for stop, name in names.items() if goods.is_on_board(name, drive.collected)]
    mark_goods(remaining, goods)
    keep_on_board(remaining, 0, aboard, whole.pickup[[number[name] for name in drive.collected]].sum(axis=0))
    budget = planner.budget(len(stops))
    drive.problem = planner.seeing(remaining, drive.time, budget)
    (drive.plan,) = reoptimise(drive.problem, [old], set(), planner.solve, budget, planner.least_gain_s)
    drive.step, drive.planned_at, drive.searches = 0, drive.time, drive.searches + 1
    drive.time, drive.breaks = drive.plan.visits[0].leave, drive.breaks + len(drive.plan.visits[0].breaks)


def _keep_heading(drive: Drive, remaining: RoadProblem, start: int) -> None:
    if isinstance(before := drive.problem.roads, RoadTravel) and isinstance(remaining.roads, RoadTravel):
        roads, location = remaining.roads.for_type(0), drive.plan.visits[drive.step].location
        roads.placement.approach[start] = before.at_locations(roads.profile).placement.approach[location]
