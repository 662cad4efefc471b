"""Replies in JSON. Every refusal has the form of VROOM's, so that one client can read them all."""

import json
from typing import Any

from starlette.responses import JSONResponse

from georoute.service.limits import Refusal


class Reply(JSONResponse):
    def render(self, content: Any) -> bytes:
        """In ASCII, since users' text may hold half a surrogate pair, which UTF-8 cannot."""
        return json.dumps(content, separators=(",", ":"), allow_nan=False).encode()


def refused(refusal: Refusal) -> Reply:
    return Reply({"code": refusal.code, "error": refusal.detail}, refusal.status_code, refusal.headers)


def raw_body(media_type: str, schema: dict[str, Any]) -> dict[str, Any]:
    """Describes a body that a route reads by itself."""
    return {"requestBody": {"required": True, "content": {media_type: {"schema": schema}}}}
