"""How long a search may run, and how it reports and ends."""

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from math import ceil
from numbers import Real
from typing import NamedTuple

from georoute.common.checks import check_whole
from georoute.common.errors import InputError
from georoute.native.kernel import compile_seconds
from georoute.native.threads import thread_count


class Progress(NamedTuple):
    fraction: float  # of the budget
    cost: float  # of the best solution so far
    unserved: int


@dataclass
class Budget:
    """Whichever of `seconds` and `iterations` runs out first ends the search."""

    seconds: float | None = None
    iterations: int | None = None
    seed: int = 0
    threads: int = 1
    progress: Callable[[Progress], None] | None = None
    _interruption: threading.Event = field(default_factory=threading.Event, repr=False)
    _started: float = field(default_factory=lambda: time.perf_counter() - compile_seconds(), repr=False)

    @property
    def interrupted(self) -> bool:
        return self._interruption.is_set()

    def part(self, share: float) -> "Budget":
        """A budget of this share of the whole, from now. Ctrl-C ends both."""
        seconds = None if self.seconds is None else share * self.seconds
        iterations = None if self.iterations is None else ceil(share * self.iterations)
        return Budget(seconds, iterations, self.seed, self.threads, self.progress, self._interruption)

    def elapsed(self) -> float:
        return time.perf_counter() - compile_seconds() - self._started

    def spent(self, iterations: int = 0) -> float:
        """The share used so far, given the iterations done; 1 means stop."""
        by_time = 0.0 if self.seconds is None else self.elapsed() / self.seconds
        by_work = 0.0 if self.iterations is None else iterations / self.iterations
        return 1.0 if self.interrupted else min(1.0, max(by_time, by_work))

    def report(self, iterations: int, cost: float, unserved: int = 0) -> None:
        if self.progress:
            self.progress(Progress(self.spent(iterations), cost, unserved))

    @contextmanager
    def ending_on_ctrl_c(self) -> Iterator[None]:
        """The first Ctrl-C uses the budget up, so that the best plan so far is kept. A second one aborts."""
        in_main_thread = threading.current_thread() is threading.main_thread()
        if not in_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
            yield
            return

        def end_search(*_: object) -> None:
            self._interruption.set()
            signal.signal(signal.SIGINT, signal.default_int_handler)

        signal.signal(signal.SIGINT, end_search)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)


def checked_budget(
    seconds: float | None,
    iterations: int | None,
    seed: int,
    threads: int | None,
    progress: Callable[[Progress], None] | None,
) -> Budget:
    """From the options. It is `started` once the job has been loaded."""
    if seconds is not None and not (isinstance(seconds, Real) and 0 < seconds < math.inf):
        raise InputError(f"seconds must be a number above 0, not {seconds!r}.")
    if iterations is not None:
        check_whole("iterations", iterations, 1)
    return Budget(seconds, iterations, check_whole("seed", seed, 0), thread_count(threads), progress)


def started(asked: Budget, stops: int) -> Budget:
    """The same budget from now on. With no limit given, the seconds grow with the number of stops."""
    is_open = asked.seconds is None and asked.iterations is None
    seconds = max(0.1, min(stops**2 / 2000, 1 + stops / 50, 60)) if is_open else asked.seconds
    return Budget(seconds, asked.iterations, asked.seed, asked.threads, asked.progress)
