"""`calibrate`: traffic that is learned from trips that were driven."""

from collections.abc import Mapping

from georoute.calibration.driving_log import read_log
from georoute.calibration.learning import learn
from georoute.common.inputs import Crs, Flag, Logs, RoadSource, Whole, Zone
from georoute.request.roads import Roads
from georoute.results.calibration import Calibration


def calibrate(
    trips: Logs,
    roads: RoadSource | Roads | None = None,
    *,
    profile: str | None = None,
    timezone: Zone | None = None,
    utc: Flag = False,
    columns: Mapping[str, str] | None = None,
    crs: Crs | None = None,
    threads: Whole | None = None,
) -> Calibration:
    """Learn a town's travel times from a log of where vehicles went, and when.

    Args:
        trips: A file, DataFrame or GeoDataFrame, or a list of them. Each holds trips with their durations, GPS traces
            or a delivery log.
        roads: What `load_roads` takes or returns: a map file, a graph, a street layer, a place name or a polygon. By
            default the area around the trips is downloaded.
        profile: What made the trips: car, truck, bike or foot. By default that of `roads`, else car.
        timezone: The town's, such as "Europe/Rome". By default it comes from the positions.
        utc: Whether times that have no offset are in UTC. By default they are local.
        columns: Which column of the trips is which, as in {"depart": "Abfahrt"}.
        crs: The CRS of the trips' x and y columns, such as "EPSG:32632".
        threads: How many threads to use. By default one for each core.

    Returns:
        The learned traffic, to pass as `traffic` or to save. Its summary has the error before and after.
    """
    log = read_log(trips, roads, profile, timezone, columns, crs, threads, utc=bool(utc), to_learn=True)
    return Calibration(log, learn(log))
