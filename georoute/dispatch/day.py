"""A plan's day, seen from the time of a re-plan."""

from datetime import date, datetime
from zoneinfo import ZoneInfo

from georoute.common.clock import Clock
from georoute.dispatch.on_board import Goods
from georoute.problem.on_roads import RoadProblem
from georoute.results.plan_file import Json
from georoute.travel.profile_roads import ProfileRoads
from georoute.travel.road_travel import RoadTravel


class Day:
    """`since` is the time of the last re-plan, before which nothing changes."""

    def __init__(
        self, problem: RoadProblem, violations: list[Json], since: float, now: float, cancelled: set[str]
    ) -> None:
        self.problem, self.violations, self.since, self.now = problem, violations, since, now
        self.cancelled = cancelled
        self.request, self.clock = problem.request, problem.request.clock
        self.place = {stop.id: index for index, stop in enumerate(self.request.places)}
        self.goods = Goods(self.request.stops)

    def seconds(self, iso: str) -> float:
        return self.clock.seconds(datetime.fromisoformat(iso))

    def roads(self, route: Json) -> ProfileRoads | None:
        return roads_of(self.problem, route["kind"])

    def start_of(self, route: Json) -> str:
        return str(self.request.vehicles[route["kind"]].start)

    def was_overloaded(self, route: Json) -> bool:
        return any((each["vehicle"], each["rule"]) == (route["vehicle"], "capacity") for each in self.violations)


def roads_of(problem: RoadProblem, vehicle_type: int) -> ProfileRoads | None:
    """None with a matrix, which knows nothing of the way between two places."""
    return problem.roads.for_type(vehicle_type) if isinstance(problem.roads, RoadTravel) else None


def saved_clock(document: Json) -> Clock:
    return Clock(ZoneInfo(document["summary"]["timezone"]), date.fromisoformat(document["inputs"]["day"]))


def saved_seconds(document: Json, iso: str) -> float:
    return saved_clock(document).seconds(datetime.fromisoformat(iso))
