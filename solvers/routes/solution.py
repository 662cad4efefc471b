"""Routes as doubly linked lists of nodes.

A node is an activity at a location, so several nodes may share one location. The first nodes are the problem's
activities, in their order. After them come two nodes for each route, its start and its end, and last a pool of reloads.
"""

from typing import NamedTuple

import numpy as np

from georoute.common.arrays import Flags, Floats, Ints, Records, record_type
from georoute.solvers.routes.data import NOWHERE, ProblemData

STOP, START, END, RELOAD = range(4)
UNASSIGNED = -1  # the route of a stop that is in none
EXCLUDED = -2  # the route of a stop that lies outside the subproblem

NODE = record_type(
    previous="i4",
    next="i4",
    route="i4",
    kind="i4",
    activity="i4",
    location="i4",
    position="i4",
    logged_in="i4",  # the last change that wrote it to the undo log
    seconds_ahead="f8",  # to the next node, with the parking there
    metres_ahead="f8",
    leave="f8",  # at the earliest, with no break taken
    latest="f8",  # arrival, with no break to come
    planned="f8",  # when it is left, given the route's departure
    waited="f8",  # up to here, if the route leaves at its earliest
    slack="f8",  # the waiting from here on, if the route leaves at its latest
    load="f8",  # up to here, in the first dimension
    parking_ahead="f8",
    ready="f8",  # at a start or reload: when the goods of its trip are
)

ROUTE = record_type(
    vehicle_type="i4",
    size="i4",
    start="i4",  # its start node, which its end node follows
    first_row="i4",
    logged_in="i4",
    on_time="i4",
    forbidden="i4",  # how many of its stops the vehicle cannot serve
    reloads="i4",
    at_fault="i4",  # a stop that breaks a rule of `trips.py`, or NOWHERE
    earliest="f8",  # departure, given its goods
    room="f8",  # in the first dimension
    metres="f8",
    driving="f8",  # with the parking
    parking="f8",
    service="f8",  # with the reloading
    prizes="f8",
    duration="f8",
    depart="f8",
    late_cost="f8",  # 0 until the route has been evaluated
    cost="f8",
)

TOTALS = record_type(
    **dict.fromkeys(("change", "changed_nodes", "changed_routes", "used", "used_before", "walks", "free_reload"), "i8"),
    cost="f8",
    cost_before="f8",
)

# A node cuts its trip into a head, which ends with the node, and a tail.
CUT = record_type(
    trip="i4",  # its start or reload node
    next_trip="i4",  # at that node: the reload or end that follows
    open_pairs="i4",
    head_goods="i2",
    tail_goods="i2",
    walk="i8",  # the last walk along a trip that came by
    head_ready="f8",
    tail_ready="f8",
)
# Each part's load, as if it were a trip of its own: the most, and that at the cut.
CUT_LOAD = record_type(head_peak="f8", head_out="f8", tail_in="f8", tail_peak="f8")
# From a route's start up to the end of a node's service. It is kept only where there are several types of vehicle.
SO_FAR = record_type(metres="f8", seconds="f8")
LABEL = record_type(time="f8", driving="f8", late_cost="f8")


class Solution(NamedTuple):
    nodes: Records
    routes: Records
    loads: Floats  # [route, dimension]
    totals: Records
    layers: Floats  # [node, side, break]: see `breaks.py`; the last row is scratch space
    cuts: Records  # by node
    cut_loads: Records  # [node, dimension]
    so_far: Records  # by node
    saved_nodes: Records
    saved_routes: Records
    saved_loads: Floats
    saved_layers: Floats
    changed_nodes: Ints
    changed_routes: Ints
    sequence: Ints  # scratch space for a list of nodes
    labels: Records  # scratch space, by the number of breaks taken
    on_board: Floats  # scratch space for `fleet_rules.py`, by dimension
    came_turned: Flags  # scratch space for `headings.py`: [node, is turned]


def new_solution(data: ProblemData, route_count: int) -> Solution:
    """All stops are unassigned. Each route needs `set_route` before it is used."""
    places, dimensions = data.demand.shape
    first_reload, reloads = places + 2 * route_count, (places + 2) * bool(data.vehicles["max_reloads"].any())
    nodes, routes = np.zeros(first_reload + reloads, NODE), np.zeros(route_count, ROUTE)
    nodes["route"], nodes["kind"][places::2], nodes["kind"][places + 1 :: 2] = UNASSIGNED, START, END
    nodes["kind"][first_reload:] = RELOAD
    nodes["activity"][:places], nodes["location"][:places] = np.arange(places), data.activities["location"]
    routes["start"], routes["at_fault"] = np.arange(places, first_reload, 2), NOWHERE
    loads, layers = np.zeros((route_count, dimensions)), np.zeros((len(nodes) + 1, 2, data.breaks.shape[1]))
    return Solution(
        nodes,
        routes,
        loads,
        totals=np.zeros(2, TOTALS),  # the spare row keeps two threads' totals off one cache line
        layers=layers,
        cuts=np.zeros(len(nodes) * data.has_trips, CUT),
        cut_loads=np.zeros((len(nodes) * data.has_trips, dimensions), CUT_LOAD),
        so_far=np.zeros(len(nodes), SO_FAR),
        saved_nodes=np.empty_like(nodes),
        saved_routes=np.empty_like(routes),
        saved_loads=np.empty_like(loads),
        saved_layers=np.empty_like(layers),
        changed_nodes=np.zeros(len(nodes), np.int32),
        changed_routes=np.zeros(route_count, np.int32),
        sequence=np.zeros(len(nodes) + 1, np.int32),
        labels=np.zeros(data.most_breaks + 1, LABEL),
        on_board=np.zeros(dimensions),
        came_turned=np.zeros((len(nodes), 2), bool),
    )
