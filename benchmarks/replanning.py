"""Re-planning Milan's 200 stops in a jam: the cost above that of a 40 s search, and the time of the whole call.

python -m benchmarks.replanning

The live speeds are made up: a reading for each main road, slowest within 2 km of the cathedral.
"""

from functools import partial
from statistics import mean
from typing import Any

import numpy as np
import pandas as pd

import georoute
from benchmarks.common import DATA, MILAN, TUESDAY_8, print_table, timed
from georoute.common.geo import metres_between
from georoute.roads.classes import RoadClass

JOBS = {
    "200 stops with windows, before the vans leave": (
        "milan-200-windows",
        {"capacity": 120, "until": "19:00"},
        "08:00",
    ),
    "The same, under way": ("milan-200-windows", {"capacity": 120, "until": "19:00"}, "08:40"),
    "200 stops on one van, under way": ("milan-200", {}, "08:40"),
}
SHORT_S, LONG_S, SEEDS = (1, 0.3), 40, range(5)
CATHEDRAL = 45.4642, 9.1916


def jam(roads: georoute.Roads) -> Any:
    network = roads._map.network()
    links = np.flatnonzero(network.link_class <= RoadClass.TERTIARY)
    ways, first = np.unique(network.link_way[links], return_index=True)
    start = network.first_point[links[first]]
    metres = metres_between(network.point_lat[start], network.point_lon[start], *CATHEDRAL)
    kmh = np.interp(metres, (2000, 5000), (6, 28)) * np.random.default_rng(0).lognormal(0, 0.3, len(ways))
    return pd.DataFrame({"osm_way_id": ways, "speed_kmh": kmh})


def cost(plan: georoute.Plan) -> float:
    """What re-planning lowers: the working time after now, and lateness at its price."""
    now, late = pd.Timestamp(plan.summary["now"]), plan.stops["late_s"]
    working = (plan.routes["end"] - plan.routes["start"].clip(lower=now)).dt.total_seconds().clip(lower=0).sum()
    return float(working + 5 * (late[late > 0] + 300).sum())


def main() -> None:
    roads, rows = georoute.load_roads(MILAN), []
    live = jam(roads)
    for name, (stops, rules, now) in JOBS.items():
        plan = georoute.plan(DATA / f"stops/{stops}.csv", roads, depart=TUESDAY_8, **rules)
        again = partial(georoute.replan, plan, now=now, live=live)
        unchanged = cost(again(iterations=1, min_gain=1e6))
        best, row = cost(again(seconds=LONG_S)), [name]
        for budget in SHORT_S:
            seconds, quick = zip(*(timed(partial(again, seconds=budget, seed=seed)) for seed in SEEDS), strict=True)
            row.append(f"{mean(map(cost, quick)) / best - 1:+.2%} in {mean(seconds):.2f} s")
        rows.append([*row, f"{unchanged / best - 1:+.1%}"])
    print_table((f"{len(live):,} live speeds", *(f"`seconds={s}`" for s in SHORT_S), "The old order"), rows)


if __name__ == "__main__":
    main()
