"""Downloading the addresses of an area from Overpass. It is a request of its own, which other jobs do without."""

from typing import Any

import shapely

from georoute.connectors.osm.address_tags import DOOR_KEYS, PLACE_KEYS, STREET_RELATIONS
from georoute.connectors.osm.download import area_filters, download
from georoute.connectors.osm.fetching import Failures, Fetched


def download_addresses(area: Any, overpass_url: str | None, failures: Failures | None = None) -> Fetched:
    return download(address_query(area), overpass_url, failures, needs_roads=False)


def address_query(area: shapely.Geometry) -> str:
    def inside(*selectors: str) -> str:
        return "(" + "".join(f"{selector}{where};" for where in area_filters(area) for selector in selectors) + ")"

    doors = [f'nwr["{key}"]' for key in DOOR_KEYS if key != "addr:interpolation"]
    named = [f'nwr["name"]["{key}"]' for key in PLACE_KEYS] + ['nwr["name"]["railway"="station"]', 'node["place"]']
    lines = ('way["highway"]["name"]', 'way["place"]["name"]', 'way["addr:interpolation"]')
    borders = 'relation["boundary"="administrative"]["admin_level"~"^(6|7|8|9|10)$"]'
    streets = [f'relation["type"="{kind}"]' for kind in STREET_RELATIONS]
    return (
        f"{inside(*doors, *named)};out center qt;{inside(*lines, borders)};out geom qt;{inside(*streets)};out body qt;"
    )
