import pytest

import georoute
from tests.towns import TUESDAY


@pytest.fixture(scope="module")
def roads(grid):
    return georoute.load_roads(grid.path)


@pytest.fixture
def plan(roads):
    usual = {"depart": f"{TUESDAY} 08:00", "iterations": 1500, "threads": 1}
    return lambda stops, **options: georoute.plan(stops, roads, **usual | options)


@pytest.fixture
def evaluate(roads):
    """The order is a plan, a table, or text with the ids of each route."""

    def timed(stops, order, **options):
        if isinstance(order, str):
            order = [{"vehicle": str(n), "id": key} for n, ids in enumerate(order.split("|"), 1) for key in ids.split()]
        return georoute.evaluate(stops, roads, order=order, **{"depart": f"{TUESDAY} 08:00", "threads": 1} | options)

    return timed
