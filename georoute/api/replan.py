"""`replan`: planning again as the day unfolds."""

from collections.abc import Callable, Mapping

from georoute.common.checks import check_amount
from georoute.common.errors import InputError
from georoute.common.files import PathLike
from georoute.common.inputs import Areas, Crs, Ids, Number, RoadSource, Speeds, Table, Time, Whole
from georoute.dispatch.added_stops import with_stops
from georoute.dispatch.news import read_news
from georoute.dispatch.replanning import plan_again
from georoute.dispatch.saved_request import saved_matrix, saved_request
from georoute.problem.budget import Progress, checked_budget
from georoute.request.address_book import AddressBook
from georoute.request.matrix_map import MATRIX, refuse_beside_matrix
from georoute.request.roads import Roads
from georoute.request.traffic import TrafficSource
from georoute.results.plan import Plan, open_plan


def replan(
    plan: Plan | PathLike,
    *,
    now: Time,
    live: Speeds | None = None,
    done: Ids | None = None,
    add: Table | None = None,
    cancel: Ids | None = None,
    avoid: Areas | None = None,
    addresses: Table | None = None,
    accept: str | None = None,
    min_gain: Number = 2.0,
    roads: RoadSource | Roads | None = None,
    matrix: Table | None = None,
    traffic: Speeds | None = None,
    speed_unit: str | None = None,
    sensors: Table | None = None,
    speed_columns: Mapping[str, str] | None = None,
    speed_crs: Crs | None = None,
    columns: Mapping[str, str] | None = None,
    crs: Crs | None = None,
    seconds: Number | None = None,
    iterations: Whole | None = None,
    seed: Whole = 0,
    threads: Whole | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> Plan:
    """Plan the rest of the day again.

    Args:
        plan: A plan, or a plan.json.
        now: The local time: "11:20" on the plan's day, or a date and time.
        live: The present speeds, in any layout that `load_traffic` reads.
        done: All the stops served so far: ids, or a table with the column id. By default as scheduled.
        add: A table of new stops.
        cancel: Stops that are no longer to be served: ids, or a table with the column id.
        avoid: Areas or lines that have been closed since: a GIS layer, a GeoDataFrame, a shapely geometry in degrees,
            or a list of those.
        addresses: A register of your own, in which addresses are looked up before the map's: a table or layer of
            addresses and their positions.
        accept: The least sure match of an address that is used: "near", the default, or "street".
        min_gain: The minutes of work that a new order must save, for each route that it changes.
        roads: The map, if the plan's own has moved: what `load_roads` takes or returns.
        matrix: For a plan that was made with a matrix: that one if it has moved, or one with newer times or more stops.
        traffic: The usual speeds, if the plan's own have moved: what `load_traffic` takes or returns.
        speed_unit: kmh, mph or mps, or s or min for travel times, where a speed file's header does not say.
        sensors: A table of sensor_id and position, for speeds that only name their sensors.
        speed_columns: Which column of the speed files is which, as in {"speed": "Tempo"}.
        speed_crs: The CRS of the speed files' x and y columns.
        columns: Which column of the added stops is which, as in {"lat": "Breite"}.
        crs: The CRS of the added stops' x and y columns, such as "EPSG:32632".
        seconds: The seconds for paths and solver, without loading and compiling. By default they grow with the number
            of stops.
        iterations: A budget in the solver's iterations, which with `seed` and `threads` makes the result repeatable.
        seed: The seed of the random numbers.
        threads: How many threads to use. By default one for each core.
        progress: Called now and then with a `Progress`: the share of the budget used, and the best cost so far.

    Returns:
        A new plan for the whole day. `Plan.changes` lists what is different.
    """
    budget = checked_budget(seconds, iterations, seed, threads, progress)
    least_gain_s, plan = 60 * check_amount("min_gain", min_gain), plan if isinstance(plan, Plan) else open_plan(plan)
    news, speed_options = read_news(plan._document, now, done, cancel), (speed_unit, sensors, speed_columns, speed_crs)
    if plan._document["inputs"]["roads"]["kind"] == MATRIX:
        refuse_beside_matrix(roads=roads, traffic=traffic, live=live, avoid=avoid)
        roads = saved_matrix(plan, matrix)
    elif matrix is not None:
        raise InputError("--matrix cannot be used on a plan that was made on roads, since its vehicles are on them.")
    readings = None if live is None else TrafficSource.of(live, *speed_options)
    usual = TrafficSource.of(traffic, *speed_options)
    request = saved_request(plan, roads, None if traffic is None else usual, avoid)
    book = AddressBook(Roads(request.roads), addresses, accept, crs)
    request = with_stops(request, add, columns, crs, book)
    request = request.with_notes([*(readings or usual).idle_notes, *book.notes])
    return plan_again(plan, request, news, readings, budget, least_gain_s)
