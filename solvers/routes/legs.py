"""The way from one node to the next: the drive, and the parking at its end."""

from georoute.common.arrays import Record
from georoute.native.kernel import inline, only_for
from georoute.solvers.routes.data import ProblemData, RichData
from georoute.travel.tables import Table, distance, latest_leave, travel


@only_for(RichData, -0.0, inline=True)  # a compiler may drop the addition of -0, but not that of 0
def parking(data: ProblemData, route: Record, here: Record, there: Record) -> float:
    if not data.has_parking:
        return 0.0
    target = data.activities[there.activity]
    seconds = target.parking + data.walks[route.vehicle_type, there.activity]
    return float(seconds) if seconds and target.site != data.activities[here.activity].site else 0.0


@inline
def seconds(table: Table, data: ProblemData, route: Record, here: Record, there: Record, leave: float) -> float:
    return travel(table, route.first_row + here.location, there.location, leave) + parking(data, route, here, there)


@inline
def last_start(table: Table, data: ProblemData, route: Record, here: Record, there: Record, arrive: float) -> float:
    """The last moment to leave, and have parked by `arrive`."""
    return latest_leave(
        table, route.first_row + here.location, there.location, arrive - parking(data, route, here, there)
    )


@inline
def metres(table: Table, route: Record, here: Record, there: Record) -> float:
    return distance(table, route.first_row + here.location, there.location)


@inline
def nearer(table: Table, row: int, one: int, other: int, leave: float) -> tuple[float, int]:
    """(seconds, location) of the one that is reached sooner."""
    seconds = travel(table, row, one, leave)
    turned = seconds if other == one else travel(table, row, other, leave)
    return (turned, other) if turned < seconds else (seconds, one)
