"""A trip's fast-or-steady choices, and diversions from them."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

import numpy as np

from georoute.common.arrays import Flags, Floats, Ints
from georoute.common.errors import InputError
from georoute.common.geo import flat_metres
from georoute.paths.corridor import DESTINATION, ORIGIN, corridor, quickest_to
from georoute.paths.geometry import nearest_link
from georoute.paths.router import Path, Router
from georoute.solvers.bicriterion.ants import fronts_of, new_colony
from georoute.solvers.bicriterion.diversion import divert
from georoute.solvers.bicriterion.exact import exact_fronts
from georoute.solvers.bicriterion.fronts import Fronts, new_graph
from georoute.solvers.bicriterion.hybrid import Hybrid
from georoute.solvers.bicriterion.standard import Standard

METHODS: dict[str, Any] = {"exact": None, "hybrid": Hybrid, "standard": Standard}
_TOLERANCE = 0.002  # a route must be this much steadier than a quicker one
_STEPS = 3e7  # of all ants, unless the generations are given
_NEAR_M = 50.0


def choose_method(name: str, options: Mapping[str, Any] | None) -> Hybrid | Standard | None:
    if name not in METHODS:
        raise InputError(f"There is no method {name!r}. Choose from {', '.join(METHODS)}.")
    known = [field.name for field in fields(METHODS[name])] if METHODS[name] else []
    if unknown := sorted(set(options or ()) - set(known)):
        raise InputError(f"The method {name} has no option {unknown[0]}. It has: {', '.join(known) or 'none'}.")
    return METHODS[name](**(options or {})) if METHODS[name] else None


class Choices:
    """Delays along a route are correlated, so its second cost is the sum of standard deviations, not of variances."""

    def __init__(
        self, router: Router, leave: float, quickest: Path, method: Hybrid | Standard | None, seed: int
    ) -> None:
        self.router, self.leave = router, leave
        roads = corridor(router, leave, quickest.seconds)
        self.graph, order = new_graph(roads.tail, roads.head, roads.seconds, roads.sd, ORIGIN, DESTINATION)
        self.roads, self.arc_link = (
            roads.sorted_as(order),
            router.graph.network.edge_link[router.graph.state_edge[roads.pieces["state"][order]]],
        )
        self.fronts = (
            exact_fronts(self.graph, roads.longest, _TOLERANCE)
            if method is None
            else self._by_ants(method, len(quickest.pieces), seed)
        )
        self._by_link = np.argsort(self.arc_link, kind="stable")
        self._sorted_links = self.arc_link[self._by_link]

    def routes(self) -> list[Ints]:
        return [np.array(self.fronts.arcs_of(link), np.int64) for link in self.fronts.at(ORIGIN)["link"].tolist()]

    def path(self, arcs: Ints) -> Path:
        return self.roads.path(self.router, arcs, self.leave)

    def position_on(self, arcs: Ints, lat: float, lon: float, what: str) -> int:
        """Which of a route's arcs a point lies on."""
        network = self.router.graph.network
        x, y = flat_metres(np.array([lat]), np.array([lon]), network.centre)[0]
        position, metres = nearest_link(network.first_point, network.point_xy, self.arc_link[arcs], x, y)
        if metres > _NEAR_M:
            raise InputError(f"{what} is {metres:,.0f} m from the trip, and must be within {_NEAR_M:g} m.")
        return position

    def diverted(self, arcs: Ints, first_free: int, closed_links: tuple[int, ...]) -> Ints | None:
        blocked: Flags = np.zeros(len(self.arc_link), bool)
        for link in closed_links:
            blocked[self._by_link[slice(*self._sorted_links.searchsorted((link, link + 1)))]] = True
        return divert(self.graph, self.fronts, arcs, first_free, blocked)

    def _by_ants(self, method: Hybrid | Standard, steps: int, seed: int) -> Fronts:
        colony, roads = new_colony(self.graph, method.first_pheromone, seed), self.roads
        leads = np.array([self._leads_best(cost) for cost in (roads.seconds, roads.sd + 1e-6 * roads.seconds)])
        # On a city's long routes ants get lost. The first follow the best ways, and later ones stray about once a walk.
        method.run(colony._replace(pheromone=leads + 1e-12), 1)
        colony.pheromone[leads] *= steps
        walks = 2 * method.ants * len(roads.longest) if isinstance(method, Hybrid) else method.ants * method.lambdas
        method.run(colony, method.generations or min(method.USUAL_GENERATIONS, 1 + int(_STEPS / walks / steps)))
        return fronts_of(colony)

    def _leads_best(self, cost: Floats) -> Flags:
        roads = self.roads
        return np.asarray(
            quickest_to(DESTINATION, roads.tail, roads.head, cost, len(roads.longest))[1][roads.tail] == roads.head
        )
