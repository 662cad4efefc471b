"""`load_traffic`: speeds, read once for many plans."""

from collections.abc import Mapping
from typing import Any

from georoute.api.load_roads import load_roads
from georoute.request.local_time import zone_of
from georoute.request.roads import Roads
from georoute.request.stop_fields import Stop
from georoute.request.traffic import TrafficSource
from georoute.results.traffic import Traffic


def load_traffic(
    source: Any,
    roads: Any,
    *,
    speed_unit: str | None = None,
    sensors: Any = None,
    speed_columns: Mapping[str, str] | None = None,
    speed_crs: Any = None,
    timezone: str | None = None,
) -> Traffic:
    """Attach speeds to a map.

    Args:
        source: A speed file, DataFrame or GeoDataFrame, or a list of them. The layout is told from the content.
            Roads far from any measurement get "typical" traffic, or free flow if "none" is in the list.
        roads: What `load_roads` takes or returns.
        speed_unit: kmh, mph or mps, or s or min for travel times, where the header does not say.
        sensors: A table of sensor_id and position, for speeds that only name their sensors.
        speed_columns: The headers for our names, as in {"speed": "Tempo"}.
        speed_crs: The CRS of x and y columns.
        timezone: That of the map, if it is not to come from its position.
    """
    request = TrafficSource.of(source, speed_unit, sensors, speed_columns, speed_crs)
    loaded = (roads if isinstance(roads, Roads) else load_roads(roads))._map
    zone = zone_of([Stop("", *loaded.network().centre)], timezone)
    return Traffic(request.on(loaded, zone), loaded, zone)
