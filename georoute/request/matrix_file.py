"""From the rows of a matrix to its times, and from the option to the file."""

import os
from datetime import timedelta

import numpy as np

from georoute.common.arrays import Floats, Ints, Records
from georoute.common.clock import When
from georoute.common.errors import InputError
from georoute.common.files import existing_file, file_origin
from georoute.common.inputs import Table
from georoute.common.limits import MOST_MATRIX_TIMES, check_count
from georoute.connectors.tables.layer_choice import split_layer
from georoute.request.matrix import ANY_PROFILE, PairTimes, TimeMatrix, in_order
from georoute.request.matrix_rows import MatrixRows, read_matrix_rows


def read_matrix(source: Table) -> TimeMatrix:
    given = read_matrix_rows(source)
    rows, by_profile, notes = given.rows, {}, list(given.notes)
    _check_alike(given, "profile", [profile is None for profile in given.profiles], "only one names its profile")
    kinds = [_kind_of(when) for when in given.departures]
    _check_alike(given, "depart", kinds, "write all departures alike, with or without a date and a UTC offset")
    for number, profile in enumerate(given.profiles):
        own = rows[(rows["profile"] == number) & (rows["origin"] != rows["to"])]
        by_profile[profile or ANY_PROFILE] = _pair_times(given, own, notes)
    first_rows = np.zeros(len(given.ids), int)
    for end in ("to", "origin"):  # of the assignments to one id, the last counts
        first_rows[rows[end][::-1]] = rows["number"][::-1]
    ids = {str(name): number for number, name in enumerate(given.ids)}
    first = dict(zip(ids, first_rows.tolist(), strict=True))
    return TimeMatrix(given.name, ids, by_profile, given.has_distances, _origin(source), first, tuple(notes))


def _origin(source: Table) -> dict[str, object]:
    if not isinstance(source, str | os.PathLike):
        return {"in_memory": True}
    path, layer = split_layer(source)
    return {**file_origin(existing_file(path)), "layer": layer}


def _kind_of(when: When | None) -> str | None:
    return None if when is None else "time" if isinstance(when, timedelta) else "zoned" if when.tzinfo else "dated"


def _check_alike(given: MatrixRows, column: str, kinds: list[str | None] | list[bool], why: str) -> None:
    """`kinds` has one for each distinct value of the column. None goes with any other."""
    examples = {kind: number for number, kind in reversed(list(enumerate(kinds))) if kind is not None}
    if len(examples) > 1:
        one, other = (given.rows[(given.rows[column] == number).argmax()] for number in sorted(examples.values())[:2])
        raise InputError(f"{given.name}, rows {one['number']} and {other['number']}, column {column}: {why}.")


def _pair_times(given: MatrixRows, rows: Records, notes: list[str]) -> PairTimes:
    size, used = len(given.ids), [given.departures[number] for number in np.unique(rows["depart"])]
    departures = sorted((when for when in used if when is not None), key=in_order)
    columns = max(1, len(departures))
    way_out = "Cut it down to the job, or round the departures to a few."
    check_count(f"pairs times departures in {given.name}", size**2 * columns, MOST_MATRIX_TIMES, way_out)
    column_of: dict[When | None, int] = {when: column for column, when in enumerate(departures)}
    column = np.array([column_of.get(when, -1) for when in given.departures])[rows["depart"]]
    pair = rows["origin"].astype(np.int64) * size + rows["to"]
    _check_agreement(given, rows, pair * (columns + 1) + column + 1, _differ(rows), "give different figures")
    if departures:
        _check_agreement(given, rows, pair, [column < 0], "have a departure in only one")
        _check_agreement(given, rows, pair, [np.isinf(rows["driving_s"])], "have a path at only one departure")
    grids = []
    for name in ("driving_s", "distance_m"):
        grid = np.full((size**2, columns), np.nan, np.float32)
        values = np.where(np.isinf(rows["driving_s"]), np.inf, rows[name])
        grid[pair[column >= 0], column[column >= 0]] = values[column >= 0]
        grid[pair[column < 0]] = values[column < 0, None]
        grid[pair[np.isinf(values)]], grid[:: size + 1] = np.inf, 0
        is_missing = np.isnan(grid)
        if len(partial := np.flatnonzero(is_missing.any(axis=1) & ~is_missing.all(axis=1))):
            grid[partial] = _interpolated(grid[partial], np.array([in_order(when) for when in departures]))
        grids.append(grid.reshape(size, size, columns))
    if len(partial):
        origin, to = (given.ids[end] for end in divmod(int(partial[0]), size))
        notes.append(
            f"{given.name} lacks some of its departures for {len(partial):,} of the pairs, such as from {origin!r} to "
            f"{to!r} at {departures[is_missing[partial[0]].argmax()]}. Each pair's own departures are used."
        )
    return PairTimes(grids[0], grids[1], departures)


def _differ(rows: Records) -> list[Floats]:
    return [rows["driving_s"], np.where(np.isinf(rows["driving_s"]), 0, rows["distance_m"])]


def _check_agreement(given: MatrixRows, rows: Records, keys: Ints, columns: list[Floats], what: str) -> None:
    """Rows with one key must have the same in each of the `columns`."""
    _, first, group = np.unique(keys, return_index=True, return_inverse=True)
    for row in np.flatnonzero(np.any([cells != cells[first[group]] for cells in columns], axis=0))[:1]:
        origin, to = given.ids[rows[row]["origin"]], given.ids[rows[row]["to"]]
        where = f"{given.name}, rows {rows[first[group[row]]]['number']} and {rows[row]['number']}"
        raise InputError(f"{where} are both from {origin!r} to {to!r}, but {what}. Correct or remove one.")


def _interpolated(values: Floats, at: Floats) -> Floats:
    """Each row's NaNs filled in from its own numbers, of which the first and last hold beyond them."""
    columns, is_known = np.arange(len(at)), ~np.isnan(values)
    before = np.maximum.accumulate(np.where(is_known, columns, -1), axis=1)
    after = np.minimum.accumulate(np.where(is_known, columns, len(at))[:, ::-1], axis=1)[:, ::-1]
    before, after = np.where(before < 0, after, before), np.where(after == len(at), before, after)
    share = (at - at[before]) / np.maximum(at[after] - at[before], 1e-9)
    low, high = np.take_along_axis(values, before, 1), np.take_along_axis(values, after, 1)
    return np.asarray(low + share * (high - low))
