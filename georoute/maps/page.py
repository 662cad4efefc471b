"""A map that carries all it needs, so that it opens offline from a file."""

import base64
import json
import re
from functools import cache
from importlib.resources import files
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from georoute.common.geo import Box
from georoute.maps.streets import background
from georoute.roads.road_map import Scenery

if TYPE_CHECKING:
    import folium

_OWN_SCRIPTS = (
    "text", "streets", "marks", "frame", "facts", "addresses", "walks", "directions", "routes", "panel", "timeline",
    "clock", "sheets", "plan", "trip", "traffic",
)  # fmt: skip
# What only one kind of page needs, by the function that draws it.
_FURTHER_ASSETS = {"drawCalibration": ("charts.js", "calibration.js", "calibration.css")}
_WHOLE_PAGE = """<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
{head}
<style>html, body, #map {{ width: 100%; height: 100%; margin: 0; }} .leaflet-container {{ font-size: 1rem; }}</style>
</head>
<body>
<div id="map"></div>
<script>
var map = L.map("map", {{center: [0, 0], zoom: 1, zoomControl: false, preferCanvas: true, zoomSnap: 0.25}});
L.control.scale().addTo(map);
L.control.zoom({{position: "topright"}}).addTo(map);
{drawing}
</script>
</body>
</html>
"""


class Page(NamedTuple):
    head: str
    drawing: tuple[str, str]  # a script, before and after the name of the Leaflet map

    def explore(self, tiles: Any = None) -> "folium.Map":
        from georoute.maps.folium_map import OfflineMap

        return OfflineMap(self.head, self.drawing, tiles)

    def html(self, tiles: Any = None) -> str:
        """Only tiles need folium, which takes longer to import than a small plan takes to make."""
        if tiles is not None:
            return str(self.explore(tiles).get_root().render())
        return _WHOLE_PAGE.format(head=self.head, drawing="map".join(self.drawing))


def page(title: str, script_function: str, data: dict[str, Any], shown: ArrayLike, scenery: Scenery | None) -> Page:
    """`script_function` draws the data, and `shown` lists the (lon, lat) points to open on."""
    lon, lat = np.reshape(shown if np.size(shown) else (0.0, 0.0), (-1, 2)).T
    box = Box.around(lat, lon)
    data = data | {"title": title, "box": box} | background(scenery, box)
    # With every < escaped, no name can end the script.
    text = json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
    return Page(f"<title>{title}</title>\n{_head(script_function)}", (f"georoute.{script_function}(", f", {text});"))


def drawing_script() -> str:
    """The drawing code that saved maps and the planning page share."""
    assets = files(__package__) / "assets"
    return "\n".join((assets / f"{name}.js").read_text(encoding="utf-8") for name in _OWN_SCRIPTS)


@cache
def _head(script_function: str) -> str:
    """Leaflet and jQuery are inlined from their installed packages, licence notices included."""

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
