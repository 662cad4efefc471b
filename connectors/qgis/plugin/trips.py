"""The algorithms that only find paths."""

from __future__ import annotations

import csv
import re
from typing import Any

from qgis import core
from qgis.PyQt.QtCore import QVariant

from . import styles
from .base import LINES, TABLES, Algorithm, Call


class TravelMatrix(Algorithm):
    key, title = "matrix", "Travel matrix"
    explanation = "Finds the time and distance between all pairs of stops, at one departure time."

    def initAlgorithm(self, config: Any = None) -> None:
        self.add_layer("STOPS", "Stops", TABLES)
        self.add_field("ID", "Id")
        self.add_roads_and_time()
        self.add_addresses()
        self.add(core.QgsProcessingParameterFeatureSink("MATRIX", "Travel matrix", TABLES))

    def perform(self, call: Call) -> dict[str, Any]:
        arguments = [*call.columns("ID"), *call.roads_and_time(), *call.addresses()]
        if not call.run("matrix", str(call.layer_file("STOPS")), "--output=matrix.csv", *arguments):
            return {}
        with (call.folder / "matrix.csv").open(encoding="utf-8", newline="") as file:
            lines, fields = csv.reader(file), core.QgsFields()
            for column, name in enumerate(next(lines)):
                fields.append(core.QgsField(name, QVariant.String if column < 2 else QVariant.Double))
            rows = (
                (core.QgsGeometry(), [*map(_id, cells[:2]), *(float(c) if c else None for c in cells[2:])])
                for cells in lines
            )
            return call.fill(
                "MATRIX", fields, core.QgsWkbTypes.Type.NoGeometry, core.QgsCoordinateReferenceSystem(), rows, None
            )


class Route(Algorithm):
    key, title = "route", "Route"
    explanation = "Finds the quickest trip between two points, or the choices between a quick one and a steady one."

    def initAlgorithm(self, config: Any = None) -> None:
        self.add(core.QgsProcessingParameterPoint("ORIGIN", "From"))
        self.add(core.QgsProcessingParameterPoint("DESTINATION", "To"))
        self.add_roads_and_time()
        self.add(core.QgsProcessingParameterBoolean("RELIABLE", "Also find slower but steadier routes", False))
        self.add_text("ARRIVE_BY", "Choose the one most likely to arrive by")
        self.add(core.QgsProcessingParameterFeatureSink("ROUTE", "Route", LINES))

    def perform(self, call: Call) -> dict[str, Any]:
        arguments = [
            *call.roads_and_time(),
            *call.options("ARRIVE_BY"),
            *["--reliable"] * call.value("Boolean", "RELIABLE"),
        ]
        if not call.run(
            "route", call.position("ORIGIN"), call.position("DESTINATION"), "--output=route.geojson", *arguments
        ):
            return {}
        return call.deliver("ROUTE", "route.geojson", styles.trip)


def _id(cell: str) -> str:
    """Without the apostrophe that keeps it from being a formula in a spreadsheet."""
    return re.sub(r"^'(?=[=+\-@\t\r])", "", cell)
