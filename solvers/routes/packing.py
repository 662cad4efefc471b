"""From a problem to the arrays that kernels read. No kernel imports this, so changing a plain rule compiles nothing."""

import numpy as np

from georoute.common.arrays import Flags, Floats, Records, firsts
from georoute.common.clock import NEVER
from georoute.native.rng import random_states
from georoute.problem.constraints.breaks import BREAK_NAMES, NO_BREAK
from georoute.problem.constraints.reloads import AT_DEPOT, ON_BOARD
from georoute.problem.constraints.windows import late_prices, pauses_of
from georoute.problem.data import Tour
from georoute.problem.problem import Problem
from georoute.problem.walking import is_like_service, with_walks_as_service
from georoute.solvers.routes import trips
from georoute.solvers.routes.data import ACTIVITY, BREAK, NOWHERE, OBJECTIVE, PAUSE, VEHICLE, ProblemData, RichData
from georoute.solvers.routes.departure import time_tour
from georoute.solvers.routes.solution import new_solution
from georoute.travel.fleet_table import FleetTimes


def problem_data(problem: Problem) -> ProblemData:
    if problem.walks.any():  # as service they cost the search nothing
        problem = with_walks_as_service(problem, is_like_service(problem))
    activities, pauses = _activities(problem)
    vehicles, breaks = _vehicles(problem)
    demand, taken_on = _loads(problem, activities)
    stops, can_reload = activities[problem.first_stop :], vehicles["max_reloads"].any()
    has_lateness, has_pairs = bool((stops["first_due"] < NEVER).any()), (stops["pickup"] != NOWHERE).any()
    needs_walks = can_reload or has_pairs or (stops["ready"] > vehicles["earliest"].min()).any()
    has_trips = bool(needs_walks or taken_on.any() or stops["route_position"].any())
    has_windows = (stops["opens"] > vehicles["earliest"].min()).any() or (stops["closes"] < NEVER).any()
    needs_times = bool(needs_walks or has_windows or len(pauses) or breaks.size or has_lateness)
    walks, has_parking = problem.walks, bool(stops["parking"].any() or problem.walks.any())
    has_stop_rules = stops["is_optional"].any() or has_parking or problem.places["late_cost"].any()
    capacity = problem.capacity * (1.0 + vehicles["max_reloads"][:, None]) - problem.carried
    can_serve = _can_serve(problem, vehicles)
    if can_reload:
        vehicles["reload_activity"] = len(activities) + np.arange(len(vehicles))
        activities = np.concatenate((activities, _reloads(problem, activities)))
        demand, taken_on = (np.pad(loads, ((0, len(vehicles)), (0, 0))) for loads in (demand, taken_on))
        can_serve = np.pad(can_serve, ((0, 0), (0, len(vehicles))), constant_values=True)
        walks = np.pad(walks, ((0, 0), (0, len(vehicles))))
    has_worths = bool((stops["worth"] != 1).any())
    # A fleet table always gets the rich kernels, so that it is compiled once.
    fleet = problem.times.fleet if isinstance(problem.times, FleetTimes) else None
    is_rich = has_trips or has_stop_rules or breaks.size or has_worths or fleet is not None
    return (RichData if is_rich else ProblemData)(
        activities=activities,
        vehicles=vehicles,
        demand=_floats(demand),
        capacity=_floats(capacity),
        can_serve=np.array(can_serve, order="C"),
        objective=np.array([(1, 0, 0)], OBJECTIVE),
        pauses=pauses,
        breaks=breaks,
        taken_on=_floats(taken_on),
        trip_capacity=_floats(problem.capacity),
        carried=_floats(problem.carried),
        walks=_floats(walks),
        first_stop=int(problem.first_stop),
        most_breaks=breaks.shape[1] if fleet is None else int(fleet.types["breaks"].max()),
        needs_times=needs_times,
        has_lateness=has_lateness,
        has_parking=has_parking,
        has_trips=has_trips,
        has_worths=has_worths,
        has_headings=bool((stops["other_location"] != stops["location"]).any()),
    )


def best_departure(problem: Problem, tour: Tour) -> float:
    """The earliest time if the tour misses a window whenever it leaves."""
    data = problem_data(problem)
    solution = new_solution(data, 1)
    solution.routes["depart"] = tour.depart or 0.0
    stops, rng = np.array(tour.stops, np.int32), random_states(0, 1)[0]
    time_tour(problem.times.table, data, solution, int(tour.vehicle), stops, rng)
    return float(solution.routes["depart"][0])


