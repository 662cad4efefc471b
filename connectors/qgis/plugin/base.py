"""What the algorithms share: their common parameters, and layers on the way out and in."""

from __future__ import annotations

import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Callable

from qgis import core

from .runner import run
from .styles import Styler

PROFILES = ["car", "truck", "bike", "foot"]
TRAFFIC = ["typical (modelled, not measured)", "none (free flow)", "light (as in open country)"]
POINTS, LINES = core.QgsProcessing.SourceType.TypeVectorPoint, core.QgsProcessing.SourceType.TypeVectorLine
TABLES, SHAPES = core.QgsProcessing.SourceType.TypeVector, core.QgsProcessing.SourceType.TypeVectorAnyGeometry
_ADDRESS_FIELDS = {
    "ADDRESS": "Address, for rows that have no position",
    "STREET": "Street",
    "HOUSE_NUMBER": "House number",
    "POSTCODE": "Postcode",
    "CITY": "Town",
}
_LEFT_OUT_FIELDS = ("fid", "osm_nodes", "steps", "notes", "profiles")


class Algorithm(core.QgsProcessingAlgorithm):
    key = title = explanation = ""

    def name(self) -> str:
        return self.key

    def displayName(self) -> str:
        return self.title

    def shortHelpString(self) -> str:
        return self.explanation + " With no map file or street layer, the roads are downloaded from OpenStreetMap."

    def createInstance(self) -> Algorithm:
        return type(self)()

    def processAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, Any]:
        with tempfile.TemporaryDirectory(prefix="georoute-") as folder:
            return self.perform(Call(self, parameters, context, feedback, Path(folder)))

    def perform(self, call: Call) -> dict[str, Any]:
        raise NotImplementedError

    def add(self, parameter: Any, *, advanced: bool = False) -> None:
        if advanced:
            parameter.setFlags(parameter.flags() | core.QgsProcessingParameterDefinition.Flag.FlagAdvanced)
        self.addParameter(parameter)

    def add_text(self, name: str, label: str, *, advanced: bool = False) -> None:
        self.add(core.QgsProcessingParameterString(name, label, optional=True), advanced=advanced)

    def add_layer(self, name: str, label: str, kind: Any, *, advanced: bool = False) -> None:
        self.add(
            core.QgsProcessingParameterFeatureSource(name, label, [kind], optional=name != "STOPS"), advanced=advanced
        )

    def add_field(self, name: str, label: str, *, advanced: bool = False) -> None:
        self.add(
            core.QgsProcessingParameterField(name, label, parentLayerParameterName="STOPS", optional=True),
            advanced=advanced,
        )

    def add_map(self) -> None:
        maps = "OpenStreetMap (*.pbf *.osm *.gz *.bz2 *.json *.graphml)"
        self.add(core.QgsProcessingParameterFile("MAP", "Map file", optional=True, fileFilter=maps))

    def add_addresses(self, *, for_travel: bool = True) -> None:
        for name, label in _ADDRESS_FIELDS.items():
            self.add_field(name, label, advanced=for_travel)
        self.add_layer("ADDRESSES", "Your own register of addresses", TABLES, advanced=for_travel)
        if for_travel:
            label = "Serve an address of which only the street is found"
            self.add(core.QgsProcessingParameterBoolean("ACCEPT_STREET", label, False), advanced=True)

    def add_roads_and_time(self) -> None:
        self.add_map()
        self.add_layer("STREETS", "Your own street layer", LINES, advanced=True)
        self.add(core.QgsProcessingParameterEnum("PROFILE", "Vehicle type", PROFILES, defaultValue=0))
        self.add(core.QgsProcessingParameterEnum("TRAFFIC", "Traffic", TRAFFIC, defaultValue=0))
        files = "All files (*.*);;Learned traffic (*.traffic)"
        speeds = core.QgsProcessingParameterFile(
            "SPEEDS", "Speed file, or learned .traffic file", optional=True, fileFilter=files
        )
        self.add(speeds, advanced=True)
        self.add_text("SPEED_UNIT", "Its unit, if the header does not say: kmh, mph or s", advanced=True)
        self.add_layer("AVOID", "Closed areas or roads", SHAPES, advanced=True)
        self.add_text("DEPART", "Departure, as 08:00 or 2026-03-03 08:00")


