"""From a log to learned traffic, with a trial on days that the fit has not seen."""

import logging
from dataclasses import dataclass, replace

import numpy as np
from threadpoolctl import threadpool_limits

from georoute.calibration.dirt import find_dirt
from georoute.calibration.driving_log import DrivingLog
from georoute.calibration.faults import SOUND, Faults
from georoute.calibration.fit import fit
from georoute.calibration.matching import match_traces
from georoute.calibration.road_use import RoadUse, road_use
from georoute.calibration.scores import Prediction
from georoute.calibration.trips import Trips
from georoute.calibration.utc_check import utc_notes
from georoute.common.arrays import Flags
from georoute.common.errors import InputError
from georoute.common.text import listed
from georoute.traffic.learned import LearnedTraffic

logger = logging.getLogger(__name__)

FEWEST_TRIPS = 30
_FEW_TRIPS = 200
_CHECK = "Check the map, and the columns and their units."
_EVERY = 4  # one day in this many is held out
_FAIR_SHARES = 0.1, 0.55  # of the trips, on those days


@dataclass(frozen=True, eq=False)
class Trial:
    """Trips that were held out of a fit, and what was predicted for them."""

    trips: Trips
    by_day: bool  # or else trip by trip, in a log that has no day to spare
    before: Prediction  # in typical traffic
    after: Prediction


@dataclass(frozen=True, eq=False)
class Learning:
    traffic: LearnedTraffic
    trips: Trips  # that it was learned from
    faults: Faults  # of all the log's trips
    trial: Trial
    use: RoadUse
    notes: list[str]


def learn(log: DrivingLog) -> Learning:
    typical, network = log.route(log.typical, log.trips, paths=True), log.roads.network(log.profile)
    faults = find_dirt(log, typical)
    usable = faults == SOUND
    _check_enough(log, faults)
    notes = [*utc_notes(log, usable), *_notes_on_size(usable)]
    paths = match_traces(fixes, network, log.profile) if len((fixes := log.fixes).at) else None
    trips, before = replace(log.trips, paths=paths)[usable], Prediction.of(typical).among(usable)
    use = road_use(network, [typical.paths[trip] for trip in np.flatnonzero(usable)], trips.paths)

    def fitted(some: Trips) -> LearnedTraffic:
        with threadpool_limits(1, "blas"):  # its threads gain nothing here, and on a busy machine they cost manifold
            return fit(some, log.roads, log.profile, zone=log.zone, threads=log.threads)

    held_out, by_day = _held_out(trips)
    logger.info("Learning from %d trips, to score on the other %d", (~held_out).sum(), held_out.sum())
    after = Prediction.of(log.route(fitted(trips[~held_out]), trips[held_out]))
    found = ~np.isnan(after.mean)  # a slower trip may run into a road that closes
    trial = Trial(trips[held_out][found], by_day, before.among(held_out).among(found), after.among(found))
    logger.info("Learning from all %d trips", len(trips))
    return Learning(fitted(trips), trips, faults, trial, use, notes + _notes_on_trial(trial))


def _held_out(trips: Trips) -> tuple[Flags, bool]:
    """Whole days if it can be, since the trips of one day share its luck and would flatter the fit."""
    day = np.unique(trips.day, return_inverse=True)[1]
    for first in reversed(range(_EVERY)):
        if _FAIR_SHARES[0] <= (is_held := day % _EVERY == first).mean() <= _FAIR_SHARES[1]:
            return is_held, True
    return np.argsort(np.argsort(trips.depart, kind="stable")) % _EVERY == _EVERY - 1, False


def _check_enough(log: DrivingLog, faults: Faults) -> None:
    if np.isnan(log.trips.seconds).all():
        raise InputError(
            f"No trip of {log.name} says how long it took. Add a column duration_s, duration_min or arrive, "
            "or name one with --column duration_s=HEADER."
        )
    if (usable := int((faults == SOUND).sum())) < FEWEST_TRIPS:
        tally = [f"{each['count']:,} {each['reason']}" for each in log.tally(faults)]
        raise InputError(
            f"Too few usable trips: {log.name} has {usable} on {log.roads.name}, and at least {FEWEST_TRIPS} are "
            + (f"needed. Dropped: {listed(tally)}. " if tally else "needed. ")
            + (_CHECK if 2 * usable < len(faults) else "Add more days.")
        )


def _notes_on_trial(trial: Trial) -> list[str]:
    notes = []
    if not trial.by_day:
        notes.append(
            "The log has no whole day to hold out. The trips of one day share its luck, so expect larger errors on "
            "other days, and add days when you have them."
        )
    before, after = (each.score(trial.trips.seconds)["median_error"] for each in (trial.before, trial.after))
    if after > before:
        notes.append("Typical traffic has the smaller median error on the held-out trips. More trips may change that.")
    return notes


def _notes_on_size(usable: Flags) -> list[str]:
    notes = []
    if usable.mean() < 0.5:
        notes.append(f"Most trips are dropped. {_CHECK}")
    if usable.sum() < _FEW_TRIPS:
        notes.append(
            f"With under {_FEW_TRIPS} trips, little more than the town's level is learned, and scores are rough."
        )
    return notes
