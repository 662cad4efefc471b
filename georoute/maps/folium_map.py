"""A page as a folium map, to which users can add layers."""

import re
from typing import Any
from urllib.parse import urlsplit

import folium
from branca.element import Element, MacroElement

from georoute.common.errors import InputError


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
    """`head` brings Leaflet along. `drawing` is a script with a gap for the map's name, as its two parts."""

    glyphicons_css = ""

    def __init__(self, head: str, drawing: tuple[str, str], tiles: Any) -> None:
        super().__init__(tiles=None, prefer_canvas=True, control_scale=True, zoom_control="topright", zoom_snap=0.25)
        self.default_js, self.default_css = [], []
        self.get_root().header.add_child(_Verbatim(head), name="georoute")  # type: ignore[attr-defined]
        self.add_child(_Drawing(self.get_name().join(drawing)))
        if tiles is not None:  # they cover the streets, which still show where a tile does not arrive
            tile_layer(tiles).add_to(self)


class _Verbatim(Element):
    """Text that Jinja never sees, so that braces in it stay braces."""

    def __init__(self, text: str) -> None:
        super().__init__()
        self.text = text

    def render(self, **_: Any) -> str:
        return self.text


class _Drawing(MacroElement):
    def __init__(self, script: str) -> None:
        super().__init__()  # type: ignore[no-untyped-call]
        self.script = script

    def render(self, **_: Any) -> Any:
        self.get_root().script.add_child(_Verbatim(self.script), name=self.get_name())  # type: ignore[attr-defined]
