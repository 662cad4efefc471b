"""The undo log. A node or route is saved before its first edit, so undoing a change costs only what it touched."""

from georoute.common.arrays import Floats, Record
from georoute.native.kernel import inline, only_for
from georoute.solvers.routes.data import ProblemData, RichData
from georoute.solvers.routes.solution import Solution


@inline
def begin(solution: Solution) -> None:
    totals = solution.totals[0]
    totals.change += 1
    totals.changed_nodes = totals.changed_routes = 0
    totals.cost_before, totals.used_before = totals.cost, totals.used


@inline
def changing_node(data: ProblemData, solution: Solution, index: int) -> Record:
    node, totals = solution.nodes[index], solution.totals[0]
    if node.logged_in != totals.change:
        solution.saved_nodes[index] = node
        _copy_layers(data, solution.layers, solution.saved_layers, index)
        solution.changed_nodes[totals.changed_nodes] = index
        totals.changed_nodes += 1
        node.logged_in = totals.change
    return node


@only_for(RichData, inline=True)
def _copy_layers(data: ProblemData, source: Floats, target: Floats, node: int) -> None:
    if source.shape[2]:  # one break is usual, and a loop costs more than this
        target[node, 0, 0], target[node, 1, 0] = source[node, 0, 0], source[node, 1, 0]
    for layer in range(1, source.shape[2]):
        target[node, 0, layer], target[node, 1, layer] = source[node, 0, layer], source[node, 1, layer]


@inline
def changing_route(solution: Solution, index: int) -> Record:
    route, totals = solution.routes[index], solution.totals[0]
    if route.logged_in != totals.change:
        solution.saved_routes[index] = route
        for dimension in range(1, solution.loads.shape[1]):
            solution.saved_loads[index, dimension] = solution.loads[index, dimension]
        solution.changed_routes[totals.changed_routes] = index
        totals.changed_routes += 1
        route.logged_in = totals.change
    return route


@inline
def restore(data: ProblemData, solution: Solution) -> None:
    totals = solution.totals[0]
    for change in range(totals.changed_nodes):
        index = solution.changed_nodes[change]
        solution.nodes[index] = solution.saved_nodes[index]
        _copy_layers(data, solution.saved_layers, solution.layers, index)
    for change in range(totals.changed_routes):
        index = solution.changed_routes[change]
        solution.routes[index] = solution.saved_routes[index]
        for dimension in range(1, solution.loads.shape[1]):
            solution.loads[index, dimension] = solution.saved_loads[index, dimension]
    totals.cost, totals.used = totals.cost_before, totals.used_before


@inline
def is_unchanged(solution: Solution) -> bool:
    """Whether everything was put back as it was, which is common."""
    totals = solution.totals[0]
    for change in range(totals.changed_nodes):
        index = solution.changed_nodes[change]
        node, saved = solution.nodes[index], solution.saved_nodes[index]
        if node.route != saved.route or node.next != saved.next:
            return False
    for change in range(totals.changed_routes):
        index = solution.changed_routes[change]
        if solution.routes[index].vehicle_type != solution.saved_routes[index].vehicle_type:
            return False
    return True
