"""The algorithm that looks up addresses."""

from __future__ import annotations

from typing import Any

from qgis import core

from .base import POINTS, TABLES, Algorithm, Call


class FindAddresses(Algorithm):
    key, title = "geocode", "Find addresses"
    explanation = "Finds the positions of addresses in a map or your own register, and says how sure each is."

    def shortHelpString(self) -> str:
        return self.explanation

    def initAlgorithm(self, config: Any = None) -> None:
        self.add_layer("STOPS", "Table of addresses", TABLES)
        self.add_map()
        self.add_text("ROADS", "Or the town to download, as Delft, Netherlands")
        self.add_addresses(for_travel=False)
        self.add(core.QgsProcessingParameterFeatureSink("FOUND", "Addresses", POINTS))

    def perform(self, call: Call) -> dict[str, Any]:
        roads = [f"--roads={path}"] if (path := call.path("File", "MAP")) else call.options("ROADS")
        stops = str(call.layer_file("STOPS"))
        if not call.run("geocode", stops, "--explain", "--output=found.gpkg", *roads, *call.addresses()):
            return {}
        return call.deliver("FOUND", "found.gpkg")
