"""The background, drawn from the map's own data because tile servers refuse pages opened from a file."""

from typing import Any

import numpy as np
import shapely

from georoute.common.arrays import Ints, Texts
from georoute.common.geo import Box
from georoute.maps.encoding import encode_lines, encode_steps
from georoute.roads.classes import RoadClass, RoadForm
from georoute.roads.network import Network
from georoute.roads.road_map import Scenery

_MOST_POINTS = 400_000
_WATER_DETAIL = 2e-5  # degrees


def background(scenery: Scenery | None, around: Box) -> dict[str, Any]:
    if scenery is None:
        return {"streets": {}, "water": {"areas": [], "lines": ""}}
    view = around.widened(max(2500, 0.8 * max(around.size_m())))
    return _streets(scenery.network, view) | {"water": _water(scenery.water, view)}


def _streets(network: Network, view: Box) -> dict[str, Any]:
    """Encoded lines by road class, and each line's name. If there are too many, the smallest classes are left out."""
    in_view, sizes = network.links_in(view), np.diff(network.first_point)
    texts, link_text = _label_texts(network)
    streets, line_texts, drawn = {}, {}, 0
    for road_class in (RoadClass.FERRY, *list(RoadClass)[:-1]):
        links = np.flatnonzero(in_view & (network.link_class == road_class))
        drawn += int(sizes[links].sum())
        if drawn > _MOST_POINTS and road_class > RoadClass.PRIMARY:
            break
        if len(links):
            lines, line_texts[road_class.name.lower()] = _joined(network, links, link_text)
            streets[road_class.name.lower()] = _encoded(lines)
    used = np.unique(np.concatenate([np.empty(0, int), *line_texts.values()]))
    steps = {name: encode_steps(np.diff(np.searchsorted(used, own), prepend=0)) for name, own in line_texts.items()}
    return {"streets": streets, "labels": {"texts": texts[used].tolist(), "lines": steps}}


def _label_texts(network: Network) -> tuple[Texts, Ints]:
    """(texts, each link's index). A road with no name shows its number, and a ramp or roundabout nothing."""
    is_named = (network.names != "")[network.link_name]
    index = np.where(is_named, len(network.signs) + network.link_name, network.link_ref)
    index[np.isin(network.link_form, (RoadForm.RAMP, RoadForm.ROUNDABOUT))] = 0
    return np.concatenate((network.signs, network.names)), index


def _joined(network: Network, links: Ints, link_text: Ints) -> tuple[Any, Ints]:
    """(lines, their texts). Links of one street are joined, since a name is often longer than a block."""
    links = links[np.argsort(link_text[links], kind="stable")]
    texts, street = np.unique(link_text[links], return_inverse=True)
    merged = shapely.line_merge(shapely.multilinestrings(network.lines(links), indices=street))
    lines, street = shapely.get_parts(merged, return_index=True)
    return lines, texts[street]


def _water(water: Any, view: Box) -> dict[str, Any]:
    """Each area is its rings."""
    parts = shapely.get_parts(shapely.get_parts(water))
    parts = shapely.get_parts(shapely.clip_by_rect(parts, *view.bounds))
    parts = shapely.simplify(parts, _WATER_DETAIL * max(1, shapely.get_num_coordinates(parts).sum() / 50_000))
    kind = shapely.get_type_id(parts)
    return {
        "areas": [_encoded(shapely.get_rings(area)) for area in parts[kind == 3]],
        "lines": _encoded(parts[kind == 1]),
    }


def _encoded(lines: Any) -> str:
    lon, lat = shapely.get_coordinates(lines).T
    return encode_lines(lat, lon, shapely.get_num_coordinates(lines))
