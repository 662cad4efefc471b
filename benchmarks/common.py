"""Where the data lies, and how results are printed."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeVar

SHARED = Path(os.environ.get("GEOROUTE_SHARED", Path(__file__).parents[2] / "shared"))
DATA = SHARED / "data"
MILAN = DATA / "osm/milan.osm.pbf"
TUESDAY_8 = "2026-03-03 08:00"
Result = TypeVar("Result")
_MEASURE = """
import resource, subprocess, sys, time
started = time.perf_counter()
done = subprocess.run([sys.executable, *sys.argv[1:]], capture_output=True, text=True)
print(time.perf_counter() - started, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
sys.exit(done.stderr if done.returncode else 0)
"""


def timed(work: Callable[[], Result]) -> tuple[float, Result]:
    started = time.perf_counter()
    result = work()
    return time.perf_counter() - started, result


def print_table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    """As Markdown, for docs/benchmarks.md."""
    for row in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(map(str, row)) + " |")
    print(flush=True)


def measured(*words: object, cache: object = None) -> tuple[float, float]:
    """(seconds, peak megabytes) of Python with these arguments. A small process starts it, or ours would count too."""
    environment = os.environ | ({"GEOROUTE_CACHE": str(cache)} if cache else {})
    printed = subprocess.check_output([sys.executable, "-c", _MEASURE, *map(str, words)], env=environment)
    seconds, kilobytes = map(float, printed.split())
    return seconds, kilobytes / 1024


def plan_faults(plan: Path, stops: Path, *rules: object, roads: Path = MILAN) -> str:
    """The independent checker's verdict."""
    checker = [sys.executable, SHARED / "tools/check_plan.py", plan, stops, roads, *map(str, rules)]
    return subprocess.run(checker, capture_output=True, text=True).stdout.splitlines()[-1]
