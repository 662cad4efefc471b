"""Every constant-time verdict and cost change of the route kernel, against the plain evaluator.

Each test is a random walk of changes, so that what the kernel keeps up to date is tested along with its checks.
"""

import random
from collections import Counter
from dataclasses import replace
from itertools import pairwise, permutations

import numpy as np
import pytest

from georoute.common.clock import NEVER
from georoute.problem.evaluator import schedule
from georoute.solvers.routes.splices import RELOAD_BEFORE, RELOAD_BEHIND
from georoute.travel.tables import ZoneTable
from georoute.travel.times import TravelTimes
from tests.solvers.plain_checker import DAY_RULES, DEPOTS, RULES, random_problem
from tests.solvers.routes.kernel_probe import EXCHANGE, HEADS, INSERT, KEEP, REMOVE, REVERSE, TAILS, UNDO, Probe

ALL_RULES = (*RULES, "moving break", "lateness")
# With these, waiting and lateness do not follow from a detour alone, so the quick duration only ranks.
BLUR_DURATION = {"second windows", "many windows", "soft windows", "break", "breaks", "moving break", "lateness"}
NEED_TIMES = BLUR_DURATION | {"windows", "reloads", "ready", "pairs", "chains"}
NEVER_REFUSE_ALONE = {
    "shared locations", "depots", "open", "depart_by", "costs", "asymmetric", "lateness", "break", "breaks",
    "moving break", "optional", "parking", "chains",
}  # fmt: skip


def problem_with(seed, rules, traffic):
    problem, generator = random_problem(seed, 10, rules), np.random.default_rng(seed)
    places, fleet = problem.places, problem.vehicles
    if "moving break" in rules:
        fleet["break_seconds"], fleet["break_after"], fleet["break_within"] = 8, 15, 30
        fleet["break_earliest"], fleet["break_latest"] = fleet["earliest"] + 15, fleet["depart_by"] + 30
    if "lateness" in rules:
        places["due"][problem.first_stop :] = generator.integers(10, 70, len(problem.stops))
        problem = replace(problem, late_cost=0.05)
    if traffic:  # one speed for all arcs, so that no detour is quicker than the direct way
        length, speeds = problem.times.table.length, generator.uniform(0.6, 1.6, (1, 8))
        table = ZoneTable(length, np.zeros(length.shape, np.uint8), speeds, np.arange(9) * 15.0)
        problem = replace(problem, times=TravelTimes(table))
    return problem


def without_empty_trips(order):
    return [place for place, following in pairwise([*order, 0]) if max(place, following) >= DEPOTS]


