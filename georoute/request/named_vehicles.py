"""The column only_vehicle, in which a stop names vehicles."""

import re
from dataclasses import replace
from functools import cache

from georoute.common.text import listed
from georoute.connectors.tables.columns import Columns
from georoute.request.stop_fields import Stop
from georoute.request.vehicle_fields import Vehicle


def read_named_vehicles(found: Columns, fleet: list[Vehicle]) -> list[frozenset[str]]:
    """Each row's names, as the results spell them."""
    spelled = cache(lambda name: _spelled(name, fleet))
    cells = [
        [cell] if cell and spelled(cell) else list(filter(None, map(str.strip, re.split("[,;|]", cell or ""))))
        for cell in found["only_vehicle"]
    ]
    unknown = {row: name for row, names in enumerate(cells) for name in reversed(names) if not spelled(name)}
    ours = listed(v.id or (f"numbered 1 to {v.count}" if v.count else "numbered from 1") for v in fleet)
    if "0" in unknown.values() and {name for names in cells for name in names} <= {"0", "1"}:
        found.refuse(["only_vehicle"], f"{found.table.name}, column only_vehicle: 0 and 1 stand for no and yes.")
        return [frozenset() for _ in cells]
    is_meant = [row for row in unknown if any(map(spelled, cells[row]))]
    names = [name for v in fleet if v.id for name in (v.id, f"{v.id}-1")]
    found.check_names("only_vehicle", unknown, names, f"is no vehicle. The vehicles are {ours}", in_part=len(is_meant))
    return [frozenset(map(spelled, names) if "only_vehicle" in found else ()) for names in cells]


def with_rows_for(stops: list[Stop], fleet: list[Vehicle]) -> tuple[list[Stop], list[Vehicle]]:
    """A vehicle that is named apart from the others of its row, such as van-2, gets a row of its own."""
    rows = list(fleet)
    for name in sorted({name for stop in stops for name in stop.only_vehicle} - {v.id for v in fleet}):
        row, number = _numbered(name, rows) or (0, 0)
        rest = rows[row]
        rows[row] = replace(rest, count=rest.count and rest.count - 1, named_apart=(*rest.named_apart, number))
        rows.append(replace(rest, id=name, count=1, named_apart=()))
    members = {v.id: {v.id, *(f"{v.id}-{number}" for number in v.named_apart)} for v in rows}
    left = {v.id for v in rows if v.count != 0}

    def widened(stop: Stop) -> Stop:
        return replace(stop, only_vehicle=frozenset(left & {m for name in stop.only_vehicle for m in members[name]}))

    return [widened(stop) if stop.only_vehicle else stop for stop in stops], [v for v in rows if v.count != 0]


def _spelled(name: str, fleet: list[Vehicle]) -> str:
    """Empty if no vehicle has that name. Letter case counts only between ids that differ by nothing else."""
    if alike := [v.id for v in fleet if v.id.casefold() == name.casefold()]:
        return name if name in alike else alike[0]
    found = _numbered(name, fleet)
    return f"{fleet[found[0]].id}{'-' * bool(fleet[found[0]].id)}{found[1]}" if found else ""


def _numbered(name: str, fleet: list[Vehicle]) -> tuple[int, int] | None:
    """The row and the number of a name such as van-2, or 2 where there is no vehicle table."""
    if not (match := re.fullmatch(r"(?:(.+)-)?([1-9]\d{0,8})", name)):
        return None
    stem, number = match[1] or "", int(match[2])
    rows = [
        row
        for row, v in enumerate(fleet)
        if v.id.casefold() == stem.casefold() and (v.count is None or number <= v.count + len(v.named_apart))
    ]
    rows = [row for row in rows if not stem or fleet[row].count != 1 or fleet[row].named_apart]
    return (min(rows, key=lambda row: fleet[row].id != stem), number) if rows else None
