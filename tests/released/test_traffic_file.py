"""A .traffic file as users have stored it, from made-up trips on the demo's map. Never write that file again."""

from pathlib import Path

import pytest

import georoute
from georoute.common.files import BUNDLED

STORED = Path(__file__).with_name("demo-format-1.traffic")
TRIP = {"from_lat": 60.1643, "from_lon": 24.9407, "to_lat": 60.1742, "to_lon": 24.9525}


@pytest.mark.parametrize(("depart", "mean", "p90"), [("2026-03-03 08:00", 673, 801), ("2026-03-07 23:00", 574, 673)])
def test_it_gives_the_times_that_it_gave(depart, mean, p90):
    """The file holds departures from `typical`, so a change to that must keep the old one for format 1."""
    times = georoute.eta([TRIP | {"depart": depart}], BUNDLED / "helsinki.osm.pbf", traffic=STORED).iloc[0]
    assert (times["driving_s"], times["driving_p90_s"]) == pytest.approx((mean, p90), rel=0.005)
