"""The options that several commands share."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from georoute.common.errors import InputError

_INPUT, _TRAFFIC, _TIME, _FLEET, _SEARCH = "Roads and input", "Traffic", "Time", "Fleet", "Search"


def _option(panel: str | None, metavar: str | None, text: str, default: str | bool = False, *names: str) -> Any:
    return Option(*names, metavar=metavar, help=text, show_default=default, rich_help_panel=panel)


Stops = Annotated[str, Argument(help="A table or GIS layer with a position for each stop.", show_default=False)]
Roads = Annotated[
    str | None,
    _option(
        _INPUT,
        "MAP",
        "An OSM, Overpass or GraphML file, a street layer, or a place name.",
        "download the area around the stops",
    ),
]
Traffic = Annotated[
    list[str] | None,
    _option(_TRAFFIC, "KIND|FILE", "typical (modelled, not measured), none, or speed files.", "typical"),
]
SpeedUnit = Annotated[str | None, _option(_TRAFFIC, "UNIT", "kmh, mph, mps, s or min, where the header does not say.")]
Sensors = Annotated[str | None, _option(_TRAFFIC, "FILE", "A table of sensor_id and position.")]
SpeedColumns = Annotated[
    list[str] | None, _option(_TRAFFIC, "NAME=HEADER", "Like --column, for speed files.", False, "--speed-column")
]
SpeedCrs = Annotated[str | None, _option(_TRAFFIC, "CODE", "Like --crs, for speed files.")]
Avoid = Annotated[list[str] | None, _option(_INPUT, "LAYER", "Areas or lines that are closed.")]
Columns = Annotated[
    list[str] | None, _option(_INPUT, "NAME=HEADER", "Which column is which, as in lat=Breite.", False, "--column")
]
Layer = Annotated[str | None, _option(_INPUT, "NAME", "The layer or sheet with the stops. Any table takes FILE:NAME.")]
Crs = Annotated[str | None, _option(_INPUT, "CODE", "The CRS of x and y columns, such as EPSG:32632.")]

Depart = Annotated[
    str | None, _option(_TIME, "TIME", "08:00 or '2026-03-03 08:00'.", "the stops' date, or the next 08:00")
]
DepartBy = Annotated[str | None, _option(_TIME, "TIME", "The latest departure, if it is free to choose.")]
Until = Annotated[str | None, _option(_TIME, "TIME", "The end of the shift.")]
Timezone = Annotated[str | None, _option(_TIME, "ZONE", "Such as Europe/Rome.", "from the positions")]

Profile = Annotated[str | None, _option(_FLEET, "MODE", "car, truck, bike or foot.", "car")]
Depot = Annotated[str | None, _option(_FLEET, "ID", "A stop's id, or LAT,LON.", "the row called depot, else the first")]
Vehicles = Annotated[str | None, _option(_FLEET, "N|FILE", "A count, or a vehicle table.", "as many as are needed")]
Capacity = Annotated[str | None, _option(_FLEET, "LOAD", "What a vehicle carries: 120, or kg=1200,m3=8.", "no limit")]
Balance = Annotated[
    bool, _option(_FLEET, None, "Share the work so that the longest route is short.", False, "--balance")
]

Solver = Annotated[str, _option(_SEARCH, "NAME", "colony, mmas, iacs, moaco, or an installed one.", True)]
SolverOptions = Annotated[
    list[str] | None, _option(_SEARCH, "NAME=VALUE", "A parameter of the solver, as in r=0.", False, "--solver-option")
]
WarmStart = Annotated[str | None, _option(_SEARCH, "FILE", "A plan.json, or a table of vehicle and id, to start from.")]
Seconds = Annotated[float | None, _option(_SEARCH, "S", "Time for paths and solver.", "grows with the job")]
Iterations = Annotated[int | None, _option(_SEARCH, "N", "A budget in work, which makes the result repeatable.")]
Seed = Annotated[int, _option(_SEARCH, "N", "Of the random numbers.", True)]
Threads = Annotated[int | None, _option(_SEARCH, "N", "How many to use.", "all cores")]

MinGain = Annotated[
    float, _option(_SEARCH, "MINUTES", "What a new order must save, for each route that it changes.", True)
]

Tiles = Annotated[str | None, _option(None, "NAME|URL", "Map tiles to show in place of the drawn streets.")]
Debug = Annotated[bool, _option(None, None, "Show the traceback of an error.", False, "--debug")]


def output(text: str, default: str | bool = False) -> Any:
    return _option(None, "FILE", text, default, "--output", "-o")


PlanOutputs = Annotated[
    list[Path] | None, output("By ending: .html .json .gpkg .geojson .shp .gpx .csv .xlsx. Repeatable.", "plan.html")
]


def pairs(option: str, texts: list[str] | None) -> dict[str, str]:
    for text in texts or ():
        if "=" not in text:
            raise InputError(f"{option} takes NAME=VALUE, not {text!r}.")
    return {name.strip(): value.strip() for name, _, value in (text.partition("=") for text in texts or ())}


def speed_options(unit: str | None, sensors: str | None, columns: list[str] | None, crs: str | None) -> dict[str, Any]:
    return {"speed_unit": unit, "sensors": sensors, "speed_columns": pairs("--speed-column", columns), "speed_crs": crs}


def solver_options(texts: list[str] | None, option: str = "--solver-option") -> dict[str, int | float | str]:
    from georoute.connectors.tables.numbers import number_if_so

    return {name: number_if_so(value) for name, value in pairs(option, texts).items()}
