"""What the service takes on, and how it refuses the rest."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from starlette.exceptions import HTTPException

from georoute.common.errors import DownloadError, GeorouteError, InputError
from georoute.vroom_format.errors import RoutingError


class Refusal(HTTPException):
    """Its `detail` is a sentence for the user, and its `code` is VROOM's."""

    def __init__(
        self, status: int, detail: str, headers: Mapping[str, str] | None = None, *, code: int | None = None
    ) -> None:
        super().__init__(status, detail, headers)
        self.code = code or {413: 4, 429: 1, 502: 3}.get(status, 2 if status < 500 else 1)


@dataclass(frozen=True)
class Limits:
    body_bytes: int
    unpacked_bytes: int
    stops: int
    seconds: float
    running_jobs: int
    waiting_jobs: int
    kept_plans: int = 50
    kept_edits: int = 100  # of each plan
    kept_histories: int = 8  # plans that keep their earlier edits
    kept_files: int = 50
    kept_hours: float = 24

    def check_stops(self, count: int) -> None:
        if count > self.stops:
            raise Refusal(413, f"There are {count:,} stops, and this server's limit is {self.stops:,}.")

    def check_seconds(self, seconds: float | None, name: str = "seconds") -> None:
        if seconds is not None and seconds > self.seconds:
            raise Refusal(400, f"{name} is {seconds:g}, and this server's limit is {self.seconds:g}.")


def refusal_for(error: BaseException) -> Refusal:
    """The text of an error that nobody foresaw may hold anything, so only the log gets it."""
    if isinstance(error, HTTPException):
        return Refusal(error.status_code, error.detail, error.headers, code=getattr(error, "code", None))
    if isinstance(error, InputError):
        return Refusal(413 if re.search("the limit is|which is the limit", str(error)) else 400, str(error))
    if isinstance(error, UnicodeEncodeError) and "surrogates" in error.reason:  # which JSON lets in
        return Refusal(400, "A text holds half of a surrogate pair, which is no character.")
    if isinstance(error, RoutingError):
        return Refusal(500, str(error), code=3)
    if isinstance(error, GeorouteError):
        return Refusal(502 if isinstance(error, DownloadError) else 500, str(error))
    return Refusal(500, "The server failed in a way that it did not expect. Its log has the details.")
