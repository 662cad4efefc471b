"""Downloading roads from Overpass.

OSMnx's own query leaves out turn restrictions and barriers, and it retries without end, so this sends its own.
"""

import math
from typing import Any

import shapely

from georoute.common.errors import DownloadError, InputError
from georoute.common.limits import MOST_DOWNLOAD_KM2, MOST_TABLE_BYTES
from georoute.connectors.osm.fetching import Failures, Fetched, fetch
from georoute.connectors.osm.overpass_json import failure_remark, parse_overpass
from georoute.connectors.osm.servers import USE_A_FILE, Server, Service, osmnx_setting
from georoute.connectors.osm.transfer import Request
from georoute.connectors.osm.water import WATER_AREAS, WATER_TAGS
from georoute.connectors.road_area import area_km2

OVERPASS = Service("Overpass", "/interpreter", "downloads", 180, 2 * MOST_TABLE_BYTES, busy_statuses=(502, 503, 504))
_HIGHWAY, _CROSSING = '["highway"]', '["route"~"^(ferry|shuttle_train)$"]'


def download_roads(area: shapely.Geometry, overpass_url: str | None, failures: Failures | None = None) -> Fetched:
    """The reply for a (lon, lat) polygon. It is kept without its date, so it changes only when the map does."""
    return download(overpass_query(area), overpass_url, failures, needs_roads=True)


def download(query: str, overpass_url: str | None, failures: Failures | None, *, needs_roads: bool) -> Fetched:
    server = Server(OVERPASS, overpass_url)

    def checked(reply: dict[str, Any]) -> object:
        if remark := failure_remark(reply):
            raise DownloadError(f"Overpass gave up part-way ({remark}). Try a smaller area, {server.way_out}.")
        if needs_roads and not len(parse_overpass(reply).way_id):
            raise DownloadError(
                "Overpass sent no roads for this area. "
                f"Check that latitude and longitude are not swapped, or {USE_A_FILE}."
            )
        return {"elements": reply["elements"]}

    memory = f"[maxsize:{size}]" if (size := osmnx_setting("overpass_memory")) else ""
    request = Request("POST", {"data": f"[out:json][timeout:{math.ceil(server.timeout_s)}]{memory};{query}"})
    return fetch(server, request, query, checked, failures)


def overpass_query(area: shapely.Geometry) -> str:
    filters = area_filters(area)
    water = [f'["{key}"~"^({"|".join(values)})$"]' for key, values in WATER_TAGS.items()]
    lakes = [f'["type"="multipolygon"]["{key}"="{value}"]' for key, value in WATER_AREAS]

    def inside(kind: str, *selectors: str) -> str:
        return "(" + "".join(f"{kind}{selector}{where};" for where in filters for selector in selectors) + ")"

    return (
        f"{inside('way', _HIGHWAY, _CROSSING)}->.roads;"
        f"relation(bw.roads){_CROSSING}->.crossings;"
        # A crossing's duration is for its whole length, so its ways outside the area are needed too.
        'relation.crossings["duration"]->.timed;'
        f"(.roads;way(r.timed){_CROSSING};way(r.timed){_HIGHWAY};)->.roads;"
        f"{inside('way', *water)}->.water;"
        '(.roads;node(w.roads);.crossings;relation(bw.roads)["type"~"^restriction"];.water;node(w.water););'
        f"out body qt;{inside('relation', *lakes)};out geom qt;"
    )


def area_filters(area: shapely.Geometry) -> list[str]:
    area = shapely.make_valid(area)
    if area.equals(area.envelope):
        _check_size(area)
        west, south, east, north = area.bounds
        return [f"({south:.6f},{west:.6f},{north:.6f},{east:.6f})"]
    # A border with thousands of corners slows the server down, so it is smoothed outward. Overpass takes no holes.
    smooth = area.buffer(0.002).simplify(0.001) & shapely.box(-180, -90, 180, 90)
    filled = shapely.union_all(shapely.polygons(shapely.get_exterior_ring(shapely.get_parts(smooth))))
    _check_size(filled, " with its holes and a margin of 200 m")
    rings = (part.exterior.coords[:-1] for part in shapely.get_parts(filled))
    return ['(poly:"{}")'.format(" ".join(f"{lat:.6f} {lon:.6f}" for lon, lat in ring)) for ring in rings]


def _check_size(area: shapely.Geometry, counted: str = "") -> None:
    if (km2 := area_km2(area)) > MOST_DOWNLOAD_KM2:
        raise InputError(
            f"The area covers {km2:,.0f} km2{counted}, and downloads stop at {MOST_DOWNLOAD_KM2:,}. "
            f"Instead, {USE_A_FILE}."
        )
