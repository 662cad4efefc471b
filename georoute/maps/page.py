"""A folium map that carries all it needs, so that it opens offline from a file."""

import base64
import json
import re
from functools import cache
from importlib.resources import files
from typing import Any
from urllib.parse import urlsplit

import folium
import numpy as np
from branca.element import Element, MacroElement
from numpy.typing import ArrayLike

from georoute.common.errors import InputError
from georoute.common.geo import Box
from georoute.maps.streets import background
from georoute.roads.road_map import Scenery

_OWN_SCRIPTS = (
    "text", "streets", "marks", "frame", "facts", "addresses", "walks", "directions", "routes", "panel", "timeline",
    "clock", "sheets", "plan", "trip", "traffic",
)  # fmt: skip
# What only one kind of page needs, by the function that draws it.
_FURTHER_ASSETS = {"drawCalibration": ("charts.js", "calibration.js", "calibration.css")}


def page(
    title: str, script_function: str, data: dict[str, Any], shown: ArrayLike, scenery: Scenery | None, tiles: Any = None
) -> folium.Map:
    """`script_function` draws the data, and `shown` lists the (lon, lat) points to open on."""
    lon, lat = np.reshape(shown if np.size(shown) else (0.0, 0.0), (-1, 2)).T
    box = Box.around(lat, lon)
    drawn = OfflineMap(title, data | {"title": title, "box": box} | background(scenery, box), script_function)
    if tiles is not None:  # they cover the streets, which still show where a tile does not arrive
        tile_layer(tiles).add_to(drawn)
    return drawn


def tile_layer(tiles: Any) -> folium.TileLayer:
    if isinstance(tiles, folium.TileLayer):
        return tiles
    is_url = isinstance(tiles, str) and re.fullmatch(r"https?://[^\s\"'<>`\\]+", tiles) and "{z}" in tiles
    if is_url and "{{" not in tiles and "{%" not in tiles and "{#" not in tiles:
        return folium.TileLayer(tiles, attr=f"Tiles: {urlsplit(tiles).hostname}")
    try:
        return folium.TileLayer(tiles)
    except ValueError:
        raise InputError(
            f"tiles: {tiles!r} is not a provider's name, such as OpenTopoMap, or a URL with {{z}}/{{x}}/{{y}}."
        ) from None


class OfflineMap(folium.Map):
    """Leaflet and jQuery are inlined from their installed packages, licence notices included."""

    glyphicons_css = ""

    def __init__(self, title: str, data: dict[str, Any], script_function: str) -> None:
        super().__init__(tiles=None, prefer_canvas=True, control_scale=True, zoom_control="topright", zoom_snap=0.25)
        self.default_js, self.default_css = [], []
        head = _Verbatim(f"<title>{title}</title>\n{_head(script_function)}")
        self.get_root().header.add_child(head, name="georoute")  # type: ignore[attr-defined]
        self.add_child(_Drawing(data, script_function))


class _Verbatim(Element):
    """Text that Jinja never sees, so that braces in it stay braces."""

    def __init__(self, text: str) -> None:
        super().__init__()
        self.text = text

    def render(self, **_: Any) -> str:
        return self.text


class _Drawing(MacroElement):
    def __init__(self, data: dict[str, Any], script_function: str) -> None:
        super().__init__()  # type: ignore[no-untyped-call]
        self.script_function = script_function
        # With every < escaped, no name can end the script.
        self.data = json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")

    def render(self, **_: Any) -> Any:
        call = f"georoute.{self.script_function}({self._parent.get_name()}, {self.data});"  # type: ignore[union-attr]
        self.get_root().script.add_child(_Verbatim(call), name=self.get_name())  # type: ignore[attr-defined]


def drawing_script() -> str:
    """The drawing code that saved maps and the planning page share."""
    assets = files(__package__) / "assets"
    return "\n".join((assets / f"{name}.js").read_text(encoding="utf-8") for name in _OWN_SCRIPTS)


@cache
def _head(script_function: str) -> str:
    def text(package: str, *path: str) -> str:
        return files(package).joinpath(*path).read_text(encoding="utf-8").replace("//# sourceMappingURL", "// ")

    def further(ending: str) -> str:
        names = _FURTHER_ASSETS.get(script_function, ())
        return "\n".join(text(__package__, "assets", name) for name in names if name.endswith(ending))

    return (
        '<link rel="icon" href="data:,">\n'
        f"<script>{text('xstatic.pkg.leaflet', 'data', 'leaflet.js')}</script>\n"
        f"<script>{text('xstatic.pkg.jquery', 'data', 'jquery.min.js')}</script>\n"
        f"<style>{_with_images_inlined(text('xstatic.pkg.leaflet', 'data', 'leaflet.css'))}</style>\n"
        f"<style>{text(__package__, 'assets', 'plan.css')}{further('.css')}</style>\n"
        f"<script>window.georoute = (function () {{\n'use strict';\n{drawing_script()}\n"
        f"{{\n{further('.js')}\nreturn {{{script_function}}};\n}}\n}})();</script>\n"
        f"<script>L.Icon.Default.prototype._getIconUrl = name => ({json.dumps(_marker_images())})[name];</script>"
    )


def _image(name: str) -> str:
    content = files("xstatic.pkg.leaflet").joinpath("data", "images", name).read_bytes()
    return f"data:image/png;base64,{base64.b64encode(content).decode()}"


def _with_images_inlined(css: str) -> str:
    return re.sub(r"images/([\w-]+\.png)", lambda match: _image(match[1]), css)


def _marker_images() -> dict[str, str]:
    """For the markers that users add."""
    return {"icon": _image("marker-icon-2x.png"), "shadow": _image("marker-shadow.png")}
