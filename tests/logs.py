"""Logs of driving in a small town."""

import numpy as np
import pandas as pd

import georoute
from georoute.calibration.fit import fit
from georoute.calibration.trips import UNKNOWN_VEHICLE, Trips
from georoute.travel.many_trips import route_trips
from tests.towns import TUESDAY


def random_trips(town, count, days=8, hours=(6, 20), seed=0):
    """Between junctions, with no durations."""
    rng = np.random.default_rng(seed)
    places = np.array(list(town.places.values()))
    start = rng.integers(len(places), size=count)
    end = (start + rng.integers(1, len(places), size=count)) % len(places)
    seconds = rng.integers(days, size=count) * 86_400 + rng.integers(hours[0] * 3600, hours[1] * 3600, count)
    table = pd.DataFrame(np.hstack((places[start], places[end])), columns=["from_lat", "from_lon", "to_lat", "to_lon"])
    return table.assign(depart=pd.Timestamp(TUESDAY) + pd.to_timedelta(seconds, unit="s"))


def driven_trips(town, count, factor=1.5, noise=0.1, **options):
    """Each takes `factor` times as long as in typical traffic."""
    trips = random_trips(town, count, **options)
    luck = np.random.default_rng(1).lognormal(0, noise, count)
    return trips.assign(duration_s=(georoute.eta(trips, town.path)["driving_s"] * factor * luck).round())


def delivery_log(town, days=6, stops=10):
    """Each day another van goes from the depot and back, half as slow again as in typical traffic."""
    rng, places, tours = np.random.default_rng(0), np.array(list(town.places.values())), []
    for day in range(days):
        at = places[[0, *rng.choice(np.arange(1, len(places)), stops, replace=False), 0]]
        start = pd.Timestamp(f"{TUESDAY} 10:00") + pd.Timedelta(days=day)
        legs = pd.DataFrame(np.hstack((at[:-1], at[1:])), columns=["from_lat", "from_lon", "to_lat", "to_lon"])
        driving = 1.5 * georoute.eta(legs.assign(depart=start), town.path)["driving_s"]
        stay = np.array([600, *rng.integers(120, 480, stops), 900])
        leave = start + pd.to_timedelta(np.cumsum(stay + np.append(0, driving.round())), unit="s")
        names = ["depot", *["customer"] * stops, "depot"]
        tour = pd.DataFrame({"vehicle": f"van {day}", "stop": names, "lat": at[:, 0], "lon": at[:, 1]})
        tours.append(tour.assign(arrive=leave - pd.to_timedelta(stay, unit="s"), leave=leave))
    return pd.concat(tours, ignore_index=True)


def as_trips(table):
    ends = table[["from_lat", "from_lon"]].to_numpy(), table[["to_lat", "to_lon"]].to_numpy()
    seconds = table.reindex(columns=["duration_s"]).to_numpy(float).ravel()
    return Trips(*ends, table.depart.to_numpy().astype("datetime64[s]"), seconds, np.full(len(table), UNKNOWN_VEHICLE))


def routed(roads, traffic, trips, **options):
    return route_trips(roads, roads.profile, traffic, trips.start, trips.end, trips.depart, **options)


def learned_from(roads, table):
    return fit(as_trips(table), roads, roads.profile)


def trace(waypoints, every_s, start=f"{TUESDAY} 08:00", noise_m=0.0):
    """`waypoints` are (seconds, position)."""
    passed, places = zip(*waypoints, strict=True)
    seconds = np.arange(0, passed[-1] + 1, every_s)
    at = np.column_stack([np.interp(seconds, passed, axis) for axis in np.transpose(places)])
    at += np.random.default_rng(0).normal(0, noise_m / 111_195, at.shape)
    time = pd.Timestamp(start) + pd.to_timedelta(seconds, unit="s")
    return pd.DataFrame({"vehicle": "van", "time": time, "lat": at[:, 0], "lon": at[:, 1]})


def reasons(tally):
    return {each["reason"]: each["count"] for each in tally}
