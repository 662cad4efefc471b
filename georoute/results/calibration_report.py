"""The figures that the report on a calibration draws."""

from typing import Any

import folium
import numpy as np

from georoute.calibration.learning import Learning, Trial
from georoute.calibration.stretches import week_slots
from georoute.common.arrays import Floats, Ints
from georoute.common.clock import SLOT_S, SLOTS_PER_DAY
from georoute.maps.calibration_map import calibration_map
from georoute.roads.profile import Profile
from georoute.roads.road_map import RoadMap
from georoute.traffic.models import TrafficModel
from georoute.traffic.typical import TypicalTraffic
from georoute.travel.many_trips import WEEKDAY_CLOCKS

Json = dict[str, Any]
_MOST_POINTS, _LEAST_AN_HOUR, _STOP_BARS = 3000, 5, 30
_LEAST_IN_A_PERIOD = 0.02  # of the trips
_WORKDAYS, _WEEKEND = range(5), range(5, 7)
_PERIODS = {  # (days, hours)
    "Workdays 07-19": (_WORKDAYS, range(7, 19)),
    "Workdays 07-10": (_WORKDAYS, range(7, 10)),
    "Workdays 10-16": (_WORKDAYS, range(10, 16)),
    "Workdays 16-19": (_WORKDAYS, range(16, 19)),
    "Weekends 07-19": (_WEEKEND, range(7, 19)),
    "Evenings 19-24": (range(7), range(19, 24)),
    "Nights 00-07": (range(7), range(7)),
}


def report(summary: Json, learning: Learning, stop_seconds: Floats, roads: RoadMap, profile: Profile) -> folium.Map:
    trial, use = learning.trial, learning.use
    shown = slice(None, None, 1 + len(trial.trips) // _MOST_POINTS)
    points = {"true": trial.trips.seconds, "before": trial.before.p50, "after": trial.after.p50}
    charts = {
        "summary": summary,
        "points": {name: seconds[shown].round().astype(int).tolist() for name, seconds in points.items()},
        "hours": _scores_by_hour(trial),
        "stopBars": _bars(stop_seconds / 60),
    }
    slowness = _slowness(learning, roads, profile)
    return calibration_map(charts, roads.scenery(profile), use.edges, use.trips, slowness).explore()


def _scores_by_hour(trial: Trial) -> list[Json]:
    hours = trial.trips.depart.astype("datetime64[h]").astype(int) % 24
    predictions = {"before": trial.before, "after": trial.after}
    return [
        {"hour": hour} | {name: each.among(own).score(trial.trips.seconds[own]) for name, each in predictions.items()}
        for hour in range(24)
        if (own := hours == hour).sum() >= _LEAST_AN_HOUR
    ]


def _bars(minutes: Floats) -> Json | None:
    """The last bar also holds all that are longer."""
    if not len(minutes):
        return None
    longest = float(np.quantile(minutes, 0.98))
    width = max(1, int(np.ceil(longest / _STOP_BARS)))
    return {"width": width, "counts": np.bincount((np.minimum(minutes, longest) // width).astype(int)).tolist()}


def _slowness(learning: Learning, roads: RoadMap, profile: Profile) -> dict[str, Floats]:
    """For each period that has trips: the learned time of each road that they used, over the typical one."""
    network, typical, trips = roads.network(profile), TypicalTraffic(), learning.trips
    driven = week_slots(trips, np.arange(len(trips)), trips.seconds / 2)
    slots = {name: (np.array(hours)[:, None] * 4 + np.arange(4)).ravel() for name, (_, hours) in _PERIODS.items()}
    wanted = {
        name: days for name, (days, _) in _PERIODS.items() if _share(driven, days, slots[name]) >= _LEAST_IN_A_PERIOD
    }

    def seconds(traffic: TrafficModel) -> dict[str, Floats]:
        totals: dict[str, Floats] = {name: np.zeros(len(learning.use.edges)) for name in wanted}
        for day, clock in enumerate(WEEKDAY_CLOCKS):
            factors = traffic.on(network, profile, clock, (0, SLOTS_PER_DAY * SLOT_S))
            for name in (name for name, days in wanted.items() if day in days):
                totals[name] += learning.use.seconds(network, profile, factors, slots[name])
        return totals

    learned, assumed = seconds(learning.traffic), seconds(typical)
    return {name: (learned[name] + 1e-6) / (assumed[name] + 1e-6) for name in wanted}


def _share(driven: Ints, days: range, slots: Ints) -> float:
    return float(np.mean(np.isin(driven // SLOTS_PER_DAY, days) & np.isin(driven % SLOTS_PER_DAY, slots)))
