"""Keeping count of the stops that are left out, by priority. Optional stops are not counted: they have a price."""

from georoute.native.kernel import inline, only_for, step
from georoute.solvers.colony.state import CURRENT, TRIAL, Ant, Neighbours
from georoute.solvers.routes.data import INFEASIBLE, NOWHERE, ProblemData, RichData, is_rich
from georoute.solvers.routes.solution import STOP, UNASSIGNED, Solution

_PENALTY, _PENALTY_PER_ABSENCE = 20.0, 0.02  # in temperatures


@inline
def compare_with_current(data: ProblemData, solution: Solution, near: Neighbours, ant: Ant) -> float:
    """What to add to the ant's cost for the stops that are left out. Outside fleet minimisation they outweigh it."""
    copy_counts(ant, CURRENT, TRIAL)
    penalty, count = 0.0, ant.counters[0].unserved
    for change in range(solution.totals[0].changed_nodes):
        stop = solution.changed_nodes[change]
        left_out = _newly_left_out(data, solution, stop)
        if left_out != 0:
            ant.missing[TRIAL, near.priority_rank[stop]] += left_out * counts_as(data, stop)
            penalty, count = penalty + left_out * _penalty(data, ant, stop), count + left_out
    return penalty if ant.parameters[0].by_absences and count else compare(ant, TRIAL, CURRENT) * INFEASIBLE


@inline
def _penalty(data: ProblemData, ant: Ant, stop: int) -> float:
    parameters = ant.parameters[0]
    if parameters.by_absences:
        return float(parameters.temperature * (_PENALTY + _PENALTY_PER_ABSENCE * ant.absences[stop]))
    return float(counts_as(data, stop))


@only_for(RichData, 1, inline=True)
def counts_as(data: ProblemData, stop: int) -> int:
    return int(data.activities[stop].worth)


@step
def worth(data: ProblemData, ant: Ant, stop: int) -> float:
    """Of serving a stop, with the rest of its chain of pairs: its penalty, or else how many stops that is."""
    total = 0.0
    while stop != NOWHERE and data.activities[stop].is_optional == 0:
        total, stop = total + _penalty(data, ant, stop), data.activities[stop].delivery
    return total


@inline
def worth_of_retried(data: ProblemData, solution: Solution, ant: Ant) -> float:
    total = 0.0
    for index in range(ant.counters[0].removed if ant.counters[0].unserved else 0):
        total += worth(data, ant, ant.removed[index]) if was_unserved(solution, ant.removed[index]) else 0.0
    return total


@inline
def was_unserved(solution: Solution, stop: int) -> bool:
    """For a stop that the ant has yet to insert."""
    return bool(solution.nodes[stop].logged_in != solution.totals[0].change)


@inline
def is_hopeless(solution: Solution, ant: Ant, gain: float) -> bool:
    """Given the worth of the stops that the ant may yet place, less that of those that it has lost."""
    parameters, totals = ant.parameters[0], solution.totals[0]
    if parameters.by_absences and ant.counters[0].unserved:
        return bool(totals.cost - totals.cost_before > gain + parameters.temperature)
    return gain < 0 and (ant.missing.shape[1] == 1 or ant.counters[0].unserved == 0)


@inline
def is_required(data: ProblemData, solution: Solution, node: int) -> bool:
    return not is_rich(data) or (solution.nodes[node].kind == STOP and data.activities[node].is_optional == 0)


@inline
def _newly_left_out(data: ProblemData, solution: Solution, node: int) -> int:
    """1, or -1 if it has been placed."""
    if not is_required(data, solution, node):
        return 0
    return int((solution.nodes[node].route == UNASSIGNED) - (solution.saved_nodes[node].route == UNASSIGNED))


@inline
def compare(ant: Ant, one: int, other: int) -> int:
    for rank in range(ant.missing.shape[1]):
        if ant.missing[one, rank] != ant.missing[other, rank]:
            return int(ant.missing[one, rank] - ant.missing[other, rank])
    return 0


@inline
def copy_counts(ant: Ant, source: int, target: int) -> None:
    for rank in range(ant.missing.shape[1]):
        ant.missing[target, rank] = ant.missing[source, rank]


@inline
def update(data: ProblemData, solution: Solution, ant: Ant) -> None:
    """After a change has been accepted."""
    counters = ant.counters[0]
    if counters.unserved == 0:
        return
    before, counters.unserved = counters.unserved, 0
    for index in range(before):
        ant.unserved[counters.unserved] = ant.unserved[index]
        counters.unserved += solution.nodes[ant.unserved[index]].route == UNASSIGNED
    for change in range(solution.totals[0].changed_nodes):
        ant.unserved[counters.unserved] = solution.changed_nodes[change]
        counters.unserved += _newly_left_out(data, solution, solution.changed_nodes[change]) > 0
    copy_counts(ant, TRIAL, CURRENT)
