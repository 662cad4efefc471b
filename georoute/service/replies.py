"""Replies in JSON. Every refusal has the form of VROOM's, so that one client can read them all."""

import json
from typing import Any

from starlette.responses import JSONResponse

from georoute.service.limits import Refusal

_INTERNAL, _INPUT, _ROUTING, _TOO_LARGE = 1, 2, 3, 4


class Reply(JSONResponse):
    def render(self, content: Any) -> bytes:
        """In ASCII, since users' text may hold half a surrogate pair, which UTF-8 cannot."""
        return json.dumps(content, separators=(",", ":"), allow_nan=False).encode()


def refused(refusal: Refusal) -> Reply:
    status = refusal.status_code
    code = {413: _TOO_LARGE, 429: _INTERNAL, 502: _ROUTING}.get(status, _INPUT if status < 500 else _INTERNAL)
    return Reply({"code": code, "error": refusal.detail}, status, refusal.headers)
