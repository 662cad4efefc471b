"""A simulated day's true traffic, and what planners may see of it."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from georoute.common.clock import SLOT_S
from georoute.common.geo import flat_metres
from georoute.dispatch.simulated_driving import Driven, Truth, Views
from georoute.paths.router import Router
from georoute.problem.data import Visit
from georoute.problem.on_roads import RoadProblem
from georoute.request.request import Request
from georoute.roads.profile import Profile
from georoute.traffic.models import TrafficModel
from georoute.traffic.time_factors import EdgeFactors, slots_of
from georoute.traffic.true_day import TrueDay, random_day
from georoute.travel.lazy import LazyTimes
from georoute.travel.protocol import Layer, Travel
from georoute.travel.road_travel import RoadTravel


@dataclass(frozen=True)
class SimulatedTraffic:
    request: Request
    roads: RoadTravel
    days: dict[Profile, TrueDay]
    error: float | None
    seed: int

    @classmethod
    def of(cls, problem: RoadProblem, given: TrafficModel | None, error: float | None, seed: int) -> "SimulatedTraffic":
        assert isinstance(problem.roads, RoadTravel)
        request, slots, days = problem.request, slots_of(problem.roads.span), {}
        origin = request.roads.network().centre
        for profile, roads in problem.roads.by_profile.items():
            network = roads.graph.network
            if given:
                days[profile] = TrueDay(given.on(network, profile, request.clock, problem.roads.span), slots)
            else:
                centre_m = flat_metres(np.array(network.centre[:1]), np.array(network.centre[1:]), origin)[0]
                days[profile] = random_day(network, centre_m, roads.factors, slots, request.traffic.model.fade, seed)
        return cls(request, problem.roads, days, error, seed)

    def views(self, predicts: bool) -> Views:
        @lru_cache(len(self.days))
        def view(profile: Profile, slot: int) -> EdgeFactors:
            day, now = self.days[profile], float(slot * SLOT_S)
            if not predicts or not profile.motorised:
                return day.present(now)
            if self.error is not None:
                return day.blurred(now, self.error, np.random.default_rng((self.seed, slot)))
            return day.forecast(now, self.roads.by_profile[profile].factors, self.request.traffic.model.fade)

        def seen(travel: Travel, now: float) -> Travel:
            assert isinstance(travel, RoadTravel)
            return travel.in_traffic(lambda profile: view(profile, int(now // SLOT_S)))

        return seen

    def truth(self) -> Truth:
        """Along the path that the planner knows, at the speeds that there are, or round a road that has closed."""

        @lru_cache(4)
        def routers(travel: RoadTravel) -> dict[Layer, Router]:
            return travel.in_traffic(lambda profile: self.days[profile].factors).routers()

        whole = routers(self.roads)

        def drive(problem: RoadProblem, vehicle_type: int, before: Visit, to: Visit, leave: float) -> Driven | None:
            assert isinstance(problem.times, LazyTimes)
            layer = problem.roads.layers[vehicle_type]
            router, path = whole[layer], problem.times.exact.path(*problem.arc(vehicle_type, before, to), leave)
            if path is None or router.waits_along(path, leave).any():
                router = routers(problem.roads)[layer]
                path = router.path(before.location, to.location, leave)
            if (
                path is None
                and to.place in problem.stops
                and problem.roads.hours_in_the_way(problem.request.places[to.place])
            ):
                return None
            if path is None:  # a vehicle that is shut in is let out
                router = router.all_open()
                path = router.path(before.location, to.location, leave)
            assert path
            return Driven(
                router.times_along(path, leave)[-1] - leave, path.metres, router.waits_along(path, leave).sum()
            )

        return drive
