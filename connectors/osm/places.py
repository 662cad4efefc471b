"""A place name's area, from Nominatim."""

import json
import logging
from typing import Any, NamedTuple

import shapely
from shapely.geometry import shape

from georoute.common.errors import InputError
from georoute.common.geo import Box
from georoute.common.limits import MOST_DOWNLOAD_KM2
from georoute.connectors.osm.fetching import Failures, fetch
from georoute.connectors.osm.servers import USE_A_FILE, Server, Service
from georoute.connectors.osm.transfer import Request
from georoute.connectors.road_area import area_km2

log = logging.getLogger(__name__)

NOMINATIM = Service("Nominatim", "/search", "places", 30, 200 * 10**6, gap_s=1)
_STREET_RANK = 26  # Nominatim ranks a country 4, a town 16 or 18, and a house 30
_LARGEST_BUILDING_KM2 = 0.1
_OUTSKIRTS_M = 1_500


class Hit(NamedTuple):
    name: str
    geometry: shapely.Geometry
    box: Box
    is_place: bool  # a town, a district or the like


def place_area(
    name: str, nominatim_url: str | None, failures: Failures | None = None
) -> tuple[shapely.Geometry, tuple[str, ...]]:
    """Its border, or else a box round it and a note that says so."""

    def checked(reply: list[dict[str, Any]]) -> object:
        _best(name, _hits(reply))
        return reply

    request = Request("GET", {"q": name, "format": "json", "polygon_geojson": "1", "dedupe": "0", "limit": "50"})
    reply = fetch(Server(NOMINATIM, nominatim_url), request, name, checked, failures)
    hit = _best(name, _hits(json.loads(reply.content)))
    log.info("Found %s in Nominatim (policy: https://operations.osmfoundation.org/policies/nominatim/)", hit.name)
    if hit.geometry.area:
        return hit.geometry, ()
    box = hit.box.widened(_OUTSKIRTS_M).on_grid(0.01)
    width, height = box.size_m()
    note = (
        f"{hit.name} has no border in OpenStreetMap, so the roads are those of {width / 1000:.0f} by "
        f"{height / 1000:.0f} km around it. For another area, give a polygon, or leave the roads out."
    )
    return shapely.box(*box.bounds), (note,)


def _hits(reply: list[dict[str, Any]]) -> list[Hit]:
    """The most important first."""
    if not isinstance(reply, list):
        raise TypeError(type(reply))
    hits = []
    for found in sorted(reply, key=lambda found: -float(found.get("importance") or 0)):
        south, north, west, east = map(float, found["boundingbox"])
        geometry = shape(found["geojson"]) if "geojson" in found else shapely.box(west, south, east, north).centroid
        kind = found.get("class") or found.get("category")
        is_place = kind in ("place", "boundary") and int(found.get("place_rank", 0)) < _STREET_RANK
        hits.append(Hit(found["display_name"], geometry, Box(south, west, north, east), is_place))
    return hits


def _best(name: str, hits: list[Hit]) -> Hit:
    """A building counts only if no larger area has its name. A town that is a point takes a border that holds it."""
    areas = [hit for hit in hits if hit.is_place or area_km2(hit.geometry) > _LARGEST_BUILDING_KM2]
    best = next(iter(areas or [hit for hit in hits[:1] if hit.geometry.area]), None)
    if best is None:
        nearest = f" The best match, {hits[0].name}, is no area." if hits else ""
        raise InputError(
            f"There is no file {name!r}, and Nominatim knows no area of that name.{nearest} "
            f"Try 'City, Country', or {USE_A_FILE}."
        )
    borders = (hit for hit in areas if hit.is_place and 0 < area_km2(hit.geometry) <= MOST_DOWNLOAD_KM2)
    return best if best.geometry.area else next((hit for hit in borders if hit.geometry.covers(best.geometry)), best)
