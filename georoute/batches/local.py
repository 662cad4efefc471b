"""Running tasks in processes on this machine."""

from collections.abc import Iterator
from concurrent.futures import as_completed

from loky import BrokenProcessPool, ProcessPoolExecutor  # which, unlike Python's own, needs no __main__ guard

from georoute.batches.work import Outcome, Task, perform


def run_locally(tasks: list[Task], processes: int) -> Iterator[tuple[Task, Outcome]]:
    """A process that dies takes its pool with it. The next task then runs alone, so that the one at fault is found."""
    left = {task.file_stem: task for task in tasks}
    while left:
        try:
            for task, outcome in _in_pool(list(left.values()), processes):
                yield left.pop(task.file_stem), outcome
        except BrokenProcessPool:
            for stem in list(left)[:processes]:
                try:
                    yield from _in_pool([task := left.pop(stem)], 1)
                except BrokenProcessPool:
                    yield task, Outcome({}, "Its process was killed, perhaps for want of memory.")


def _in_pool(tasks: list[Task], processes: int) -> Iterator[tuple[Task, Outcome]]:
    pool = ProcessPoolExecutor(min(processes, len(tasks)), env={"OPENBLAS_NUM_THREADS": "1"})
    try:
        futures = {pool.submit(perform, task): task for task in tasks}
        for future in as_completed(futures):
            yield futures.pop(future), future.result()
    finally:
        pool.shutdown(kill_workers=True)
