"""A user's program for mypy to read. It is never run."""

from datetime import UTC, datetime, time, timedelta
from importlib.resources import files
from pathlib import Path
from typing import assert_type
from zoneinfo import ZoneInfo

import folium
import geopandas as gpd  # type: ignore[import-untyped, unused-ignore]
import numpy as np
import pandas as pd  # type: ignore[import-untyped, unused-ignore]
import pyproj
import shapely  # type: ignore[import-untyped, unused-ignore]
from distributed import Client, LocalCluster
from matplotlib.figure import Figure

import georoute
from georoute import Budget, Problem, Tour


def in_given_order(problem: Problem, budget: Budget) -> list[Tour]:
    budget.report(1, problem.travel(0, np.int32(1), np.float32(0)))
    return [Tour(0, problem.stops)]


def main(client: Client, cluster: LocalCluster) -> None:
    frame, layer = pd.read_csv("stops.csv"), gpd.read_file("stops.gpkg")
    roads = georoute.load_roads(files("georoute") / "data" / "helsinki.osm.pbf", height_m=np.float32(3), around=layer)
    traffic = georoute.load_traffic([Path("speeds.csv"), frame, "none"], roads, timezone=ZoneInfo("Europe/Rome"))
    plan = georoute.plan(frame, roads, traffic=traffic, depart=datetime.now(UTC), until=time(17), vehicles=np.int64(2))
    assert_type(plan, georoute.Plan)
    georoute.plan(Path("stops.csv"), roads.to_graph(), crs=pyproj.CRS(3067), capacity={"kg": 900}, depot=(60.1, 24.9))
    georoute.plan(layer.geometry, shapely.box(24, 60, 25, 61), avoid=[layer, "fair.gpkg"], solver=in_given_order)
    georoute.plan([{"lat": 60.1, "lon": 24.9}], "Helsinki", vehicles=frame.to_dict("records"), warm_start=plan)
    georoute.evaluate("stops.csv", layer, order=plan.stops, traffic=None, depart=timedelta(hours=8))
    georoute.replan(plan, now="11:20", done=plan.stops["id"], cancel={"a", "b"}, add=frame, progress=print)
    plan.save(Path("plan.html"), tiles=folium.TileLayer("OpenTopoMap"))
    trip = georoute.route((60.1, 24.9), shapely.Point(24.9, 60.2), roads, arrive_by=pd.Timestamp("2026-03-03 09:00"))
    assert_type(trip.divert(np.array([60.15, 24.9]), "60.1,24.9").driving_s, int)
    assert_type(georoute.simulate(frame, roads, days=2).plot(), Figure)
    georoute.batch(frame, cluster=client, roads=Path("city.osm.pbf"), seconds=5)
    georoute.batch("jobs.csv", cluster=cluster)
