"""`load_traffic`: speeds, read once for many plans."""

from collections.abc import Mapping

from georoute.api.load_roads import load_roads
from georoute.common.inputs import Crs, RoadSource, Speeds, Table, Zone
from georoute.request.local_time import zone_of
from georoute.request.roads import Roads
from georoute.request.stop_fields import Stop
from georoute.request.traffic import TrafficSource
from georoute.results.traffic import Traffic


def load_traffic(
    source: Speeds | None,
    roads: RoadSource | Roads,
    *,
    speed_unit: str | None = None,
    sensors: Table | None = None,
    speed_columns: Mapping[str, str] | None = None,
    speed_crs: Crs | None = None,
    timezone: Zone | None = None,
) -> Traffic:
    """Attach speeds to a map.

    Args:
        source: A speed file, DataFrame or GeoDataFrame, or a list of them. The layout is told from the content. Roads
            far from any measurement get "typical" traffic, or free flow if "none" is in the list.
        roads: What `load_roads` takes or returns: a map file, a graph, a street layer, a place name or a polygon.
        speed_unit: kmh, mph or mps, or s or min for travel times, where a speed file's header does not say.
        sensors: A table of sensor_id and position, for speeds that only name their sensors.
        speed_columns: Which column of the speed files is which, as in {"speed": "Tempo"}.
        speed_crs: The CRS of the speed files' x and y columns.
        timezone: Such as "Europe/Rome". By default it comes from the position of the map.

    Returns:
        A usual week's speeds, to look at, or to pass as `traffic` to many calls without reading them again.
    """
    request = TrafficSource.of(source, speed_unit, sensors, speed_columns, speed_crs)
    loaded = (roads if isinstance(roads, Roads) else load_roads(roads))._map
    zone = zone_of([Stop("", *loaded.network().centre)], timezone)
    return Traffic(request.on(loaded, zone), loaded, zone)
