"""The paper's hybrid of ants and dynamic programming (section 5)."""

from dataclasses import dataclass
from typing import ClassVar

from georoute.common.checks import check_amount, check_share, check_whole
from georoute.native.kernel import kernel, step
from georoute.native.references import by_reference
from georoute.solvers.bicriterion.ants import LEAST_COST, MEAN, Colony, offer, walk


@dataclass(frozen=True)
class Hybrid:
    """The paper gives no values."""

    USUAL_GENERATIONS: ClassVar[int] = 2500

    generations: int | None = None  # None: the usual number, or fewer if the routes are long
    ants: int = 1  # of each kind, from each node
    rho: float = 0.002
    first_pheromone: float = 24.0  # in deposits of a usual route

    def __post_init__(self) -> None:
        check_whole("generations", 1 if self.generations is None else self.generations, 1)
        check_whole("ants", self.ants, 1)
        check_share("rho", self.rho)
        check_amount("first_pheromone", self.first_pheromone)

    def run(self, colony: Colony, generations: int) -> None:
        _run(colony, self.ants, float(self.rho), generations)


@kernel
def _run(colony: Colony, ants: int, rho: float, generations: int) -> None:
    for _ in range(generations):
        _generation(by_reference(colony), ants, rho)


@step
def _generation(colony: Colony, ants: int, rho: float) -> None:
    totals = colony.totals[0]
    for kind in range(2):
        pheromone = colony.pheromone[kind]
        for arc in range(len(pheromone)):
            pheromone[arc] = max((1 - rho) * pheromone[arc], 1e-200)  # (13)
        for node in range(len(colony.sizes)):
            for _ in range(ants if node != colony.graph.destination else 0):
                if walk(colony, pheromone, node) and offer(colony, node):
                    cost = totals.mean if kind == MEAN else totals.variance
                    pheromone[colony.walk[0]] += 1 / max(cost, LEAST_COST)  # (14): the first arc only
