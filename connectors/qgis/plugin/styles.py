"""How result layers look when they are loaded."""

from __future__ import annotations

from itertools import takewhile
from typing import Any, Callable, ClassVar

from qgis import core
from qgis.PyQt.QtGui import QColor

# Those of the web map, which colour-blind people can tell apart.
_COLOURS = (
    "#0072b2", "#e69f00", "#009e73", "#aa4499", "#332288", "#56b4e9", "#999933", "#882255", "#44aa99", "#8c510a",
)  # fmt: skip
_FIELDS_BY_RULE = ("trip", "parking_s", "walking_", "at_door", "late_cost", "deliver_to", "collected")
_TROUBLE, _SKIPPED, _BREAK = "#cc3311", "#8a867c", "#f0e442"


class Styler(core.QgsProcessingLayerPostProcessorInterface):
    _alive: ClassVar[list[Styler]] = []  # QGIS calls them after the algorithm has gone, and keeps no reference

    @classmethod
    def of(cls, style: Callable[[Any], None]) -> Styler:
        styler = cls()
        styler.style = style
        cls._alive.append(styler)
        return styler

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        self.style(layer)
        layer.triggerRepaint()


def routes(layer: Any) -> None:
    _by_vehicle(layer, lambda colour: _arrowed(colour, 0.7))


def legs(layer: Any) -> None:
    _by_vehicle(layer, lambda colour: _arrowed(colour, 0.4))


def stops(layer: Any) -> None:
    """As on the web map: a diamond collects, a square receives from another stop, and a red ring is late."""
    names = layer.fields().names()
    # The user's own fields may be named alike, but come later.
    after_times = names[names.index("from_road_m") + 1 :] if "from_road_m" in names else []
    ours = list(takewhile(lambda name: name.startswith(_FIELDS_BY_RULE), after_times))
    quoted = core.QgsExpression.quotedColumnRef
    is_collection = [f"{quoted(name)} > 0" for name in ours if name.startswith("collected")]
    is_collection += [f"{quoted(name)} IS NOT NULL" for name in ours if name.startswith("deliver_to")]
    is_receiver = "pickup_at IS NOT NULL" if "pickup_at" in names and is_collection else "false"
    shape = f"if({' OR '.join(is_collection) or 'false'}, 'diamond', if({is_receiver}, 'square', 'circle'))"
    looks = {
        "Name": shape,
        "Size": f"if({shape} = 'diamond', 6.5, 5)",
        "StrokeColor": f"if(late_s > 0, '{_TROUBLE}', 'white')",
        "StrokeWidth": "if(late_s > 0, 0.8, 0)",
    }
    _by_vehicle(layer, lambda colour: _varied(_dot(colour, 5), looks))
    _label(layer, "sequence", "white", on_top=True)


def left_out(layer: Any) -> None:
    colour = f"if(reason = 'not_worth_it', '{_SKIPPED}', '{_TROUBLE}')"
    layer.setRenderer(core.QgsSingleSymbolRenderer(_varied(_dot(_TROUBLE, 5, "triangle"), {"FillColor": colour})))
    _label(layer, "reason", "black", on_top=False)


def reloads(layer: Any) -> None:
    layer.setRenderer(core.QgsSingleSymbolRenderer(_dot("black", 7, "star")))
    _label(layer, """'Reloads: ' || count("at", "at")""", "black", on_top=False)


def breaks(layer: Any) -> None:
    """A halo, since the stop at which the break is taken is drawn over it."""
    layer.setRenderer(core.QgsSingleSymbolRenderer(_dot(_BREAK, 9)))
    _label(layer, "'Break'", "black", on_top=False)


def pairs(layer: Any) -> None:
    layer.setRenderer(core.QgsSingleSymbolRenderer(_arrowed("black", 0.3, "dash")))


def walks(layer: Any) -> None:
    dotted = {"width": "0.7", "line_style": "dot"}
    _by_vehicle(layer, lambda colour: core.QgsLineSymbol.createSimple({"color": colour, **dotted}))


def trip(layer: Any) -> None:
    looks = {"chosen": _arrowed(_COLOURS[0], 1.0), "other choices": _arrowed(_COLOURS[1], 0.4)}
    categories = [core.QgsRendererCategory(label, symbol, label) for label, symbol in looks.items()]
    layer.setRenderer(core.QgsCategorizedSymbolRenderer("if(chosen, 'chosen', 'other choices')", categories))


def _by_vehicle(layer: Any, symbol: Callable[[str], Any]) -> None:
    vehicles = dict.fromkeys(feature["vehicle"] for feature in layer.getFeatures())
    categories = [
        core.QgsRendererCategory(name, symbol(_COLOURS[rank % len(_COLOURS)]), name)
        for rank, name in enumerate(vehicles)
    ]
    layer.setRenderer(core.QgsCategorizedSymbolRenderer("vehicle", categories))


def _dot(colour: str, size: float, shape: str = "circle") -> Any:
    return core.QgsMarkerSymbol.createSimple(
        {"name": shape, "color": colour, "size": str(size), "outline_color": "white"}
    )


def _varied(symbol: Any, expressions: dict[str, str]) -> Any:
    """Each named property of the symbol follows an expression."""
    for name, expression in expressions.items():
        key = getattr(core.QgsSymbolLayer.Property, f"Property{name}", None)  # QGIS 3.36 dropped the prefix
        key = getattr(core.QgsSymbolLayer.Property, name) if key is None else key
        symbol.symbolLayer(0).setDataDefinedProperty(key, core.QgsProperty.fromExpression(expression))
    return symbol


def _arrowed(colour: str, width: float, line_style: str = "solid") -> Any:
    line, arrows = (
        core.QgsLineSymbol.createSimple({"color": colour, "width": str(width), "line_style": line_style}),
        core.QgsMarkerLineSymbolLayer(True, 22),
    )
    head = {"name": "filled_arrowhead", "color": colour, "size": str(2 + 2 * width), "outline_style": "no"}
    arrows.setSubSymbol(core.QgsMarkerSymbol.createSimple(head))
    line.appendSymbolLayer(arrows)
    return line


def _label(layer: Any, field: str, colour: str, *, on_top: bool) -> None:
    settings, text = core.QgsPalLayerSettings(), core.QgsTextFormat()
    text.setColor(QColor(colour))
    text.setSize(8)
    settings.setFormat(text)
    settings.fieldName, settings.displayAll = field, on_top
    settings.isExpression = field not in layer.fields().names()
    if on_top:
        # The enum has moved in QGIS 3.26.
        placement = getattr(core.Qgis, "LabelPlacement", None) or core.QgsPalLayerSettings.Placement
        settings.placement = placement.OverPoint
    else:
        settings.dist = 2.5
    layer.setLabeling(core.QgsVectorLayerSimpleLabeling(settings))
    layer.setLabelsEnabled(True)
