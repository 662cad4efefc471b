"""A pool of threads for kernels, which release the GIL."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Self, TypeVar

from georoute.common.checks import check_whole
from georoute.common.inputs import Whole

Task = TypeVar("Task")
Result = TypeVar("Result")


class Workers:
    def __init__(self, threads: int) -> None:
        self.threads = threads
        self._pool = ThreadPoolExecutor(threads) if threads > 1 else None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._pool:
            self._pool.shutdown(cancel_futures=True)

    def map(self, work: Callable[[Task], Result], tasks: Sequence[Task]) -> list[Result]:
        """The results, in the order of the tasks."""
        if self._pool is None or len(tasks) < 2:
            return [work(task) for task in tasks]
        size = 1 + len(tasks) // (8 * self.threads)
        batches = [tasks[start : start + size] for start in range(0, len(tasks), size)]
        return [result for batch in self._pool.map(lambda batch: list(map(work, batch)), batches) for result in batch]


def thread_count(threads: Whole | None) -> int:
    if threads is not None:
        return check_whole("threads", threads, 1)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
