"""The options that commands hand on to the library, each under the name of its argument there."""

from collections.abc import Callable
from functools import partial, wraps
from inspect import Parameter, signature
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from georoute.common.errors import InputError

Command = Callable[..., None]
# These take NAME=VALUE, once for each name, so their flags are in the singular.
_COLUMN_PAIRS, _PARAMETER_PAIRS = ("columns", "speed_columns"), ("solver_options", "method_options")


def option(
    name: str,
    metavar: str | None,
    text: str,
    kind: type = str,
    default: object = None,
    *,
    shown: str | None = None,
    panel: str | None = None,
) -> Parameter:
    """`shown` describes a default that the library chooses."""
    info = Option(
        default,
        _flag(name),
        metavar=metavar,
        help=text,
        show_default=shown or default is not None,
        rich_help_panel=panel,
    )
    return Parameter(name, Parameter.KEYWORD_ONLY, default=info, annotation=kind)


def handing_on(*options: Parameter) -> Callable[[Command], Command]:
    """Give a command these options too. Those that have a value arrive in its `**` parameter, ready for the library."""

    def decorate(command: Command) -> Command:
        *own, _ = signature(command).parameters.values()

        @wraps(command)
        def run(**values: Any) -> None:
            kept = {each.name: values.pop(each.name) for each in own}
            command(**kept, **{name: _parsed(name, value) for name, value in values.items() if value is not None})

        run.__signature__ = signature(command).replace(parameters=[*own, *options])  # type: ignore[attr-defined]
        return run

    return decorate


def _flag(name: str) -> str:
    return "--" + (name[:-1] if name in _COLUMN_PAIRS + _PARAMETER_PAIRS else name).replace("_", "-")


def _parsed(name: str, value: Any) -> object:
    if name not in _COLUMN_PAIRS + _PARAMETER_PAIRS:
        return value
    from georoute.connectors.tables.numbers import number_if_so

    for text in value:
        if "=" not in text:
            raise InputError(f"{_flag(name)} takes NAME=VALUE, not {text!r}.")
    pairs = {key.strip(): rest.strip() for key, _, rest in (text.partition("=") for text in value)}
    return pairs if name in _COLUMN_PAIRS else {key: number_if_so(text) for key, text in pairs.items()}


_input, _traffic, _time, _fleet, _search = (
    partial(option, panel=panel) for panel in ("Roads and input", "Traffic", "Time", "Fleet", "Search")
)

ROADS = _input(
    "roads",
    "MAP",
    "An OSM, Overpass or GraphML file, a street layer, or a place name.",
    shown="download the area around the stops",
)
MATRIX = _input("matrix", "FILE", "Your own times in place of roads: from, to, driving_s, distance_m.")
AVOID = _input("avoid", "LAYER", "Areas or lines that are closed.", list[str])
ADDRESSES = _input("addresses", "LAYER", "Your own register of addresses and their positions.")
LOOKUP = (
    ADDRESSES,
    _input("accept", "MATCH", "street also serves an address of which only the street is found.", shown="near"),
)
LAYER = _input("layer", "NAME", "The layer or sheet with the stops. Any table takes FILE:NAME.")
COLUMNS = (
    _input("columns", "NAME=HEADER", "Which column is which, as in lat=Breite.", list[str]),
    _input("crs", "CODE", "The CRS of x and y columns, such as EPSG:32632."),
)

TRAFFIC = _traffic(
    "traffic",
    "KIND|FILE",
    "typical (modelled, not measured), light, none, a .traffic file from calibrate, or speed files.",
    list[str],
    shown="typical",
)
SPEED_LAYOUT = (
    _traffic("speed_unit", "UNIT", "kmh, mph, mps, s or min, where the header does not say."),
    _traffic("sensors", "FILE", "A table of sensor_id and position."),
    _traffic("speed_columns", "NAME=HEADER", "Like --column, for speed files.", list[str]),
    _traffic("speed_crs", "CODE", "Like --crs, for speed files."),
)

