"""The standard bi-criterion colony that the paper compares with (section 4). Its ants all start at the origin."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from georoute.common.arrays import Floats, Ints
from georoute.common.checks import check_amount, check_share, check_whole
from georoute.native.kernel import kernel, step
from georoute.native.references import by_reference
from georoute.solvers.bicriterion.ants import LEAST_COST, MEAN, VARIANCE, Colony, offer, walk
from georoute.solvers.bicriterion.fronts import Graph


@dataclass(frozen=True)
class Standard:
    """The paper gives no values."""

    USUAL_GENERATIONS: ClassVar[int] = 500

    generations: int | None = None  # None: the usual number, or fewer if the routes are long
    ants: int = 10  # for each lambda
    lambdas: int = 11  # evenly from 0 to 1
    rho: float = 0.2
    first_pheromone: float = 0.3  # in deposits of a usual route

    def __post_init__(self) -> None:
        check_whole("generations", 1 if self.generations is None else self.generations, 1)
        check_amount("first_pheromone", self.first_pheromone)
        check_whole("ants", self.ants, 1)
        check_whole("lambdas", self.lambdas, 2)
        check_share("rho", self.rho)

    def run(self, colony: Colony, generations: int) -> None:
        weighing, back = np.linspace(0, 1, self.lambdas)[:, None], _arcs_back(colony.graph)
        for _ in range(generations):
            logs = np.log(np.maximum(colony.pheromone, 1e-300))
            weights = np.exp(weighing * logs[MEAN] + (1 - weighing) * logs[VARIANCE])  # (10)
            np.multiply(colony.pheromone, 1 - self.rho, out=colony.pheromone)  # (11)
            _send_ants(colony, weights, self.ants, back)


def _arcs_back(graph: Graph) -> Ints:
    """Each arc's reverse, or -1."""
    tail, head, nodes = graph.arcs["tail"].astype(int), graph.arcs["head"].astype(int), len(graph.first_out)
    order = np.argsort(tail * nodes + head)
    found = order[np.searchsorted((tail * nodes + head)[order], head * nodes + tail) % len(order)]
    return np.where((tail[found] == head) & (head[found] == tail), found, -1)


@kernel
def _send_ants(colony: Colony, weights: Floats, ants: int, back: Ints) -> None:
    _send(by_reference(colony), weights, ants, back)


@step
def _send(colony: Colony, weights: Floats, ants: int, back: Ints) -> None:
    totals, origin = colony.totals[0], colony.graph.origin
    for ant in range(ants * len(weights)):
        if walk(colony, weights[ant // ants], origin):
            offer(colony, origin)
            for position in range(totals.steps):
                for arc in (colony.walk[position], back[colony.walk[position]]):  # (8)
                    if arc >= 0:
                        colony.pheromone[MEAN, arc] += 1 / max(totals.mean, LEAST_COST)  # (11)
                        colony.pheromone[VARIANCE, arc] += 1 / max(totals.variance, LEAST_COST)
