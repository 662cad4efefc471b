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
from georoute.common.inputs import Number, Whole
from georoute.native.kernel import compile_seconds
from georoute.native.threads import thread_count


class Progress(NamedTuple):
    """How far a search has come. A callback that raises StopIteration ends the search, which keeps its best.

    Attributes:
        fraction: The share of the budget that is used, from 0 to 1.
        cost: That of the best solution so far.
        unserved: How many stops that solution leaves out.
    """

    fraction: float
    cost: float
    unserved: int


class _Stopwatch:
    """It leaves out compiling, but never runs back. In a server, another job's long compilation may end at any time."""

    def __init__(self) -> None:
        self._last = time.perf_counter() - compile_seconds(), 0.0

    def read(self) -> float:
        (before, seconds), now = self._last, time.perf_counter() - compile_seconds()
        self._last = now, (seconds := seconds + max(0.0, now - before))
        return seconds


@dataclass
class Budget:
    """Whichever of `seconds` and `iterations` runs out first ends the search.

    Attributes:
        seconds: The time that the search may take, or None for no limit.
        iterations: The work that it may do, or None for no limit.
        seed: The seed of its random numbers.
        threads: How many threads it may use.
    """

    seconds: float | None = None
    iterations: int | None = None
    seed: int = 0
    threads: int = 1
    progress: Callable[[Progress], object] | None = None
    _interruption: threading.Event = field(default_factory=threading.Event, repr=False)
    _stopwatch: _Stopwatch = field(default_factory=_Stopwatch, repr=False)

    @property
    def interrupted(self) -> bool:
        """Whether the user has ended the search, by Ctrl-C or by raising StopIteration from `progress`."""
        return self._interruption.is_set()

    def part(self, share: float) -> "Budget":
        """A budget for one phase of the search. Ctrl-C ends both.

        Args:
            share: Its share of the whole seconds and iterations, from 0 to 1.

        Returns:
            A budget that starts now.
        """
        seconds = None if self.seconds is None else share * self.seconds
        iterations = None if self.iterations is None else ceil(share * self.iterations)
        return Budget(seconds, iterations, self.seed, self.threads, self.progress, self._interruption)

    def elapsed(self) -> float:
        """The seconds since the search began, without those spent on compiling."""
        return self._stopwatch.read()

    def spent(self, iterations: int = 0) -> float:
        """How much of the budget is used.

        Args:
            iterations: How many have been done.

        Returns:
            A share from 0 to 1, where 1 means stop.
        """
        by_time = 0.0 if self.seconds is None else self.elapsed() / self.seconds
        by_work = 0.0 if self.iterations is None else iterations / self.iterations
        return 1.0 if self.interrupted else min(1.0, max(by_time, by_work))

    def report(self, iterations: int, cost: float, unserved: int = 0) -> None:
        """Tell the user how far the search has come.

        Args:
            iterations: How many have been done.
            cost: That of the best solution so far.
            unserved: How many stops that solution leaves out.
        """
        try:
            if self.progress:
                self.progress(Progress(self.spent(iterations), cost, unserved))
        except StopIteration:
            self._interruption.set()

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
    seconds: Number | None,
    iterations: Whole | None,
    seed: Whole,
    threads: Whole | None,
    progress: Callable[[Progress], object] | None,
) -> Budget:
    """From the options. It is `started` once the request has been loaded."""
    if seconds is not None and not (isinstance(seconds, Real) and 0 < float(seconds) < math.inf):
        raise InputError(f"seconds must be a number above 0, not {seconds!r}.")
    iterations = None if iterations is None else check_whole("iterations", iterations, 1)
    seed, threads = check_whole("seed", seed, 0), thread_count(threads)
    return Budget(None if seconds is None else float(seconds), iterations, seed, threads, progress)


def started(asked: Budget, stops: int) -> Budget:
    """The same budget from now on. With no limit given, the seconds grow with the number of stops."""
    is_open = asked.seconds is None and asked.iterations is None
    seconds = max(0.1, min(stops**2 / 2000, 1 + stops / 50, 60)) if is_open else asked.seconds
    return Budget(seconds, asked.iterations, asked.seed, asked.threads, asked.progress)
