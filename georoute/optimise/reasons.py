"""Why a stop is left out, in words and numbers."""

from functools import partial

from georoute.common.text import amounts_text
from georoute.optimise.exact_timing import badness, exact_schedule
from georoute.optimise.gaps import Gaps, tours_alone
from georoute.optimise.worth import cheapest_visit, skip_cost
from georoute.problem.chances import asks_for_chances, rough_schedule
from georoute.problem.constraints.capacity import trip_loads
from georoute.problem.constraints.objective import cost_text
from georoute.problem.constraints.on_time import compared
from georoute.problem.constraints.registry import constraint_of
from georoute.problem.constraints.reloads import ready_time
from georoute.problem.constraints.skills import named_vehicles
from georoute.problem.data import Tour
from georoute.problem.evaluator import Schedule, schedule
from georoute.problem.on_roads import RoadProblem, for_partner

Reason = tuple[str, str]  # with its detail
_OF_TIME = ("window", "until", "max_hours", "max_driving_hours", "break", "no_room", "only_vehicle", "not_worth_it")


def why_unserved(problem: RoadProblem, stop: int, timed: list[Schedule], gaps: Gaps | None = None) -> Reason:
    """What stops the vehicle that comes closest to serving it alone, or else why it does not go with the others.

    To ask about many stops, make the `gaps` of `timed` once.
    """
    gaps = gaps or Gaps(problem, timed)
    chain = gaps.chains[stop]
    reason = _even_alone(problem, stop, chain) or _not_worth_it(problem, chain, gaps)
    return _with_road_hours(
        problem, stop, reason or _too_unsure(problem, chain, gaps) or _no_room(problem, chain, gaps)
    )


def _with_road_hours(problem: RoadProblem, stop: int, found: Reason) -> Reason:
    (reason, detail), request = found, problem.request
    if not (hours := problem.roads.hours_in_the_way(request.places[stop])):
        own = ((depot.id, problem.roads.hours_in_the_way(depot)) for depot in request.depots)
        hours = next((f"at {name}, {text}" for name, text in own if text), "")
    if hours and reason == "unreachable":
        return "road_hours", f"{hours}, and no vehicle can get there and back in those hours"
    return (reason, f"{detail}; {hours}") if hours and reason in _OF_TIME else found


def _even_alone(problem: RoadProblem, stop: int, chain: list[int]) -> Reason | None:
    places, tours = problem.request.places, tours_alone(problem, chain, range(len(problem.vehicles)))
    if any(not rough_schedule(problem, tour, partial(_at_worst, problem)).violations for tour in tours):
        return None
    if not tours and problem.can_serve[:, chain].any(axis=0).all():
        others = " and ".join(places[other].id for other in chain if other != stop)
        return "pickup_at", f"it is served together with {others}, but no one vehicle may go to them all"
    closest = min((exact_schedule(problem, tour) for tour in tours), key=_distance_from_feasible, default=None)
    closest = closest or _with_no_vehicle(problem, stop, chain)
    if not closest.violations:
        return None
    violation = closest.violations[0]
    constraint = constraint_of(violation)
    detail = constraint.explain_alone(problem.request, problem, closest, violation)
    if constraint.is_at_stop and violation.where != stop and violation.where in chain:
        return for_partner(places[violation.where].id, detail)
    if tours and (tied := [places[each] for each in chain if problem.is_barred[:, each].any()]):
        detail = f"only vehicle {named_vehicles(tied[0])} may serve it: {detail}"
    if violation.rule in _OF_TIME and not problem.roads.hours_in_the_way(places[stop]):
        start = closest.visits[0]
        if hours := problem.roads.hours_on_the_way(closest.tour.vehicle, start.place, stop, start.leave):
            detail = f"{detail}; {hours}"
    return violation.rule, detail


def _with_no_vehicle(problem: RoadProblem, stop: int, chain: list[int]) -> Schedule:
    """A tour to the stop that no vehicle may serve."""
    failed = min(chain, key=lambda each: (problem.can_serve[:, each].any(), each != stop))
    return schedule(problem, Tour(int(problem.is_barred[:, failed].argmin()), [failed]))


def _not_worth_it(problem: RoadProblem, chain: list[int], gaps: Gaps) -> Reason | None:
    if (saved := skip_cost(problem, chain)) is None:
        return None
    cost, fits = cheapest_visit(gaps, chain)
    if not fits and gaps.least_cost(chain) <= saved:
        return None
    added = f"about {cost_text(problem.request, cost)}, against" if fits else "more than"
    what = "it" if len(chain) == 1 else " and ".join(problem.request.places[stop].id for stop in chain)
    return "not_worth_it", f"serving {what} would add {added} a skip_cost of {saved:.10g}"


