"""Opening a plan.json that a user sends. No file or place that it names is opened."""

import json
from typing import Any

import georoute
from georoute.connectors.tables.text_file import decode
from georoute.results.plan import Plan
from georoute.service.limits import Refusal
from georoute.service.service import Service


def open_saved(service: Service, content: bytes, matrix: str | None) -> Plan:
    """`matrix` is the id of an upload."""
    try:
        document = json.loads(decode(content, "The plan")[0], parse_constant=int)  # which refuses NaN
    except (ValueError, RecursionError):
        raise Refusal(400, "The file is cut short, damaged or not a plan.json.") from None
    inputs = _part(document, "inputs")
    if isinstance(stops := inputs.get("stops"), list):
        service.limits.check_stops(len(stops))
    given = service.maps.for_saved(_part(inputs, "roads"), _part(inputs, "traffic"))
    return georoute.load_plan(content, **given, matrix=None if matrix is None else service.uploads.path(matrix))


def _part(whole: object, key: str) -> dict[str, Any]:
    """What has another shape is left for the library to report."""
    part = whole.get(key) if isinstance(whole, dict) else None
    return part if isinstance(part, dict) else {}
