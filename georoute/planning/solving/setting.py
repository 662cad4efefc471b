"""A job on the ground: its places on the roads, and the problem that a solver is given."""

from dataclasses import dataclass, replace

import numpy as np

from georoute.model.arrays import Flags, Records
from georoute.model.budget import Budget
from georoute.model.errors import InputError
from georoute.model.fleet import OPEN_END, Profile
from georoute.model.limits import MOST_DAYS
from georoute.model.problem import NEVER, Problem, new_places, usual_periods
from georoute.model.stops import Stop
from georoute.model.threads import Workers
from georoute.paths.exact import ExactLegs
from georoute.paths.lazy import LazyTimes
from georoute.planning.inputs.job import Job
from georoute.planning.solving import problem_arrays
from georoute.planning.solving.ground import Ground, closure_notes, lay_ground

_GUESSED_LEG_S = 180
_EDGES_PER_SECOND, _EDGES_PER_ANT, _EFFORT_SHARE, _LEAST_EFFORT = 4e6, 60, 0.2, 3e5


@dataclass(frozen=True, eq=False)
class Survey:
    """Where a job's depots and stops lie on the roads."""

    job: Job
    vehicles: Records
    places: Records  # of the points, which are the depots and then the stops
    span: tuple[float, float]  # the time that the plan is expected to cover
    grounds: dict[Profile, Ground]
    reaches: Flags  # [vehicle, point]
    hubs: int  # the first depots, from which vehicles may set off to any stop

    def holds_until(self, end: float) -> bool:
        return all(ground.holds_during(self.span[0], end) for ground in self.grounds.values())

    def notes(self) -> list[str]:
        points, grounds = self.job.depots + self.job.stops, self.grounds.values()
        nearest = np.argmin([np.where(on.placement.placed, on.placement.distance_m, np.inf) for on in grounds], axis=0)
        used = {point.id: list(grounds)[index] for point, index in zip(points, nearest, strict=True)}
        return closure_notes(grounds, self.job.avoid, used)

    def narrowed(self, hubs: int, starts: list[int], stops: list[int], kinds: list[int], vehicles: Records) -> "Survey":
        """What is left of the job: the points `starts` become depots behind the job's own."""
        job, given = self.job, self.job.depots + self.job.stops
        points = np.array([*range(len(job.depots)), *starts, *stops], int)
        depots, fleet = [*job.depots, *(given[at] for at in starts)], [job.vehicles[kind] for kind in kinds]
        job = replace(job, depots=depots, stops=[given[stop] for stop in stops], vehicles=fleet)
        places = self.places[points]
        places[: len(depots)] = new_places(1)
        grounds = {
            profile: on.of(points) for profile, on in self.grounds.items() if profile in (v.profile for v in fleet)
        }
        return Survey(job, vehicles, places, self.span, grounds, self.reaches[kinds][:, points], hubs)


@dataclass(frozen=True, eq=False)
class Setting:
    job: Job
    places: list[Stop]  # the problem's: the depots, then the stops that some vehicle can reach
    left_out: dict[str, tuple[str, str]]  # the other stops' (reason, detail), by id
    reaches: Flags  # [vehicle, place]
    problem: Problem
    lazy: LazyTimes
    exact: ExactLegs
    notes: list[str]


def survey(job: Job, until: float = 0.0, since: float = 0.0) -> Survey:
    vehicles, points = problem_arrays.vehicle_records(job), job.depots + job.stops
    places = problem_arrays.place_records(job, points, vehicles)
    span = max(since, float(vehicles["earliest"].min())), max(since, until, _likely_end(job, vehicles, places))
    if span[1] > MOST_DAYS * 86_400:
        raise InputError(
            f"The work starts on {job.clock.day}, and would run for more than the {MOST_DAYS} days that a plan may "
            "cover. Check the dates and service times, or give --depart or --until."
        )
    grounds, reaches = {}, np.zeros((len(vehicles), len(points)), bool)
    for profile in sorted({vehicle.profile for vehicle in job.vehicles if vehicle.profile}):
        kinds = [kind for kind, vehicle in enumerate(job.vehicles) if vehicle.profile == profile]
        ends = {
            kind: [int(d) for d in vehicles[["start", "end"]][kind].item() if points[d].has_position] for kind in kinds
        }
        depots = sorted({depot for pair in ends.values() for depot in pair}) or [_central_point(points)]
        ground = grounds[profile] = lay_ground(
            job.roads, job.traffic.model, profile, job.clock, span, job.avoid, points, depots
        )
        for kind in kinds:
            reaches[kind] = _reached_from(ground, points, ends[kind] or depots[:1])
    return Survey(job, vehicles, places, span, grounds, reaches, len(job.depots))


