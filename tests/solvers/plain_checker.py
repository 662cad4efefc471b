"""Random problems, and a slow judge of their plans that shares no code with the solvers."""

import math
from itertools import combinations, permutations

import numpy as np

from georoute.problem.constraints.registry import new_places, new_vehicles
from georoute.problem.problem import Problem
from georoute.travel.tables import MatrixTable
from georoute.travel.times import TravelTimes

RULES = (
    "capacity", "dimensions", "windows", "second windows", "skills", "priority", "mixed", "depots", "open", "until",
    "depart_by", "max_hours", "max_km", "max_stops", "break", "costs", "asymmetric", "shared locations",
    "max_driving_hours",
)  # fmt: skip
DEPOTS = 3  # the last is the loose end of open routes


def random_problem(seed, stops, rules, vehicles=3, **options):
    """All times are whole numbers, so that trying each whole departure finds the best."""
    random, size = np.random.default_rng(seed), DEPOTS + stops
    points = random.integers(0, 20, (size, 2))
    lengths = np.abs(points[:, None] - points).sum(axis=2).astype(float)
    if "asymmetric" in rules:
        lengths += random.integers(0, 15, lengths.shape) * (lengths > 0)
        for via in range(size):
            lengths = np.minimum(lengths, lengths[:, [via]] + lengths[via])
    lengths[2] = lengths[:, 2] = 0
    places, fleet = new_places(size), new_vehicles(2 if rules & {"mixed", "depots", "skills", "costs"} else 1)
    kinds, own = len(fleet), places[DEPOTS:]
    if "shared locations" in rules:  # several stops at one, and some at the depot's
        own["location"] = random.choice([0, *range(DEPOTS, DEPOTS + 1 + stops // 2)], stops)

    def each(low, high, count=kinds):
        return random.integers(low, high, count if "mixed" in rules or count != kinds else 1)

    own["service"], fleet["cost_per_second"] = each(0, 8, stops), 1
    fleet["count"] = [vehicles] if kinds == 1 else [vehicles - vehicles // 2, vehicles // 2]
    demand = random.integers(1, 10, (size, 2 if "dimensions" in rules else 1)).astype(float)
    demand[:DEPOTS] = 0
    capacity, can_serve = np.full((kinds, demand.shape[1]), np.inf), np.ones((kinds, size), bool)
    if rules & {"capacity", "dimensions", "mixed", "priority"}:
        capacity[:] = each(7, 18)[:, None]
    if rules & {"windows", "second windows"}:
        own["opens"] = each(0, 70, stops)
        own["closes"] = own["opens"] + each(0, 35, stops)
    if "second windows" in rules:
        own["pause_from"], own["pause_to"] = own["closes"], own["closes"] + each(5, 40, stops)
        own["closes"] = own["pause_to"] + each(0, 15, stops)
    if "skills" in rules:
        can_serve[:, DEPOTS:] = random.random((kinds, stops)) < 0.7
    if "priority" in rules:
        own["priority"] = each(0, 3, stops)
        fleet["count"] = 1
    if "depots" in rules:
        fleet["start"], fleet["end"] = (0, 1), random.integers(0, 2, 2)
    if "open" in rules:
        fleet["end" if seed % 3 else "start"] = 2
    if "until" in rules:
        fleet["earliest"], fleet["latest"] = each(0, 15), each(60, 110)
    fleet["depart_by"] = fleet["earliest"] + ("depart_by" in rules) * each(10, 40)
    for rule, name, low, high in (
        ("max_hours", "max_seconds", 45, 80),
        ("max_km", "max_metres", 35, 60),
        ("max_stops", "max_stops", 1, 4),
        ("max_driving_hours", "max_driving_seconds", 35, 60),
    ):
        if rule in rules:
            fleet[name] = each(low, high)
    if "break" in rules:
        fleet["break_seconds"], fleet["break_earliest"] = each(5, 15), fleet["earliest"] + each(5, 30)
        fleet["break_latest"] = fleet["break_earliest"] + each(0, 20)
        fleet["depart_by"] = np.minimum(fleet["depart_by"], fleet["break_latest"])
    if "costs" in rules:
        for name, low, high in (("fixed_cost", 0, 60), ("cost_per_second", 0, 3), ("cost_per_metre", 1, 4)):
            fleet[name] = random.integers(low, high, kinds)
    return Problem(DEPOTS, places, demand, fleet, capacity, can_serve, TravelTimes(MatrixTable(lengths)), **options)


class Judge:
    def __init__(self, problem):
        location = problem.places["location"]
        self.problem, self.lengths = problem, problem.times.table.length[location][:, location].tolist()
        self.places = [dict(zip(problem.places.dtype.names, row, strict=True)) for row in problem.places.tolist()]
        self.fleet = [dict(zip(problem.vehicles.dtype.names, row, strict=True)) for row in problem.vehicles.tolist()]

    def route(self, kind, stops, depart=None):
        """(cost, duration) at the given or the best departure, or None if it breaks a rule."""
        problem, vehicle, stops = self.problem, self.fleet[kind], list(stops)
        path = [vehicle["start"], *stops, vehicle["end"]]
        metres = sum(self.lengths[a][b] for a, b in zip(path, path[1:], strict=False))  # noqa: RUF007
        if (
            len(stops) > vehicle["max_stops"]
            or metres > min(vehicle["max_metres"], vehicle["max_driving_seconds"])  # time equals distance
            or not problem.can_serve[kind, stops].all()
        ):
            return None
        if (problem.demand[stops].sum(axis=0) > problem.capacity[kind]).any():
            return None
        if depart is not None and not vehicle["earliest"] - 1e-6 <= depart <= vehicle["depart_by"] + 1e-6:
            return None
        departures = range(int(vehicle["earliest"]), int(vehicle["depart_by"]) + 1) if depart is None else [depart]
        moments = [None, *range(2 * len(stops) + 1)] if vehicle["break_seconds"] else [None]
        duration = min(self._end(vehicle, path, leave, moment) - leave for leave in departures for moment in moments)
        if duration > vehicle["max_seconds"] + 1e-6:
            return None
        return vehicle["fixed_cost"] + vehicle["cost_per_second"] * duration + vehicle[
            "cost_per_metre"
        ] * metres, duration

    def _end(self, vehicle, path, time, break_moment):
        """Even moments are before a drive, odd ones after it."""
        for leg in range(len(path) - 1):
            for moment in (2 * leg, 2 * leg + 1):
                if moment % 2:
                    time += self.lengths[path[leg]][path[leg + 1]]
                if moment == break_moment:
                    if time > vehicle["break_latest"] + 1e-6:
                        return math.inf
                    time = max(time, vehicle["break_earliest"]) + vehicle["break_seconds"]
            place = self.places[path[leg + 1]]
            windows = (place["opens"], min(place["pause_from"], place["closes"])), (place["pause_to"], place["closes"])
            starts = [max(time, opens) for opens, closes in windows if max(time, opens) <= closes + 1e-6]
            if not starts:
                return math.inf
            time = starts[0] + place["service"]
        skipped_break = vehicle["break_seconds"] and break_moment is None and time > vehicle["break_latest"] + 1e-6
        return math.inf if skipped_break or time > vehicle["latest"] + 1e-6 else time

    def score(self, tours, at_their_departures=True):
        """What is to be least, in order. Fails if the plan breaks a rule."""
        served = [stop for tour in tours for stop in tour.stops]
        assert len(served) == len(set(served))
        assert all(sum(tour.vehicle == kind for tour in tours) <= v["count"] for kind, v in enumerate(self.fleet))
        routes = [self.route(tour.vehicle, tour.stops, tour.depart if at_their_departures else None) for tour in tours]
        assert None not in routes
        return self._score(served, routes)

    def _score(self, served, routes):
        priorities = {stop: self.places[stop]["priority"] for stop in self.problem.stops}
        missing = [
            sum(p == level and s not in served for s, p in priorities.items())
            for level in sorted({*priorities.values()})[::-1]
        ]
        cost = (
            max((duration for _, duration in routes), default=0)
            if self.problem.balance
            else sum(cost for cost, _ in routes)
        )
        return missing, self.problem.fewest_vehicles * len(routes), round(cost, 3)

    def optimum(self):
        """The best score, by trying every plan."""
        stops = list(self.problem.stops)
        groups = [frozenset(group) for size in range(1, len(stops) + 1) for group in combinations(stops, size)]
        plans = [(frozenset(), [])]
        for kind, vehicle in enumerate(self.fleet):
            best = {
                group: min(found, key=lambda route: route[self.problem.balance])
                for group in groups
                if (found := [route for order in permutations(group) if (route := self.route(kind, order))])
            }
            for _ in range(vehicle["count"]):
                plans += [
                    (used | group, [*routes, best[group]])
                    for used, routes in plans
                    for group in best
                    if not used & group
                ]
        return min(self._score(used, routes) for used, routes in plans)
