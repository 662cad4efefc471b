"""A path's steps, as plan.json holds them."""

from typing import Any

import numpy as np

from georoute.common.arrays import Records
from georoute.common.kept import kept
from georoute.directions.junctions import junctions_of
from georoute.directions.legs import bearing_from, step
from georoute.directions.manoeuvres import Drive
from georoute.directions.wording import setting_off, worded
from georoute.paths.geometry import Shape
from georoute.roads.graph import TurnGraph

_MOST_KNOWN = 1500
_AT_JUNCTION_M = 1.0  # a stop so near a junction is at it, and the road beyond is not driven


def steps_along(graph: TurnGraph, pieces: Records, shape: Shape) -> list[dict[str, Any]]:
    """Each step has its `point` on the shape's line. `legs.measured` adds the distances and times."""
    known, key = _known_steps(graph), b"".join(pieces[name].tobytes() for name in ("state", "start", "end"))
    if (steps := known.get(key)) is None:
        if len(known) >= _MOST_KNOWN:
            known.clear()
        steps = known[key] = _steps(graph, pieces, shape)
    return [dict(each) for each in steps]


@kept()
def _known_steps(graph: TurnGraph) -> dict[bytes, list[dict[str, Any]]]:
    """By path. An edit changes the times of a route's legs, but few of their paths."""
    return {}


def _steps(graph: TurnGraph, pieces: Records, shape: Shape) -> list[dict[str, Any]]:
    edges = graph.state_edge[pieces["state"]]
    metres = ((pieces["end"] - pieces["start"]) * graph.network.edge_metres[edges]).tolist()
    junctions, end = junctions_of(graph.network), len(shape.line) - 1
    driven = [piece for piece, length in enumerate(metres) if length > _AT_JUNCTION_M]
    if not driven:
        return [step("arrive", "Arrive", junctions.road(int(edges[-1])).street, end)]
    told = slice(driven[0], driven[-1] + 1)
    start, *rest = Drive(junctions, edges[told].tolist(), metres[told]).manoeuvres()
    points = np.searchsorted(shape.progress, [told.start + made.first - 1e-6 for made in rest]).tolist()
    bearing = bearing_from(shape.line.tolist())
    return [
        step(
            "depart", setting_off(start.onto, start.onto.sets_off if bearing is None else bearing), start.onto.street, 0
        ),
        *(step(*worded(made), made.onto.street, point) for made, point in zip(rest, points, strict=True)),
        step("arrive", "Arrive", junctions.road(int(edges[driven[-1]])).street, end),
    ]
