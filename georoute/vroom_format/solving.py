"""The solving mode: the colony's tours, timed as VROOM times them, and mended where the roads prove its table wrong."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from georoute.common.errors import InputError
from georoute.native.threads import Workers
from georoute.problem.budget import Budget
from georoute.problem.data import Tour
from georoute.solvers.colony.restarts import solve_by_restarts
from georoute.solvers.colony.solver import Colony
from georoute.travel.fleet_table import FleetTimes
from georoute.vroom_format.as_problem import Numbering, untimed_problem
from georoute.vroom_format.as_table import fleet_times
from georoute.vroom_format.legs import Legs
from georoute.vroom_format.model import Location, Task, Vehicle
from georoute.vroom_format.reply import route_reply
from georoute.vroom_format.timing import Leg, Timer, Timetable, shortest, with_breaks

Routes = list[tuple[Vehicle, Timetable]]
_MENDINGS, _MENDING_SHARE = 3, 0.03
_MOST_FOR_RESTARTS = 120
_EDGES_PER_SECOND = 8e5  # that the first paths may settle, for each second of the budget


def solved_routes(legs: Legs, budget: Budget) -> Routes:
    asked = legs.asked
    for vehicle in asked.vehicles:
        if vehicle.given_tasks and isinstance(fault := timed_or_fault(vehicle, vehicle.given_tasks, legs), str):
            raise InputError(f"Infeasible route for vehicle {vehicle.id}: its steps break {fault}.")
    problem, numbering = untimed_problem(asked, legs)
    if not numbering.tasks:
        return []
    place = {task: number for number, task in enumerate(numbering.tasks, problem.first_stop)}
    tours = [
        Tour(kind, [place[task] for task in vehicle.given_tasks])
        for kind, vehicles in enumerate(numbering.fleet)
        for vehicle in vehicles
        if vehicle.given_tasks
    ]
    with Workers(budget.threads) as workers:
        times = fleet_times(problem, numbering, legs, workers, _EDGES_PER_SECOND * (budget.seconds or 1))
        for attempt in range(1 + _MENDINGS):
            own = budget.part(_MENDING_SHARE) if attempt else budget
            solve = solve_by_restarts if len(numbering.tasks) <= _MOST_FOR_RESTARTS and not attempt else Colony()
            tours = solve(replace(problem, times=times, warm_start=tours), own)
            orders = list(_orders(tours, numbering))
            timed = [timed_or_fault(vehicle, tasks, legs) for vehicle, tasks in orders]
            broken = [order for order, result in zip(orders, timed, strict=True) if isinstance(result, str)]
            if not (broken and times.roads):
                break
            for vehicle, tasks in broken:
                _correct_table(times, vehicle, tasks, legs)
    routes = (
        (vehicle, _shortened(vehicle, tasks, legs) if isinstance(result, str) else result)
        for (vehicle, tasks), result in zip(orders, timed, strict=True)
    )
    rank = {id(vehicle): number for number, vehicle in enumerate(asked.vehicles)}
    return sorted(((vehicle, result) for vehicle, result in routes if result), key=lambda route: rank[id(route[0])])


def timed_or_fault(vehicle: Vehicle, tasks: list[Task], legs: Legs, timer: Timer | None = None) -> Timetable | str:
    """The fault is the rule that this order breaks."""
    timer = timer or legs.timer(vehicle)
    calls = with_breaks(vehicle, tasks, legs.earliest, timer)
    timetable = calls and shortest(vehicle, calls, legs.earliest, timer, legs.is_static(vehicle))
    if not timetable:
        return "a time window" + ", or leave no room for a break" * bool(vehicle.breaks)
    violations = route_reply(vehicle, timetable, legs)["violations"]
    return f"the rule {violations[0]['cause']}" if violations else timetable


def _orders(tours: Sequence[Tour], numbering: Numbering) -> Iterator[tuple[Vehicle, list[Task]]]:
    """Of vehicles that are alike, a tour gets the one whose given steps it resembles most, or else the first."""
    free = [list(vehicles) for vehicles in numbering.fleet]
    orders = [(tour.vehicle, [numbering.tasks[stop - len(numbering.depots)] for stop in tour.stops]) for tour in tours]
    given = {task: id(vehicle) for alike in free for vehicle in alike for task in vehicle.given_tasks}
    for kind, tasks in sorted(orders, key=lambda order: -sum(task in given for task in order[1])):
        owners = [given[task] for task in tasks if task in given]
        shares = [owners.count(id(vehicle)) for vehicle in free[kind]]
        yield free[kind].pop(shares.index(max(shares))), tasks


def _correct_table(times: FleetTimes, vehicle: Vehicle, tasks: list[Task], legs: Legs) -> None:
    """Make the table's legs as long as they are on the roads."""
    exact = legs.timer(vehicle)

    def timer(origin: Location | None, destination: Location | None, leave: int) -> Leg:
        if origin and destination and times.roads and legs.roads and vehicle.profile in legs.roads.profiles:
            arc = legs.roads.arc(vehicle, origin, destination, leave)
            times.roads.allow_for(*arc, *legs.roads.exact(*arc))
        return exact(origin, destination, leave)

    timed_or_fault(vehicle, tasks, legs, timer)


def _shortened(vehicle: Vehicle, tasks: list[Task], legs: Legs) -> Timetable | None:
    """Without as little as it takes to keep the rules, by priority."""
    while tasks:
        rests = [_without(tasks, task) for task in sorted(tasks, key=lambda task: task.priority)]
        for rest in filter(None, rests):
            if not isinstance(result := timed_or_fault(vehicle, rest, legs), str):
                return result
        tasks = rests[0]
    return None


def _without(tasks: list[Task], left_out: Task) -> list[Task]:
    if left_out.kind == "job":
        return [task for task in tasks if task is not left_out]
    return [task for task in tasks if task.shipment != left_out.shipment]
