"""Cutting a leg where a vehicle is, and joining what it has driven to where it goes next."""

import math
from typing import NamedTuple

import numpy as np

from georoute.common.arrays import Flags, Ints
from georoute.common.geo import flat_metres, metres_between
from georoute.directions.legs import joined_steps, measured, steps_before
from georoute.results.plan_file import Json
from georoute.results.route_json import seconds_between
from georoute.roads.graph import NO_CORE
from georoute.roads.matching import nearest_edges
from georoute.travel.profile_roads import ProfileRoads

_CLEAR_OF_NODE_M = 1.0


class Cut(NamedTuple):
    leg: Json  # the part behind the vehicle
    edge: int  # -1 if that is the whole leg
    along_m: float
    is_forced_on: bool  # through a road that has been closed


def cut_leg(roads: ProfileRoads, leg: Json, seconds: float) -> Cut:
    """At the first spot from `seconds` on where the vehicle has a free and legal choice of way."""
    network, line, passing = roads.graph.network, np.array(leg["geometry"]), np.array(leg["geometry_s"], float)
    passing[-1] = max(passing[-2], passing[-1] - roads.factors.delays.leg_s)  # pulling up belongs to the part ahead
    length = metres_between(line[:-1, 1], line[:-1, 0], line[1:, 1], line[1:, 0])
    ahead = np.flatnonzero((passing[1:] > seconds) & (length > 2.5 * _CLEAR_OF_NODE_M))
    share = (seconds - passing[ahead]) / np.maximum(passing[ahead + 1] - passing[ahead], 1e-9)
    share = np.clip(share, _CLEAR_OF_NODE_M / length[ahead], 1 - _CLEAR_OF_NODE_M / length[ahead])
    spot = line[ahead] + share[:, None] * (line[ahead + 1] - line[ahead])
    heading = np.degrees(np.arctan2(*np.diff(flat_metres(line[:, 1], line[:, 0], network.centre), axis=0)[ahead].T))
    edge, along_m = nearest_edges(network, spot[:, 1], spot[:, 0], heading, 5.0, 20.0, np.zeros(len(network.link_way)))
    usable = _leads_on(roads, edge)
    first = int(np.argmax(np.append(usable, True)))
    is_forced_on = not roads.graph.edge_open[edge[:first][edge[:first] >= 0]].all()
    if first == len(ahead):
        return Cut(leg, -1, 0.0, is_forced_on)
    segment = int(ahead[first])
    time = round(passing[segment] + share[first] * (passing[segment + 1] - passing[segment]))
    time = max(time, round(seconds)) if first == 0 else time
    behind = (length[:segment].sum() + share[first] * length[segment]) / length.sum()
    part = leg | {
        "driving_s": max(0, leg["driving_s"] - int(leg["geometry_s"][-1] - time)),
        "driving_sd_s": 0,
        "free_flow_s": round(leg["free_flow_s"] * time / max(passing[-1], 1)),
        "distance_m": round(leg["distance_m"] * behind),
        "osm_nodes": _nodes_up_to(roads, leg["osm_nodes"], int(edge[first]), float(along_m[first]), segment),
        "geometry": [*leg["geometry"][: segment + 1], spot[first].round(6).tolist()],
        "geometry_s": [*leg["geometry_s"][: segment + 1], time],
        "steps": steps_before(leg, segment),
    }
    if leg.get("waiting_s"):
        part["waiting_s"] = min(leg["waiting_s"], round(np.diff(passing)[:segment][length[:segment] == 0].sum()))
    return Cut(measured(part), int(edge[first]), float(along_m[first]), is_forced_on)


def joined_legs(behind: Json, ahead: Json) -> Json:
    nodes, offset = behind["osm_nodes"], seconds_between(behind["depart"], ahead["depart"])
    # Both hold the two ends of the segment where they meet.
    shared = next((count for count in (2, 1) if nodes[-count:] == ahead["osm_nodes"][:count]), 0)
    is_drawn = bool(behind["geometry"] and ahead["geometry"])
    whole = ahead | {
        "from": behind["from"],
        "depart": behind["depart"],
        **{key: behind[key] + ahead[key] for key in ("driving_s", "free_flow_s", "distance_m")},
        "driving_sd_s": round(math.hypot(behind["driving_sd_s"], ahead["driving_sd_s"])),
        "osm_nodes": nodes + ahead["osm_nodes"][shared:],
        "geometry": (behind["geometry"] + ahead["geometry"][1:]) * is_drawn,
        "geometry_s": [*behind["geometry_s"][:-1], *(offset + time for time in ahead["geometry_s"])] * is_drawn,
        "steps": joined_steps(behind, ahead),
    }
    if behind.get("waiting_s"):
        whole["waiting_s"] = behind["waiting_s"] + ahead.get("waiting_s", 0)
    return measured(whole)


def _leads_on(roads: ProfileRoads, edges: Ints) -> Flags:
    graph, cores = roads.graph, roads.placement.core
    is_safe = graph.edge_open[edges] & (edges >= 0) & ~np.isin(edges, graph.via_edges)
    on_core = np.isin(graph.state_core, cores[cores != NO_CORE])
    # The first edge is nearly always a public road, which spares a search of the whole map.
    if not len(edges) or (is_safe[0] and on_core[edges[0]]):
        return np.asarray(is_safe & on_core[edges])
    return np.asarray(is_safe & graph.leading_to(np.flatnonzero(on_core))[edges])


def _nodes_up_to(roads: ProfileRoads, nodes: list[int], edge: int, along_m: float, segment: int) -> list[int]:
    """Up to the end of the segment at that spot. Earlier cuts add points to the line, so it is at most `segment`."""
    network = roads.graph.network
    points = slice(*network.first_point[network.edge_link[edge] :][:2])
    after = int(np.searchsorted(network.point_metres[points], along_m))
    pair = network.point_id[points][max(after - 1, 0) :][:2].tolist()[:: -1 if network.edge_backward[edge] else 1]
    starts = (start for start in range(min(segment, len(nodes) - 2), -1, -1) if nodes[start : start + 2] == pair)
    if (start := next(starts, None)) is not None:
        return nodes[: start + 2]
    tail = int(network.point_id[points][-1 if network.edge_backward[edge] else 0])  # a graph knows only its junctions
    return nodes[: nodes.index(tail) + 1] if tail in nodes else nodes[:1]
