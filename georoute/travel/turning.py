"""A request's turning rules on one profile's roads."""

from dataclasses import replace

import numpy as np

from georoute.common.text import listed
from georoute.request.request import Request
from georoute.request.stop_fields import positions_or_nan
from georoute.roads.approach import EITHER_SIDE, LEFT, RIGHT, side_of_road, with_approaches
from georoute.travel.profile_roads import ProfileRoads


def with_turning_rules(request: Request, roads: ProfileRoads) -> tuple[ProfileRoads, dict[str, str]]:
    """With the stops at which a rule cannot be kept: its name by their ids. Depots are yards, and have no rule."""
    turning, places = request.turning, request.places
    is_stop = np.arange(len(places)) >= len(request.depots)
    kerb = np.array([turning.needs_kerb(place) for place in places]) * is_stop * int(roads.profile.mode != "foot")
    if kerb.any():
        side = side_of_road(roads.graph.network, roads.placement, *positions_or_nan(places).T)
        kerb *= np.where(side, side * (LEFT if turning.side_at(places) == "left" else RIGHT), EITHER_SIDE)
    placement, must_turn, is_across = with_approaches(
        roads.graph, roads.placement, turning.u_turns_of(roads.profile), is_stop, kerb
    )
    excused = {places[place].id: "kerb_side" for place in np.flatnonzero(is_across)}
    excused |= {places[place].id: "u_turns" for place in np.flatnonzero(must_turn & ~is_across)}
    return replace(roads, placement=placement), excused


def turning_notes(request: Request, excused: dict[str, str]) -> list[str]:
    texts = {
        "kerb_side": "A vehicle must pull up across the road from {}, since it cannot drive past on that side.",
        "u_turns": "A vehicle must turn round at {}, since no way leads on from there.",
    }
    ids = {rule: [repr(stop.id) for stop in request.stops if excused.get(stop.id) == rule] for rule in texts}
    return [text.format(listed(ids[rule])) for rule, text in texts.items() if ids[rule]]
