"""Searching for tours that keep the chances of `on_time`, with a solver that knows only windows.

A short first search shows how large the delays are, and the main one plans against cautious times made from that.
Rounds from its tours then alternate: one widens the margins of the stops that are too unsure, until none is, and the
next gives every stop just the margin that it needs, to win back what was too cautious. The best sure tours are kept.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from georoute.common.clock import NEVER
from georoute.optimise.exact_timing import exact_schedule
from georoute.optimise.margins import Margins, slowdown_for
from georoute.optimise.repair import mended
from georoute.optimise.solver_choice import check_front
from georoute.problem.budget import Budget, Progress
from georoute.problem.chances import asks_for_chances, rough_schedule
from georoute.problem.data import Tour
from georoute.problem.evaluator import Schedule, stops_of
from georoute.problem.problem import Problem, Solver
from georoute.solvers.colony.solver import Colony

# Shares of the budget, and how readily each kind of round takes a worse solution.
_FIRST, _MAIN, _MENDING, _EASING = 0.04, 0.5, 0.015, 0.08
_MENDING_HEAT, _EASING_HEAT = 0.2, 0.4
_EASING_UNTIL = 0.87  # which leaves time to mend
_MOST_MENDINGS = 24  # in a row; after that the repair takes over
_MOST_CONFIRMED = 3

Rank = tuple[list[int], int, float]


def surely(solve: Solver) -> Solver:
    """The same solver for a problem that asks for no chances."""
    return partial(_solve, solve)


def _solve(solve: Solver, problem: Problem, budget: Budget) -> Sequence[Tour]:
    return _SureSearch(problem, budget).run(solve) if asks_for_chances(problem) else solve(problem, budget)


class _SureSearch:
    def __init__(self, problem: Problem, budget: Budget) -> None:
        self.problem, self.budget = problem, budget
        self.sure: list[tuple[Rank, list[Schedule]]] = []  # best first
        self.used, self.rounds = 0.0, 0

    def run(self, solve: Solver) -> list[Tour]:
        problem = self.problem
        if problem.warm_start:
            self._judged(problem.warm_start)
        timed = self._round(solve, problem, _FIRST)
        slowdown = slowdown_for(problem, timed)
        margins = Margins(problem, slowdown)
        margins.fit(timed, alike=slowdown > 1 and not problem.warm_start)
        timed, mendings = self._round(solve, margins.applied(problem.warm_start), _MAIN), 0
        while not self.budget.interrupted or not self.sure:
            if _is_unsure(timed) and mendings < _MOST_MENDINGS and (self._spent() < 1 or not self.sure):
                margins.rule_out(timed)
                solve, share, mendings = partial(_mend, timed), _MENDING, mendings + 1
            elif self.sure and self._spent() < _EASING_UNTIL:
                timed = self.sure[0][1]
                # Slower legs also use up shifts and limits, so they may be why stops are left out.
                margins.slowdown = 1.0 if any(self.sure[0][0][0]) and margins.slowdown > 1 else slowdown
                margins.fit(timed)
                solve, share, mendings = Colony(heat=_EASING_HEAT), _EASING, 0
            else:
                break
            timed = self._round(solve, margins.applied([each.tour for each in timed]), share)
        return [each.tour for each in self._confirmed() or timed]

    def _round(self, solve: Solver, cautious: Problem, share: float) -> list[Schedule]:
        budget, begun = self.budget, self._spent()

        def report(own: Progress) -> None:
            if budget.progress:
                budget.progress(own._replace(fraction=min(1.0, begun + share * own.fraction)))

        share = max(_MENDING, min(share, 1 - begun))
        part = replace(budget.part(share), seed=budget.seed + self.rounds, progress=report)
        self.used, self.rounds = self.used + share, self.rounds + 1
        return self._judged(check_front(cautious, solve(cautious, part))[0])

    def _spent(self) -> float:
        return self.budget.spent(round(self.used * (self.budget.iterations or 0)))

    def _judged(self, tours: Sequence[Tour]) -> list[Schedule]:
        timed = [rough_schedule(self.problem, tour) for tour in tours]
        if not _is_unsure(timed):
            self.sure = sorted([*self.sure, (_rank(self.problem, timed), timed)], key=lambda each: each[0])
        return timed

    def _confirmed(self) -> list[Schedule] | None:
        """Tours can fail narrowly on the roads. The next best are then taken, since mending can cost far more."""
        for rank, timed in self.sure[:_MOST_CONFIRMED]:
            if rank[:2] == self.sure[0][0][:2] and not any(
                exact_schedule(self.problem, each.tour).violations for each in timed
            ):
                return timed
        return self.sure[0][1] if self.sure else None


def _mend(timed: list[Schedule], cautious: Problem, budget: Budget) -> list[Tour]:
    staying, changed = mended(cautious, timed, stops_of(timed), Colony(heat=_MENDING_HEAT), budget)
    return [each.tour for each in staying] + changed


def _is_unsure(timed: list[Schedule]) -> bool:
    return any(each.violations for each in timed)


def _rank(problem: Problem, timed: list[Schedule]) -> Rank:
    """Lower is better: the stops left out by falling priority, the vehicles if they count, and then the cost."""
    left_out = problem.places[sorted(set(problem.stops) - stops_of(timed))]
    is_optional = left_out["skip_cost"] < NEVER
    missing = Counter(left_out["priority"][~is_optional].tolist())
    levels = sorted(set(problem.places["priority"].tolist()), reverse=True)
    cost = max((each.duration for each in timed), default=0) if problem.balance else sum(each.cost for each in timed)
    cost += float(left_out["skip_cost"][is_optional].sum())
    return [missing[level] for level in levels], problem.fewest_vehicles * len(timed), cost
