import json
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import geopandas
import pandas as pd
import pytest

import georoute
from tests.towns import TUESDAY

MORNING = f"{TUESDAY} 08:00"


def test_each_leg_takes_what_a_trip_at_its_departure_takes(grid):
    stops = grid.stops(12, service_min=lambda _: 20)
    where = {stop["id"]: (stop["lat"], stop["lon"]) for stop in stops}
    plan = georoute.plan(stops, grid.path, depart=f"{TUESDAY} 06:00")
    for leg in plan.legs.to_dict("records"):
        trip = georoute.route(where[leg["from"]], where[leg["to"]], grid.path, depart=leg["depart"])
        assert (leg["driving_s"], leg["distance_m"]) == (trip.driving_s, trip.distance_m)
    assert plan.summary["duration_s"] == plan.legs["driving_s"].sum() + 12 * 1200


def test_tables_come_back_in_the_users_crs_with_their_columns(grid):
    table = pd.DataFrame(grid.stops(4, phone=lambda _: "0123", start=lambda _: "mine"))
    layer = geopandas.GeoDataFrame(
        table.drop(columns=["lat", "lon"]), geometry=geopandas.points_from_xy(table.lon, table.lat), crs=4326
    )
    layer = layer.to_crs(32632)
    plan = georoute.plan(layer, grid.path, depart=MORNING)
    assert {frame.crs.to_epsg() for frame in (plan.stops, plan.legs, plan.routes, plan.unassigned)} == {32632}
    assert plan.stops.set_index("id").distance(layer.set_index("id").geometry, align=True).max() < 1e-6
    assert (set(plan.stops["phone"]), set(plan.stops["start_input"])) == ({"0123"}, {"mine"})
    assert str(plan.stops["arrive"].dt.tz) == "Europe/Rome"
    assert plan.legs.length.tolist() == pytest.approx(plan.legs["distance_m"].tolist(), rel=0.005, abs=1)


def test_a_saved_plan_opens_whole_even_without_its_map(town, tmp_path, caplog):
    road = town("a b c", {"abc": {}})
    plan = georoute.plan(road.stops(3, name=lambda _: "Ä東", latest=lambda _: "12:00"), road.path, depart=MORNING)
    plan.save(tmp_path / "plan.json")
    road.path.unlink()
    opened = georoute.load_plan(tmp_path / "plan.json")
    assert opened.summary == plan.summary
    for name in ("stops", "legs", "routes", "unassigned"):
        pd.testing.assert_frame_equal(getattr(opened, name), getattr(plan, name))
    opened.save(tmp_path / "again.json")
    assert (tmp_path / "again.json").read_bytes() == (tmp_path / "plan.json").read_bytes()
    assert "iframe" in opened._repr_html_()
    assert "without its streets" in caplog.text


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda text: text[:-50], "cut short"),
        (lambda text: "[]", "no format number"),
        (lambda text: text.replace('"format": 1', '"format": 3'), "Upgrade georoute"),
        (lambda text: text.replace('"legs"', '"lags"'), r"routes\[0\].legs is missing"),
    ],
)
def test_a_damaged_or_newer_plan_is_refused(grid, tmp_path, change, message):
    georoute.plan(grid.stops(2), grid.path).save(tmp_path / "plan.json")
    (tmp_path / "plan.json").write_text(change((tmp_path / "plan.json").read_text(encoding="utf-8")), encoding="utf-8")
    with pytest.raises(georoute.InputError, match=message):
        georoute.load_plan(tmp_path / "plan.json")


def test_the_depot_is_named_found_or_the_first_row(grid):
    stops = grid.stops(3)
    assert georoute.plan(stops[::-1], grid.path).summary["depots"] == ["depot"]
    assert georoute.plan(stops[1:], grid.path).summary["depots"] == ["s1"]
    assert georoute.plan(stops[1:], grid.path, depot="s3").summary["depots"] == ["s3"]
    assert georoute.plan(stops[1:], grid.path, depot="44.99,9.01").summary["served"] == 3


def test_the_day_is_the_stops_own_or_the_next_eight_oclock(grid):
    dated = georoute.plan(grid.stops(2, latest=lambda _: "2019-03-22 18:00"), grid.path)
    assert dated.summary["depart"] == "2019-03-22T08:00:00+01:00"
    before = datetime.now(ZoneInfo("Europe/Rome"))
    depart = datetime.fromisoformat(georoute.plan(grid.stops(2), grid.path).summary["depart"])
    assert depart.hour == 8
    assert timedelta(0) <= depart - before <= timedelta(hours=25)


@pytest.mark.parametrize(
    ("depart", "until", "window", "start"),
    [
        ("2026-03-03 21:00", None, ("23:00", "01:00"), "2026-03-03T23:00:00+01:00"),
        ("2026-03-03 22:00", "06:00", ("01:00", "03:00"), "2026-03-04T01:00:00+01:00"),
        ("2026-03-03 00:30", None, ("23:00", "01:00"), "2026-03-03T00:3"),
        ("2026-03-03 08:00", None, ("09:00", "09:00"), "2026-03-03T09:00:00+01:00"),
        ("2026-03-28 23:00", "08:00", ("04:00", "05:00"), "2026-03-29T04:00:00+02:00"),
        ("2026-03-03 08:00", None, ("2026-03-03T09:00Z", None), "2026-03-03T10:00:00+01:00"),
    ],
)
def test_windows_past_midnight_and_across_a_clock_change(grid, depart, until, window, start):
    stops = grid.stops(1, earliest=lambda _: window[0], latest=lambda _: window[1])
    plan = georoute.plan(stops, grid.path, depart=depart, until=until)
    (stop,) = plan.stops.to_dict("records")
    assert stop["start"].isoformat().startswith(start)
    assert stop["waiting_s"] == (stop["start"] - stop["arrive"]).total_seconds() == plan.summary["waiting_s"]


@pytest.mark.parametrize("threads", [1, 2])
def test_the_same_seed_iterations_and_threads_give_the_same_plan(grid, threads):
    stops = grid.stops(160, demand=lambda rng: rng.randint(1, 9))
    options = {"capacity": 60, "depart": MORNING, "iterations": 3000, "threads": threads}
    first, again, other = (
        json.dumps(georoute.plan(stops, grid.path, seed=s, **options)._document["routes"]) for s in (1, 1, 2)
    )
    assert first == again != other


def test_the_library_is_silent_and_reports_progress_when_asked(grid, capfd):
    seen = []
    georoute.plan(grid.stops(20), grid.path, iterations=4000, progress=seen.append)
    assert capfd.readouterr() == ("", "")
    assert seen[0].fraction < seen[-1].fraction == 1
    assert 0 < seen[-1].cost < 10_000
