"""Routes as doubly linked lists of nodes.

A node is an activity at a location, so several nodes may share one location. The first nodes are the problem's
places, in their order. After them come two nodes for each route: its start and its end.
"""

from typing import NamedTuple

import numpy as np

from georoute.common.arrays import Floats, Ints, Records, record_type
from georoute.solvers.routes.data import ProblemData

STOP, START, END = range(3)
UNASSIGNED = -1  # the route of a stop that is in none
EXCLUDED = -2  # the route of a stop that lies outside the subproblem

NODE = record_type(
    previous="i4",
    next="i4",
    route="i4",
    kind="i4",  # STOP, START or END
    activity="i4",
    location="i4",
    position="i4",
    logged_in="i4",  # the last change that wrote it to the undo log
    seconds_ahead="f8",  # to the next node
    metres_ahead="f8",
    leave="f8",  # at the earliest, with no break taken
    latest="f8",  # arrival, with no break to come
    planned="f8",  # when it is left, given the route's departure
    waited="f8",  # up to here, if the route leaves at its earliest
    slack="f8",  # the waiting from here on, if the route leaves at its latest
    load="f8",  # up to here, in the first dimension
    leave_after_break="f8",
    latest_before_break="f8",
)

ROUTE = record_type(
    vehicle_type="i4",
    size="i4",
    start="i4",  # its start node, which its end node follows
    first_row="i4",
    logged_in="i4",
    on_time="i4",
    forbidden="i4",  # how many of its stops the vehicle cannot serve
    room="f8",  # in the first dimension
    metres="f8",
    driving="f8",
    service="f8",
    duration="f8",
    depart="f8",
    lateness="f8",  # 0 until the route has been evaluated
    cost="f8",
)

TOTALS = record_type(
    change="i8", changed_nodes="i8", changed_routes="i8", used="i8", used_before="i8", cost="f8", cost_before="f8"
)


class Solution(NamedTuple):
    nodes: Records
    routes: Records
    loads: Floats  # [route, dimension]
    totals: Records
    saved_nodes: Records
    saved_routes: Records
    saved_loads: Floats
    changed_nodes: Ints
    changed_routes: Ints
    sequence: Ints  # scratch space for a list of nodes


def new_solution(data: ProblemData, route_count: int) -> Solution:
    """All stops are unassigned. Each route needs `set_route` before it is used."""
    places = len(data.activities)
    nodes, routes = np.zeros(places + 2 * route_count, NODE), np.zeros(route_count, ROUTE)
    nodes["route"], nodes["kind"][places::2], nodes["kind"][places + 1 :: 2] = UNASSIGNED, START, END
    nodes["activity"][:places], nodes["location"][:places] = np.arange(places), data.activities["location"]
    routes["start"] = np.arange(places, len(nodes), 2)
    loads = np.zeros((route_count, data.demand.shape[1]))
    return Solution(
        nodes,
        routes,
        loads,
        totals=np.zeros(2, TOTALS),  # the spare row keeps two threads' totals off one cache line
        saved_nodes=np.empty_like(nodes),
        saved_routes=np.empty_like(routes),
        saved_loads=np.empty_like(loads),
        changed_nodes=np.zeros(len(nodes), np.int32),
        changed_routes=np.zeros(route_count, np.int32),
        sequence=np.zeros(len(nodes) + 1, np.int32),
    )
