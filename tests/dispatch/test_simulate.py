import numpy as np
import pandas as pd
import pytest

import georoute
from georoute.traffic.true_day import predicted
from tests.towns import TUESDAY

RUN = {"depart": f"{TUESDAY} 08:00", "iterations": 1500, "threads": 1, "every": 10}


def speeds(town, from_nine):
    """20 km/h until 09:00."""
    later = np.broadcast_to(from_nine, len(town.ways))
    rows = [(way + 1, hour, 20 if hour < 9 else later[way]) for way in range(len(town.ways)) for hour in range(24)]
    return pd.DataFrame(rows, columns=["way", "hour", "speed_kmh"])


@pytest.fixture(scope="module")
def stops(grid):
    return grid.stops(20, service_min=lambda _: 4)


def test_without_surprises_the_day_goes_as_planned(grid, stops):
    table = georoute.simulate(stops, grid.path, traffic="none", **RUN).table.set_index("policy")
    plan = georoute.plan(stops, grid.path, traffic="none", depart=RUN["depart"], iterations=1500, threads=1)
    assert list(table.index) == ["plain", "repeat", "prediction", "prediction + repeat"]
    assert table["duration_s"].tolist() == pytest.approx([plan.summary["duration_s"]] * 4, rel=0.01)
    assert (table["replans"] > 0).tolist() == [False, True, False, True]


def test_planners_cannot_see_the_future(grid, stops):
    """Two days that differ only from 09:00 on are driven alike until then."""
    jams = np.random.default_rng(0).choice([2, 40], (2, len(grid.ways)))
    one, other = (georoute.simulate(stops, grid.path, actual=speeds(grid, jam), **RUN)._rows for jam in jams)
    for first, second in zip(one, other, strict=True):
        early = [[stop for stop in row["stops"] if stop["start"][11:16] < "09:00"] for row in (first, second)]
        assert early[0] == early[1] != []
        assert first["stops"] != second["stops"]


def test_repeating_pays_when_jams_come_and_a_perfect_prediction_most(grid, stops):
    actual = speeds(grid, np.random.default_rng(1).choice([2, 40], len(grid.ways), p=[0.3, 0.7]))
    driving = georoute.simulate(stops, grid.path, actual=actual, error=0, **RUN).table["driving_s"]
    assert driving[0] > 1.1 * driving[1]
    assert driving[1] >= 0.99 * driving[2]


def test_random_days_for_a_fleet_and_their_files(grid, tmp_path):
    stops = grid.stops(12, demand=lambda _: 1, service_min=lambda _: 5, latest=lambda _: "09:00")
    fleet = [{"count": 3, "capacity": 5, "break_min": 5, "break_latest": "08:20"}]
    result = georoute.simulate(stops, grid.path, vehicles=fleet, days=2, **RUN)
    assert result.days["served"].tolist() == [12] * 8
    assert result.days.groupby("policy")["driving_s"].nunique().tolist() == [2] * 4
    for ending, start in ((".png", b"\x89PNG"), (".csv", b"policy,"), (".json", b'{"summary"')):
        result.save(tmp_path / f"day{ending}")
        assert (tmp_path / f"day{ending}").read_bytes().startswith(start)


def test_the_error_of_equation_19_grows_with_the_horizon():
    times = predicted(np.full((3, 5000), 100.0), 0.2, np.array([[0], [1800], [9000]]), np.random.default_rng(0))
    assert np.abs(times - 100).max(axis=1) == pytest.approx([0, 10, 20], abs=0.1)
