"""`load_roads`: a map, read once for many plans."""

from typing import cast

from georoute.common.inputs import Number, RoadSource, Table
from georoute.connectors.road_sources import open_roads
from georoute.request.roads import Roads
from georoute.request.stop_fields import positions
from georoute.request.stops import read_stops
from georoute.roads.profile import Profile


def load_roads(
    source: RoadSource | None = None,
    *,
    profile: str = "car",
    height_m: Number | None = None,
    weight_t: Number | None = None,
    around: Table | None = None,
    overpass_url: str | None = None,
    nominatim_url: str | None = None,
) -> Roads:
    """Load a road map.

    Args:
        source: An OSM file (.osm.pbf, .osm, .osm.gz, .osm.bz2), a saved Overpass reply (.json), a .graphml file, an
            OSMnx or networkx graph, a layer or GeoDataFrame of street lines, or a place name or polygon to download.
            None downloads the area `around`.
        profile: car, truck, bike or foot.
        height_m: The vehicle's height in metres, if not the usual one for its profile.
        weight_t: The vehicle's weight in tonnes, if not the usual one for its profile.
        around: A table of stops. Of a large file, only the area around them is kept.
        overpass_url: The server that roads are downloaded from.
        nominatim_url: The server that place names are looked up at.

    Returns:
        The map, to pass as `roads` to many calls without reading it again.
    """
    near = None if around is None else positions(read_stops(around).stops)
    vehicle = Profile.named(profile, cast(float | None, height_m), cast(float | None, weight_t))
    return Roads(open_roads(source, vehicle, near, overpass_url, nominatim_url))
