"""The algorithm that plans tours."""

from __future__ import annotations

from typing import Any

from qgis import core

from . import styles
from .base import LINES, POINTS, TABLES, Algorithm, Call

_FIELDS = {
    "ID": "Id",
    "NAME": "Name",
    "DEMAND": "Load",
    "SERVICE_MIN": "Minutes at the stop",
    "EARLIEST": "Earliest start of service",
    "LATEST": "Latest start of service",
    "SKILLS": "Skills needed",
    "PRIORITY": "Priority",
    "PICKUP": "Load to collect",
    "PICKUP_AT": "Id of the stop where its load is fetched",
    "READY": "When its goods are ready",
    "SKIP_COST": "Cost of leaving it out",
    "ALLOW_LATE_MIN": "Minutes that it may be late",
    "LATE_COST_PER_MIN": "Cost of a minute late",
    "ONLY_VEHICLE": "Vehicles that may serve it",
    "ROUTE_POSITION": "First or last in its route",
    "PARKING_MIN": "Minutes for parking",
    "KERB_SIDE": "Whether to pull up on its side of the road",
}
# (the layer in georoute's GeoPackage, its label, its shapes, its style)
_OUTPUTS = {
    "ROUTES": ("routes", "Routes", LINES, styles.routes),
    "LEGS": ("legs", "Legs", LINES, styles.legs),
    "PAIRS": ("pairs", "Loads from stop to stop, if there are any", LINES, styles.pairs),
    "WALKS": ("walks", "Walks to the door, if there are any", LINES, styles.walks),
    "BREAKS": ("breaks", "Breaks, if there are any", POINTS, styles.breaks),
    "RELOADS": ("reloads", "Reloads, if there are any", POINTS, styles.reloads),
    "SERVED": ("stops", "Stops in order", POINTS, styles.stops),
    "UNASSIGNED": ("unassigned", "Stops left out", POINTS, styles.left_out),
}


class PlanTours(Algorithm):
    key, title = "plan", "Plan tours"
    explanation = "Plans the tours that serve a layer of stops. Fields with usual names are found without being chosen."

    def initAlgorithm(self, config: Any = None) -> None:
        self.add_layer("STOPS", "Stops", TABLES)
        for rank, (name, label) in enumerate(_FIELDS.items()):
            self.add_field(name, label, advanced=rank >= 6)
        self.add(core.QgsProcessingParameterPoint("DEPOT_POINT", "Depot, if it is not among the stops", optional=True))
        self.add_text("DEPOT", "The depot's id or address, if it is not called depot or the first stop", advanced=True)
        self.add_roads_and_time()
        self.add_addresses()
        self.add_layer("MATRIX", "Your own travel matrix, in place of roads and traffic", TABLES, advanced=True)
        self.add_text("SHIFT", "Shift, as 08:00-19:00, if vehicles may leave when it suits them")
        self.add_text("UNTIL", "End of the shift")
        self.add_text("DEPART_BY", "Latest departure, if it is free to choose", advanced=True)
        self.add_text("ON_TIME", "Least chance of keeping each window, as 0.9 or 90%")
        self.add_text("CAPACITY", "Load of a vehicle, as 120 or kg=1200,m3=8")
        self.add(
            core.QgsProcessingParameterNumber("VEHICLES", "Vehicles, if they are limited", optional=True, minValue=1)
        )
        self.add_layer("FLEET", "Vehicle table", TABLES, advanced=True)
        self.add(core.QgsProcessingParameterBoolean("BALANCE", "Share the work evenly", False))
        self.add(core.QgsProcessingParameterBoolean("AT_KERB", "Pull up on each stop's own side of the road", False))
        self.add_text("U_TURNS", "Where vehicles may turn round at a stop: any, minor or none", advanced=True)
        self.add_text("DRIVE_ON", "Traffic keeps left or right, if not as in the stops' country", advanced=True)
        double = core.QgsProcessingParameterNumber.Type.Double
        for name, label, least in (
            ("RELOAD", "Minutes to reload, if vehicles may", 0),
            ("ALLOW_LATE", "Minutes that service may start late", 0),
            ("WALK_SPEED", "Km/h on foot to doors off the road, or 0 to count no walks", 0),
            ("SECONDS", "Seconds to search", 0.01),
        ):
            number = core.QgsProcessingParameterNumber(name, label, double, optional=True, minValue=least)
            self.add(number, advanced=name in ("WALK_SPEED", "SECONDS"))
        for name, (_, label, kind, _) in _OUTPUTS.items():
            self.add(
                core.QgsProcessingParameterFeatureSink(name, label, kind, optional=True, createByDefault=name != "LEGS")
            )
        for name, label, kinds in (
            ("REPORT", "Map", "HTML (*.html)"),
            ("SHEETS", "Sheets for the drivers", "Excel (*.xlsx)"),
        ):
            self.add(
                core.QgsProcessingParameterFileDestination(name, label, kinds, optional=True, createByDefault=False)
            )

    def perform(self, call: Call) -> dict[str, Any]:
        arguments = [*call.columns(*_FIELDS), *call.roads_and_time(), *call.addresses()]
        if times := call.layer_file("MATRIX"):
            arguments = [each for each in arguments if each != "--traffic=typical"] + [f"--matrix={times}"]
        arguments += call.options("DEPOT", "UNTIL", "DEPART_BY", "CAPACITY", "VEHICLES", "SECONDS")
        arguments += call.options("SHIFT", "RELOAD", "ALLOW_LATE", "ON_TIME", "U_TURNS", "DRIVE_ON", "WALK_SPEED")
        arguments += ["--kerb-side"] * call.value("Boolean", "AT_KERB")
        arguments += ["--balance"] * call.value("Boolean", "BALANCE")
        if call.parameters.get("DEPOT_POINT"):
            arguments.append(f"--depot={call.position('DEPOT_POINT')}")
        if fleet := call.layer_file("FLEET"):
            arguments.append(f"--vehicles={fleet}")
        results = {name: path for name in ("REPORT", "SHEETS") if (path := call.path("FileOutput", name))}
        arguments += [f"--output={path}" for path in ("plan.gpkg", *results.values())]
        if not call.run("plan", str(call.layer_file("STOPS")), *arguments):
            return {}
        for name, (layer, _, _, style) in _OUTPUTS.items():
            results.update(call.deliver(name, f"plan.gpkg|layername={layer}", style))
        return results