DEPART = _time("depart", "TIME", "08:00 or '2026-03-03 08:00'.", shown="the stops' date, or the next 08:00")
DEPART_BY = _time("depart_by", "TIME", "The latest departure, if it is free to choose.")
UNTIL = _time("until", "TIME", "The end of the shift.")
SHIFT = _time("shift", "FROM-TO", "08:00-19:00: vehicles leave when it suits them, and are back by the end.")
ALLOW_LATE = _time("allow_late", "MINUTES", "Service may start this long after a window closes, at a price.", float)
ON_TIME = _time("on_time", "CHANCE", "Every window must be kept with at least this chance, such as 0.9.")
TIMEZONE = _time("timezone", "ZONE", "Such as Europe/Rome.", shown="from the positions")
UTC = _time("utc", None, "The log's times are in UTC, unless they carry an offset.", bool, False)

PROFILE = _fleet("profile", "MODE", "car, truck, bike or foot.", shown="car")
FLEET = (
    _fleet("depot", "ID", "A stop's id, an address, or LAT,LON.", shown="the row called depot, else the first"),
    _fleet("vehicles", "N|FILE", "A count, or a vehicle table.", shown="as many as are needed"),
    _fleet("capacity", "LOAD", "What a vehicle carries: 120, or kg=1200,m3=8.", shown="no limit"),
)
RELOAD = _fleet("reload", "MINUTES", "Vehicles may return to load again, which takes this long.", float)
TURNING = (
    _fleet(
        "u_turns",
        "WHERE",
        "At stops: any, minor (not on secondary roads or larger) or none.",
        shown="minor for cars, none for trucks",
    ),
    _fleet("kerb_side", None, "Pull up on each stop's own side of the road, and drive on.", bool, False),
    _fleet("drive_on", "SIDE", "left or right.", shown="from the positions"),
)
WALK_SPEED = _fleet("walk_speed", "KM/H", "On foot to doors off the road. 0 counts no walks.", float, shown="4.5")
BALANCE = _fleet("balance", None, "Share the work so that the longest route is short.", bool, False)

SOLVER = (
    _search("solver", "NAME", "colony, mmas, iacs, moaco, or an installed one.", str, "colony"),
    _search("solver_options", "NAME=VALUE", "A parameter of the solver, as in r=0.", list[str]),
)
WARM_START = _search("warm_start", "FILE", "A plan.json, or a table of vehicle and id, to start from.")
MIN_GAIN = _search("min_gain", "MINUTES", "What a new order must save, for each route that it changes.", float, 2.0)
LIMITS = (
    _search("seconds", "S", "Time for paths and solver.", float, shown="grows with the job"),
    _search("iterations", "N", "A budget in work, which makes the result repeatable.", int),
)
SEED = _search("seed", "N", "Of the random numbers.", int, 0)
THREADS = _search("threads", "N", "How many to use.", int, shown="all cores")

BUDGET = (*LIMITS, SEED, THREADS)
TRAVEL = (ROADS, TRAFFIC, *SPEED_LAYOUT, AVOID, *LOOKUP)
HOURS = (DEPART, DEPART_BY, UNTIL, SHIFT, ALLOW_LATE, ON_TIME, TIMEZONE)
REQUEST = (*TRAVEL, MATRIX, LAYER, *COLUMNS, *HOURS, PROFILE, *FLEET, RELOAD, *TURNING, WALK_SPEED)


def output(text: str, default: str | bool = False) -> object:
    return Option("--output", "-o", metavar="FILE", help=text, show_default=default)


# What the commands use themselves.
Stops = Annotated[
    str, Argument(help="A table or GIS layer with a position or address for each stop.", show_default=False)
]
Tiles = Annotated[str | None, Option(metavar="NAME|URL", help="Map tiles to show in place of the drawn streets.")]
PlanOutputs = Annotated[
    list[Path] | None, output("By ending: .html .json .gpkg .geojson .shp .gpx .csv .xlsx. Repeatable.", "plan.html")
]
