"""The loads from the depot, over a whole route. Where loads also go up on the way, `trips.py` looks at each leg.

The first dimension is kept on routes and nodes themselves, since most problems have no other.
"""

from georoute.common.arrays import Record
from georoute.native.kernel import inline
from georoute.solvers.routes.data import SLACK, ProblemData
from georoute.solvers.routes.solution import Solution


@inline
def clear(data: ProblemData, solution: Solution, index: int) -> None:
    route = solution.routes[index]
    route.room = data.capacity[route.vehicle_type, 0]
    for dimension in range(1, solution.loads.shape[1]):
        solution.loads[index, dimension] = 0


@inline
def update(data: ProblemData, solution: Solution, index: int, activity: int, sign: int) -> None:
    solution.routes[index].room -= sign * data.demand[activity, 0]
    for dimension in range(1, solution.loads.shape[1]):
        solution.loads[index, dimension] += sign * data.demand[activity, dimension]


@inline
def can_insert(data: ProblemData, solution: Solution, index: int, activity: int) -> bool:
    route = solution.routes[index]
    if data.demand[activity, 0] > route.room + SLACK:
        return False
    for dimension in range(1, solution.loads.shape[1]):
        load = solution.loads[index, dimension] + data.demand[activity, dimension]
        if load > data.capacity[route.vehicle_type, dimension] + SLACK:
            return False
    return True


@inline
def can_trade(one: Record, other: Record, gained: float) -> bool:
    """Whether one route can gain this load from the other, which may be less than 0, in the first dimension."""
    return not (gained > one.room + SLACK or -gained > other.room + SLACK)


@inline
def holds(data: ProblemData, solution: Solution, index: int) -> bool:
    route = solution.routes[index]
    return can_insert(data, solution, index, solution.nodes[route.start].activity)  # which has no demand
