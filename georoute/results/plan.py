"""`Plan`: what planning returns, and what a plan.json opens as."""

import logging
import os
from collections import Counter
from copy import deepcopy
from functools import cached_property
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from georoute.common.errors import GeorouteError, InputError
from georoute.common.files import PathLike, check_output, existing_file, saving
from georoute.common.inputs import Table, Tiles
from georoute.request.matrix_map import MATRIX
from georoute.request.orders import Order, read_order_table, vehicle_name
from georoute.results.calls import calls_of, place_of
from georoute.results.itinerary import with_itineraries
from georoute.results.locks import REMOVED, locks_json
from georoute.results.plan_file import Json, read_plan, vehicle_from, write_plan
from georoute.results.plan_formats import upgraded
from georoute.results.plan_shape import first_edit
from georoute.roads.road_map import Scenery

if TYPE_CHECKING:
    import folium
    import geopandas as gpd
    import pandas as pd

    from georoute.maps.page import Page
    from georoute.request.request import Request
    from georoute.traffic.models import TrafficModel

log = logging.getLogger(__name__)

PLAN_ENDINGS = (".html", ".json", ".gpkg", ".geojson", ".shp", ".gpx", ".csv", ".xlsx")


class Plan:
    """Tours with their exact times.

    The GeoDataFrames are in the CRS that the stops came in. Names that end in _s are seconds, and in _m metres.
    """

    def __init__(self, document: Json, request: "Request | None" = None, folder: Path | None = None) -> None:
        """The `request` stays loaded for `replan`. A plan from a file looks for moved files in its `folder`."""
        self._document, self._request, self._folder = upgraded(document), request, folder
        self._older = None if self._document is document else document  # saving a stored plan does not change it
        self._roads = request.roads if request else None
        self._forecast: TrafficModel | None = None  # of the re-plan that made it
        self._given: dict[str, Any] = {}  # by `load_plan`: roads, traffic or a matrix in place of those that it names

    @property
    def summary(self) -> dict[str, Any]:
        """The totals, and what was assumed."""
        return deepcopy(dict(self._document["summary"]))

    @property
    def locks(self) -> dict[str, list[str]]:
        """The ids of the locked `stops`, and the `vehicles` whose whole routes are locked."""
        return locks_json(self._document)

    @property
    def unused_vehicles(self) -> list[str]:
        """The name of one more vehicle of each kind that has any to spare, for `move_stop`."""
        routes, names = self._document["routes"], []
        used, taken = Counter(route["kind"] for route in routes), {route["vehicle"] for route in routes}
        for kind, vehicle in enumerate(map(vehicle_from, self._document["inputs"]["vehicles"])):
            if vehicle.count is None or used[kind] < vehicle.count:
                own = (vehicle_name(vehicle, ordinal) for ordinal in range(1, len(routes) + 2))
                names += [name for name in own if name not in taken][:1]
        return names

    @cached_property
    def stops(self) -> "gpd.GeoDataFrame":
        """The stops that are served, in driving order, with their times and the user's own columns."""
        return self._frame("stops")

    @cached_property
    def legs(self) -> "gpd.GeoDataFrame":
        """Each drive from one stop or depot to the next, with the load on board."""
        return self._frame("legs")

    @cached_property
    def routes(self) -> "gpd.GeoDataFrame":
        """Each vehicle's whole tour."""
        return self._frame("routes")

    @cached_property
    def reloads(self) -> "gpd.GeoDataFrame":
        """Each call at a depot to load again, with its times and what is unloaded and loaded."""
        return self._frame("reloads")

    @cached_property
    def breaks(self) -> "gpd.GeoDataFrame":
        """Each break, with the stop or depot at which it is taken."""
        return self._frame("breaks")

    @cached_property
    def walks(self) -> "gpd.GeoDataFrame":
        """Each way on foot from the vehicle to a door. Its time and metres are for there and back."""
        return self._frame("walks")

    @cached_property
    def unassigned(self) -> "gpd.GeoDataFrame":
        """The stops that are left out, each with its reason."""
        return self._frame("unassigned")

    @cached_property
    def violations(self) -> "pd.DataFrame":
        """The rules that are broken, after `evaluate`, `replan` or an edit, as a DataFrame."""
        return self._frame("violations")

    @cached_property
    def changes(self) -> "pd.DataFrame":
        """What `replan` or the last edit changed, as a DataFrame."""
        return self._frame("changes")

    @cached_property
    def alternatives(self) -> list["Plan"]:
        """From moaco: every plan that no other beats in vehicles, distance and time together, this one included."""
        shared: Json = self._document | {"alternatives": []}
        plans = [Plan(shared | own, self._request, self._folder) for own in self._document["alternatives"]]
        for plan in plans:
            plan._given = self._given
        return plans

    def explore(self, *, tiles: Tiles | None = None) -> "folium.Map":
        """Draw the plan. The map needs no network, unless it is given `tiles`.

        Args:
            tiles: Map tiles to show in place of the drawn streets: a provider, its name, a URL template or a folium
                layer.

        Returns:
            An interactive map.
        """
        return self._page().explore(tiles)

    def save(self, path: PathLike, *, tiles: Tiles | None = None) -> None:
        """Write the plan to a file.

        Args:
            path: Its ending chooses the map (.html), the whole plan (.json), or .gpkg, .geojson, .shp, .gpx, .csv or
                .xlsx.
            tiles: Map tiles to show in place of the drawn streets: a provider, its name, a URL template or a folium
                layer.
        """
        path = check_output(path, PLAN_ENDINGS)
        if path.suffix.lower() not in (".html", ".json"):
            import_module("georoute.results.exports").export(self._document, path)
            return
        with saving(path) as draft:
            if path.suffix.lower() == ".json":
                write_plan(self._older or self._document, draft)
            else:
                draft.write_text(self._page().html(tiles), encoding="utf-8")

    def __repr__(self) -> str:
        totals = self._document["summary"]
        return (
            f"<Plan: {totals['routes']} routes, {totals['served']} stops served, {totals['unassigned']} left out, "
            f"{totals['duration_s'] / 3600:.1f} h, {totals['distance_m'] / 1000:.1f} km; traffic {totals['traffic']}>"
        )

    def _repr_html_(self) -> str:
        return str(self.explore()._repr_html_())

    def _page(self) -> "Page":
        from georoute.maps.plan_map import plan_map

        return plan_map(with_itineraries(self._document), self._scenery())

    def _frame(self, name: str) -> Any:
        return getattr(import_module("georoute.results.frames"), f"{name}_frame")(self._document)

    def _scenery(self) -> Scenery | None:
        inputs = self._document["inputs"]
        profile = vehicle_from(inputs["vehicles"][0]).profile
        assert profile
        if inputs["roads"]["kind"] == MATRIX:
            return None
        if self._roads is None:
            from georoute.connectors.road_sources import reopen_roads

            try:
                self._roads = reopen_roads(inputs["roads"], profile, self._folder)
            except GeorouteError as error:
                log.warning("The map is drawn without its streets: %s", error)
                return None
        return self._roads.scenery(profile)


