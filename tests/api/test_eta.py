from functools import partial

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest

import georoute
from tests.logs import driven_trips, random_trips, reasons, trace
from tests.towns import position

ADDED = ["driving_s", "driving_p50_s", "driving_p90_s", "distance_m"]


def test_each_trip_gets_what_route_gives_and_the_frame_is_kept(grid):
    trips = random_trips(grid, 4).assign(driving_s="mine").set_axis([9, 7, 7, 1])
    table = georoute.eta(trips, grid.path)
    pd.testing.assert_frame_equal(table.drop(columns=ADDED), trips.rename(columns={"driving_s": "driving_s_input"}))
    for row in table.itertuples():
        alone = georoute.route((row.from_lat, row.from_lon), (row.to_lat, row.to_lon), grid.path, depart=row.depart)
        assert row.driving_s == pytest.approx(alone.summary["driving_s"], abs=0.6)
        assert row.distance_m == pytest.approx(alone.summary["distance_m"], abs=0.6)
        assert row.driving_p50_s <= row.driving_s < row.driving_p90_s
    assert table.attrs["score"] is None
    assert georoute.eta(table, grid.path)["driving_s_input"].tolist() == ["mine"] * 4


def test_empty_cells_are_explained(town):
    islands = town({"a": (45, 9), "b": (45, 9.01), "c": (45.02, 9), "d": (45.02, 9.01)}, {"ab": {}, "cd": {}})
    ends = [(45, 9.01), (45.02, 9), (45.01, 9.5), (None, None), (45, 9.01)]
    trips = pd.DataFrame(ends, columns=["to_lat", "to_lon"]).assign(from_lat=45, from_lon=9)
    table = georoute.eta(trips.assign(depart=["08:00"] * 4 + [None]), islands.path)
    assert table[ADDED].isna().sum(axis=1).tolist() == [0, 4, 4, 4, 4]
    assert {each["reason"]: each["first"] for each in table.attrs["empty"]} == {
        "with no path": "the trips, row 2",
        "off the map": "the trips, row 3",
        "with no position": "the trips, row 4",
        "with no time": "the trips, row 5",
    }
    assert "times without a date are taken to be on" in table.attrs["notes"][0]


def test_the_score_leaves_out_the_dirt(grid):
    trips = driven_trips(grid, 40, factor=2, noise=0)
    trips.loc[:4, "duration_s"] = [0, -5, 1, 4000, np.nan]
    trips.loc[5, ["to_lat", "to_lon"]] = trips.loc[5, ["from_lat", "from_lon"]].to_numpy()
    table = georoute.eta(pd.concat([trips, trips[-1:]]), grid.path)
    assert reasons(table.attrs["not_scored"]) == {
        "with a duration of 0 or less": 2,
        "too fast to be true (a jump)": 1,
        "far too slow (a break or a detour)": 1,
        "with no duration": 1,
        "ending at the start": 1,
        "given twice": 1,
    }
    expected = {"trips": 34, "median_error": 0.5, "predicted_over_true": 0.5, "p90_holds": 0}
    assert table.attrs["score"] == pytest.approx(expected, abs=0.04)
    assert table["driving_s"].notna().all()


def test_a_trace_has_its_figures_where_it_ends_and_a_detour_is_not_scored(grid):
    corners = [position(0, 0), position(0, 1500), position(600, 1500), position(600, 0)]
    table = georoute.eta(trace(list(zip([0, 150, 210, 360], corners, strict=True)), 30), grid.path)
    assert table["driving_s"].notna().tolist() == [False] * 12 + [True]
    assert reasons(table.attrs["not_scored"]) == {"with a detour in the trace": 1}


@pytest.mark.parametrize(("zone", "hours"), [("Asia/Tokyo", (8, 17)), ("America/New_York", (0, 24))])
def test_a_log_in_utc_is_noticed_by_its_hours_or_its_speeds(grid, zone, hours):
    trips = driven_trips(grid, 300, noise=0.05, days=3, hours=hours)
    in_utc = trips.assign(depart=trips["depart"].dt.tz_localize(zone).dt.tz_convert(None))
    right, wrong, said = (
        georoute.eta(log, grid.path, timezone=zone, utc=utc) for log, utc in ((trips, 0), (in_utc, 0), (in_utc, 1))
    )
    assert right.attrs["notes"] == said.attrs["notes"] == []
    assert "seem to be in UTC" in wrong.attrs["notes"][0]
    assert said["driving_s"].tolist() == right["driving_s"].tolist()


@pytest.mark.parametrize(("hours", "zone", "notes"), [((8, 18), "UTC", 1), ((13, 23), "America/New_York", 0)])
def test_a_working_day_in_utc_is_told_from_an_evening_shift(grid, hours, zone, notes):
    trips = driven_trips(grid, 150, noise=0.2, days=3, hours=hours)
    trips["depart"] = trips["depart"].dt.tz_localize("America/New_York").dt.tz_convert(zone).dt.tz_localize(None)
    assert len(georoute.eta(trips, grid.path, timezone="America/New_York").attrs["notes"]) == notes


@pytest.mark.parametrize("ending", ["csv", "xlsx", "parquet", "gpkg", "geojson", "shp"])
def test_the_command_keeps_text_in_every_format(grid, run, ending):
    trips = driven_trips(grid, 3).assign(code=["007", "NA", "Müller; 1"])
    trips.loc[1, "to_lat"] = None
    trips.to_csv("trips.csv", index=False, sep=";", decimal=",")
    status, out, _ = run("eta", "trips.csv", "--roads", grid.path, "-o", f"out.{ending}")
    assert (status, "Empty    1 of 3 trips" in out, "Median error" in out) == (0, True, True)
    readers = {"csv": pd.read_csv, "xlsx": partial(pd.read_excel, engine="calamine")}
    as_typed = {"dtype": {"code": str}, "keep_default_na": False, "na_values": [""]} if ending in readers else {}
    table = (readers | {"parquet": pd.read_parquet}).get(ending, gpd.read_file)(f"out.{ending}", **as_typed)
    assert table["code"].tolist() == ["007", "NA", "Müller; 1"]
    assert table["from_lat"].tolist() == pytest.approx(trips["from_lat"].tolist())
    np.testing.assert_allclose(table["driving_s"].astype(float), georoute.eta(trips, grid.path)["driving_s"])


def test_several_files_are_written_one_after_the_other(grid, run):
    random_trips(grid, 2).to_excel("trips.xlsx", index=False)
    fixes = trace([(0, position(0, 0)), (120, position(900, 0))], 60)
    gpd.GeoDataFrame(fixes[["time"]], geometry=gpd.points_from_xy(fixes.lon, fixes.lat), crs=4326).to_file("van.gpkg")
    assert run("eta", "trips.xlsx", "van.gpkg", "--roads", grid.path, "-o", "eta.csv", "-o", "eta.geojson")[0] == 0
    assert pd.read_csv("eta.csv")["driving_s"].notna().tolist() == [True, True, False, False, True]
    assert gpd.read_file("eta.geojson").geom_type.tolist() == ["LineString"] * 2 + ["Point"] * 3
    assert "it is also an input" in run("eta", "trips.xlsx", "-o", "trips.xlsx")[2]


def test_traffic_that_was_learned_from_other_vehicles_gets_a_note(grid):
    learned = georoute.calibrate(driven_trips(grid, 40, factor=2, noise=0), grid.path)
    table = georoute.eta(random_trips(grid, 2), grid.path, traffic=learned, profile="bike")
    assert "those by bike have free-flow speeds" in " ".join(table.attrs["notes"])
