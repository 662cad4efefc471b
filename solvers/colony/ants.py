"""The colony's inner loop: ants change the current solution one after another, and annealing decides what stays."""

import math

from georoute.model.arrays import Ints
from georoute.model.chance import below, uniform
from georoute.model.kernel import inline, kernel, step
from georoute.model.references import by_reference
from georoute.model.tables import Table, is_static
from georoute.solvers.colony.edits import settle
from georoute.solvers.colony.journal import begin, is_unchanged, undo
from georoute.solvers.colony.packing import pack, unpack
from georoute.solvers.colony.pheromone import choose_seed, lay
from georoute.solvers.colony.recreate import recreate, sort_taken
from georoute.solvers.colony.rewire import rewire
from georoute.solvers.colony.route_rules import UNFIT, price
from georoute.solvers.colony.ruin import retry_unserved, ruin, shed, swap_vehicles, take
from georoute.solvers.colony.state import BEST, CURRENT, Ant, Guide, Packed, Rules, Tours
from georoute.solvers.colony.unserved import compare_missing, note_unserved, weigh_unserved

TOTAL_WEIGHT = 1e-4  # of the total time beside the longest route's, when work is shared
_BUSIEST_WEIGHT = 1e-2  # likewise of the most driving and service that one route has
_VEHICLE_SWAP_CHANCE = 0.05
_BLINK = 0.01  # the chance of overlooking a gap
_MOST_DETOUR_WEIGHT = 0.4
_PROBES = 2


@kernel
def run_ants(
    table: Table,
    rules: Rules,
    tours: Tours,
    guide: Guide,
    ant: Ant,
    current: Packed,
    best: Packed,
    ants: int,
    halt: Ints,
) -> int:
    """Anneal `current`, and write the best solution met to `best`. Returns how many ants ran before a `halt`."""
    bundles = by_reference(table), by_reference(rules), by_reference(tours), by_reference(guide), by_reference(ant)
    return _anneal(*bundles, by_reference(current), by_reference(best), ants, halt)


@step
def _anneal(
    table: Table,
    rules: Rules,
    tours: Tours,
    guide: Guide,
    ant: Ant,
    current: Packed,
    best: Packed,
    ants: int,
    halt: Ints,
) -> int:
    mode, tally = rules.mode[0], tours.tally[0]
    unpack(table, rules, tours, guide, ant, current)
    done, laid = -1, 0
    while done < ants and not (done >= 0 and (halt[0] or (mode.squeezing and tally.unserved == 0))):
        # The first ant only finds places for the stops that have none.
        allowance = UNFIT if done < 0 else -mode.heat * math.log(1 - uniform(ant.chance))
        if _send_ant(table, rules, tours, guide, ant, allowance):
            for change in range(tally.changed_routes):
                settle(table, rules, tours, tours.changed_routes[change])
            note_unserved(tours, ant)
            if _is_best(rules, tours, ant, done < 0):
                pack(tours, best)
        else:
            undo(tours)
        for index in range(tally.unserved if mode.squeezing else 0):
            ant.absences[ant.unserved[index]] += 1
        mode.heat *= mode.cooling
        done += 1
        if mode.evaporation and done > laid and (done - laid > tally.own or done == ants or halt[0]):
            lay(guide, best, tally.routes, 1 - math.exp(-mode.evaporation * (done - laid)))
            laid = done
    pack(tours, current)
    return done


@step
def _send_ant(table: Table, rules: Rules, tours: Tours, guide: Guide, ant: Ant, allowance: float) -> bool:
    """Whether the ant's change is to stay."""
    mode, tally, is_first = rules.mode[0], tours.tally[0], allowance == UNFIT
    begin(tours)
    limit = tally.cost + allowance
    tally.detour_weight = _MOST_DETOUR_WEIGHT * uniform(ant.chance)
    seed = choose_seed(tours, guide, ant)
    if is_first:
        for index in range(tally.unserved):
            take(tours, ant, ant.unserved[index])
    elif mode.squeezing or not rewire(table, rules, tours, guide, ant, seed, allowance):
        if len(rules.vehicles) > 1 and tours.nodes[seed].route >= 0 and uniform(ant.chance) < _VEHICLE_SWAP_CHANCE:
            one, other = tours.nodes[seed].route, below(ant.chance, tally.routes)
            if tours.routes[one].kind != tours.routes[other].kind:
                swap_vehicles(table, rules, tours, ant, one, other)
        if tally.changed_routes == 0 or uniform(ant.chance) < 0.5:
            ruin(table, rules, tours, guide, ant, seed)
        retry_unserved(tours, guide, ant, seed)
    sort_taken(rules, tours, guide, ant)
    # Where times change through the day, costs so far are estimates, and get the benefit of the doubt.
    is_estimated = not is_static(table) and (mode.free_departures or not mode.windows)
    hopeless = UNFIT if tally.unserved else limit + is_estimated * (allowance + mode.heat)
    if not recreate(table, rules, tours, guide, ant, hopeless, 0.0 if is_first else _BLINK):
        return False
    if not is_first and is_unchanged(tours) and not (is_estimated and mode.free_departures):
        return False
    for change in range(tally.changed_routes):
        if is_first:
            shed(table, rules, tours, ant, tours.changed_routes[change])
        elif not price(table, rules, tours, tours.changed_routes[change], ant.chance, _PROBES):
            return False
    verdict = weigh_unserved(rules, tours, guide, ant) if tally.unserved else 0
    return is_first or verdict < 0 or (verdict == 0 and tally.cost < limit)


@inline
def _is_best(rules: Rules, tours: Tours, ant: Ant, is_first: bool) -> bool:
    tally = tours.tally[0]
    tally.score = tally.cost
    if rules.mode[0].balance_at:
        longest = total = busiest = 0.0
        for index in range(tally.routes):
            duration = tours.routes[index].duration if tours.routes[index].size else 0.0
            longest, total = max(longest, duration), total + duration
            busiest = max(busiest, tours.routes[index].busy)
        tally.score = longest + _BUSIEST_WEIGHT * busiest + TOTAL_WEIGHT * total
    verdict = -1 if is_first else compare_missing(ant, CURRENT, BEST)
    if verdict > 0 or (verdict == 0 and tally.score >= tally.best_score - 1e-9):
        return False
    tally.best_score = tally.score
    for level in range(ant.missing.shape[1]):
        ant.missing[BEST, level] = ant.missing[CURRENT, level]
    return True
