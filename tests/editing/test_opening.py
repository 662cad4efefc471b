import json

import pandas as pd
import pytest

import georoute
from tests.editing.days import QUICK, assert_as_evaluated, day, orders, planned
from tests.released.test_format_1 import STORED


def content(plan):
    return json.dumps(plan._document).encode()


def test_a_plan_is_edited_on_the_roads_that_are_given(grid, tmp_path):
    plan = planned(grid)
    opened = georoute.load_plan(content(plan), roads=georoute.load_roads(grid.path))
    assert str(grid.path) not in json.dumps(opened._document)
    edited = georoute.remove_stop(georoute.lock(opened, stops="s2"), "s1")
    assert len(edited.summary["changed_routes"]) == 1
    assert_as_evaluated(edited, *day(grid, "windows"))
    opened.save(tmp_path / "again.json")
    assert json.loads((tmp_path / "again.json").read_bytes()) == plan._document


def test_a_plan_that_is_opened_in_other_traffic_is_timed_anew(grid, tmp_path):
    planned(grid).save(tmp_path / "plan.json")
    stops, options = day(grid, "windows")
    opened = georoute.load_plan(tmp_path / "plan.json", traffic="none")
    assert_as_evaluated(georoute.remove_stop(opened, "s1"), stops, options | {"traffic": "none"})
    assert georoute.replan(opened, now="08:10", **QUICK)._document["inputs"]["traffic"] == {"kind": "none"}


def test_the_first_releases_plan_opens_whole_with_the_bundled_map():
    opened = georoute.load_plan(STORED.read_bytes())
    assert opened.stops.equals(georoute.load_plan(STORED).stops)
    assert georoute.remove_stop(opened, orders(opened)["1"][0]).summary["served"] == opened.summary["served"] - 1


def test_a_matrix_that_the_content_names_is_not_read(grid, tmp_path):
    stops, options = day(grid, "matrix")
    pd.DataFrame(options["matrix"]).to_csv(path := tmp_path / "times.csv", index=False)
    plan = georoute.plan(stops, **options | {"matrix": path}, **QUICK)
    for change in (lambda opened: georoute.remove_stop(opened, "s1"), lambda it: georoute.replan(it, now="08:10")):
        with pytest.raises(georoute.InputError, match="Give it again"):
            change(georoute.load_plan(content(plan)))
    assert_as_evaluated(
        georoute.remove_stop(georoute.load_plan(content(plan), matrix=path), "s1"), stops, options | {"matrix": path}
    )


def test_speed_files_that_the_content_names_are_not_read(grid, tmp_path):
    roads, (stops, options) = georoute.load_roads(grid.path), day(grid, "windows")
    ways = sorted(set(roads._map.network().link_way))
    pd.DataFrame({"osm_way_id": ways, "speed_kmh": 9}).to_csv(path := tmp_path / "speeds.csv", index=False)
    usual = georoute.plan(stops, **options, traffic=path, **QUICK)
    live = georoute.replan(planned(grid), now="07:50", live=path, **QUICK)
    for plan, words in ((usual, "Give them again"), (live, "live speeds")):
        with pytest.raises(georoute.InputError, match=words):
            georoute.remove_stop(georoute.load_plan(content(plan), roads=roads), "s1")
        assert georoute.remove_stop(plan, "s1").summary["traffic"] == plan.summary["traffic"]


def test_a_crs_that_could_name_a_file_is_dropped(grid, tmp_path):
    document = json.loads(content(planned(grid)))
    document["inputs"]["crs"] = f"+init={tmp_path / 'mine'}:1"
    assert georoute.load_plan(json.dumps(document).encode()).stops.crs == "EPSG:4326"


@pytest.mark.parametrize("sent", [b"", b"[]", b"\xff\xfe\x00", b'{"format": 1}', b'{"format": 2, "inputs": 3}'])
def test_other_content_is_refused(sent):
    with pytest.raises(georoute.InputError, match="The plan"):
        georoute.load_plan(sent)


def test_a_newer_matrix_in_memory_times_every_route_again(grid):
    plan, (stops, options) = planned(grid, "matrix"), day(grid, "matrix")
    slower = [leg | {"driving_s": leg["driving_s"] + 30} for leg in options["matrix"]]
    opened = georoute.lock(georoute.load_plan(content(plan), matrix=slower), stops="s2")
    assert_as_evaluated(georoute.remove_stop(opened, "s1"), stops, options | {"matrix": slower})


def test_damaged_locks_are_named():
    with pytest.raises(georoute.InputError, match="locks"):
        georoute.load_plan(json.dumps(json.loads(STORED.read_bytes()) | {"locks": {"stops": 3}}).encode())
