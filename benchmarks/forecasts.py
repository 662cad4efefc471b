"""Forecasts on METR-LA, and filling in on Manhattan. Both are exact, and take under a minute.

python -m benchmarks.forecasts
"""

from datetime import date
from statistics import NormalDist, mean
from zoneinfo import ZoneInfo

import networkx as nx
import numpy as np
import pandas as pd
import shapely

import georoute
from benchmarks.common import DATA, print_table
from benchmarks.speed_data import HOURS, manhattan_edges, metr_la, on_the_map
from georoute.common.clock import SLOT_S, Clock
from georoute.common.geo import flat_metres, metres_between
from georoute.connectors.speeds.layout import SPEED_UNITS, SpeedOptions
from georoute.connectors.speeds.readings import SpeedTable
from georoute.connectors.speeds.weeks import usual_week
from georoute.traffic.delays import lognormal
from georoute.traffic.forecast import forecast_speed, forecast_spread

STEP_MIN, STEPS_A_DAY = 5, 288
SAMPLES = 5


def forecast_table() -> None:
    speeds, sensors = metr_la()
    history, scored = speeds[: 5 * STEPS_A_DAY], speeds[5 * STEPS_A_DAY :]
    # No map covers these detectors, so the product's reader and forecast run without one.
    table = SpeedTable(history, "METR-LA", SpeedOptions("mph", sensors), None, ZoneInfo("America/Los_Angeles"))
    week, fade = usual_week(table)
    slots = scored.index.day_of_week * 96 + scored.index.hour * 4 + scored.index.minute // 15
    kmh, spread = (part.T for part in week.at(slots.to_numpy()))
    usual, true = kmh / SPEED_UNITS["mph"], scored.to_numpy()
    rows = []
    for minutes in (15, 30, 60):
        ahead, left = minutes // STEP_MIN, fade(60 * minutes)
        now, then = slice(None, -ahead), slice(ahead, None)
        forecast = forecast_speed(usual[then], usual[now], true[now], left)
        doubt = forecast_spread(spread[then], forecast / usual[then], left)
        held = (forecast / true[then] <= lognormal(doubt, NormalDist().inv_cdf(0.9))).mean()
        errors = (np.sqrt(((guess - true[then]) ** 2).mean()) for guess in (true[now], usual[then], forecast))
        rows.append([f"{minutes} min", *(f"{error:.2f}" for error in errors), f"{held:.1%}"])
    print_table(("Horizon", "Last reading", "Profile", "Forecast", "90% bound holds"), rows)


def filling_table() -> None:
    edges = manhattan_edges()
    ends = shapely.get_coordinates(edges.geometry).reshape(-1, 2, 2)
    metres = metres_between(ends[:, 0, 1], ends[:, 0, 0], ends[:, 1, 1], ends[:, 1, 0])
    kmh = 3.6 * metres[:, None] / edges[HOURS].where(edges[HOURS] > 0).to_numpy()
    kmh[(kmh < 2) | (kmh > 120) | (metres[:, None] <= 30)] = np.nan
    # The data's own streets are the map, so that all its edges are scored.
    graph = nx.MultiDiGraph()
    for way, pair in enumerate(ends.tolist(), 1):
        graph.add_nodes_from((tuple(end), {"x": end[0], "y": end[1]}) for end in pair)
        graph.add_edge(*map(tuple, pair), osmid=way)
    roads = georoute.load_roads(graph)
    network, clock = roads._map.network(), Clock(ZoneInfo("America/New_York"), date(2026, 3, 3))
    spots = np.round(np.hstack(network.edge_ends), 1).tolist()
    edge_at = {tuple(spot): edge for edge, spot in enumerate(spots)}
    flat = np.hstack([flat_metres(ends[:, side, 1], ends[:, side, 0], network.centre) for side in (0, 1)])
    own_edge = np.array([edge_at.get(tuple(spot), -1) for spot in np.round(flat, 1).tolist()])
    usable = np.flatnonzero(~np.isnan(kmh).all(axis=1) & (own_edge >= 0))
    errors: dict[str, list[float]] = {"The hour's median": [], "georoute": []}
    for seed in range(SAMPLES):
        given, hidden = np.split(np.random.default_rng(seed).permutation(usable), [round(0.3 * len(usable))])
        speeds = edges.iloc[given].assign(**dict(zip(HOURS, kmh[given].T, strict=True)))
        model = georoute.load_traffic(speeds, roads, speed_unit="kmh")._choice.model
        time_factor = model.on(network, roads._map.profile, clock, (0, 96 * SLOT_S)).table(
            np.arange(96), own_edge[hidden]
        )[0]
        filled = network.edge_free_kmh[own_edge[hidden], None] / time_factor.reshape(24, 4, -1).mean(axis=1).T
        for name, guess in zip(errors, (np.nanmedian(kmh[given], axis=0), filled), strict=True):
            errors[name].append(float(np.nanmedian(np.abs(guess / kmh[hidden] - 1))))
    rows = [(name, f"{mean(each):.1%}", f"{min(each):.1%} to {max(each):.1%}") for name, each in errors.items()]
    print_table((f"{len(usable):,} edges", "Median error", f"Over {SAMPLES} samples"), rows)


def matching_table() -> None:
    roads = georoute.load_roads(DATA / "osm/manhattan-midtown.osm.pbf")
    uber = pd.read_csv(DATA / "speeds/manhattan/uber_nyc_segment_ids.csv").assign(speed_kmh=20)
    on_map = uber["osm_start_node_id"].isin(roads._map.network().point_id) | uber["osm_end_node_id"].isin(
        roads._map.network().point_id
    )
    rows = []
    for name, speeds in (
        ("Taxi edges", on_the_map(manhattan_edges(), roads)),
        ("Uber's segments of 2019", uber[on_map]),
    ):
        (report,) = georoute.load_traffic(speeds, roads, speed_unit="s").summary["files"]
        rows.append((name, f"{report['sites']:,}", f"{report['matched'] / report['sites']:.1%}"))
    print_table(("", "On the Midtown map", "Matched"), rows)


if __name__ == "__main__":
    forecast_table()
    filling_table()
    matching_table()
