"""Small requests on a line of places, 100 s and 1 km apart."""

import georoute


def on_a_line(jobs=(), vehicles=({},), **more):
    """A job is given without its id, and lies at the next index unless it says otherwise."""
    gaps = [[abs(one - other) for other in range(8)] for one in range(8)]
    matrices = {name: [[unit * gap for gap in row] for row in gaps] for name, unit in UNITS.items()}
    return {
        "vehicles": [{"id": at, "start_index": 0, "end_index": 0} | own for at, own in enumerate(vehicles, 1)],
        "jobs": [{"id": at, "location_index": at} | own for at, own in enumerate(jobs, 1)],
        "matrices": {"car": matrices},
    } | more


UNITS = {"durations": 100, "distances": 1000}


def answered(request, roads=None, **options):
    return georoute.vroom(request, roads, **{"iterations": 600, "threads": 1} | options)


def steps_of(reply, *keys):
    """Of the first route."""
    return [tuple(step.get(key) for key in keys) for step in reply["routes"][0]["steps"]]


def left_out(reply):
    return [task["id"] for task in reply["unassigned"]]


def given(*ids):
    return [{"type": "job", "id": each} if isinstance(each, int) else each for each in ids]
