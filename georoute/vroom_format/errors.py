"""Errors, classed as VROOM and vroom-express class them."""

from typing import Any

from georoute.common.errors import DownloadError, GeorouteError, InputError


class TooLargeError(InputError):
    """A request is beyond a limit."""


class RoutingError(GeorouteError):
    """The roads do not join a request's positions."""


_CLASSES = ((TooLargeError, 413, 4), (InputError, 400, 2), (RoutingError, 500, 3), (DownloadError, 500, 3))


def error_reply(error: Exception) -> tuple[int, dict[str, Any]]:
    """(HTTP status, reply). The text of an unexpected error is not for clients."""
    for kind, status, code in _CLASSES:
        if isinstance(error, kind):
            return status, {"code": code, "error": str(error)}
    return 500, {"code": 1, "error": "Internal error"}


def check_most(what: str, count: int, most: int) -> None:
    if count > most:
        raise TooLargeError(f"Too many {what}: there are {count:,}, and the limit is {most:,}.")