def _too_unsure(problem: RoadProblem, chain: list[int], gaps: Gaps) -> Reason | None:
    """If it would fit into a route but for `on_time`."""
    if not asks_for_chances(problem):
        return None
    trials = (rough_schedule(problem, each.tour).violations for each in gaps.likely(chain))
    unsure = [found for found in trials if found and all(each.rule == "on_time" for each in found)]
    if not unsure:
        return None
    best = min((max(found, key=lambda each: each.value) for found in unsure), key=lambda each: each.value)
    whose = "its" if [best.where] == chain else f"{problem.request.places[best.where].id}'s"
    detail = f"if it joins a route, {whose} best chance of being served in time is {compared(best)}"
    return "on_time", f"{detail}; it would fit with one more vehicle"


def _no_room(problem: RoadProblem, chain: list[int], gaps: Gaps) -> Reason:
    stops = [problem.request.places[stop] for stop in chain]
    routes = [each for each in gaps.timed if problem.can_serve[each.tour.vehicle, chain].all()]
    for stop, end, position in ((stops[0], 0, "first"), (stops[-1], -1, "last")):
        rivals = [problem.request.places[each.stops[end].place] for each in routes if each.stops]
        if rivals and all(each.route_position == position for each in (stop, *rivals)):
            taken = f"{rivals[0].id} is" if len(rivals) == 1 else f"each of the {len(rivals)} routes has one that is"
            return (
                "route_position",
                f"{stop.id} must be the {position} stop of its route, but {taken} {position} already",
            )
    limits = problem.vehicles["max_reloads"]
    at_limit = {len(each.reloads) for each in routes if 0 < limits[each.tour.vehicle] <= len(each.reloads)}
    if at_limit and gaps.are_full_for(chain):
        load = dict(zip(problem.request.load_units, trip_loads(problem, chain).max(axis=0), strict=True))
        reloads = " or ".join(map(str, sorted(at_limit)))
        return "max_reloads", (
            f"no vehicle that may serve it has room left for its {amounts_text(load)}, and max_reloads is {reloads}"
        )
    if tied := [stop for stop, place in zip(stops, chain, strict=True) if problem.is_barred[:, place].any()]:
        reason = "only_vehicle"
        detail = f"only vehicle {named_vehicles(tied[0])} may serve it, and it did not fit with the other stops there"
        detail += _what_breaks(problem, chain, gaps)
    else:
        reason, detail = "no_room", f"it did not fit with the others{_what_breaks(problem, chain, gaps)}"
        detail += f"; it would fit with one more vehicle{_why_idle(problem, chain, gaps)}"
    if (ready := ready_time(problem, chain)) > problem.vehicles["earliest"].min():
        detail = f"its goods are ready at {problem.request.clock.label(ready)}; {detail}"
    return reason, detail


def _what_breaks(problem: RoadProblem, chain: list[int], gaps: Gaps) -> str:
    """The end of a sentence, with the figures of the route that comes closest to taking it."""
    if not (miss := gaps.nearest_miss(chain)):
        return ""
    found = rough_schedule(problem, miss.tour).violations or exact_schedule(problem, miss.tour).violations
    if not found:
        return " in the time that the search had"
    violation = min(found, key=lambda each: each.rule != "capacity")
    constraint = constraint_of(violation)
    is_elsewhere = constraint.is_at_stop and [violation.where] != chain
    where = f"at {problem.request.places[violation.where].id} " if is_elsewhere else ""
    return f": where it fits best, {where}{constraint.explain(problem.request, miss.tour, violation)}"


def _why_idle(problem: RoadProblem, chain: list[int], gaps: Gaps) -> str:
    """If a vehicle stands idle, the user wants to know why that one does not take the stop."""
    for vehicle_type in gaps.spare_types():
        name = problem.request.vehicles[vehicle_type].id
        tour = next(iter(tours_alone(problem, chain, [vehicle_type])), Tour(vehicle_type, chain))
        for violation in rough_schedule(problem, tour).violations if name else ():
            why = constraint_of(violation).explain(problem.request, tour, violation)
            return f" of those in use; {name} is idle, but with it {why}"
    return ""


def _at_worst(problem: RoadProblem, row: int, to: int, leave: float) -> tuple[float, float]:
    """Far more than the table errs by. It spares two long searches for each of what may be thousands of stops."""
    seconds, metres = problem.times.leg(row, to, leave)
    return 2 * seconds + 600, 2 * metres + 5000


def _distance_from_feasible(alone: Schedule) -> tuple[bool, int, float]:
    return any(violation.rule == "capacity" for violation in alone.violations), *badness(alone)[:2]
