"""Keeping count of the stops that are left out, by priority. Optional stops are not counted: they have a price."""

from georoute.native.kernel import inline
from georoute.solvers.colony.state import CURRENT, TRIAL, Ant, Neighbours
from georoute.solvers.routes.data import ProblemData, is_rich
from georoute.solvers.routes.solution import STOP, UNASSIGNED, Solution


@inline
def compare_with_current(data: ProblemData, solution: Solution, near: Neighbours, ant: Ant) -> int:
    """Below 0 if the ant did better on the stops that are left out, and above 0 if it did worse."""
    copy_counts(ant, CURRENT, TRIAL)
    absences = 0
    for change in range(solution.totals[0].changed_nodes):
        stop = solution.changed_nodes[change]
        left_out = _newly_left_out(data, solution, stop)
        if left_out != 0:
            ant.missing[TRIAL, near.priority_rank[stop]] += left_out
            absences += left_out * ant.absences[stop]
    verdict = compare(ant, TRIAL, CURRENT)
    # Fleet minimisation trades stops that are often left out for ones that are easy to place.
    return absences if ant.parameters[0].by_absences and verdict >= 0 and absences != 0 else verdict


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
