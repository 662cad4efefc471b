"""A problem, as kernels read it. A rule that is absent is neutral data: a limit of NEVER, or a price of 0."""

from typing import NamedTuple

from georoute.common.arrays import Flags, Floats, Records, record_type
from georoute.native.kernel import only_for

SLACK = 1e-7  # for rounding, and less than the plain evaluator's tolerance
INFEASIBLE = 1e30  # the cost of what breaks a rule
NOWHERE = -1  # in place of a node

ACTIVITY = record_type(
    location="i4",
    site="i4",
    service="f8",
    opens="f8",
    closes="f8",
    pause_from="f8",  # of its first pause
    first_due="f8",  # of its first window
    bulk="f8",  # the most that is loaded or unloaded, in the first dimension
    first_pause="i4",
    end_pause="i4",
    due="f8",
    late_cost="f8",
    late_at_all="f8",
    parking="f8",
    ready="f8",
    prize="f8",  # its skip cost, if it is optional
    worth="i8",  # how many stops it counts as, if it is left out
    is_optional="i4",
    route_position="i4",
    goods="i4",
    pickup="i4",  # where its demand is loaded, or NOWHERE
    delivery="i4",  # whose demand is loaded here, or NOWHERE
    chain_head="i4",  # the first stop of its chain of pairs, which may be itself
    other_location="i4",  # see `headings.py`; the same, if it has one only
)
VEHICLE = record_type(
    **dict.fromkeys(("count", "start", "end", "first_row", "max_stops", "breaks", "has_moving_break"), "i8"),
    **dict.fromkeys(("in_traffic", "under_way", "max_reloads", "reload_at", "reload_activity"), "i8"),
    **dict.fromkeys(("earliest", "depart_by", "latest", "max_seconds", "max_driving_seconds", "max_metres"), "f8"),
    **dict.fromkeys(("fixed_cost", "cost_per_second", "cost_per_metre"), "f8"),
)
PAUSE = record_type(due="f8", start="f8", end="f8")
BREAK = record_type(seconds="f8", earliest="f8", latest="f8", after="f8", within="f8")
# A second of a route's duration costs `time_weight` times the vehicle's price. `cost.py` explains the other weights.
OBJECTIVE = record_type(time_weight="f8", duration_weight="f8", busy_weight="f8")


class ProblemData(NamedTuple):
    activities: Records  # the problem's places, and then a reload for each vehicle type if any can reload
    vehicles: Records  # by vehicle type
    demand: Floats  # [activity, dimension]: from the depot
    capacity: Floats  # [vehicle type, dimension]: for all the trips of a route together
    can_serve: Flags
    objective: Records
    pauses: Records
    breaks: Records  # [vehicle type, break]
    taken_on: Floats  # like `demand`: all other changes of the load, which at a pair's delivery is less than 0
    trip_capacity: Floats  # like `capacity`
    carried: Floats  # like `capacity`
    walks: Floats  # [vehicle type, activity]: those that are not counted as service, and so count as parking
    first_stop: int
    most_breaks: int  # of one vehicle, here or in a `FleetTable`
    needs_times: bool  # without it nodes keep no times, which makes edits much quicker
    has_lateness: bool
    has_parking: bool
    has_trips: bool  # whether a rule of `trips.py` can bind
    has_headings: bool
    has_worths: bool


class RichData(ProblemData):
    """A problem with trips, breaks, parking, soft windows or optional stops.

    Kernels are compiled apart for it, so that other problems pay for those rules neither in compiling nor in running.
    """


@only_for(RichData, False, inline=True)
def is_rich(data: ProblemData) -> bool:
    return True


@only_for(RichData, False, inline=True)
def has_trips(data: ProblemData) -> bool:
    return data.has_trips


@only_for(RichData, False, inline=True)
def may_reload(data: ProblemData) -> bool:
    return bool(data.vehicles[0].reload_activity > 0)
