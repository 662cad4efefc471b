"""Which of the user's columns is which of ours."""

import difflib
import logging
import re
from collections.abc import Mapping
from dataclasses import dataclass

from georoute.common.errors import InputError
from georoute.connectors.tables.table import Table

log = logging.getLogger(__name__)


@dataclass(eq=False)
class Vocabulary:
    aliases: dict[str, str]  # our name: its other usual names, between spaces
    with_units: str = ""  # the one of ours that may be followed by a unit, as in demand_kg

    def meaning(self, header: str) -> str | None:
        plain = simplified(header)
        for name, others in self.aliases.items():
            if plain.replace("_", "") in (name.replace("_", ""), *others.split()):
                return name
        return plain if self.with_units and plain.startswith(f"{self.with_units}_") else None


def simplified(header: str) -> str:
    """'Service (min)' becomes service_min."""
    without_copy_number = re.sub(r" \(\d+\)$", "", header)
    return re.sub(r"[\W_]+", "_", without_copy_number.casefold().replace("³", "3")).strip("_")


def columns_with_warnings(table: Table, vocabulary: Vocabulary) -> dict[str, str]:
    """`match_columns` for a table whose notes no result holds."""
    columns, notes = match_columns(table, vocabulary)
    for note in notes:
        log.warning(note)
    return columns


def match_columns(
    table: Table, vocabulary: Vocabulary, chosen: Mapping[str, str] | None = None
) -> tuple[dict[str, str], list[str]]:
    """{our name: header}, and notes: the table's own, and one on each unused column that looks like one of ours."""
    columns = named_columns(table, vocabulary, chosen, vocabulary)
    unused = [header for header in table.headers if header not in columns.values()]
    near_misses = (_near_miss(table, vocabulary, header, columns) for header in unused)
    return columns, [*table.notes, *filter(None, near_misses)]


def column_list(columns: Mapping[str, str]) -> str:
    return ", ".join(name if name == header else f"{name} = {header}" for name, header in columns.items())


def named_columns(
    table: Table, choices: Vocabulary, chosen: Mapping[str, str] | None, vocabulary: Vocabulary
) -> dict[str, str]:
    """The columns that the user chose, and those that `vocabulary` knows. Choosing "" asks for no column."""
    columns = {name: _chosen_header(table, choices, name, header) for name, header in (chosen or {}).items()}
    candidates: dict[str, list[str]] = {}
    for header in table.headers:
        if header not in columns.values() and (name := vocabulary.meaning(header)) and name not in columns:
            candidates.setdefault(name, []).append(header)
    for name, headers in candidates.items():
        exact = [header for header in headers if simplified(header) == name] or headers
        exact = [name] if name in exact and not any(header.startswith(f"{name} (") for header in exact) else exact
        if len(exact) > 1:
            raise InputError(
                f"{table.name}: the columns {' and '.join(map(repr, exact))} could each be the {name}. "
                f"Rename one, or choose with --column {name}=HEADER."
            )
        columns[name] = exact[0]
    return {name: header for name, header in columns.items() if header}


def _chosen_header(table: Table, vocabulary: Vocabulary, name: str, wanted: str) -> str:
    if vocabulary.meaning(name) != name:
        raise InputError(f"--column {name}=...: choose from {', '.join(vocabulary.aliases)}.")
    if not wanted:
        return ""
    alike = [header for header in table.headers if simplified(header) == simplified(wanted)]
    if not alike:
        raise InputError(f"{table.name} has no column {wanted!r}. Its columns are {', '.join(table.headers)}.")
    return wanted if wanted in alike else alike[0]


def _near_miss(table: Table, vocabulary: Vocabulary, header: str, columns: dict[str, str]) -> str | None:
    if name := vocabulary.meaning(header):
        return f"{table.name}: the {name} is taken from {columns.get(name, 'elsewhere')!r}, not from {header!r}."
    plain = simplified(header)
    missing = [name for name in vocabulary.aliases if name not in columns and len(name) > 4]
    same_start = [name for name in missing if plain.split("_")[0] == name.split("_")[0]]
    if close := difflib.get_close_matches(plain, missing, 1, 0.78) or same_start:
        return f"{table.name}: column {header!r} is not used for planning. If it is the {close[0]}, rename it."
    return None
