"""A request as a problem on the roads. A stop has one number in its problem, its request and its travel."""

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from georoute.common.clock import NEVER
from georoute.common.errors import InputError
from georoute.common.limits import MOST_DAYS
from georoute.native.threads import Workers
from georoute.problem.budget import Budget
from georoute.problem.constraints.pairs import chains
from georoute.problem.constraints.registry import CONSTRAINTS, new_places, new_vehicles
from georoute.problem.data import ProblemArrays
from georoute.problem.parts import part_of
from georoute.problem.problem import Problem
from georoute.problem.walking import set_walks
from georoute.request.request import Request
from georoute.travel.matrix_travel import locate_in_matrix
from georoute.travel.protocol import Travel
from georoute.travel.road_travel import locate
from georoute.travel.tables import MatrixTable
from georoute.travel.times import TravelTimes
from georoute.travel.walks import Walks, find_walks, one_way_seconds

_GUESSED_LEG_S, _LONG_DAY_S = 180, 16 * 3600
_EDGES_PER_SECOND, _EDGES_PER_ANT, _EFFORT_SHARE, _LEAST_EFFORT = 4e6, 60, 0.2, 3e5
Reasons = dict[str, tuple[str, str]]  # why stops are left out: (reason, detail) by id


@dataclass(frozen=True, eq=False, kw_only=True)
class RoadProblem(Problem):
    """It has no `times` until `searched` has made them, so that a re-plan searches only what remains."""

    request: Request
    roads: Travel
    hubs: int  # the first depots, from which vehicles may set off to any stop
    unreachable: Reasons = field(default_factory=dict)  # the stops that `searched` took out
    notes: list[str] = field(default_factory=list)
    ways_on_foot: Walks = field(default_factory=dict)

    def subproblem(self, starts: list[int], stops: list[int], types: list[int]) -> Self:
        """With these stops and types of vehicle. The places `starts` become further depots."""
        request, (part, kept) = self.request, part_of(self, stops, starts)
        first_stop, places, site = part.first_stop, part.places, part.places["site"].copy()
        places[:first_stop], places["site"] = new_places(1), site
        places["location"] = places["other_location"] = np.arange(len(kept))
        part.demand[:first_stop] = part.pickup[:first_stop] = part.walks[:, :first_stop] = 0
        request = replace(
            request,
            depots=[request.places[place] for place in kept[:first_stop]],
            stops=[request.places[stop] for stop in stops],
            vehicles=[request.vehicles[vehicle_type] for vehicle_type in types],
        )
        return replace(
            self,
            first_stop=first_stop,
            places=places,
            demand=part.demand,
            pickup=part.pickup,
            vehicles=self.vehicles[types],
            capacity=self.capacity[types],
            carried=self.carried[types],
            can_serve=part.can_serve[types],
            is_barred=part.is_barred[types],
            walks=part.walks[types],
            request=request,
            roads=self.roads.of(np.array(kept), types),
        )

    def searched(self, workers: Workers, budget: Budget | None = None) -> Self:
        """Without the stops that no vehicle can reach, and with the first paths searched."""
        unreachable = self._unreachable()
        reached = [stop for stop in self.stops if self.request.places[stop].id not in unreachable]
        problem = self.subproblem([], reached, list(range(len(self.vehicles))))
        problem.vehicles["first_row"] = problem.roads.first_rows()
        problem.places["other_location"] = problem.roads.other_locations()
        times = problem.roads.times(problem.request, problem.usual_periods(), self.hubs, workers, _effort(budget))
        return replace(problem, times=times, unreachable=unreachable, notes=self.roads.notes(self.request))

    def _unreachable(self) -> Reasons:
        """With the stops that are served together with such a one."""
        places, together = self.request.places, chains(self)
        is_reached = np.asarray(self.roads.reaches.any(axis=0))
        own = {stop: self.roads.why_not_placed(stop, places[stop]) for stop in self.stops if not is_reached[stop]}
        others = {
            other: for_partner(places[stop].id, detail) for stop, (_, detail) in own.items() for other in together[stop]
        }
        return {places[stop].id: reason for stop, reason in (others | own).items()}


def for_partner(failed: str, detail: str) -> tuple[str, str]:
    """The reason of a stop that is left out only because another of its pair or chain is."""
    return "pickup_at", f"it is served together with {failed}, which is left out: {detail}"


def build_problem(request: Request, until: float = 0.0, since: float = 0.0) -> RoadProblem:
    """The roads and their traffic cover the time from `since` until the work is likely to end, or at least `until`."""
    size, types, units = len(request.places), len(request.vehicles), max(1, len(request.load_units))
    arrays = ProblemArrays(
        first_stop=len(request.depots),
        places=new_places(size),
        demand=np.zeros((size, units)),
        vehicles=new_vehicles(types),
        capacity=np.zeros((types, units)),
        can_serve=np.ones((types, size), bool),
        times=TravelTimes(MatrixTable(np.empty((0, 0)))),
        later_pauses=np.full((sum(len(stop.windows[2:]) for stop in request.stops), 3), NEVER),
    )
    arrays.places["service"][arrays.first_stop :] = [stop.service_s for stop in request.stops]
    for constraint in reversed(CONSTRAINTS):
        constraint.read(request, arrays)
    span = max(since, float(arrays.vehicles["earliest"].min())), max(since, until, _likely_end(arrays))
    if span[1] > MOST_DAYS * 86_400:
        raise InputError(
            f"The work starts on {request.clock.day}, and would run for more than the {MOST_DAYS} days that a plan may "
            "cover. Check the dates and service times, or give --depart or --until."
        )
    roads = locate_in_matrix(request, request.matrix, span) if request.matrix else locate(request, span)
    if request.on_time and not any(map(roads.has_spread, range(types))):
        raise InputError(
            "on_time needs travel times that vary from day to day, and these do not. Free flow and a matrix have no "
            "spread, nor do bikes and walkers until they are calibrated. Use other traffic, or leave on_time out."
        )
    arrays.can_serve[:] &= roads.reaches
    if walks := find_walks(request, roads):
        set_walks(arrays, one_way_seconds(request, walks))
    return RoadProblem(**vars(arrays), request=request, roads=roads, hubs=arrays.first_stop, ways_on_foot=walks)


def _effort(budget: Budget | None) -> float:
    """The edges that may be settled before the solver starts. It reads no clock."""
    if budget is None:
        return 0.0
    by_time = (budget.seconds or np.inf) * budget.threads * _EDGES_PER_SECOND
    return max(_LEAST_EFFORT, _EFFORT_SHARE * min(by_time, (budget.iterations or np.inf) * _EDGES_PER_ANT))


def _likely_end(problem: ProblemArrays) -> float:
    """With no end to the shift, how long the work may take if it is shared as little as the loads allow."""
    fleet, stops = problem.vehicles, problem.places[problem.first_stop :]
    ends = np.minimum(fleet["latest"], fleet["depart_by"] + fleet["max_seconds"])
    if ends.max() < NEVER:
        return float(ends.max())
    tours = max(1.0, (problem.demand.sum(axis=0) / np.maximum(problem.capacity.max(axis=0), 1e-9)).max())
    busy = stops["service"].sum() + stops["parking"].sum() + _GUESSED_LEG_S * len(problem.places)
    work = min(busy, _LONG_DAY_S) if fleet["max_reloads"].any() else busy / min(tours, len(stops))
    end = max(fleet["depart_by"].max() + work, stops["opens"].max(), stops["ready"].max())
    return float(max(min(end, stops["closes"].max()), fleet["depart_by"].max()) + 1800)
