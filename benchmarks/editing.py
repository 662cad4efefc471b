"""How long an edit takes on Milan, once the roads are loaded.

python -m benchmarks.editing [STOPS ...]

Each edit takes a random stop of the solver's plan. A drag puts it beside one of its ten nearest stops.
"""

import random
import sys

import numpy as np

import georoute
from benchmarks.common import DATA, MILAN, TUESDAY_8, print_table, timed
from georoute.editing.context import warm

EDITS = 20
RULES = {"capacity": 120, "depart": TUESDAY_8, "depart_by": "17:00", "until": "19:00"}


def seconds_by_edit(plan: georoute.Plan) -> dict[str, list[float]]:
    rng, stops, seconds = random.Random(0), plan.stops.to_crs(32632).set_index("id"), {}
    for stop in rng.sample(list(stops.index), EDITS):
        near = rng.choice(stops.distance(stops.geometry[stop]).drop(stop).nsmallest(10).index)
        for name, edit, options in (
            ("Drag to a place", georoute.move_stop, {"before": near}),
            ("Drag to a vehicle", georoute.move_stop, {"vehicle": rng.choice(plan.routes["vehicle"])}),
            ("Best place of all", georoute.move_stop, {}),
            ("Take out", georoute.remove_stop, {}),
        ):
            seconds.setdefault(name, []).append(timed(lambda: edit(plan, stop, **options))[0])  # noqa: B023
    return seconds


def main() -> None:
    roads, rows = georoute.load_roads(MILAN), []
    for count in sys.argv[1:] or (200, 1000):
        plan = georoute.plan(DATA / f"stops/milan-{count}-windows.csv", roads, **RULES)
        rows.append([count, "Loading, once", f"{1000 * timed(lambda: warm(plan))[0]:.0f} ms", ""])  # noqa: B023
        for name, seconds in seconds_by_edit(plan).items():
            rows.append([count, name, *(f"{1000 * each:.0f} ms" for each in np.quantile(seconds, (0.5, 0.9)))])
    print_table(("Stops", "Edit", "Median", "9 in 10 within"), rows)


if __name__ == "__main__":
    main()
