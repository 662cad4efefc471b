"""A simulated day's true traffic, and what planners may see of it."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from georoute.common.clock import SLOT_S
from georoute.common.geo import flat_metres
from georoute.dispatch.simulated_driving import Views
from georoute.paths.router import Router
from georoute.problem.on_roads import RoadProblem
from georoute.roads.profile import Profile
from georoute.traffic.models import TrafficModel
from georoute.traffic.time_factors import EdgeFactors, slots_of
from georoute.traffic.true_day import TrueDay, random_day


@dataclass(frozen=True)
class SimulatedTraffic:
    problem: RoadProblem
    days: dict[Profile, TrueDay]
    error: float | None
    seed: int

    @classmethod
    def of(cls, problem: RoadProblem, given: TrafficModel | None, error: float | None, seed: int) -> "SimulatedTraffic":
        request, slots, days = problem.request, slots_of(problem.roads.span), {}
        origin = request.roads.network().centre
        for profile, roads in problem.roads.by_profile.items():
            network = roads.graph.network
            if given:
                days[profile] = TrueDay(given.on(network, profile, request.clock, problem.roads.span), slots)
            else:
                centre_m = flat_metres(np.array(network.centre[:1]), np.array(network.centre[1:]), origin)[0]
                days[profile] = random_day(network, centre_m, roads.factors, slots, request.traffic.model.fade, seed)
        return cls(problem, days, error, seed)

    def views(self, predicts: bool) -> Views:
        @lru_cache(len(self.days))
        def view(profile: Profile, slot: int) -> EdgeFactors:
            day, now = self.days[profile], float(slot * SLOT_S)
            if not predicts or not profile.motorised:
                return day.present(now)
            if self.error is not None:
                return day.blurred(now, self.error, np.random.default_rng((self.seed, slot)))
            return day.forecast(
                now, self.problem.roads.by_profile[profile].factors, self.problem.request.traffic.model.fade
            )

        return lambda profile, now: view(profile, int(now // SLOT_S))

    def routers(self) -> dict[Profile, Router]:
        by_profile = self.problem.roads.by_profile.items()
        return {profile: Router(on.graph, self.days[profile].factors, on.placement) for profile, on in by_profile}
