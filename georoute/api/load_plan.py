"""`load_plan`: a plan that was saved."""

from georoute.common.errors import InputError
from georoute.common.files import PathLike
from georoute.common.inputs import RoadSource, Speeds, Table
from georoute.request.matrix_map import MATRIX
from georoute.request.roads import Roads
from georoute.request.traffic import TrafficSource
from georoute.results.plan import Plan, open_plan
from georoute.results.uploaded_plan import open_uploaded


def load_plan(
    path: PathLike | bytes,
    *,
    roads: RoadSource | Roads | None = None,
    traffic: Speeds | None = None,
    matrix: Table | None = None,
) -> Plan:
    """Open a plan that was saved. Its roads and traffic are loaded only when it is edited or planned again.

    Args:
        path: A plan.json, as `Plan.save` writes it, or its content as bytes. The files that such content names are
            never opened.
        roads: For a plan that was made on roads, the map to use in place of its own: what `load_roads` takes or
            returns.
        traffic: For such a plan, the usual speeds to use in place of its own: what `load_traffic` takes or returns.
        matrix: For a plan that was made with a matrix: that one if it has moved, or one with newer times.

    Returns:
        The plan, to look at, export, edit or plan again.
    """
    plan = open_uploaded(path) if isinstance(path, bytes) else open_plan(path)
    if plan._document["inputs"]["roads"]["kind"] == MATRIX:
        plan._given = {"matrix": matrix}
    elif matrix is not None:
        raise InputError("A matrix cannot be used on a plan that was made on roads.")
    else:
        plan._given = {"roads": roads, "traffic": None if traffic is None else TrafficSource.of(traffic)}
        plan._roads = roads._map if isinstance(roads, Roads) else None
    return plan
