"""What a user must know of the roads that were closed."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import shapely

from georoute.common.text import listed
from georoute.request.request import Request
from georoute.travel.profile_roads import ProfileRoads

_HOW_TO_CLOSE = "A point must lie within 50 m of its road, and a line or area must touch it."


def closure_notes(request: Request, roads: Sequence[ProfileRoads]) -> list[str]:
    """On shapes that close nothing for any profile, and on the stops that closures have moved."""
    notes = []
    if request.avoid and (idle := sorted(frozenset.intersection(*(on.idle_shapes for on in roads)))):
        shapes = shapely.get_parts(request.avoid.shapes)[idle]
        x, y = shapely.get_coordinates(shapes).T
        advice = "Latitude and longitude seem to be swapped." if roads[0].graph.network.box.holds(x, y).any() else ""
        notes.append(f"In avoid, no road is closed by {listed(map(_name, shapes))}. {advice or _HOW_TO_CLOSE}")
    nearest = np.argmin([np.where(on.placement.placed, on.placement.distance_m, np.inf) for on in roads], axis=0)
    moved = defaultdict(list)
    for stop, index in zip(request.places, nearest, strict=True):
        cause, metres = roads[index].displaced.get(stop.id, ("", np.inf))
        if metres < np.inf:
            moved[cause].append(f"{stop.id!r} {metres:,.0f} m away")
    return notes + [f"A stop is moved to the nearest open road if {why}: {listed(ids)}." for why, ids in moved.items()]


def _name(shape: shapely.Geometry) -> str:
    spot = shapely.point_on_surface(shape)
    return f"the {('point', 'line', 'area')[shapely.get_dimensions(shape)]} at {spot.y:.5f},{spot.x:.5f}"