@dataclass
class Call:
    """One run: its parameters as options of the command, and its files as layers."""

    algorithm: Algorithm
    parameters: dict[str, Any]
    context: Any
    feedback: Any
    folder: Path

    def value(self, kind: str, name: str, *more: Any) -> Any:
        return getattr(self.algorithm, f"parameterAs{kind}")(self.parameters, name, self.context, *more)

    def options(self, *names: str) -> list[str]:
        """With an equals sign, so that no value is taken for an option."""
        texts = {name: self.value("String", name).strip() for name in names}
        return [f"--{name.lower().replace('_', '-')}={text}" for name, text in texts.items() if text]

    def columns(self, *names: str) -> list[str]:
        return [f"--column={name.lower()}={self.value('String', name)}" for name in names if self.value("String", name)]

    def layer_file(self, name: str) -> str | None:
        """As QGIS sees it: with its filter, its selection and unsaved edits."""
        source = self.value("Source", name)
        if source is None:
            return None
        options, file = core.QgsVectorFileWriter.SaveVectorOptions(), f"{name.lower()}.gpkg"
        options.driverName, options.layerOptions = "GPKG", ["FID=georoute_fid"]
        layer = source.materialize(core.QgsFeatureRequest())
        error, message, *_ = core.QgsVectorFileWriter.writeAsVectorFormatV3(
            layer, str(self.folder / file), self.context.transformContext(), options
        )
        if error != core.QgsVectorFileWriter.WriterError.NoError:
            raise core.QgsProcessingException(f"Cannot pass the layer {source.sourceName()} on: {message}")
        return file

    def addresses(self) -> list[str]:
        register = self.layer_file("ADDRESSES")
        accept = ["--accept=street"] * self.value("Boolean", "ACCEPT_STREET")
        return [*self.columns(*_ADDRESS_FIELDS), *[f"--addresses={register}"] * bool(register), *accept]

    def roads_and_time(self) -> list[str]:
        roads, streets, speeds = self.path("File", "MAP"), self.layer_file("STREETS"), self.path("File", "SPEEDS")
        if roads and streets:
            raise core.QgsProcessingException("Give a map file or a street layer, not both.")
        given = {"roads": roads or streets, "traffic": speeds, "avoid": self.layer_file("AVOID")}
        usual = TRAFFIC[self.value("Enum", "TRAFFIC")].split()[0]
        is_replaced = usual == "typical" and (speeds or "").lower().endswith(".traffic")
        return [
            f"--profile={PROFILES[self.value('Enum', 'PROFILE')]}",
            *[f"--traffic={usual}"] * (not is_replaced),
            *(f"--{option}={file}" for option, file in given.items() if file),
            *self.options("DEPART", "SPEED_UNIT"),
        ]

    def path(self, kind: str, name: str) -> str | None:
        text = self.value(kind, name)
        return str(Path(text).absolute()) if text else None

    def position(self, name: str) -> str:
        point = self.value("Point", name, core.QgsCoordinateReferenceSystem("EPSG:4326"))
        return f"{point.y():.7f},{point.x():.7f}"

    def run(self, *arguments: str) -> bool:
        return run(list(arguments), str(self.folder), self.feedback)

    def deliver(self, name: str, file: str, style: Callable[[Any], None] | None = None) -> dict[str, Any]:
        """Copy a layer that georoute wrote into the output `name`."""
        layer = core.QgsVectorLayer(f"{self.folder / file}", name, "ogr")
        if not layer.isValid():  # a layer that only some plans have
            return {}
        kept = [index for index, field in enumerate(layer.fields()) if field.name() not in _LEFT_OUT_FIELDS]
        fields = core.QgsFields()
        for index in kept:
            fields.append(layer.fields()[index])
        rows = ((each.geometry(), [each.attributes()[index] for index in kept]) for each in layer.getFeatures())
        return self.fill(name, fields, layer.wkbType(), layer.crs(), rows, style)

    def fill(
        self, name: str, fields: Any, shape: Any, crs: Any, rows: Any, style: Callable[[Any], None] | None
    ) -> dict[str, Any]:
        sink, destination = self.value("Sink", name, fields, shape, crs)
        if sink is None:
            return {}
        for geometry, cells in rows:
            feature = core.QgsFeature(fields)
            feature.setGeometry(geometry)
            feature.setAttributes(cells)
            sink.addFeature(feature, core.QgsFeatureSink.Flag.FastInsert)
        if style and self.context.willLoadLayerOnCompletion(destination):
            self.context.layerToLoadOnCompletionDetails(destination).setPostProcessor(Styler.of(style))
        return {name: destination}
