"""Solutions between slices of the search, and one thread's slice."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from georoute.model.arrays import Floats, Ints, firsts
from georoute.model.problem import Tour
from georoute.model.tables import Table
from georoute.solvers.colony.ants import run_ants
from georoute.solvers.colony.state import BEST, CURRENT, LOOSE, Ant, Guide, Packed, Rules, Tours, new_packed, new_tours


class Solution(NamedTuple):
    tours: list[Tour]
    missing: tuple[int, ...]  # unserved stops by priority, the highest first
    cost: float
    busiest: float  # the most driving and service that one route has


class Part(NamedTuple):
    """What one thread works on."""

    tours: Sequence[Tour]
    stops: Ints  # those of the tours, and unserved ones
    spare: Ints  # by kind: unused vehicles that it may take
    most_routes: int


class Outcome(NamedTuple):
    current: Solution
    best: Solution
    ants: int
    state: Tours  # of the current solution

    def legs(self) -> tuple[Ints, Ints, Floats]:
        """(row, to, leave)"""
        nodes, routes = self.state.nodes, self.state.routes
        driving = nodes[(nodes["route"] >= 0) & (nodes["next"] != LOOSE)]
        driving = driving[routes["size"][driving["route"]] > 0]
        rows = routes["first_row"][driving["route"]] + driving["place"]
        return rows, nodes["place"][driving["next"]], driving["planned"]


def run_part(
    table: Table, rules: Rules, part: Part, guide: Guide, chance: Ints, absences: Ints, ants: int, halt: Ints
) -> Outcome:
    places = len(rules.places)
    kinds = [tour.vehicle for tour in part.tours] + np.repeat(np.arange(len(part.spare)), part.spare).tolist()
    current, best = new_packed(places, len(kinds)), new_packed(places, len(kinds))
    sizes = [len(tour.stops) for tour in part.tours] + [0] * int(part.spare.sum())
    current.first[:], current.kind[:] = firsts(np.array(sizes, int)), kinds
    current.stops[: sum(sizes)] = [stop for tour in part.tours for stop in tour.stops]
    current.depart[: len(part.tours)] = [tour.depart or 0.0 for tour in part.tours]

    rules = rules._replace(mode=rules.mode.copy())
    rules.mode["most_routes"] = part.most_routes
    tours = new_tours(rules, len(kinds))
    tours.tally["own"], tours.tally["routes"] = len(part.stops), len(kinds)
    nodes = len(tours.nodes) + 1
    ant = Ant(
        chance=chance,
        own=np.array(part.stops, np.int32),
        taken=np.zeros(2 * nodes, np.int32),
        keys=np.zeros(2 * nodes),
        unserved=np.zeros(nodes, np.int32),
        missing=np.zeros((3, guide.level.max() + 1), np.int64),
        absences=absences,
        seen=np.zeros(nodes, np.int64),
        lures=np.zeros(nodes),
        sequence=np.zeros(nodes, np.int32),
    )
    done = run_ants(table, rules, tours, guide, ant, current, best, ants, halt)

    return Outcome(
        Solution(
            _unpacked(current),
            tuple(ant.missing[CURRENT].tolist()),
            float(tours.tally["score"][0]),
            current.busy.max(initial=0),
        ),
        Solution(
            _unpacked(best),
            tuple(ant.missing[BEST].tolist()),
            float(tours.tally["best_score"][0]),
            best.busy.max(initial=0),
        ),
        done,
        tours,
    )


def spare_vehicles(rules: Rules, tours: Sequence[Tour], unserved: int) -> Ints:
    """As many unused vehicles as a slice can need."""
    used = Counter(tour.vehicle for tour in tours)
    left = rules.vehicles["count"] - [used[kind] for kind in range(len(rules.vehicles))]
    return np.asarray(np.clip(left, 0, unserved + 4 + len(tours) // 10))


def _unpacked(packed: Packed) -> list[Tour]:
    stops, first = packed.stops.tolist(), packed.first.tolist()
    routes = zip(packed.kind.tolist(), first, first[1:], packed.depart.tolist(), strict=False)
    return [Tour(kind, stops[start:end], depart) for kind, start, end, depart in routes if end > start]
