"""`batch`: a plan for each row of a table."""

from collections.abc import Callable, Sequence
from typing import Any

from georoute.batches.running import run_batch
from georoute.common.files import PathLike
from georoute.problem.budget import Progress


def batch(
    jobs: Any,
    *,
    output: PathLike = "plans",
    formats: Sequence[str] = ("html",),
    cluster: Any = None,
    workers: int | None = None,
    progress: Callable[[Progress], None] | None = None,
    **usual: Any,
) -> Any:
    """Plan each row of a table, and return a DataFrame that compares the plans.

    Args:
        jobs: A table with a name, and a column for any argument of `plan`.
        output: The folder for each job's NAME.json, and for comparison.csv. A job that is done there is skipped.
        formats: What to write beside each .json, such as "html" and "xlsx".
        cluster: A Dask scheduler's address, or a client. By default jobs run in local processes.
        workers: How many local processes. By default one for each core.
        progress: Called after each job.
        usual: Arguments of `plan`, for the rows that do not give them. A job has one thread unless it says otherwise.
    """
    return run_batch(jobs, usual, output, formats, cluster, workers, progress)
