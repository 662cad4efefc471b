"""plan.json: writing it, reading it back, and the user's inputs inside it."""

import json
import math
from dataclasses import asdict, fields
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any, TypeVar

from georoute.common.clock import When
from georoute.common.errors import InputError
from georoute.connectors.tables.text_file import json_text
from georoute.request.stop_fields import Stop
from georoute.request.turning import Turning
from georoute.request.vehicle_fields import VEHICLE_FIELDS, LaterBreak, Vehicle
from georoute.results.plan_formats import NEWEST_FORMAT
from georoute.results.plan_shape import STOP_RULES, TIME_KINDS, VEHICLE_RULES, first_flaw
from georoute.roads.profile import Profile

Json = dict[str, Any]
Made = TypeVar("Made", Stop, Vehicle, Profile, Turning)


def write_plan(document: Json, path: Path) -> None:
    path.write_text(json.dumps(document, ensure_ascii=False, allow_nan=False) + "\n", encoding="utf-8")


def read_plan(path: Path) -> Json:
    return checked_plan(parsed_plan(json_text(path), str(path)), str(path))


def parsed_plan(text: str, name: str) -> Json:
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{name} is cut short, damaged or not a plan.json ({error}).") from None
    version = document.get("format") if isinstance(document, dict) else None
    if type(version) is not int or version < 1:
        raise InputError(f"{name} is not a plan.json: it has no format number.")
    if version > NEWEST_FORMAT:
        raise InputError(
            f"{name} has format {version}, and this georoute reads up to {NEWEST_FORMAT}. Upgrade georoute."
        )
    return dict(document)


def checked_plan(document: Json, name: str) -> Json:
    if flaw := first_flaw(document):
        raise InputError(f"{name} is damaged: {flaw}.")
    return document


def stop_json(stop: Stop) -> Json:
    return _without_unused(vars(stop), STOP_RULES, vars(Stop("")))


def vehicle_json(vehicle: Vehicle) -> Json:
    return _without_unused(asdict(vehicle), VEHICLE_RULES, vars(Vehicle()))


def _without_unused(values: Json, rules: Json, unset: Json) -> Json:
    """A rule that is newer than the format is written only if it is used."""
    return {name: _plain(value) for name, value in values.items() if name not in rules or value != unset[name]}


def stop_from(saved: Json) -> Stop:
    typed: Json = {axis: math.nan if saved[axis] is None else float(saved[axis]) for axis in ("lat", "lon")}
    typed |= {"windows": tuple((_time(opens), _time(closes)) for opens, closes in saved["windows"])}
    typed |= {name: frozenset(saved.get(name) or ()) for name in ("skills", "only_vehicle")}
    typed |= {"ready": _time(saved.get("ready")), "pickup": saved.get("pickup") or {}}
    typed |= {"parking_s": saved.get("parking_s") or 0.0, "address": saved.get("address") or ""}
    return _made(Stop, saved | typed)


def vehicle_from(saved: Json) -> Vehicle:
    typed: Json = {field.name: _time(saved.get(field.name)) for field in VEHICLE_FIELDS if field.kind in TIME_KINDS}
    typed |= {"profile": _made(Profile, saved["profile"]), "skills": frozenset(saved["skills"])}
    breaks = (LaterBreak(minutes, *map(_time, window)) for minutes, *window in saved.get("later_breaks") or ())
    typed |= {"later_breaks": tuple(breaks), "named_apart": tuple(saved.get("named_apart") or ())}
    return _made(Vehicle, saved | typed)


def turning_from(saved: Json | None) -> Turning:
    """A plan that does not say was made with U-turns anywhere, and its times count on them."""
    return Turning("any") if saved is None else _made(Turning, saved)


def _made(kind: type[Made], saved: Json) -> Made:
    return kind(**{field.name: saved[field.name] for field in fields(kind) if field.name in saved})


def _time(text: str | None) -> When | None:
    if text is None or "T" in text:
        return None if text is None else datetime.fromisoformat(text)
    return timedelta(seconds=sum(int(part) * 60 ** (2 - rank) for rank, part in enumerate(text.split(":"))))


def _time_text(when: When) -> str:
    if isinstance(when, datetime):
        return when.isoformat()
    minutes, seconds = divmod(round(when.total_seconds()), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{seconds:02}" if seconds else "")


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | frozenset):
        return [_plain(item) for item in (sorted(value) if isinstance(value, frozenset) else value)]
    if isinstance(value, datetime | timedelta):
        return _time_text(value)
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return value if isinstance(value, str | int | None) else str(value)
