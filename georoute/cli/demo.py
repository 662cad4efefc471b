"""The bundled example: shops in central Helsinki, with made-up loads and windows."""

from typing import Any

from georoute.api.plan import plan
from georoute.common.files import BUNDLED
from georoute.results.plan import Plan


def plan_demo(**search: Any) -> Plan:
    shift: dict[str, Any] = {"depart": "08:00", "depart_by": "10:00", "until": "14:00"}
    return plan(
        BUNDLED / "helsinki-stops.csv", BUNDLED / "helsinki.osm.pbf", vehicles=3, capacity=60, **shift, **search
    )
