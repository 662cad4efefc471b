"""`load_roads`: a map, read once for many plans."""

from typing import Any

from georoute.connectors.road_sources import open_roads
from georoute.request.roads import Roads
from georoute.request.stop_fields import positions
from georoute.request.stops import read_stops
from georoute.roads.profile import Profile


def load_roads(
    source: Any = None,
    *,
    profile: str = "car",
    height_m: float | None = None,
    weight_t: float | None = None,
    around: Any = None,
    overpass_url: str | None = None,
    nominatim_url: str | None = None,
) -> Roads:
    """Load a road map.

    Args:
        source: An OSM file (.osm.pbf, .osm, .osm.gz, .osm.bz2), a saved Overpass reply (.json), a .graphml file,
            an OSMnx or networkx graph, a layer or GeoDataFrame of street lines, or a place name or polygon to
            download. None downloads the area `around`.
        profile: car, truck, bike or foot.
        height_m: The vehicle's height, if not the usual one for its profile.
        weight_t: Likewise its weight.
        around: Stops, as `plan` takes them. Of a large file, only the area around them is kept.
        overpass_url: The server that roads are downloaded from.
        nominatim_url: The server that place names are looked up at.
    """
    near = None if around is None else positions(read_stops(around).stops)
    return Roads(open_roads(source, Profile.named(profile, height_m, weight_t), near, overpass_url, nominatim_url))
