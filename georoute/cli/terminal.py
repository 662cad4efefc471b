"""Progress and warnings, on stderr."""

import logging
import math
import re
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from georoute.problem.budget import Progress

_LINE_EVERY_S = 1.5


def printable(text: str) -> str:
    """Users' text must not steer the terminal."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text)


@contextmanager
def reporting() -> Iterator[Callable[["Progress"], None]]:
    """Show the library's messages, and yield a function for its progress: a bar, or in a log a line now and then."""
    from rich import progress
    from rich.console import Console

    console = Console(stderr=True, markup=False, highlight=False, emoji=False, soft_wrap=True)
    columns = progress.BarColumn(), progress.TaskProgressColumn(), progress.TextColumn("{task.description}")
    bar = progress.Progress(*columns, console=console, transient=True, refresh_per_second=5)
    task, last_line = bar.add_task("", total=1, visible=False), time.monotonic()

    class Messages(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            console.print(("Warning: " if record.levelno >= logging.WARNING else "") + printable(record.getMessage()))

    def show(state: "Progress") -> None:
        nonlocal last_line
        text = f"best cost {state.cost:,.0f}" if math.isfinite(state.cost) else ""
        text += f", {state.unserved} left out" if state.unserved else ""
        if console.is_terminal:
            bar.update(task, completed=state.fraction, description=text, visible=True)
        elif time.monotonic() - last_line > _LINE_EVERY_S:
            last_line = time.monotonic()
            print(f"{state.fraction:4.0%} {text}", file=sys.stderr)

    logger, handler = logging.getLogger("georoute"), Messages()
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    if console.is_terminal:
        bar.start()
    try:
        yield show
    finally:
        if console.is_terminal:
            bar.stop()
        logger.removeHandler(handler)
