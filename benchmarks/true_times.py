"""How true the times are, on real taxi trips that no fit has seen.

python -m benchmarks.true_times [calibrated] [uncalibrated] [plans] [speed]

Only `speed` depends on the clock, so run that one alone. Gradient boosting needs scikit-learn.
"""

import sys
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

import georoute
from benchmarks import taxi_trips as taxis
from benchmarks.common import DATA, TUESDAY_8, measured, print_table
from benchmarks.taxi_trips import MANHATTAN, PAIRS, SAN_FRANCISCO, TOWNS, roads_of, split
from benchmarks.typical import as_trips, fitted_typical, routed
from georoute.traffic.delays import leg_chances, lognormal
from georoute.traffic.typical import LightTraffic, TypicalTraffic

ENDS = ["from_lat", "from_lon", "to_lat", "to_lon"]
FEW, SEEDS, IN_A_ROW = 300, (0, 1, 2), 5
SHARES = {
    "median_error": "Median error",
    "predicted_over_true": "Sum",
    "p90_holds": "Within bound",
    "workday_predicted_over_true": "Sum, workdays",
    "workday_p90_holds": "Within bound, workdays",
}


def row(town, name, predictions):
    """The mean of the scores."""
    scores = pd.DataFrame([taxis.score(split(town)[1], each) for each in predictions]).mean()
    if scores["answered"] < 0.999:
        raise SystemExit(f"{name} answers only {scores['answered']:.1%} of the trips in {town}.")
    return [town, name, *(f"{scores[key]:.3f}" if "over" in key else f"{scores[key]:.1%}" for key in SHARES)]


def print_scores(rows):
    print_table(("Town", "Traffic", *SHARES.values()), rows)


def predicted(town, traffic):
    return georoute.eta(split(town)[1].drop(columns="duration_s"), roads_of(town), traffic=traffic)


