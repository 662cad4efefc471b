"""`vroom`: VROOM's request, and its reply."""

import logging
import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from georoute.common.files import PathLike, existing_file
from georoute.common.inputs import Flag, Number, RoadSource, Speeds, Whole
from georoute.common.limits import check_size
from georoute.problem.budget import Progress, checked_budget
from georoute.request.roads import Roads
from georoute.vroom_format.answering import answer
from georoute.vroom_format.reading import read_request

log = logging.getLogger(__name__)


def vroom(
    request: Mapping[str, Any] | PathLike,
    roads: RoadSource | Roads | None = None,
    *,
    traffic: Speeds | None = "typical",
    geometry: Flag = False,
    check: Flag = False,
    seconds: Number | None = None,
    iterations: Whole | None = None,
    seed: Whole = 0,
    threads: Whole | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> dict[str, Any]:
    """Answer a request in VROOM's format.

    Args:
        request: A JSON file, or the dict that it holds.
        roads: What `load_roads` takes or returns. It is read only for what the request's own matrices lack. By default
            the area around the positions is downloaded.
        traffic: As for `plan`. It applies only if the request has `options.depart` or times since 1970. Any other is
            planned in free flow.
        geometry: Add each route's line and distances, as `options.g` does.
        check: Time the vehicles' `steps` and list their violations, as `options.c` does.
        seconds: The seconds for the search, without loading and compiling. By default they follow the number of tasks,
            `options.l` and `options.x`.
        iterations: A budget in the solver's iterations, which with `seed` and `threads` makes the result repeatable.
        seed: The seed of the random numbers.
        threads: How many threads to use. By default one for each core. `options.t` can lower it.
        progress: Called now and then with a `Progress`: the share of the budget used, and the best cost so far.

    Returns:
        VROOM's reply, as a dict. A bad request raises `InputError`, and a position that no road reaches
        `GeorouteError`.
    """
    budget = checked_budget(seconds, iterations, seed, threads, progress)
    body = _content(request) if isinstance(request, str | os.PathLike) else request
    asked = read_request(body, geometry=bool(geometry), check=bool(check))
    traffic = "none" if traffic is None else traffic
    sources = traffic if isinstance(traffic, list) else [traffic]
    if not asked.in_traffic and not all(isinstance(each, str) and each in ("typical", "none") for each in sources):
        log.warning("traffic has no effect: that needs options.depart or times since 1970, and no matrix of durations.")
    if seconds is None and iterations is None:
        budget = replace(budget, seconds=asked.seconds)
    with budget.ending_on_ctrl_c():
        return answer(asked, budget, roads=roads, traffic=traffic)


def _content(name: PathLike) -> bytes:
    path = existing_file(name)
    check_size(path, path.stat().st_size)
    return path.read_bytes()