class Walk:
    def __init__(self, seed, rules, traffic):
        self.problem, self.rules, self.traffic = problem_with(seed, rules, traffic), rules, traffic
        self.probe, self.random, self.seen = Probe(self.problem), random.Random(seed), Counter()
        is_free = "depart_by" in rules
        self.finds_best_departure = not (is_free and (traffic or rules & BLUR_DURATION - {"break", "breaks"}))
        self.durations_are_exact = not traffic and not rules & BLUR_DURATION
        self.verdicts_are_exact = self.durations_are_exact or not (
            (traffic and not rules & NEED_TIMES and rules & {"until", "max_hours"})
            or (traffic and "max_driving_hours" in rules)
            or (is_free and rules & {"max_hours", "moving break"})
        )
        self.only_arcs_count = not traffic and not rules & (NEED_TIMES | {"parking"})
        self.deliveries = {int(self.problem.places["pickup_at"][stop]): stop for stop in self.problem.stops}

    def run(self, steps):
        for _ in range(steps):
            self.random.choice([self.insert, self.insert, self.remove, self.rearrange])(self.probe.tours)
        return self.seen

    def cost(self, tours):
        """At the given departures. It is inf if a rule is broken."""
        timed = [schedule(self.problem, tour) for tour in tours if tour.stops]
        prizes = [self.problem.places["skip_cost"][stop] % NEVER for tour in tours for stop in tour.stops]
        return np.inf if any(each.violations for each in timed) else sum(each.cost for each in timed) - sum(prizes)

    def least_cost(self, tours):
        total = 0
        for tour in tours:
            first, last = self.problem.vehicles[["earliest", "depart_by"]][tour.vehicle].item()
            total += min(self.cost([tour._replace(depart=depart)]) for depart in np.arange(first, last + 1))
        return total

    def finish(self, before, expected, holds):
        """Check the full verdict and cost of a change, and keep it or take it back."""
        after = self.probe.tours
        assert [tour.stops for tour in after] == expected
        if holds:
            assert self.probe.cost == pytest.approx(self.cost(after), abs=1e-4)
        if self.finds_best_departure:
            changed = [new for old, new in zip(before, after, strict=True) if old.stops != new.stops]
            assert (self.cost(changed) if holds else np.inf) == pytest.approx(self.least_cost(changed), abs=1e-4)
        self.seen["holds" if holds else "refused"] += 1
        self.probe.apply(KEEP if holds and self.random.random() < 0.8 else UNDO)
        assert self.probe.cost == pytest.approx(self.cost(self.probe.tours), abs=1e-4)

    def chain(self, stop):
        return [stop, *self.chain(self.deliveries[stop])] if stop in self.deliveries else [stop]

    def heads(self):
        return {stop for stop in self.problem.stops if self.problem.places["pickup_at"][stop] < 0}

    def insert(self, tours):
        stops, cost = [list(tour.stops) for tour in tours], self.probe.cost
        if not (unserved := sorted(self.heads().difference(*stops))):
            return
        (stop, *rest), route = self.chain(self.random.choice(unserved)), self.random.randrange(len(tours))
        order, vehicle = stops[route], self.problem.vehicles[tours[route].vehicle]
        first = last = self.random.randint(0, len(order))
        while rest and last < len(order) and order[last] >= DEPOTS and self.random.random() < 0.6:
            last += 1
        may_reload, depot = vehicle["max_reloads"] and first == last, [int(vehicle["reload_at"])]
        before = bool(may_reload and (first == 0 or order[first - 1] >= DEPOTS) and self.random.random() < 0.4)
        behind = bool(may_reload and last < len(order) and order[last] >= DEPOTS and self.random.random() < 0.4)
        nodes, reloads = self.probe.nodes(route), before * RELOAD_BEFORE + behind * RELOAD_BEHIND
        quick, holds = self.probe.apply(INSERT, stop, nodes[first], nodes[last], reloads)
        if self.verdicts_are_exact:
            assert (quick < np.inf) == holds
        elif holds and not self.traffic:
            assert quick < np.inf
        if holds and self.durations_are_exact:
            prizes = (self.problem.places["skip_cost"][[stop, *rest]] % NEVER).sum()
            assert quick - prizes == pytest.approx(self.probe.cost - cost, abs=1e-4)
        order[first:last] = [*depot * before, stop, *order[first:last], *rest, *depot * behind]
        self.finish(tours, stops, holds)

    def remove(self, tours):
        if served := sorted(self.heads().intersection(stop for tour in tours for stop in tour.stops)):
            chain = self.chain(self.random.choice(served))
            holds = self.probe.apply(REMOVE, chain[0])[1]
            left = ([stop for stop in tour.stops if stop not in chain] for tour in tours)
            self.finish(tours, list(map(without_empty_trips, left)), holds)

    def rearrange(self, tours):
        """A move may be refused at once only if it breaks a rule or costs more than the threshold."""
        if not (moves := list(self.moves(tours))):
            return
        action = self.random.choice(sorted({move[0] for move in moves}))
        *move, changes = self.random.choice([move for move in moves if move[0] == action])
        changes = {route: without_empty_trips(stops) for route, stops in changes.items()}
        expected = [changes.get(route, tour.stops) for route, tour in enumerate(tours)]
        new = [tours[route]._replace(stops=stops) for route, stops in changes.items()]
        change = self.least_cost(new) - self.cost([tours[route] for route in changes])
        if self.only_arcs_count and change < np.inf and all(changes.values()):
            assert self.probe.apply(*move, threshold=change - 0.01)[0] == np.inf
            quick, holds = self.probe.apply(*move, threshold=change + 0.01)
        else:
            quick, holds = self.probe.apply(*move)
        if quick == np.inf:
            assert change == np.inf
        else:
            self.seen["moves"] += 1
            self.finish(tours, expected, holds)

    def moves(self, tours):
        """(action, its stops, {route: its stops afterwards})"""
        may_reverse = not self.rules & (NEED_TIMES | {"asymmetric", "open", "depots"})
        for (one, a), (two, b) in permutations(enumerate(tour.stops for tour in tours), 2):
            for i, j in np.ndindex(len(a), len(b)) if tours[one].vehicle == tours[two].vehicle else ():
                if min(a[i], b[j]) < DEPOTS:
                    continue
                yield TAILS, a[i], b[j], {one: a[: i + 1] + b[j:], two: b[:j] + a[i + 1 :]}
                if may_reverse:
                    yield HEADS, a[i], b[j], {one: a[: i + 1] + b[j::-1], two: a[:i:-1] + b[j + 1 :]}
        for route, a in enumerate(tour.stops for tour in tours if not self.rules & NEED_TIMES):
            for i in range(len(a)):
                for j in range(i + 2, len(a)):
                    if may_reverse:
                        yield REVERSE, a[i], a[j], {route: a[: i + 1] + a[j:i:-1] + a[j + 1 :]}
                    for k in range(j + 1, len(a)):
                        yield EXCHANGE, a[i], a[j], a[k], {route: a[: i + 1] + a[j:k] + a[i + 1 : j] + a[k:]}


@pytest.mark.parametrize("traffic", [False, True])
@pytest.mark.parametrize("rule", ALL_RULES + DAY_RULES)
def test_each_rule(rule, traffic):
    seen = Walk(0, {rule}, traffic).run(70) + Walk(1, {rule}, traffic).run(70)
    assert seen["holds"] > 10
    assert seen["refused"] or rule in NEVER_REFUSE_ALONE


@pytest.mark.parametrize("seed", range(60))
def test_mixtures_of_rules(seed):
    draw = random.Random(seed)
    rules = {rule for rule in ALL_RULES if draw.random() < 0.25}
    assert Walk(seed, rules, traffic=seed % 3 == 0).run(60)["holds"]


@pytest.mark.parametrize("seed", range(60))
def test_mixtures_with_the_rules_of_a_real_day(seed):
    draw = random.Random(seed)
    rules = {rule for rule in ALL_RULES + DAY_RULES if draw.random() < (0.3 if rule in DAY_RULES else 0.15)}
    seen = Walk(seed, rules, traffic=seed % 3 == 0).run(60)
    assert seen["holds"] + seen["refused"] > 10
