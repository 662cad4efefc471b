"""`eta`: the driving times of many trips, each at its own departure."""

from collections.abc import Mapping

import pandas as pd

from georoute.calibration.dirt import find_dirt, unanswered
from georoute.calibration.driving_log import read_log
from georoute.calibration.faults import SOUND
from georoute.calibration.scores import Prediction
from georoute.calibration.utc_check import utc_notes
from georoute.common.inputs import Crs, Flag, Logs, RoadSource, Speeds, Table, Whole, Zone
from georoute.request.roads import Roads
from georoute.request.traffic import TrafficSource
from georoute.results.estimates import estimate_frame


def eta(
    trips: Logs,
    roads: RoadSource | Roads | None = None,
    *,
    traffic: Speeds | None = "typical",
    speed_unit: str | None = None,
    sensors: Table | None = None,
    speed_columns: Mapping[str, str] | None = None,
    speed_crs: Crs | None = None,
    profile: str | None = None,
    timezone: Zone | None = None,
    utc: Flag = False,
    columns: Mapping[str, str] | None = None,
    crs: Crs | None = None,
    geometry: Flag = False,
    threads: Whole | None = None,
) -> pd.DataFrame:
    """Predict how long each of many trips takes, and score the predictions if the trips have durations.

    Args:
        trips: A file, DataFrame or GeoDataFrame, or a list of them. Each holds trips, GPS traces or a delivery log.
        roads: What `load_roads` takes or returns: a map file, a graph, a street layer, a place name or a polygon. By
            default the area around the trips is downloaded.
        traffic: "typical", "none", a .traffic file, speed files or tables, or what `calibrate` or `load_traffic`
            returns.
        speed_unit: kmh, mph or mps, or s or min for travel times, where a speed file's header does not say.
        sensors: A table of sensor_id and position, for speeds that only name their sensors.
        speed_columns: Which column of the speed files is which, as in {"speed": "Tempo"}.
        speed_crs: The CRS of the speed files' x and y columns.
        profile: car, truck, bike or foot. By default that of `roads`, else car.
        timezone: The town's, such as "Europe/Rome". By default it comes from the positions.
        utc: Whether times that have no offset are in UTC. By default they are local.
        columns: Which column of the trips is which, as in {"depart": "Abfahrt"}.
        crs: The CRS of the trips' x and y columns, such as "EPSG:32632".
        geometry: Whether to give a table without geometry a straight line for each trip, or a point for each fix or
            visit.
        threads: How many threads to use. By default one for each core.

    Returns:
        The same rows in the same order, with driving_s (the mean), driving_p50_s, driving_p90_s and distance_m. Cells
        are empty where there is no path. In traces and delivery logs, the figures are on the row where a trip ends.
        Its `attrs` say what was assumed, why cells are empty, and hold the `score`.
    """
    speeds = TrafficSource.of(traffic, speed_unit, sensors, speed_columns, speed_crs)
    log = read_log(trips, roads, profile, timezone, columns, crs, threads, utc=bool(utc), to_learn=False)
    loaded = speeds.on(log.roads, log.zone)
    routed = log.route(loaded.model, log.trips)
    faults = find_dirt(log, routed)
    scored, has_durations = faults == SOUND, bool(pd.notna(log.trips.seconds).any())

    table = estimate_frame(log, routed, geometry=bool(geometry))
    notes = [*log.notes, *loaded.notes, *loaded.model.notes_for(log.profile), *speeds.idle_notes]
    table.attrs = log.facts() | {
        "traffic": loaded.model.description,
        "empty": log.tally(unanswered(log, routed)),
        "score": Prediction.of(routed).among(scored).score(log.trips.seconds[scored]) if scored.any() else None,
        "not_scored": log.tally(faults) if has_durations else [],
        "notes": [*notes, *utc_notes(log, scored)],
    }
    return table
