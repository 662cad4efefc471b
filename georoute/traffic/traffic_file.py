"""The .traffic file, which is JSON. It is stored data: every later version must read format 1, and time it alike."""

import json
import zlib
from pathlib import Path
from typing import Any

import numpy as np

from georoute.common.arrays import Floats
from georoute.common.errors import InputError
from georoute.common.files import PathLike, existing_file, saving
from georoute.common.geo import Box
from georoute.roads.classes import RoadClass
from georoute.roads.profile import Profile
from georoute.roads.turns import DELAY_KINDS
from georoute.traffic.grids import Field, Grid
from georoute.traffic.learned import LearnedTraffic
from georoute.traffic.time_factors import Correlation

ENDING = ".traffic"
FORMAT = 1
_KIND = "georoute traffic"
_HOURS = 168
Json = dict[str, Any]


def write_traffic(traffic: LearnedTraffic, path: PathLike) -> None:
    content = _content(traffic)
    document = {"kind": _KIND, "format": FORMAT, "checksum": _checksum(content), **content}
    lines = (f"{json.dumps(key)}: {json.dumps(value, separators=(',', ':'))}" for key, value in document.items())
    with saving(Path(path)) as draft:
        draft.write_text("{" + ",\n".join(lines) + "}\n", encoding="utf-8")


def read_traffic(name: PathLike) -> LearnedTraffic:
    path = existing_file(name)
    try:
        content = json.loads(path.read_bytes())
        if content.pop("kind") != _KIND:
            raise ValueError
        if (version := content.pop("format")) > FORMAT:
            raise InputError(f"{path} has format {version}, from a newer georoute. Upgrade, or calibrate again.")
        if content.pop("checksum") != _checksum(content) or version != FORMAT:
            raise ValueError
        return _traffic(content, path.name)
    except InputError:
        raise
    except (ValueError, TypeError, KeyError, AttributeError, OverflowError, RecursionError):
        raise InputError(f"{path} is damaged, or is no traffic file. Make it again with georoute calibrate.") from None


def as_stored(traffic: LearnedTraffic) -> LearnedTraffic:
    """Rounded as a file rounds it, so that it gives the same times before and after saving."""
    return _traffic(_content(traffic), traffic.name)


def _checksum(content: Json) -> int:
    return zlib.crc32(json.dumps(content, sort_keys=True).encode())


def _content(traffic: LearnedTraffic) -> Json:
    def rounded(values: Any) -> Any:
        return (np.asarray(values, float).round(3) + 0.0).tolist()

    return {
        "profile": traffic.mode,
        "trips": traffic.trips,
        "outliers": traffic.outliers,
        "area": traffic.area._asdict(),
        "origin": list(traffic.origin),
        "leg_s": rounded(traffic.leg_s),
        "skew": rounded(traffic.skew),
        "delays_s": dict(zip(DELAY_KINDS, rounded(traffic.turns), strict=True)),
        "correlation": dict(zip(Correlation._fields, rounded(traffic.correlation), strict=True)),
        **{key: rounded(getattr(traffic, key)) for key in ("congestion", "spread", "hourly", "patterns", "by_class")},
        "fields": [
            {"grid": field.grid._asdict(), "keys": field.keys.tolist(), "values": rounded(field.values)}
            for field in traffic.fields
        ],
    }


def _traffic(content: Json, name: str) -> LearnedTraffic:
    def array(values: object, *shape: int) -> Floats:
        return np.asarray_chkfinite(values, float).reshape(shape)

    patterns = array(content["patterns"], _HOURS, -1)
    count, (lat, lon) = patterns.shape[1], array(content["origin"], 2).tolist()
    fields = (
        Field(Grid(**each["grid"]), np.array(each["keys"], np.int64), array(each["values"], len(each["keys"]), count))
        for each in content["fields"]
    )
    return LearnedTraffic(
        mode=Profile.named(content["profile"]).mode,
        trips=int(content["trips"]),
        outliers=int(content["outliers"]),
        area=Box(**content["area"]),
        origin=(lat, lon),
        congestion=float(content["congestion"]),
        hourly=array(content["hourly"], _HOURS),
        patterns=patterns,
        by_class=array(content["by_class"], len(RoadClass), count),
        fields=tuple(fields),
        turns=array([content["delays_s"][kind] for kind in DELAY_KINDS], -1),
        leg_s=float(content["leg_s"]),
        spread=array(content["spread"], _HOURS),
        correlation=Correlation(**content["correlation"]),
        skew=float(content["skew"]),
        name=name,
    )
