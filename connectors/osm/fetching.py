"""Asking a shared server politely: from the cache if possible, one request at a time, and backing off after a refusal.

Locks and back-off times are kept in the cache folder, so that they hold for all the processes that share it.
"""

import json
import logging
import math
import threading
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from datetime import UTC
from email.utils import parsedate_to_datetime
from pathlib import Path
from time import sleep, time
from typing import Any, NamedTuple

from filelock import FileLock

from georoute.common.cache import cache_path, read_cached, write_cached
from georoute.common.errors import DownloadError, GeorouteError
from georoute.common.files import digest
from georoute.connectors.osm.servers import Server
from georoute.connectors.osm.transfer import Request, UnavailableError, transfer

log = logging.getLogger(__name__)

Failures = dict[str | Path, GeorouteError]  # by server or by query, so that a batch repeats none
FRESH_FOR_S = 30 * 86_400
_RETRY_S, _BACKOFF_S, _LONGEST_WAIT_S, _LONGEST_BACKOFF_S, _LOCK_TIMEOUT_S = 2, 30, 60, 86_400, 900
_BLOCKED, _BUSY = "It has blocked this client", "It is too busy"
_CAUSES = {
    401: "It wants credentials",
    403: _BLOCKED,
    406: _BLOCKED,
    429: "It refuses more requests for now",
    500: "It has failed",
    **dict.fromkeys((502, 503, 504), _BUSY),
}
_locks: dict[str, threading.Lock] = defaultdict(threading.Lock)
_backoff_until: dict[str, float] = {}  # for when the cache cannot be written


class Fetched(NamedTuple):
    url: str
    content: bytes  # JSON
    path: Path | None  # where the cache has it, gzipped


def fetch(
    server: Server, request: Request, key: str, checked: Callable[[Any], object], failures: Failures | None = None
) -> Fetched:
    """`key` tells queries apart. `checked` gives what to keep of a reply, or raises if it is of no use."""
    failures = {} if failures is None else failures
    path = cache_path(server.service.cache_folder, f"{digest(server.url, key)}.json.gz")
    if content := read_cached(path, FRESH_FOR_S):
        return Fetched(server.url, content, path)
    if earlier := failures.get(path) or failures.get(server.url):
        raise earlier
    with _locked(server):
        if content := read_cached(path, FRESH_FOR_S):  # fetched by the process that held the lock
            return Fetched(server.url, content, path)
        try:
            content = json.dumps(_decoded(server, _ask(server, request), checked)).encode()
        except GeorouteError as error:
            failures[server.url if isinstance(error, UnavailableError) else path] = error
            raise
        return Fetched(server.url, content, path if write_cached(path, content) else None)


@contextmanager
def _locked(server: Server) -> Iterator[None]:
    with _locks[server.url], ExitStack() as stack:
        with suppress(OSError, NotImplementedError):  # a cache with no locks, or a process that hangs
            stack.enter_context(FileLock(_backoff_file(server).with_suffix(".lock"), _LOCK_TIMEOUT_S))
        yield


def _ask(server: Server, request: Request, *, may_retry: bool = True) -> bytearray:
    _wait_for_backoff(server)
    log.info("Asking %s at %s", server.service.name, server)
    try:
        response, body = transfer(server, request)
    finally:
        _back_off(server, server.service.gap_s)
    if (status := response.status_code) == 200:
        return body
    asked_s = _retry_after_s(response.headers)
    is_refusal, is_busy = status in (406, 429), status in server.service.busy_statuses
    backoff_s = asked_s or (_BACKOFF_S if is_refusal else _RETRY_S if is_busy else 0)
    _back_off(server, max(backoff_s, server.service.gap_s))
    if may_retry and (is_busy or (asked_s and status in (429, 503))) and backoff_s <= _LONGEST_WAIT_S:
        return _ask(server, request, may_retry=False)
    cause = _CAUSES.get(status, "Check the address")
    advice = f"Wait {_duration(backoff_s)} and try again," if asked_s or is_refusal else "Try again later,"
    failure = UnavailableError if asked_s or is_refusal or status in (401, 403) else DownloadError
    raise failure(f"{server} answered {status} {response.reason}. {cause}. {advice} {server.way_out}.")


def _decoded(server: Server, body: bytearray, checked: Callable[[Any], object]) -> object:
    try:
        reply = json.loads(body)
    except (ValueError, RecursionError):
        raise DownloadError(
            f"The reply from {server} is empty, cut short or not JSON. Try again, {server.way_out}."
        ) from None
    try:
        return checked(reply)
    except GeorouteError:
        raise
    except (LookupError, TypeError, AttributeError, ValueError) as error:
        raise DownloadError(
            f"{server} did not answer like {server.service.name}. Check the address, {server.way_out}."
        ) from error


def _retry_after_s(headers: Mapping[str, str]) -> float | None:
    """Retry-After is seconds or a date. A date counts from the server's own clock, since ours may be off."""
    text = headers.get("Retry-After", "").strip()
    if text.isdecimal():
        seconds = float(text)
    elif until := _timestamp(text):
        seconds = until - (_timestamp(headers.get("Date", "")) or time())
    else:
        return None
    return min(max(seconds, _RETRY_S), _LONGEST_BACKOFF_S)


def _timestamp(text: str) -> float | None:
    with suppress(ValueError, OverflowError):
        moment = parsedate_to_datetime(text)
        return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
    return None


def _back_off(server: Server, seconds: float) -> None:
    if seconds:
        _backoff_until[server.url] = until = time() + seconds
        write_cached(_backoff_file(server), str(until).encode())


def _wait_for_backoff(server: Server) -> None:
    until = max(_backoff_until.get(server.url, 0), float(read_cached(_backoff_file(server), _LONGEST_BACKOFF_S) or 0))
    if (left_s := until - time()) > _LONGEST_WAIT_S:
        raise UnavailableError(f"{server} has asked for a rest. Wait {_duration(left_s)}, {server.way_out}.")
    if left_s > server.service.gap_s:
        log.info("Waiting %s, as %s asks", _duration(left_s), server.service.name)
    if left_s > 0:
        sleep(left_s)


def _backoff_file(server: Server) -> Path:
    return cache_path("servers", f"{digest(server.url)}.gz")


def _duration(seconds: float) -> str:
    return f"{math.ceil(seconds)} seconds" if seconds <= 120 else f"{math.ceil(seconds / 60)} minutes"
