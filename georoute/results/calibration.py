"""`Calibration`: what `calibrate` returns."""

import copy
from typing import TYPE_CHECKING, Any

import numpy as np

from georoute.calibration.driving_log import DrivingLog
from georoute.calibration.faults import SOUND
from georoute.calibration.learning import Learning
from georoute.calibration.stop_times import odd_stays
from georoute.common.arrays import Floats
from georoute.common.files import PathLike, check_output
from georoute.request.traffic import LoadedTraffic, TrafficSource
from georoute.results.traffic import TRAFFIC_ENDINGS, Traffic
from georoute.traffic.traffic_file import ENDING, write_traffic

if TYPE_CHECKING:
    import folium

CALIBRATION_ENDINGS = (ENDING, *TRAFFIC_ENDINGS)
Json = dict[str, Any]


class Calibration(Traffic):
    """Traffic that was learned from a log. Pass it as `traffic=`, or save it as a .traffic file."""

    def __init__(self, log: DrivingLog, learning: Learning) -> None:
        super().__init__(LoadedTraffic.learned(learning.traffic), log.roads, log.zone)
        self._learning, self._fleet = learning, log.profile
        stays = [part.stays for part in log.parts]
        faults = odd_stays(stays)
        self._stop_seconds = np.concatenate([each.seconds for each in stays])[faults == SOUND]
        stops = _stop_times(self._stop_seconds, log.tally(faults, [each.row for each in stays]))
        self._summary: Json = _summary(log, learning) | {"stops": stops}

    @property
    def summary(self) -> dict[str, Any]:
        """The trips that were used and dropped, the error `before` and `after` on held-out days, and stop times."""
        return copy.deepcopy(self._summary)

    def explore(self) -> "folium.Map":
        """The report: predicted against true times, the error by hour, and where roads are slower than assumed."""
        from georoute.results.calibration_report import report

        return report(self.summary, self._learning, self._stop_seconds, self._roads, self._fleet)

    def save(self, path: PathLike) -> None:
        """Write what was learned, or the report on it.

        Args:
            path: Its ending chooses the traffic (.traffic), the report (.html) or the summary (.json).
        """
        path = check_output(path, CALIBRATION_ENDINGS)
        if path.suffix.lower() != ENDING:
            return super().save(path)
        write_traffic(self._learning.traffic, path)
        # Plans that are made with it from now on can find their traffic again.
        self._choice = TrafficSource.of(path).on(self._roads, self._zone)
        return None

    def __repr__(self) -> str:
        before, after = (self._summary[when]["median_error"] for when in ("before", "after"))
        return f"<Calibration: {self._choice.model.description}; median error {before:.0%} before, {after:.0%} after>"


def _summary(log: DrivingLog, learning: Learning) -> Json:
    trips, trial, traffic = learning.trips, learning.trial, learning.traffic
    traced = int((np.diff(log.fixes.first) > 0)[learning.faults == SOUND].sum())
    return log.facts() | {
        "traffic": traffic.description,
        "used": len(trips),
        "dropped": log.tally(learning.faults),
        "outweighed": traffic.outliers,
        "traced": traced,
        "matched": int(trips.paths.is_matched.sum()) if trips.paths else 0,
        "days": len(np.unique(trips.day)),
        "first_day": str(trips.day.min()),
        "last_day": str(trips.day.max()),
        "held_out_days": len(np.unique(trial.trips.day)) if trial.by_day else None,
        "before": trial.before.score(trial.trips.seconds),
        "after": trial.after.score(trial.trips.seconds),
        "leg_s": round(traffic.leg_s, 1),
        "notes": [*log.notes, *learning.notes],
    }


def _stop_times(seconds: Floats, left_out: list[Json]) -> Json | None:
    if not len(seconds):
        return None
    figures = {"mean_s": seconds.mean(), "p50_s": np.median(seconds), "p90_s": np.quantile(seconds, 0.9)}
    return {"visits": len(seconds), "left_out": left_out} | {
        name: round(float(value), 1) for name, value in figures.items()
    }
