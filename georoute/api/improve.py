"""`improve`: planning again whatever is not locked."""

from collections.abc import Callable

from georoute.common.inputs import Number, Whole
from georoute.editing.improving import improved
from georoute.editing.loading import checked
from georoute.problem.budget import Progress, checked_budget
from georoute.results.plan import Plan


def improve(
    plan: Plan,
    *,
    seconds: Number | None = None,
    iterations: Whole | None = None,
    seed: Whole = 0,
    threads: Whole | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> Plan:
    """Plan again whatever is not locked, starting from the present routes.

    Args:
        plan: The plan, which stays as it is.
        seconds: The seconds for paths and solver, without loading and compiling. By default they grow with the number
            of stops.
        iterations: A budget in the solver's iterations, which with `seed` and `threads` makes the result repeatable.
        seed: The seed of the random numbers.
        threads: How many threads to use. By default one for each core.
        progress: Called now and then with a `Progress`: the share of the budget used, and the best cost so far.

    Returns:
        A new plan with the same locks. `Plan.changes` lists what is different.
    """
    return improved(checked(plan), checked_budget(seconds, iterations, seed, threads, progress))
