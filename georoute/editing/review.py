"""How a stop list is understood, as far as it can be read."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from itertools import islice
from typing import Any

from georoute.common.errors import InputError
from georoute.connectors.tables.columns import Columns
from georoute.connectors.tables.layer_choice import LayerChoiceError
from georoute.connectors.tables.sources import layers_in, read_table
from georoute.connectors.tables.table import Table
from georoute.request.address_book import AddressBook
from georoute.request.fleet import row_called_depot
from georoute.request.pins import with_pins
from georoute.request.request import read_trip_request
from georoute.request.stop_fields import STOP_FIELDS, Stop
from georoute.request.stops import StopList, guess_columns, read_stops, stop_columns
from georoute.request.traffic import TrafficSource
from georoute.results.plan_file import Json
from georoute.travel.road_travel import locate

_EXAMPLES = 3
_NOON_S = 12 * 3600.0


def reviewed(source: object, book: AddressBook, columns: Mapping[str, str] | None, positions: object) -> Json:
    fields = [{"name": field.name, "meaning": field.meaning} for field in STOP_FIELDS]
    review: Json = {"error": None, "rows": 0, "layers": [], "layer": None, "columns": []}
    review |= {"fields": fields, "units": [], "depot": None, "stops": [], "notes": []}
    try:
        table = read_table(source, "the stops", STOP_FIELDS, columns)
    except LayerChoiceError as error:
        return review | {"error": str(error), "layers": layers_in(source)}
    layers = review["layers"] = layers_in(source)
    taken = [name for name in layers if table.name.casefold().endswith(f":{name.casefold()}") or len(layers) == 1]
    review |= {"rows": len(table.rows), "layer": next(iter(taken), None), "columns": _columns(table, columns)}
    with _error_in(review):
        stop_list = book.located(with_pins(read_stops(table, columns=columns, crs=book.crs), positions))
        stops = stop_list.stops
        review |= {
            "units": sorted({unit for stop in stops for unit in stop.demand | stop.pickup}),
            "depot": (row_called_depot(stops) or stops[0]).id,
            "stops": [_stop(stop) for stop in stops],
            "notes": list(stop_list.notes),
        }
        for row, doubt in _off_the_roads(stop_list, book.roads):
            review["stops"][row]["doubt"] = doubt
    return review


@contextmanager
def _error_in(review: Json) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        review["error"] = str(error)


def _columns(table: Table, chosen: Mapping[str, str] | None) -> list[Json]:
    """With what was found before any error, which reading the stops then reports."""
    found: Columns | None = None
    with suppress(InputError):
        found = stop_columns(table, chosen)
        guess_columns(found, needs_positions=True)
    fields = {header: name for name, header in (found.headers if found else chosen or {}).items()}
    notes = found.notes_by_header() if found else {}
    return [
        {
            "header": header,
            "field": fields.get(header),
            "guessed": bool(found and fields.get(header) in found.guessed),
            "examples": list(islice(dict.fromkeys(filter(None, table.texts(header))), _EXAMPLES)),
            "note": notes.get(header),
        }
        for header in table.headers
    ]


def _stop(stop: Stop) -> Json:
    at = {"lat": stop.lat, "lon": stop.lon} if stop.has_position else {"lat": None, "lon": None}
    lookup: Json = dict(stop.lookup or {})
    return {"id": stop.id, "name": stop.name, **at} | {
        "address": stop.address or None,
        "match": lookup.get("match"),
        "matched_address": lookup.get("matched_address") or None,
        "doubt": lookup.get("doubt") or (None if stop.has_position else "it has no position"),
        "candidates": lookup.get("candidates", []),
    }


def _off_the_roads(stop_list: StopList, roads: Any) -> Iterator[tuple[int, str]]:
    """(row, why no vehicle gets there)"""
    if roads is None or not any(stop.has_position for stop in stop_list.stops):
        return
    request = read_trip_request(
        stop_list, roads, traffic=TrafficSource.of(None), profile=None, depart=None, timezone=None, avoid=None
    )
    travel = locate(request, (_NOON_S, _NOON_S))
    for row, stop in enumerate(stop_list.stops):
        if stop.has_position and not travel.reaches[0, row]:
            yield row, travel.why_not_placed(row, stop)[1]