def prepare(found: Survey, workers: Workers, budget: Budget | None = None) -> Setting:
    job, vehicles, grounds = found.job, found.vehicles.copy(), found.grounds
    points, depots = job.depots + job.stops, len(job.depots)
    kept = np.flatnonzero(found.reaches.any(axis=0) | (np.arange(len(points)) < depots))
    places = [points[point] for point in kept]
    left_out = {
        points[point].id: min(grounds.values(), key=lambda on: on.placement.distance_m[point]).why_not_placed(
            point, points[point]
        )
        for point in np.setdiff1d(np.arange(len(points)), kept).tolist()
    }
    routers = [ground.of(kept).router() for ground in grounds.values()]
    vehicles["first_row"] = [list(grounds).index(v.profile) * len(places) for v in job.vehicles if v.profile]
    anywhere = next((index for index, depot in enumerate(job.depots) if _is_open_end(depot)), None)
    records = found.places[kept]
    records["location"] = np.arange(len(kept))
    lazy = LazyTimes(
        routers, found.span, usual_periods(records, vehicles), found.hubs, anywhere, workers, _effort(budget)
    )
    skilled = np.array([[stop.skills <= vehicle.skills for stop in places] for vehicle in job.vehicles])
    demand, capacity = problem_arrays.loads(job, places)
    problem = Problem(depots, records, demand, vehicles, capacity, found.reaches[:, kept] & skilled, lazy)
    return Setting(
        job, places, left_out, found.reaches[:, kept], problem, lazy, ExactLegs(routers, anywhere), found.notes()
    )


def _effort(budget: Budget | None) -> float:
    """The edges that may be settled before the solver starts. It reads no clock."""
    if budget is None:
        return 0.0
    by_time = (budget.seconds or np.inf) * budget.threads * _EDGES_PER_SECOND
    return max(_LEAST_EFFORT, _EFFORT_SHARE * min(by_time, (budget.iterations or np.inf) * _EDGES_PER_ANT))


def _is_open_end(depot: Stop) -> bool:
    return depot.id == OPEN_END and not depot.has_position


def _likely_end(job: Job, vehicles: Records, records: Records) -> float:
    """With no end to the shift, how long the work may take if it is shared as little as the loads allow."""
    ends = np.minimum(vehicles["latest"], vehicles["depart_by"] + vehicles["max_seconds"])
    if ends.max() < NEVER:
        return float(ends.max())
    points = job.depots + job.stops
    demand, capacity = problem_arrays.loads(job, points)
    tours = max(1.0, (demand.sum(axis=0) / np.maximum(capacity.max(axis=0), 1e-9)).max())
    work = (records["service"].sum() + _GUESSED_LEG_S * len(points)) / min(tours, len(job.stops))
    stops = records[len(job.depots) :]
    end = max(vehicles["depart_by"].max() + work, stops["opens"].max())
    return float(max(min(end, stops["closes"].max()), vehicles["depart_by"].max()) + 1800)


def _central_point(points: list[Stop]) -> int:
    at = np.array([(point.lat, point.lon) if point.has_position else (np.nan, np.nan) for point in points])
    return int(np.nanargmin(np.abs(at - np.nanmedian(at, axis=0)).sum(axis=1)))


def _reached_from(ground: Ground, points: list[Stop], depots: list[int]) -> Flags:
    placement = ground.placement
    for depot in depots:
        if not placement.placed[depot]:
            raise InputError(
                f"The depot {points[depot].id!r} cannot be used: {ground.why_not_placed(depot, points[depot])[1]}."
            )
    if placement.core[depots[0]] != placement.core[depots[-1]]:
        raise InputError(f"No road joins the depots {points[depots[0]].id!r} and {points[depots[-1]].id!r}.")
    return np.asarray(placement.placed & (placement.core == placement.core[depots[0]]))
