"""Searches, which wait their turn and run on threads of their own. Kernels release the GIL."""

import logging
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, Literal

from georoute.native.threads import thread_count
from georoute.problem.budget import Progress
from georoute.service.limits import Limits, Refusal, refusal_for
from georoute.service.memory import release_free_memory

log = logging.getLogger(__name__)

State = Literal["waiting", "running", "done", "failed"]
CLOSING = "The server is shutting down."


class Job:
    """`work` hands `report` to the library as its `progress`, and uses at most `threads`."""

    def __init__(self, work: Callable[["Job"], Any]) -> None:
        self._work: Callable[[Job], Any] | None = work
        self.state: State = "waiting"
        self.progress: Progress | None = None
        self.result: Any = None
        self.refusal: Refusal | None = None
        self.threads = 1
        self.halt = threading.Event()  # set when it is stopped or cancelled
        self._listeners: list[Callable[[], object]] = []
        self._started = self._finished = 0.0
        self._most_seconds, self._is_cancelled = 0.0, False
        self._searching_since: float | None = None

    @classmethod
    def done(cls, result: Any) -> "Job":
        job = cls(lambda _: result)
        job.run(1, 0)
        return job

    @property
    def is_busy(self) -> bool:
        return self.state in ("waiting", "running")

    @property
    def elapsed_s(self) -> float:
        return (self._finished or time.monotonic()) - self._started if self._started else 0.0

    def report(self, progress: Progress) -> None:
        self.progress, self._searching_since = progress, self._searching_since or time.monotonic()
        if self._is_cancelled:
            raise Refusal(409, "The job was cancelled.")
        if self.halt.is_set() or time.monotonic() - self._searching_since > self._most_seconds:
            raise StopIteration

    def stop(self) -> None:
        """End the search, and keep the best that it has found."""
        self.halt.set()

    def run(self, threads: int, most_seconds: float) -> None:
        assert self._work
        self.state, self.threads, self._most_seconds, self._started = "running", threads, most_seconds, time.monotonic()
        try:
            self.result = self._work(self)
        except Exception as error:
            if (refusal := refusal_for(error)).status_code == 500:
                log.exception("A job failed")
            self.end(refusal)
        else:
            self.end(None)

    def end(self, refusal: Refusal | None) -> None:
        self._work, self._finished, self.refusal = None, time.monotonic(), refusal
        self.state = "failed" if refusal else "done"
        for listener in list(self._listeners):
            with suppress(RuntimeError):  # the server's loop may have closed
                listener()

    @contextmanager
    def telling(self, listener: Callable[[], object]) -> Iterator[None]:
        """The listener is called, from any thread, once the job has ended."""
        self._listeners.append(listener)
        try:
            if not self.is_busy:
                listener()
            yield
        finally:
            self._listeners.remove(listener)


class JobQueue:
    """First come, first served. Nothing runs before `open`."""

    def __init__(self, limits: Limits) -> None:
        self._limits, self._lock = limits, threading.Lock()
        self._waiting: deque[Job] = deque()
        self._running: dict[Job, threading.Thread] = {}
        self.is_open = self._is_closed = False

    @property
    def count(self) -> int:
        """Of those that wait or run."""
        return len(self._waiting) + len(self._running)

    def check_room(self) -> None:
        if self._is_closed:
            raise Refusal(503, CLOSING)
        if self.count >= self._limits.waiting_jobs + self._limits.running_jobs:
            text = f"The server is busy, and its limit is {self._limits.waiting_jobs} waiting jobs. Try again shortly."
            raise Refusal(429, text, {"Retry-After": "5"})

    def submit(self, job: Job) -> Job:
        with self._lock:
            self.check_room()
            self._waiting.append(job)
            self._start_next()
        return job

    def cancel(self, job: Job) -> None:
        with self._lock:
            job._is_cancelled = True
            job.stop()
            if job in self._waiting:
                self._waiting.remove(job)
                job.end(Refusal(409, "The job was cancelled."))

    def open(self) -> None:
        with self._lock:
            self.is_open = not self._is_closed
            self._start_next()

    def close(self) -> None:
        """Running jobs end with the best that they have found, and waiting ones are refused."""
        with self._lock:
            self.is_open, self._is_closed = False, True
            while self._waiting:
                self._waiting.pop().end(Refusal(503, CLOSING))
            for job in self._running:
                job.stop()

    def join(self, seconds: float) -> None:
        until = time.monotonic() + seconds
        for thread in list(self._running.values()):
            thread.join(max(0, until - time.monotonic()))

    def _start_next(self) -> None:
        while self.is_open and self._waiting and len(self._running) < self._limits.running_jobs:
            threads = max(1, thread_count(None) // self.count)
            job = self._waiting.popleft()
            self._running[job] = threading.Thread(target=self._run, args=(job, threads), daemon=True)
            self._running[job].start()

    def _run(self, job: Job, threads: int) -> None:
        try:
            job.run(threads, self._limits.seconds)
        finally:
            with self._lock:
                del self._running[job]
                self._start_next()
            release_free_memory()
