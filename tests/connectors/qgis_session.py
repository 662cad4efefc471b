"""Run by QGIS's own Python: drives the installed plugin, and prints what came of it as JSON."""

import json
import sys
import time

from qgis import core

application = core.QgsApplication([], False)
application.initQgis()
sys.path += [core.QgsApplication.pkgDataPath() + "/python/plugins", sys.argv[1]]
stops_file, roads, picture, day_file, van_file = sys.argv[2:7]


def main():
    import georoute_qgis
    import processing
    from processing.core.Processing import Processing

    Processing.initialize()
    plugin = georoute_qgis.classFactory(None)
    plugin.initGui()
    project, stops = core.QgsProject.instance(), core.QgsVectorLayer(stops_file, "given")
    common, report = {"MAP": roads, "DEPART": "2026-03-03 08:00"}, {}
    job = common | {"STOPS": stops, "ID": "Kunde", "DEMAND": "Menge", "CAPACITY": "4", "SECONDS": 3.5}
    outputs = dict.fromkeys(("ROUTES", "LEGS", "SERVED", "UNASSIGNED"), "TEMPORARY_OUTPUT")

    feedback, shares = core.QgsProcessingFeedback(), []
    feedback.progressChanged.connect(shares.append)
    processing.runAndLoadResults("georoute:plan", job | outputs, feedback=feedback)
    layers = sorted(project.mapLayers().values(), key=lambda layer: layer.geometryType())
    report["layers"] = {
        layer.name(): [layer.featureCount(), layer.crs().authid(), layer.renderer().type(), layer.labelsEnabled()]
        for layer in layers
    }
    report["progress"] = any(0 < share < 100 for share in shares)

    project.removeAllMapLayers()
    more = dict.fromkeys(("RELOADS", "PAIRS", "BREAKS"), "TEMPORARY_OUTPUT")
    day = common | {"STOPS": day_file, "FLEET": van_file, "SECONDS": 1}
    processing.runAndLoadResults("georoute:plan", day | outputs | more)
    layers = {layer.name().split(",")[0]: layer for layer in project.mapLayers().values()}
    report["day"] = {name: layers[name].featureCount() > 0 for name in ("Reloads", "Breaks", "Loads from stop to stop")}
    report["marks"] = marks(layers["Stops in order"])
    order = ("Stops in order", "Stops left out", "Reloads", "Breaks", "Loads from stop to stop", "Routes")
    draw([layers[name] for name in order])

    matrix = processing.run("georoute:matrix", common | {"STOPS": stops, "ID": "Kunde", "MATRIX": "memory:"})["MATRIX"]
    report["matrix"] = [feature.attributes() for feature in matrix.getFeatures()][:2]
    ends = [core.QgsReferencedPointXY(feature.geometry().asPoint(), stops.crs()) for feature in stops.getFeatures()]
    trip = common | {"ORIGIN": ends[0], "DESTINATION": ends[1], "ROUTE": "TEMPORARY_OUTPUT"}
    route = project.mapLayer(processing.runAndLoadResults("georoute:route", trip)["ROUTE"])
    report["route"] = [feature["driving_s"] for feature in route.getFeatures()]

    try:
        processing.run("georoute:plan", job | outputs | {"DEPART": "--help"})
    except core.QgsProcessingException as error:
        report["error"] = str(error)

    feedback, started = core.QgsProcessingFeedback(), time.monotonic()
    feedback.progressChanged.connect(feedback.cancel)
    report["cancelled"] = processing.run("georoute:plan", job | outputs | {"SECONDS": 600}, feedback=feedback)
    report["ended_early"] = time.monotonic() - started < 300
    report["imported"] = sorted({"numba", "georoute"} & set(sys.modules))
    print(json.dumps(report), flush=True)


def marks(layer):
    """The shape of each stop that is not a circle."""
    categories = layer.renderer().categories()  # it owns the symbols
    symbol = categories[0].symbol()
    shape = symbol.symbolLayer(0).dataDefinedProperties().property(core.QgsSymbolLayer.PropertyName)
    context, shapes = layer.createExpressionContext(), {}
    for feature in layer.getFeatures():
        context.setFeature(feature)
        shapes[feature["id"]] = shape.value(context)[0]
    return {stop: shape for stop, shape in shapes.items() if shape != "circle"}


def draw(layers):
    from qgis.PyQt.QtCore import QSize

    settings = core.QgsMapSettings()
    settings.setLayers(layers)
    settings.setDestinationCrs(layers[0].crs())
    settings.setOutputSize(QSize(800, 600))
    settings.setExtent(settings.fullExtent())
    painter = core.QgsMapRendererSequentialJob(settings)
    painter.start()
    painter.waitForFinished()
    painter.renderedImage().save(picture)


main()