def _floats(values: Floats) -> Floats:
    return np.array(values, float, order="C")


def _copied(source: Records, kind: np.dtype[np.void]) -> Records:
    """The fields that both have. The others are 0."""
    records = np.zeros(len(source), kind)
    for name in set(kind.names or ()) & set(source.dtype.names or ()):
        records[name] = source[name]
    return records


def _activities(problem: Problem) -> tuple[Records, Records]:
    """With the pauses between their windows."""
    places, activities = problem.places, _copied(problem.places, ACTIVITY)
    paused = np.flatnonzero(places["pause_from"] < NEVER)
    own_pauses, counts = [pauses_of(problem, places[place]) for place in paused], np.zeros(len(places), int)
    counts[paused] = [len(rows) for rows in own_pauses]
    activities["first_pause"], activities["end_pause"] = firsts(counts)[:-1], firsts(counts)[1:]
    activities["first_due"] = places["due"]
    activities["first_due"][paused] = np.minimum(places["due"][paused], [rows[:, 0].min() for rows in own_pauses])
    activities["late_cost"], activities["late_at_all"] = late_prices(problem)
    activities["is_optional"] = places["skip_cost"] < NEVER
    activities["prize"] = places["skip_cost"] * activities["is_optional"]
    activities["goods"] = trips.AT_DEPOT * (places["goods"] == AT_DEPOT) + trips.ON_BOARD * (
        places["goods"] == ON_BOARD
    )
    _link_pairs(places, activities)
    return activities, np.array([tuple(row) for rows in own_pauses for row in rows], PAUSE)


def _link_pairs(places: Records, activities: Records) -> None:
    deliveries, heads = np.flatnonzero(places["pickup_at"] >= 0), np.arange(len(places))
    activities["pickup"] = activities["delivery"] = NOWHERE
    activities["pickup"][deliveries] = heads[deliveries] = places["pickup_at"][deliveries]
    activities["delivery"][heads[deliveries]] = deliveries
    for _ in range(len(deliveries).bit_length()):
        heads = heads[heads]
    activities["chain_head"] = heads


def _loads(problem: Problem, activities: Records) -> tuple[Floats, Floats]:
    """(from the depot, taken on)"""
    demand, taken_on = _floats(problem.demand), _floats(problem.pickup)
    deliveries = np.flatnonzero(activities["pickup"] != NOWHERE)
    taken_on[activities["pickup"][deliveries]] += demand[deliveries]
    taken_on[deliveries] -= demand[deliveries]
    demand[deliveries] = 0
    activities["bulk"] = np.maximum(demand[:, 0], taken_on[:, 0])
    return demand, taken_on


def _vehicles(problem: Problem) -> tuple[Records, Records]:
    """With their breaks."""
    fleet, vehicles = problem.vehicles, _copied(problem.vehicles, VEHICLE)
    breaks = np.zeros((len(fleet), len(BREAK_NAMES)), BREAK)
    for part in NO_BREAK:
        breaks[part] = np.column_stack([fleet[f"{name}_{part}"] for name in BREAK_NAMES])
    vehicles["breaks"] = (breaks["seconds"] > 0).sum(axis=1)
    vehicles["has_moving_break"] = ((breaks["seconds"] > 0) & (breaks["within"] < NEVER)).any(axis=1)
    vehicles["max_reloads"] = np.minimum(fleet["max_reloads"], len(problem.stops))
    if problem.balance:  # time alone counts
        vehicles[["fixed_cost", "cost_per_second", "cost_per_metre"]] = 0, 1, 0
    return vehicles, breaks[:, : vehicles["breaks"].max()].copy()


def _reloads(problem: Problem, activities: Records) -> Records:
    reloads: Records = activities[problem.vehicles["reload_at"]]
    for name, own in (("service", "reload_seconds"), ("opens", "reload_opens"), ("closes", "reload_closes")):
        reloads[name] = problem.vehicles[own]
    return reloads


def _can_serve(problem: Problem, vehicles: Records) -> Flags:
    """A vehicle that has left for good gets nothing from the depot, which needs no look at its trips."""
    has_left = (vehicles["under_way"] > 0) & (vehicles["max_reloads"] == 0)
    return np.asarray(problem.can_serve & ~(has_left[:, None] & (problem.places["goods"] == AT_DEPOT)))
