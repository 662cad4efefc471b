"""A plan.json as users have stored it. Never write that file again: every later version must open it as it is."""

import copy
import json
from contextlib import suppress
from pathlib import Path

import pytest

import georoute
from georoute.cli.summary import print_plan
from georoute.results.plan import PLAN_ENDINGS
from tests.released.damage import damages

STORED = Path(__file__).with_name("demo-format-1.json")
QUICK = {"iterations": 2000, "threads": 1}


@pytest.fixture(scope="module")
def stored():
    return json.loads(STORED.read_text(encoding="utf-8"))


def test_it_opens_whole(stored, tmp_path):
    plan = georoute.load_plan(STORED)
    assert (len(plan.routes), len(plan.stops), len(plan.legs)) == (3, 45, 48)
    assert plan.stops["id"].tolist() == [stop["id"] for route in stored["routes"] for stop in route["stops"]]
    assert plan.legs["distance_m"].sum() == stored["summary"]["distance_m"]
    for ending in PLAN_ENDINGS:
        plan.save(tmp_path / f"plan{ending}")
    assert json.loads((tmp_path / "plan.json").read_text(encoding="utf-8")) == stored


def test_it_gets_the_fields_that_came_later(stored):
    plan, demands = georoute.load_plan(STORED), {stop["id"]: stop["demand"][""] for stop in stored["inputs"]["stops"]}
    left = [[demands[stop["id"]] for stop in route["stops"]] for route in stored["routes"]]
    assert plan.legs["load"].tolist() == [sum(each[done:]) for each in left for done in range(len(each) + 1)]
    assert plan.reloads.empty
    assert plan.summary.items() >= stored["summary"].items()


def test_it_can_be_replanned_wherever_georoute_is_installed(stored):
    last = stored["routes"][0]["stops"][-1]["id"]
    later = georoute.replan(STORED, now="10:00", cancel=last, **QUICK)
    assert (later.summary["served"], later.summary["violations"], later.summary["notes"]) == (44, 0, [])
    assert "light" in later.summary["traffic"]  # which is the `typical` that it was made in
    before, after = (plan.stops.set_index("id")["leave"] for plan in (georoute.load_plan(STORED), later))
    past = before[before.dt.hour < 10]
    assert len(past)
    assert after[past.index].tolist() == past.tolist()


def test_any_one_damage_is_refused_or_harmless(stored, tmp_path):
    small = copy.deepcopy(stored)
    small["routes"] = [min(small["routes"], key=lambda route: len(route["stops"]))]
    ids = {stop["id"] for stop in small["routes"][0]["stops"]}
    small["inputs"]["stops"] = [stop for stop in small["inputs"]["stops"] if stop["id"] in ids]
    file, opened = tmp_path / "plan.json", set()
    for key in damages(small, file):
        with suppress(georoute.InputError):
            plan = georoute.load_plan(file)
            opened.add(key)
            print_plan(plan._document)
            assert len(plan.stops) == len(ids)
            georoute.replan(plan, now="09:30", iterations=1, threads=1)
    assert "georoute" in opened  # the version that wrote it
    assert not opened & {"routes", "inputs", "arrive", "timezone", "geometry", "mode"}


def test_a_stray_byte_is_pointed_out(tmp_path, caplog):
    (tmp_path / "plan.json").write_bytes(STORED.read_bytes().replace(b"Made By", b"Mad\xe9 By"))
    assert len(georoute.load_plan(tmp_path / "plan.json").stops) == 45
    assert "not clean UTF-8" in caplog.text
