"""Solutions between slices of the search, and one thread's slice."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from georoute.common.arrays import Floats, Ints, Records, firsts
from georoute.problem.data import Tour
from georoute.solvers.colony.ants import run_ants
from georoute.solvers.colony.encoding import FlatTours
from georoute.solvers.colony.state import BEST, CURRENT, Neighbours, new_ant
from georoute.solvers.routes.data import ProblemData
from georoute.solvers.routes.solution import END, EXCLUDED, UNASSIGNED, Solution, new_solution
from georoute.travel.tables import Table


class Individual(NamedTuple):
    tours: list[Tour]
    missing: tuple[int, ...]  # unserved stops by priority, the highest first
    cost: float
    busiest: float  # the most driving and service that one route has


class Subproblem(NamedTuple):
    """What one thread works on."""

    tours: Sequence[Tour]
    stops: Ints  # those of the tours, and unserved ones
    spare: Ints  # by vehicle type: unused vehicles that it may take
    most_routes: int


class Outcome(NamedTuple):
    current: Individual
    best: Individual
    ants: int
    solution: Solution  # the current one

    def legs(self) -> tuple[Ints, Ints, Floats]:
        """(row, to, leave)"""
        nodes, routes = self.solution.nodes, self.solution.routes
        driving = nodes[(nodes["route"] >= 0) & (nodes["kind"] != END)]
        driving = driving[routes["size"][driving["route"]] > 0]
        rows = routes["first_row"][driving["route"]] + driving["location"]
        return rows, nodes["location"][driving["next"]], driving["planned"]


def flattened(tours: Sequence[Tour], places: int) -> FlatTours:
    first, stops = (
        firsts(np.array([len(tour.stops) for tour in tours], int)),
        np.zeros(2 * places + len(tours), np.int32),
    )
    stops[: first[-1]] = [stop for tour in tours for stop in tour.stops]
    types, departures = np.array([tour.vehicle for tour in tours], int), [tour.depart or 0.0 for tour in tours]
    return FlatTours(stops, first, types, np.array(departures, float), np.zeros(len(tours)))


def tours_in(flat: FlatTours) -> list[Tour]:
    stops, first = flat.stops.tolist(), flat.first.tolist()
    routes = zip(flat.vehicle_type.tolist(), first, first[1:], flat.depart.tolist(), strict=False)
    return [Tour(vehicle, stops[start:end], depart) for vehicle, start, end, depart in routes if end > start]


def run_slice(
    table: Table,
    data: ProblemData,
    parameters: Records,
    part: Subproblem,
    near: Neighbours,
    rng: Ints,
    absences: Ints,
    ants: int,
    halt: Ints,
) -> Outcome:
    spare = (Tour(vehicle, ()) for vehicle, count in enumerate(part.spare.tolist()) for _ in range(count))
    current = flattened([*part.tours, *spare], len(data.activities))
    best = FlatTours(*(array.copy() for array in current))  # type: ignore[arg-type]
    solution = new_solution(data, len(current.depart))
    solution.nodes["route"][: len(data.activities)] = EXCLUDED
    solution.nodes["route"][part.stops] = UNASSIGNED
    ant = new_ant(parameters.copy(), rng, part.stops, absences, len(solution.nodes), near.priority_rank.max() + 1)
    ant.parameters["most_routes"] = part.most_routes
    done = run_ants(table, data, solution, near, ant, current, best, ants, halt)

    def individual(flat: FlatTours, row: int, score: str) -> Individual:
        missing = tuple(ant.missing[row].tolist())
        return Individual(tours_in(flat), missing, float(ant.counters[score][0]), flat.busy.max(initial=0))

    return Outcome(individual(current, CURRENT, "score"), individual(best, BEST, "best_score"), done, solution)
