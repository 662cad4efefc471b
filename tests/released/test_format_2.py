"""A re-planned day with every rule, as users have stored it. Never write that file again."""

import json
from contextlib import suppress
from pathlib import Path

import pytest

import georoute
from georoute.cli.summary import print_plan
from georoute.results.itinerary import with_itineraries
from georoute.results.plan import PLAN_ENDINGS
from tests.released.damage import damages, places_in

STORED = Path(__file__).with_name("demo-format-2.json")


@pytest.fixture(scope="module")
def stored():
    return json.loads(STORED.read_text(encoding="utf-8"))


def test_it_opens_whole(stored, tmp_path):
    plan, (route,) = georoute.load_plan(STORED), stored["routes"]
    assert (stored["format"], len(plan.stops), len(plan.breaks), plan.summary["notes"]) == (2, 14, 2, [])
    assert plan.reloads["after_stops"].tolist() == [reload["after_stops"] for reload in route["reloads"]] != []
    assert plan.legs["load_kg"].tolist() == [leg["load"]["kg"] for leg in route["legs"]]
    for ending in PLAN_ENDINGS:
        plan.save(tmp_path / f"plan{ending}")
    assert json.loads((tmp_path / "plan.json").read_text(encoding="utf-8")) == stored


def test_it_can_be_replanned_with_all_its_rules(stored, tmp_path):
    later = georoute.replan(STORED, now="09:30", iterations=200, threads=1)
    assert (later.summary["served"], later.summary["violations"], len(later.breaks)) == (14, 0, 2)
    later.save(tmp_path / "plan.json")
    again = json.loads((tmp_path / "plan.json").read_text(encoding="utf-8"))
    assert again["routes"][0]["returns"] == stored["routes"][0]["returns"]
    for key in stored["inputs"].keys() - {"roads"}:
        assert again["inputs"][key] == stored["inputs"][key]


def test_any_one_damage_to_its_new_keys_is_refused_or_harmless(stored, tmp_path):
    file, opened = tmp_path / "plan.json", set()
    older = json.loads(STORED.with_name("demo-format-1.json").read_text(encoding="utf-8"))
    for key in damages(stored, file, spared=set(places_in(older))):
        with suppress(georoute.InputError):
            plan = georoute.load_plan(file)
            opened.add(key)
            print_plan(plan._document)
            calls = with_itineraries(plan._document)["routes"][0]["calls"]
            assert len(calls) == 15 or "do not agree with its legs" in plan.summary["notes"][0]
    assert "note" in opened  # a column of the user's
    assert not opened & {"reloads", "breaks", "after_stops", "trip", "loaded", "late_cost"}
