"""A plan.json that someone else has sent. It must not make this machine read a file, or download what it chooses."""

import re

from georoute.common.errors import InputError
from georoute.common.files import BUNDLED, file_origin
from georoute.connectors.road_area import download_area
from georoute.connectors.tables.positions import DEGREES
from georoute.connectors.tables.text_file import decode
from georoute.request.matrix_map import MATRIX
from georoute.request.stop_fields import positions
from georoute.results.plan import Plan, with_note_on_edits
from georoute.results.plan_file import Json, checked_plan, parsed_plan, stop_from

_NAME = "The plan"
_OTHER_CRS = "The plan's CRS has no code such as EPSG:32632, so its tables and GIS files are in degrees."


def open_uploaded(content: bytes) -> Plan:
    """The paths are taken out here, so that no later step can follow one."""
    sent = parsed_plan(decode(content, _NAME)[0], _NAME)
    # Any CRS but a code can name files, which PROJ opens when it is checked. The positions are in degrees anyway.
    inputs = sent.get("inputs")
    if has_other_crs := isinstance(inputs, dict) and not re.fullmatch(r"[A-Za-z]+:\w+", str(inputs.get("crs"))):
        sent["inputs"]["crs"] = DEGREES
    inputs = checked_plan(sent, _NAME)["inputs"]
    sent["summary"]["notes"] += [_OTHER_CRS] * has_other_crs
    speeds = {key: _speeds(inputs[key]) for key in ("traffic", "live") if inputs.get(key)}
    plan = Plan(sent | {"inputs": inputs | speeds | {"roads": _roads(inputs)}})
    plan._older = sent
    return with_note_on_edits(plan, _NAME)


def _roads(inputs: Json) -> Json:
    origin = inputs["roads"]
    if origin["kind"] == MATRIX:
        return {"kind": MATRIX, **_fingerprint(origin)}
    if origin.get("fingerprint") == (bundled := file_origin(BUNDLED / "helsinki.osm.pbf"))["fingerprint"]:
        return {"kind": "file", **bundled}
    lat, lon = positions([*map(stop_from, inputs["depots"] + inputs["stops"])])
    if not len(lat):
        raise InputError(f"{_NAME} is damaged: none of its stops has a position.")
    return {"kind": "download", "area": download_area(lat, lon).wkt, "fingerprint": origin.get("fingerprint") or ""}


def _speeds(origin: Json) -> Json:
    kept = {key: origin[key] for key in ("kind", "towns", "at") if key in origin}
    return kept | ({} if origin.get("files") is None else {"files": [*map(_fingerprint, origin["files"])]})


def _fingerprint(file: Json) -> Json:
    return {"fingerprint": file["fingerprint"]} if file.get("fingerprint") else {}
