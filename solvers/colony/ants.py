"""The colony's inner loop: ants change the current solution one after another, and annealing decides what stays."""

import math

from georoute.common.arrays import Ints
from georoute.native.kernel import inline, kernel, step
from georoute.native.references import by_reference
from georoute.native.rng import below, uniform
from georoute.solvers.colony import encoding, optional_stops, pheromone, ruin, unserved, vehicle_types
from georoute.solvers.colony.encoding import FlatTours
from georoute.solvers.colony.local_moves import try_move
from georoute.solvers.colony.recreate import recreate, sort_removed
from georoute.solvers.colony.state import BEST, CURRENT, Ant, Neighbours
from georoute.solvers.routes import undo_log
from georoute.solvers.routes.data import INFEASIBLE, ProblemData
from georoute.solvers.routes.edits import commit, undo
from georoute.solvers.routes.evaluation import evaluate
from georoute.solvers.routes.solution import Solution
from georoute.travel.tables import Table, is_static

# When work is shared, the longest route decides. The busiest route and the total time break its ties.
_BUSIEST_WEIGHT, TOTAL_WEIGHT = 1e-2, 1e-4
_VEHICLE_SWAP_CHANCE, _CHEAPER_VEHICLE_CHANCE = 0.1, 0.4
_BLINK = 0.01
_MOST_DETOUR_WEIGHT = 0.4
_PROBES = 2


@kernel
def run_ants(
    table: Table,
    data: ProblemData,
    solution: Solution,
    near: Neighbours,
    ant: Ant,
    current: FlatTours,
    best: FlatTours,
    ants: int,
    halt: Ints,
) -> int:
    """Anneal `current`, and write the best solution met to `best`. Returns how many ants ran before a `halt`."""
    bundles = by_reference(table), by_reference(data), by_reference(solution), by_reference(near), by_reference(ant)
    parameters, counters = ant.parameters[0], ant.counters[0]
    encoding.load(*bundles, by_reference(current))
    done, laid = -1, 0
    while done < ants and not (done >= 0 and (halt[0] or (parameters.by_absences and counters.unserved == 0))):
        # The first ant only finds places for the stops that have none.
        threshold = INFEASIBLE if done < 0 else -parameters.temperature * math.log(1 - uniform(ant.rng))
        if _send_ant(*bundles, threshold) and _is_best(bundles[2], bundles[4], done < 0):
            encoding.store(bundles[1], bundles[2], by_reference(best))
        for index in range(counters.unserved if parameters.by_absences else 0):
            ant.absences[ant.unserved[index]] += 1
        parameters.temperature *= parameters.cooling
        done += 1
        if parameters.evaporation and done > laid and (done - laid > len(ant.stops) or done == ants or halt[0]):
            evaporation = 1 - math.exp(-parameters.evaporation * (done - laid))
            pheromone.lay(bundles[3], best.stops, best.first, data.first_stop, evaporation)
            laid = done
    encoding.store(bundles[1], bundles[2], by_reference(current))
    return done


@step
def _send_ant(
    table: Table, data: ProblemData, solution: Solution, near: Neighbours, ant: Ant, threshold: float
) -> bool:
    """Whether the ant's change stays. It may raise the cost by less than `threshold`."""
    undo_log.begin(solution)
    if not _is_acceptable_change(table, data, solution, near, ant, threshold):
        undo(data, solution)
        return False
    for change in range(solution.totals[0].changed_routes):
        commit(table, data, solution, solution.changed_routes[change])
    unserved.update(data, solution, ant)
    if len(data.vehicles) > 1:
        vehicle_types.update_spare(solution, ant, threshold == INFEASIBLE)
    return True


@inline
def _is_acceptable_change(
    table: Table, data: ProblemData, solution: Solution, near: Neighbours, ant: Ant, threshold: float
) -> bool:
    parameters, counters, totals = ant.parameters[0], ant.counters[0], solution.totals[0]
    limit, is_first = totals.cost + threshold, threshold == INFEASIBLE
    counters.removed, counters.detour_weight = 0, _MOST_DETOUR_WEIGHT * uniform(ant.rng)
    counters.blink = 0.0 if is_first else _BLINK
    seed = pheromone.choose_seed(solution, near, ant)
    if is_first:
        ruin.retry_all_unserved(ant)
        optional_stops.offer_all(data, solution, ant)
    elif parameters.by_absences or not try_move(table, data, solution, near, ant, seed, threshold):
        ruin.remove_strings(table, data, solution, near, ant, seed)
        if len(data.vehicles) > 1 and totals.changed_routes and uniform(ant.rng) < _VEHICLE_SWAP_CHANCE:
            index = solution.changed_routes[below(ant.rng, totals.changed_routes)]
            ruin.swap_vehicles(table, data, solution, ant, index, vehicle_types.partner(solution, ant, index))
        ruin.retry_unserved(data, solution, near, ant, seed)
        optional_stops.offer(data, solution, near, ant, seed)
    sort_removed(data, near, ant)
    # Where times change through the day, costs so far are estimates, and get the benefit of the doubt.
    is_estimated = not is_static(table) and (parameters.free_departures or not data.needs_times)
    hopeless = INFEASIBLE if counters.unserved else limit + is_estimated * (threshold + parameters.temperature)
    if not recreate(table, data, solution, near, ant, hopeless):
        return False
    if len(data.vehicles) > 1 and not is_first and uniform(ant.rng) < _CHEAPER_VEHICLE_CHANCE:
        for change in range(totals.changed_routes):
            vehicle_types.take_cheapest(table, data, solution, ant, solution.changed_routes[change])
    if not is_first and undo_log.is_unchanged(solution) and not (is_estimated and parameters.free_departures):
        return False
    for change in range(totals.changed_routes):
        if is_first:
            ruin.make_feasible(table, data, solution, ant, solution.changed_routes[change])
        elif not evaluate(table, data, solution, solution.changed_routes[change], ant.rng, _PROBES):
            return False
    penalty = unserved.compare_with_current(data, solution, near, ant) if counters.unserved else 0.0
    return is_first or bool(totals.cost + penalty < limit)


@inline
def _is_best(solution: Solution, ant: Ant, is_first: bool) -> bool:
    counters = ant.counters[0]
    counters.score = _balance_score(solution) if ant.parameters[0].balance else solution.totals[0].cost
    verdict = -1 if is_first else unserved.compare(ant, CURRENT, BEST)
    if verdict > 0 or (verdict == 0 and counters.score >= counters.best_score - 1e-9):
        return False
    counters.best_score = counters.score
    unserved.copy_counts(ant, CURRENT, BEST)
    return True


@step
def _balance_score(solution: Solution) -> float:
    longest = busiest = total = 0.0
    for index in range(len(solution.routes)):
        route = solution.routes[index]
        if route.size:
            longest, busiest = max(longest, route.duration), max(busiest, route.driving + route.service)
            total += route.duration
    return longest + _BUSIEST_WEIGHT * busiest + TOTAL_WEIGHT * total
