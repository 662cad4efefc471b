"""Each row's address, from one column or from several."""

import re
from typing import NamedTuple

from georoute.addresses.vocabulary import QUARTER_ENDS
from georoute.connectors.tables.columns import Columns
from georoute.connectors.tables.headers import parse_header
from georoute.connectors.tables.positions import has_geometry
from georoute.request.address_fields import ADDRESS_NAMES

_NUMBER_HEADERS = {"n", "no", "nr", "num", "number", "nummer", "numero", "numer", "cislo", "house", "haus"}
_HOUSE_NUMBER = re.compile(r"(?i)\d{1,5}(?!\d).{0,9}|s/?n")
_DIRECTION_HEADER = re.compile(r"dir|pre|suf|quad")
_DIRECTION = re.compile(r"(?i)(n|s|north|south)?[. ]?(e|w|east|west)?\.?")
_NO_ADDRESS = re.compile(r"\S+@\S+|\w+://\S*|[\W\d]*|[\da-fA-F:]{12,}")  # an e-mail, a URL, a position or a code


class AddressCells(NamedTuple):
    lines: str  # the columns address and address_2
    street: str
    number: str
    postcode: str
    city: str
    text: str  # all of them


def has_position_columns(found: Columns) -> bool:
    return has_geometry(found.table) or "position" in found or ("lat" in found and "lon" in found)


def settle_address_columns(found: Columns) -> None:
    """After the other guesses. These columns always pass through to the results."""
    for name in ("address", "street"):
        cells = [cell for cell in found[name] if cell]
        if name in found.guessed and 2 * sum(bool(_NO_ADDRESS.fullmatch(cell)) for cell in cells) > len(cells):
            where = f"{found.table.name}, column {found.headers[name]}"
            found.refuse([name], f"{where}: {cells[0]!r} is not an address.")
    if "address" in found or "street" in found:
        _guess_numbers(found)
    elif has_position_columns(found) or "postcode" not in found:
        found.drop(found.guessed.intersection(ADDRESS_NAMES))
    for name in ADDRESS_NAMES:
        found.treat_as_guess(name)


def _guess_numbers(found: Columns) -> None:
    """Nr is a house number only next to a street that has none in it. Elsewhere it may be an id."""
    headers, street = found.table.headers, found.headers.get("street") or found.headers["address"]
    streets = [cell for cell in found.table.texts(street) if cell]
    has_own_numbers = 2 * sum(bool(re.search(r"\d\w?$|^\d+\w?,? \D|\d,", cell)) for cell in streets) > len(streets)
    if "house_number" not in found and not has_own_numbers:
        at = headers.index(street)
        for header in (*headers[at + 1 : at + 2], *reversed(headers[max(0, at - 2) : at])):
            if parse_header(header).whole in _NUMBER_HEADERS and _are_house_numbers(found.table.texts(header)):
                if "id" in found.guessed and found.headers["id"] == header and not has_position_columns(found):
                    found.drop(["id"])
                found.guess_as("house_number", header)
                break
    if "house_number" in found:  # France's register calls the suffix rep
        after = headers[headers.index(found.headers["house_number"]) + 1 :]
        if after and after[0].casefold() in ("rep", "suffix", "letter"):
            found.guess_as("house_suffix", after[0])


def _are_house_numbers(cells: list[str | None]) -> bool:
    is_numbering = len(cells) > 2 and cells == [str(row + 1) for row in range(len(cells))]
    filled = list(filter(None, cells))
    return not is_numbering and 2 * sum(bool(_HOUSE_NUMBER.fullmatch(cell)) for cell in filled) > len(filled)


def _direction_columns(found: Columns) -> dict[int, list[str | None]]:
    """By their places. North American lists keep the W of W Burnside St apart, and E Burnside St is another street."""
    columns = {
        at: found.table.texts(header)
        for at, header in enumerate(found.table.headers)
        if "street" in found and header not in found.headers.values() and _DIRECTION_HEADER.search(header.casefold())
    }
    return {at: cells for at, cells in columns.items() if all(map(_DIRECTION.fullmatch, filter(None, cells)))}


def read_addresses(found: Columns) -> list[str]:
    if found.headers.keys().isdisjoint(ADDRESS_NAMES):
        return [""] * len(found.table.rows)
    return [cells.text for cells in address_cells(found)]


def address_cells(found: Columns) -> list[AddressCells]:
    """The parts are joined in the order of their columns, which is that of the country."""
    order = {name: found.table.headers.index(header) for name, header in found.headers.items()}
    street_at = order.get("street", order.get("address", 0))
    is_type_first, is_number_first = (
        order.get(name, street_at) < street_at for name in ("street_type", "house_number")
    )
    rows = []
    directions = _direction_columns(found)
    for row, cells in enumerate(zip(*(found[name] for name in ADDRESS_NAMES), strict=True)):
        first, second, street, kind, number, suffix, postcode, city = (" ".join((cell or "").split()) for cell in cells)
        number, postcode = number.removesuffix(".0"), postcode.removesuffix(".0")  # as pandas saves them
        if first and not street and (number or kind):
            first, street = "", first
        if kind and kind.casefold() not in street.casefold().split():
            street = f"{kind} {street}" if is_type_first else f"{street} {kind}"
        for at, column in directions.items():
            if street and (direction := column[row]) and direction.casefold() not in street.casefold().split():
                street = f"{direction} {street}" if at < street_at else f"{street} {direction}"
        if number and suffix:
            mark = "-" if street.endswith(QUARTER_ENDS) else "/"
            number += f"{mark}{suffix}" if suffix[0].isdecimal() else suffix if len(suffix) == 1 else f" {suffix}"
        has_number = street.endswith(f" {number}") or street.startswith(f"{number} ")
        own = street if not number or has_number else f"{number} {street}" if is_number_first else f"{street} {number}"
        lines = ", ".join(filter(None, (first, second)))
        parts = [own.strip()] * (street.casefold() not in lines.casefold() or not lines or number not in lines)
        parts = [lines, *parts] if first else [*parts, lines]
        said = ", ".join(parts).partition(",")[2].casefold()  # a whole address may have columns of its parts beside it
        town = " ".join(part for part in (postcode, city) if f" {part.casefold()}" not in said)
        text = ", ".join(filter(None, (*parts, town.strip()))) if any(parts) or postcode else ""
        rows.append(AddressCells(lines, street, number, postcode, city, text))
    return rows
