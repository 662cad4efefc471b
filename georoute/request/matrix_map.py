"""A matrix where a request has its map and its traffic."""

from collections.abc import Collection
from pathlib import Path
from typing import NoReturn

from georoute.common.errors import InputError
from georoute.common.files import find_again
from georoute.common.inputs import Table
from georoute.common.text import listed
from georoute.connectors.tables.layer_choice import with_layer
from georoute.request.matrix import TimeMatrix
from georoute.request.stops import StopList
from georoute.request.traffic import Json, LoadedTraffic
from georoute.roads.profile import Profile
from georoute.roads.road_map import RoadMap
from georoute.traffic.models import NoTraffic

MATRIX = "matrix"  # the kind of its origin in a plan


class MatrixMap(RoadMap):
    """A map with no streets. Whatever asks for them is refused."""

    def __init__(self, source: Table | TimeMatrix, notes: tuple[str, ...] = ()) -> None:
        from georoute.request.matrix_file import read_matrix  # which needs pandas

        self.matrix = matrix = source if isinstance(source, TimeMatrix) else read_matrix(source)
        name = f"the matrix {Path(matrix.name).name}" if "path" in matrix.origin else "a matrix"
        super().__init__(name, Profile.named("car"), _no_streets, {"kind": MATRIX, **matrix.origin}, notes)
        model = NoTraffic()
        model.description = "the matrix's own times" + ", by departure" * bool(matrix.departures)
        self.traffic = LoadedTraffic(model, {"kind": "none"})

    def ids_beside(self, stop_list: StopList) -> Collection[str]:
        """Its ids, for a stop list that can be matched with them."""
        if "id" not in stop_list.columns and not any(stop.id in self.matrix.ids for stop in stop_list.stops):
            raise InputError(
                f"{stop_list.source} has no column id, by which its stops could be found in the matrix. "
                "Name the column that has the matrix's ids, as in --column id=Customer."
            )
        return self.matrix.ids

    @classmethod
    def saved(cls, origin: Json, folder: Path | None) -> "MatrixMap":
        if not origin.get("path"):
            raise InputError("The plan's matrix was a table in memory. Give it again with --matrix.")
        path, notes = find_again(origin, folder, "--matrix")
        return cls(str(with_layer(path, origin.get("layer"))), tuple(notes))


def refuse_beside_matrix(**options: object) -> None:
    """`options` are those that need roads, each None unless it was given."""
    if given := [f"--{name.replace('_', '-')}" for name, value in options.items() if value is not None]:
        raise InputError(f"{listed(given)} cannot be used with a matrix, which replaces roads and traffic.")


def _no_streets(_: Profile) -> NoReturn:
    raise InputError("This needs roads, and the plan has a matrix in their place.")
