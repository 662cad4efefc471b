"""Downloading roads from Overpass.

OSMnx's own query leaves out turn restrictions and barriers, and it retries without end, so this sends its own.
"""

import json
import logging
import os
import sys
import threading
import time
from pathlib import Path
from typing import Any

import requests
import shapely

from georoute import __version__
from georoute.connectors.osm.extract import Extract
from georoute.connectors.osm.overpass_json import failure_remark, parse_overpass
from georoute.model.cache import cache_path, read_cached, write_cached
from georoute.model.errors import DownloadError, InputError
from georoute.model.files import digest
from georoute.model.geo import Box
from georoute.model.limits import MOST_DOWNLOAD_KM2

log = logging.getLogger(__name__)

USER_AGENT = f"georoute/{__version__} (delivery tour planner; Python)"
USE_A_FILE = "pass a map file as roads (.osm.pbf extracts: https://download.geofabrik.de)"
FRESH_FOR_S = 30 * 86_400
_DEFAULT_URL = "https://overpass-api.de/api"
_SERVER_SECONDS = 180
_RETRY_AFTER_S, _REST_S = 2, 30
_resting_until: dict[str, float] = {}
_one_at_a_time = threading.Lock()  # Overpass allows no parallel requests


def server_url(given: str | None, setting: str, default: str) -> str:
    """The argument, else the environment's GEOROUTE_<SETTING>, else OSMnx's setting if that is in use."""
    from_osmnx = getattr(sys.modules.get("osmnx.settings"), setting, None)
    return (given or os.environ.get(f"GEOROUTE_{setting.upper()}") or from_osmnx or default).rstrip("/")


def download_roads(area: Any, overpass_url: str | None = None) -> tuple[Extract, str]:
    """The roads in a (lon, lat) polygon, and a mark that changes with them."""
    url, query, saved = _interpreter(overpass_url), overpass_query(area), saved_reply(area, overpass_url)
    if content := read_cached(saved, FRESH_FOR_S):
        return _marked(parse_overpass(json.loads(content)))
    log.info("Downloading roads from %s", url)
    with _one_at_a_time:
        reply = _ask(url, query)
    try:
        extract = parse_overpass(reply)
    except (KeyError, TypeError, AttributeError) as error:
        raise DownloadError(
            f"{url} did not answer like an Overpass server. Check the address, or {USE_A_FILE}."
        ) from error
    if not len(extract.way_id):
        raise DownloadError(
            f"Overpass sent no roads for this area. Check that latitude and longitude are not swapped, or {USE_A_FILE}."
        )
    write_cached(saved, json.dumps(reply).encode())
    return _marked(extract)


def saved_reply(area: Any, overpass_url: str | None = None) -> Path:
    """Where the cache keeps a download."""
    return cache_path("downloads", f"{digest(_interpreter(overpass_url), overpass_query(area))}.json.gz")


def _interpreter(given: str | None) -> str:
    return server_url(given, "overpass_url", _DEFAULT_URL).removesuffix("/interpreter") + "/interpreter"


def overpass_query(area: Any) -> str:
    west, south, east, north = area.bounds
    width, height = Box(south, west, north, east).size_m()
    km2 = width * height / 1e6 * area.area / max(area.envelope.area, 1e-12)
    if km2 > MOST_DOWNLOAD_KM2:
        raise InputError(
            f"The area covers {km2:,.0f} km2, and downloads stop at {MOST_DOWNLOAD_KM2:,}. Instead, {USE_A_FILE}."
        )
    filters = [f"({south:.6f},{west:.6f},{north:.6f},{east:.6f})"]
    if not area.equals(area.envelope):
        # A border with thousands of corners slows the server down, so it is smoothed outward.
        parts = shapely.get_parts(area.buffer(0.002).simplify(0.001))
        rings = (" ".join(f"{lat:.6f} {lon:.6f}" for lon, lat in part.exterior.coords[:-1]) for part in parts)
        filters = [f'(poly:"{ring}")' for ring in rings]
    ways = "".join(f'way["highway"]{inside};way["route"="ferry"]{inside};' for inside in filters)
    water = "".join(
        f'way["natural"~"^(water|coastline)$"]{inside};way["waterway"~"^(river|canal)$"]{inside};' for inside in filters
    )
    return (
        f"[out:json][timeout:{_SERVER_SECONDS}];({ways})->.roads;({water})->.water;"
        '(.roads;node(w.roads);.water;node(w.water);relation(bw.roads)["type"~"^restriction"];);out body qt;'
    )


def _marked(extract: Extract) -> tuple[Extract, str]:
    arrays = (extract.way_id, extract.node_id, extract.node_lat, extract.node_lon)
    return extract, digest([array.tobytes() for array in arrays], extract.way_tags, extract.restrictions)


def _ask(url: str, query: str) -> dict[str, Any]:
    if (wait := _resting_until.get(url, 0) - time.monotonic()) > 0:  # as a batch's next job would not wait by itself
        log.info("Waiting %.0f seconds, as Overpass asks after a refusal", wait)
        time.sleep(wait)
    response = _post(url, query)
    if response.status_code in (502, 503, 504):
        time.sleep(_RETRY_AFTER_S)
        response = _post(url, query)
    elsewhere = f"choose another server with GEOROUTE_OVERPASS_URL, or {USE_A_FILE}"
    if response.status_code == 429:
        _resting_until[url] = time.monotonic() + _REST_S
        raise DownloadError(
            f"Overpass refuses more requests for now (429). Wait 30 seconds and try again, {elsewhere}."
        )
    if response.status_code in (502, 503, 504):
        raise DownloadError(f"Overpass is too busy ({response.status_code}). Try again later, {elsewhere}.")
    if response.status_code != 200:
        advice = "The server has blocked this client" if response.status_code in (403, 406) else "Check the address"
        raise DownloadError(f"{url} answered {response.status_code} {response.reason}. {advice}; {elsewhere}.")
    try:
        reply = dict(json.loads(response.content))
    except (ValueError, TypeError):
        raise DownloadError(f"The reply from {url} is empty, cut short or not JSON. Try again, {elsewhere}.") from None
    if remark := failure_remark(reply):
        raise DownloadError(f"Overpass gave up part-way ({remark}). Try a smaller area, {elsewhere}.")
    return reply


def _post(url: str, query: str) -> Any:
    try:
        return requests.post(
            url, {"data": query}, headers={"User-Agent": USER_AGENT}, timeout=(10, _SERVER_SECONDS + 30)
        )
    except requests.RequestException as error:
        raise unreachable(url, error) from error


def unreachable(url: str, error: Exception) -> DownloadError:
    causes = {
        requests.Timeout: "did not answer in time",
        requests.exceptions.ChunkedEncodingError: "broke off its reply",
        requests.exceptions.SSLError: "has a certificate that is not trusted here",
    }
    cause = next((text for kind, text in causes.items() if isinstance(error, kind)), "cannot be reached")
    return DownloadError(f"{url} {cause}. Check your connection, or {USE_A_FILE}.")