def boosted(town, log):
    """On the ends, the time of week, and the time and distance in `typical`. It gets the scorer's filter for dirt."""
    from sklearn.ensemble import HistGradientBoostingRegressor

    def features(trips):
        usual = georoute.eta(trips[[*ENDS, "depart"]], roads_of(town))[["distance_m", "driving_s"]].astype(float)
        start, end = np.hsplit(trips[ENDS].to_numpy(), 2)
        when = trips.depart.dt.hour + trips.depart.dt.minute / 60, trips.depart.dt.day_of_week
        return np.column_stack((start, end, end - start, (start + end) / 2, np.hypot(*(end - start).T), *when, usual))

    log = taxis.plausible(log)
    known, asked = features(log), features(split(town)[1])
    slowness = np.log(log.duration_s.to_numpy() / known[:, -1])

    def seconds(**loss):
        model = HistGradientBoostingRegressor(max_iter=min(400, len(log) // 5), learning_rate=0.05, random_state=0)
        return asked[:, -1] * np.exp(model.set_params(**loss).fit(known, slowness).predict(asked))

    median, p90 = seconds(loss="absolute_error"), seconds(loss="quantile", quantile=0.9)
    return pd.DataFrame({"driving_s": median, "driving_p50_s": median, "driving_p90_s": p90})


def runs_within_bound(model):
    """(the share of a cab's trips in a row whose total is within its 90% bound, as a plan has it; their number)"""
    truth = split(SAN_FRANCISCO)[1]
    found, true = routed(SAN_FRANCISCO, model, as_trips(truth)), truth.duration_s.to_numpy()
    spread, chances = found.sd / found.seconds, np.array(list(islice(leg_chances(model.correlation), IN_A_ROW)))
    runs = (run for run in truth.groupby(taxis.cab_runs(truth)).indices.values() if len(run) >= IN_A_ROW)
    holds = [
        true[five].sum() <= np.quantile(found.seconds[five] @ lognormal(spread[five, None], chances), 0.9)
        for run in runs
        for five in sliding_window_view(run, IN_A_ROW)
    ]
    return f"{np.mean(holds):.1%}", len(holds)


def calibrated():
    rows, in_a_row = [], []
    for town in TOWNS:
        log, roads = split(town)[0], roads_of(town)
        learned, few = georoute.calibrate(log, roads), [log.sample(FEW, random_state=seed) for seed in SEEDS]
        rows += [
            row(town, f"From {len(log):,} trips", [predicted(town, learned)]),
            row(town, "Gradient boosting", [boosted(town, log)]),
            row(town, f"From {FEW} trips", [predicted(town, georoute.calibrate(some, roads)) for some in few]),
            row(town, f"Gradient boosting, {FEW} trips", [boosted(town, some) for some in few]),
        ]
        if town == SAN_FRANCISCO:
            fixes = pd.read_csv(DATA / f"trips/{town}-traces.csv")
            traced = georoute.calibrate(fixes[fixes.trip.isin(log.trip)], roads)
            rows.append(row(town, "From traces", [predicted(town, traced)]))
            models = {"Calibrated": learned._choice.model, "typical": TypicalTraffic()}
            in_a_row = [[name, *runs_within_bound(model)] for name, model in models.items()]
    print_scores(rows)
    print_table(("Traffic", f"{IN_A_ROW} trips in a row within their bound", "Runs"), in_a_row)


def uncalibrated():
    rows = []
    for town, other in PAIRS:
        models = {"light": LightTraffic(), "typical": TypicalTraffic()}
        models[f"typical, fitted on {other} alone"] = TypicalTraffic(*fitted_typical([other]))
        for name, model in models.items():
            found = routed(town, model, as_trips(split(town)[1]))
            times = {"driving_s": found.seconds, "driving_p50_s": found.p50, "driving_p90_s": found.p90}
            rows.append(row(town, name, [pd.DataFrame(times)]))
    print_scores(rows)


def stops_in(town):
    """San Francisco has no stop list, so Manhattan's loads and windows are put where its taxis stopped."""
    stops = pd.read_csv(DATA / "stops/manhattan-midtown-100-windows.csv")
    if town == SAN_FRANCISCO:
        stops[["lat", "lon"]] = split(town)[1].sample(len(stops), random_state=0)[["to_lat", "to_lon"]].to_numpy()
    return stops


def plans():
    rows, rules = [], {"capacity": 120, "depart": TUESDAY_8, "until": "19:00"}
    for town in TOWNS:
        log, roads, stops = pd.concat(split(town)), roads_of(town), stops_in(town)
        is_odd = log.depart.dt.day_of_year % 2 == 1
        known, true = (georoute.calibrate(log[half], roads) for half in (is_odd, ~is_odd))
        for name, traffic in {"none": "none", "typical": "typical", "Calibrated": known}.items():
            figures = []
            for seed in SEEDS:
                plan = georoute.plan(stops, roads, traffic=traffic, **rules, iterations=5000, threads=1, seed=seed)
                driven = georoute.evaluate(stops, roads, order=plan.stops[["vehicle", "id"]], traffic=true, **rules)
                late = driven.summary["late_stops"], (1 - driven.stops["on_time"]).sum()
                hours = plan.summary["duration_s"] / 3600, driven.summary["duration_s"] / 3600
                figures.append((plan.summary["served"], *late, *hours))
            rows.append([town, name, *(f"{figure:.1f}" for figure in np.mean(figures, axis=0))])
    header = "Town", "Planned in", "Served", "Late stops", "With chance delays", "Hours planned", "Hours worked"
    print_table(header, rows)


def speed():
    """Through the command. Larger logs repeat the real trips, with their ends and times shaken."""
    rows, random, real = [], np.random.default_rng(0), pd.concat(split(MANHATTAN))
    with TemporaryDirectory() as folder:
        log, traffic, times = (Path(folder, name) for name in ("log.csv", "town.traffic", "times.csv"))
        for count in (300, 10_000, 100_000):  # the first run compiles
            trips = real.sample(count, replace=count > len(real), random_state=0)
            trips[ENDS] += random.normal(0, 0.0002, (count, 4))
            trips["depart"] += pd.to_timedelta(random.integers(600, size=count), "s")
            trips.to_csv(log, index=False)
            for command, *more in (("calibrate", "-o", traffic), ("eta", "--traffic", traffic, "-o", times)):
                seconds, megabytes = measured(
                    "-m", "georoute", command, log, "--roads", taxis.map_file(MANHATTAN), *more
                )
                rows.append([command, f"{count:,}", f"{seconds:.0f}", f"{megabytes:.0f}"])
    print_table(("Command", "Trips", "Seconds", "Peak MB"), rows[2:])


if __name__ == "__main__":
    parts = {part.__name__: part for part in (calibrated, uncalibrated, plans, speed)}
    for name in sys.argv[1:] or parts:
        parts[name]()
