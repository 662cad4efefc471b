"""Random problems, and a slow judge of their plans that shares no code with the solvers."""

import math
from itertools import combinations, combinations_with_replacement, pairwise, permutations, product

import numpy as np

from georoute.common.clock import NEVER
from georoute.problem.constraints.registry import new_places, new_vehicles
from georoute.problem.problem import Problem
from georoute.travel.tables import MatrixTable
from georoute.travel.times import TravelTimes

RULES = (
    "capacity", "dimensions", "windows", "second windows", "skills", "priority", "mixed", "depots", "open", "until",
    "depart_by", "max_hours", "max_km", "max_stops", "break", "costs", "asymmetric", "shared locations",
    "max_driving_hours",
)  # fmt: skip
DAY_RULES = (
    "reloads", "ready", "pickups", "pairs", "chains", "optional", "soft windows", "many windows", "route_position",
    "parking", "breaks", "under way",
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
        own["other_location"] = own["location"]

    def each(low, high, count=kinds):
        return random.integers(low, high, count if "mixed" in rules or count != kinds else 1)

    own["service"], fleet["cost_per_second"] = each(0, 8, stops), 1
    fleet["count"] = [vehicles] if kinds == 1 else [vehicles - vehicles // 2, vehicles // 2]
    demand = random.integers(1, 10, (size, 2 if "dimensions" in rules else 1)).astype(float)
    demand[:DEPOTS] = 0
    capacity, can_serve = np.full((kinds, demand.shape[1]), np.inf), np.ones((kinds, size), bool)
    if rules & {"capacity", "dimensions", "mixed", "priority", "reloads", "pickups", "pairs"}:
        capacity[:] = each(7, 18)[:, None]
    if rules & {"windows", "second windows", "many windows", "soft windows"}:
        own["opens"] = each(0, 70, stops)
        own["closes"] = own["opens"] + each(0, 35, stops)
    if rules & {"second windows", "many windows"}:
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
    if rules & {"break", "breaks"}:
        fleet["break_seconds"], fleet["break_earliest"] = each(5, 15), fleet["earliest"] + each(5, 30)
        fleet["break_latest"] = fleet["break_earliest"] + each(0, 20)
        fleet["depart_by"] = np.minimum(fleet["depart_by"], fleet["break_latest"])
    if "costs" in rules:
        for name, low, high in (("fixed_cost", 0, 60), ("cost_per_second", 0, 3), ("cost_per_metre", 1, 4)):
            fleet[name] = random.integers(low, high, kinds)
    options |= _add_day_rules(random, rules, places, fleet, demand)
    return Problem(DEPOTS, places, demand, fleet, capacity, can_serve, TravelTimes(MatrixTable(lengths)), **options)


def _add_day_rules(random, rules, places, fleet, demand):
    """Returns the arrays that they need."""
    own, stops, arrays = places[DEPOTS:], len(places) - DEPOTS, {}

    def some(low, high, share=0.5):
        return random.integers(low, high, stops) * (random.random(stops) < share)

    if "reloads" in rules:
        fleet["count"], fleet["max_reloads"] = np.maximum(1, fleet["count"] // 2), random.choice([1, 2, 1000])
        fleet["reload_at"], fleet["reload_seconds"] = random.integers(2), random.integers(6)
        fleet["reload_opens"], fleet["reload_closes"] = random.choice([0, 30]), random.choice([80, NEVER])
    if "ready" in rules:
        own["ready"] = some(1, 50, 0.5 if rules & {"reloads", "depart_by"} else 0.15)
    if "pickups" in rules:
        arrays["pickup"] = random.integers(1, 10, demand.shape) * (random.random((len(places), 1)) < 0.6)
        arrays["pickup"][:DEPOTS] = 0
    if "under way" in rules:
        fleet["under_way"][0], own["goods"] = 1, random.integers(3, size=stops)
        arrays["carried"] = np.zeros((len(fleet), demand.shape[1]))
        arrays["carried"][0] = random.integers(4)
    if "optional" in rules:
        own["skip_cost"] = np.where(random.random(stops) < 0.7, random.integers(0, 40, stops), NEVER)
    if rules & {"pairs", "chains"}:
        order = (DEPOTS + random.permutation(stops)).tolist()
        for first in range(0, stops * 3 // 4, 3 if "chains" in rules else 2):
            for pickup, delivery in pairwise(order[first : first + (3 if "chains" in rules else 2)]):
                places["pickup_at"][delivery] = pickup
                for name in ("priority", "skip_cost"):
                    places[name][delivery] = places[name][pickup]
    if "many windows" in rules:
        arrays["later_pauses"] = np.column_stack((np.full(stops, NEVER), own["closes"], own["closes"] + some(5, 20, 1)))
        own["first_pause"], own["end_pause"] = np.arange(stops), np.arange(stops) + 1
        own["closes"] = arrays["later_pauses"][:, 2] + some(0, 10)
    if "soft windows" in rules:
        own["due"], own["late_cost"] = own["closes"], random.choice([0.5, 2, 5], stops)
        own["closes"] += some(1, 30, 0.8)
        own["pause_due"] = own["pause_from"]
        own["pause_from"] = np.minimum(own["pause_from"] + some(1, 5), own["pause_to"])
    if "route_position" in rules:
        own["route_position"] = some(-1, 2, min(0.6, 6 / stops))
    if "parking" in rules:
        own["parking"], places["site"] = some(1, 6, 0.8), places["location"]
    if "breaks" in rules:
        fleet["break_2_seconds"], fleet["break_2_earliest"] = 4, fleet["break_latest"] + random.integers(0, 25)
        fleet["break_2_latest"] = fleet["break_2_earliest"] + random.integers(15, 30)
    return arrays


class Judge:
    def __init__(self, problem):
        location = problem.places["location"]
        self.problem, self.lengths = problem, problem.times.table.length[location][:, location].tolist()
        self.places = [dict(zip(problem.places.dtype.names, row, strict=True)) for row in problem.places.tolist()]
        self.fleet = [dict(zip(problem.vehicles.dtype.names, row, strict=True)) for row in problem.vehicles.tolist()]
        self.windows = [self._windows(place) for place in self.places]
        self.deliveries = {place["pickup_at"]: stop for stop, place in enumerate(self.places)}

    def route(self, kind, order, depart=None):
        """(cost, duration) at the given or the best departure, or None if it breaks a rule."""
        problem, vehicle = self.problem, self.fleet[kind]
        stops, path = [stop for stop in order if stop >= DEPOTS], [vehicle["start"], *order, vehicle["end"]]
        metres = sum(self.lengths[a][b] for a, b in pairwise(path))
        if (
            len(stops) > vehicle["max_stops"]
            or metres > min(vehicle["max_metres"], vehicle["max_driving_seconds"])  # time equals distance
            or not problem.can_serve[kind, stops].all()
            or any(self.places[stop]["route_position"] < 0 for stop in stops[1:])
            or any(self.places[stop]["route_position"] > 0 for stop in stops[:-1])
            or (ready := self._trips(kind, order)) is None
        ):
            return None
        earliest = max(vehicle["earliest"], ready[0])
        if depart is not None and not earliest - 1e-6 <= depart <= vehicle["depart_by"] + 1e-6:
            return None
        departures = range(int(earliest), int(vehicle["depart_by"]) + 1) if depart is None else [depart]
        parts = ("seconds", "earliest", "latest")
        breaks = [[vehicle[f"{name}_{part}"] for part in parts] for name in ("break", "break_2")]
        breaks = [pause for pause in breaks if pause[0]]
        ways = [
            (end - leave, late_cost)
            for leave in departures
            if self._drive(vehicle, path, ready, leave, [], ())[0] < math.inf
            for taken in range(len(breaks) + 1)
            for moments in combinations_with_replacement(range(2 * len(order) + 1), taken)
            for end, late_cost in [self._drive(vehicle, path, ready, leave, breaks, moments)]
            if end - leave <= vehicle["max_seconds"] + 1e-6
        ]
        fixed = vehicle["fixed_cost"] + vehicle["cost_per_metre"] * metres
        return min(((fixed + vehicle["cost_per_second"] * time + late, time) for time, late in ways), default=None)

    def _trips(self, kind, order):
        """When each trip's goods are ready, or None if one breaks a rule."""
        problem, vehicle, trips = self.problem, self.fleet[kind], [[]]
        for place in order:
            if place >= DEPOTS:
                trips[-1].append(place)
            elif place == vehicle["reload_at"] and len(trips) <= vehicle["max_reloads"]:
                trips.append([])
            else:
                return None
        for number, trip in enumerate(trips):
            if (number and not trip) or (
                vehicle["under_way"] and any(self.places[stop]["goods"] == (2 if number else 1) for stop in trip)
            ):
                return None
            load = problem.demand[[stop for stop in trip if self.places[stop]["pickup_at"] < 0]].sum(axis=0)
            peak = load = load + problem.carried[kind] * (number == 0)
            for position, stop in enumerate(trip):
                source, target = self.places[stop]["pickup_at"], self.deliveries.get(stop)
                if (source >= 0 and source not in trip[:position]) or (target and target not in trip):
                    return None
                load = load - problem.demand[stop] + problem.pickup[stop] + (problem.demand[target] if target else 0)
                peak = np.maximum(peak, load)
            if (peak > problem.capacity[kind]).any():
                return None
        return [max((self.places[stop]["ready"] for stop in trip), default=0) for trip in trips]

    def _drive(self, vehicle, path, ready, time, breaks, moments):
        """(the end, what lateness costs). Breaks at even moments come before a drive, and at odd ones after it."""
        late_cost, later_trips = 0, iter(ready[1:])
        for leg, (here, there) in enumerate(pairwise(path)):
            place = self.places[there]
            for moment in (2 * leg, 2 * leg + 1):
                if moment % 2:
                    time += self.lengths[here][there] + place["parking"] * (place["site"] != self.places[here]["site"])
                for (seconds, earliest, latest), at in zip(breaks, moments, strict=False):
                    if at == moment:
                        time = max(time, earliest) + seconds if time <= latest + 1e-6 else math.inf
            windows, service = self.windows[there], place["service"]
            if there < DEPOTS and leg < len(path) - 2:
                opens = max(vehicle["reload_opens"], next(later_trips))
                windows, service = [(opens, NEVER, vehicle["reload_closes"])], vehicle["reload_seconds"]
            starts = [(max(time, opens), due) for opens, due, closes in windows if max(time, opens) <= closes + 1e-6]
            if not starts:
                return math.inf, 0
            start, due = starts[0]
            time, late_cost = start + service, late_cost + place["late_cost"] * max(0, start - due)
        owes_break = any(time > latest + 1e-6 for _, _, latest in breaks[len(moments) :])
        return math.inf if owes_break or time > vehicle["latest"] + 1e-6 else time, late_cost

    def _windows(self, place):
        """(opens, due, closes) for each"""
        pauses = [(place["pause_due"], place["pause_from"], place["pause_to"])] * (place["pause_from"] < NEVER)
        pauses += self.problem.later_pauses[place["first_pause"] : place["end_pause"]].tolist()
        ends = [(due, start) for due, start, _ in pauses] + [(place["due"], place["closes"])]
        return [
            (opens, *end) for opens, end in zip([place["opens"], *(pause[2] for pause in pauses)], ends, strict=True)
        ]

    def score(self, tours, at_their_departures=True):
        """What is to be least, in order. Fails if the plan breaks a rule."""
        served = [stop for tour in tours for stop in tour.stops if stop >= DEPOTS]
        assert len(served) == len(set(served))
        assert all(sum(tour.vehicle == kind for tour in tours) <= v["count"] for kind, v in enumerate(self.fleet))
        routes = [self.route(tour.vehicle, tour.stops, tour.depart if at_their_departures else None) for tour in tours]
        assert None not in routes
        return self._score(served, routes)

    def _score(self, served, routes):
        required = [stop for stop in self.problem.stops if self.places[stop]["skip_cost"] == NEVER]
        priorities = {stop: self.places[stop]["priority"] for stop in required}
        missing = [
            sum(p == level and s not in served for s, p in priorities.items())
            for level in sorted({*priorities.values()})[::-1]
        ]
        cost = (
            max((duration for _, duration in routes), default=0)
            if self.problem.balance
            else sum(cost for cost, _ in routes)
        )
        cost += sum(self.places[stop]["skip_cost"] for stop in set(self.problem.stops).difference(required, served))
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
                if (found := [route for order in _orders(vehicle, group) if (route := self.route(kind, order))])
            }
            for _ in range(vehicle["count"]):
                plans += [
                    (used | group, [*routes, best[group]])
                    for used, routes in plans
                    for group in best
                    if not used & group
                ]
        return min(self._score(used, routes) for used, routes in plans)


def _orders(vehicle, stops):
    """With and without a reload before each stop."""
    befores = [[], [vehicle["reload_at"]]] if vehicle["max_reloads"] else [[]]
    for order, reloads in product(permutations(stops), product(befores, repeat=len(stops))):
        yield [place for before, stop in zip(reloads, order, strict=True) for place in (*before, stop)]
