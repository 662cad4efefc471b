"""A vehicle that is slower or faster than the roads say."""

import numpy as np
import pytest

import georoute
from tests.towns import TUESDAY

QUICK = {"depart": f"{TUESDAY} 07:30", "iterations": 200, "threads": 1}


def timed(grid, factor, traffic):
    order = [{"vehicle": "v", "id": f"s{number}"} for number in range(1, 7)]
    fleet = [{"id": "v", "speed_factor": factor}]
    return georoute.evaluate(
        grid.stops(6), grid.path, order=order, vehicles=fleet, traffic=traffic, depart=QUICK["depart"]
    )


@pytest.mark.parametrize(("traffic", "tolerance"), [("none", 0), ("typical", 0.1)])
def test_every_time_of_a_leg_follows_it(grid, traffic, tolerance):
    usual, slow = (timed(grid, factor, traffic)._document["routes"][0]["legs"] for factor in (None, 0.5))
    for name in ("driving_s", "free_flow_s"):
        twice = 2 * np.array([leg[name] for leg in usual])
        assert [leg[name] for leg in slow] == pytest.approx(twice, rel=tolerance, abs=2)
    assert all(leg["driving_sd_s"] >= 1.3 * other["driving_sd_s"] for leg, other in zip(slow, usual, strict=True))
    assert all(leg["geometry_s"][-2] > other["geometry_s"][-2] for leg, other in zip(slow, usual, strict=True))


def test_the_search_prefers_the_faster_vehicle(grid):
    fleet = [{"id": "slow", "speed_factor": 0.7}, {"id": "fast", "speed_factor": 1.2}, {"id": "usual"}]
    assert georoute.plan(grid.stops(10), grid.path, vehicles=fleet, **QUICK).routes["vehicle"].tolist() == ["fast"]


def test_it_holds_in_a_replan_and_a_simulation(grid, tmp_path):
    options = QUICK | {"vehicles": [{"id": "v", "speed_factor": 0.5}], "traffic": "none"}
    plan = georoute.plan(grid.stops(10), grid.path, **options)
    plan.save(tmp_path / "plan.json")
    again = georoute.replan(tmp_path / "plan.json", now="07:35", iterations=100)
    day = georoute.simulate(grid.stops(10), grid.path, policies=["repeat"], every=5, **options)
    for seconds in (again.summary["driving_s"], day.table["driving_s"][0]):
        assert seconds == pytest.approx(plan.summary["driving_s"], rel=0.02)


def test_the_number_of_speeds_is_limited(grid):
    with pytest.raises(georoute.InputError, match=r"limit is 16. Round the sizes and the speed factors"):
        georoute.plan(grid.stops(3), grid.path, vehicles=[{"speed_factor": 1 + k / 100} for k in range(17)])
