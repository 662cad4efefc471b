"""Loads in several units, and the columns of what is picked up."""

from georoute.common.text import listed, with_unit
from georoute.connectors.tables import units
from georoute.connectors.tables.columns import Columns
from georoute.connectors.tables.headers import simplified


def in_units(amounts: dict[str, float], wanted: list[str]) -> dict[str, float]:
    """Converted where they can be. A lone amount and a lone unit belong together if either has no name."""
    if len(amounts) == len(wanted) == 1 and "" in (*amounts, *wanted):
        return {wanted[0]: next(iter(amounts.values()))}
    return _converted(amounts, wanted)


def _converted(amounts: dict[str, float], wanted: list[str]) -> dict[str, float]:
    converted: dict[str, float] = {}
    for unit, amount in amounts.items():
        factors = {other: scale for other in wanted if other not in amounts and (scale := units.factor(unit, other))}
        is_kept = unit in wanted or not factors
        converted |= {unit: amount} if is_kept else {other: round(amount * by, 9) for other, by in factors.items()}
    return converted


def guess_pickups(found: Columns) -> None:
    """A pickup's unit must be a usual one or a demand's, since pickup_zip and pickup_floor hold numbers too."""
    demands = found.units("demand")
    for header in found.table.headers:
        if simplified(header) in (f"pickup_{unit}" for unit in demands):
            found.guess_as(simplified(header), header)
    found.guess(["pickup"])
    for unit in found.units("pickup"):
        name = with_unit("pickup", unit)
        column = f"{found.table.name}, column {found.headers[name]}"
        if unit and not units.is_load(unit) and not any(units.factor(unit, other) for other in demands):
            found.refuse([name], f"{column}: no demand is in {unit!r}.", only_guesses=True)
        elif not unit and len(demands) > 1 and "" not in demands:
            found.refuse([name], f"{column} could be in {listed(demands)}: call it pickup_{demands[0]}, or the like.")


def read_pickups(found: Columns) -> tuple[list[dict[str, float]], list[str]]:
    """Each row's pickup in the units of the demand, and a note if the column may be a yes or no."""
    convert = in_units if len(found.units("pickup")) == 1 else _converted
    demands, given = found.units("demand"), found["pickup"]
    notes = []
    if "pickup" in found.guessed and {load[""] for load in given if "" in load} in ({1}, {0, 1}):
        where = f"{found.table.name}, column {found.headers['pickup']}"
        notes.append(f"{where}: 1 is read as a load to collect. If it stands for yes, give --column pickup= .")
    return [convert(load, demands) for load in given], notes