def open_plan(path: PathLike) -> Plan:
    path = existing_file(path)
    return with_note_on_edits(Plan(read_plan(path), folder=path.resolve().parent), str(path))


def with_note_on_edits(plan: Plan, name: str) -> Plan:
    """Edits to the file, that is, which leave its times untrue."""
    notes = plan._document["summary"]["notes"]
    if (edit := first_edit(plan._document)) and edit not in notes:
        notes.append(edit)
        log.warning("%s has been edited. Read the note in its summary before you use it.", name)
    return plan


def read_orders(source: Plan | Table) -> list[Order]:
    """From a plan, a plan.json even if it was edited, or a table."""
    if isinstance(source, str | os.PathLike) and Path(source).suffix.lower() == ".json":
        source = Plan(read_plan(existing_file(source)))
    if not isinstance(source, Plan):
        return read_order_table(source)
    routes = source._document["routes"]
    for name, times in Counter(route["vehicle"] for route in routes).items():
        if times > 1:
            raise InputError(f"The order has {times} routes for the vehicle {name!r}. Give each its own name.")
    begins = source._document["summary"]["depart"]
    has_locks = any(source.locks.values()) or any(stop["reason"] == REMOVED for stop in source._document["unassigned"])
    return [
        Order(
            route["vehicle"],
            list(map(place_of, calls_of(route))),
            route["start"],
            day_begins=begins,
            has_locks=has_locks,
        )
        for route in routes
    ]
