"""Which column of a table is which field."""

import logging
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

from georoute.common.errors import InputError
from georoute.common.text import with_unit
from georoute.connectors.tables import kinds
from georoute.connectors.tables.fields import Field, Fields
from georoute.connectors.tables.headers import simplified
from georoute.connectors.tables.ids import are_misspelt
from georoute.connectors.tables.reading import Reading
from georoute.connectors.tables.table import Table
from georoute.connectors.tables.unused import unused_note

log = logging.getLogger(__name__)


class Columns:
    """A table's columns, by field. Those with a released header are there at once, and `guess` adds synonyms.

    A guessed column whose cells do not fit causes no error. It is given up instead, with a note.
    """

    def __init__(self, table: Table, fields: Fields, chosen: Mapping[str, str] | None = None) -> None:
        self.table, self.fields = table, fields
        self._unwanted = {name for name, header in (chosen or {}).items() if not header}
        self._readings: dict[str, Reading] = {}
        self._given_up: dict[str, str] = {}  # the note, by header
        self.guessed: set[str] = set()
        named = _named_columns(table, fields, chosen or {})
        for name, header in named.items():
            reading = Reading(table, header, fields[name], name)
            self._readings[name if reading.name in named else reading.name] = reading

    @property
    def headers(self) -> dict[str, str]:
        return {name: reading.header for name, reading in self._readings.items()}

    def __contains__(self, name: str) -> bool:
        return name in self._readings

    def __getitem__(self, name: str) -> Sequence[Any]:
        """Each row's value, or None. A load's value is a dict by unit."""
        rows = range(len(self.table.rows))
        if not self.fields[name].is_load:
            return self._values(name) if name in self else [None for _ in rows]
        loads = {unit: self._values(with_unit(name, unit)) for unit in self.units(name)}
        return [{unit: cells[row] for unit, cells in loads.items() if cells[row] is not None} for row in rows]

    def units(self, load: str) -> list[str]:
        return [ours[len(load) + 1 :] for ours, reading in self._readings.items() if reading.field.name == load]

    def error_of(self, name: str) -> str | None:
        """Why a column that is called so could not be taken."""
        field = self.fields[name]
        errors = (Reading(self.table, header, field).error for header in self._left() if field.has_synonym(header))
        return next(filter(None, errors), None)

    def take(self, name: str, header: str) -> None:
        self._readings[name] = Reading(self.table, header, self.fields[name], name)

    def drop(self, names: Iterable[str]) -> None:
        for name in names:
            self._readings.pop(name, None)
            self.guessed.discard(name)

    def guess(self, names: Iterable[str]) -> None:
        """Look for these fields among the columns that are left: first by synonyms, then by loose headers."""
        fields = [self.fields[name] for name in names if name not in self._unwanted]
        for field in fields:
            self._take_only([Reading(self.table, h, field) for h in self._left() if field.has_synonym(h)])
        sure = set(self._readings)
        for field in fields:
            loose = (Reading(self.table, h, field) for h in self._left() if field.is_among(field.loose, h))
            self._take_only([reading for reading in loose if reading.is_evident])
        self.drop([n for n in set(self._readings) - sure if not self._has_partner(self.fields[n])])

    def guess_as(self, name: str, header: str) -> None:
        if header in self._left() and self.fields[name].name not in self._unwanted:
            self._take_only([Reading(self.table, header, self.fields[name], name)])

    def treat_as_guess(self, name: str) -> None:
        if name in self:
            self.guessed.add(name)
            if error := self._readings[name].error:
                self.refuse([name], error)

    def refuse(self, names: Iterable[str], error: str, *, only_guesses: bool = False) -> None:
        """These columns do not agree. That is an error, unless a guess can be given up, or it is only a doubt."""
        if not (guessed := sorted(self.guessed.intersection(names))) and not only_guesses:
            raise InputError(error)
        for name in guessed:
            self._given_up[self.headers[name]] = f"{error} So {self.headers[name]!r} is not used for planning."
        self.drop(guessed)

    def check_names(
        self, name: str, unknown: Mapping[int, str], names: Collection[str], complaint: str, *, in_part: int = 0
    ) -> None:
        """For a column that holds `names`. If most cells do, or nearly, the others are slips.

        Otherwise it is about something else. `unknown` has by row what names nothing. `in_part` of those rows have a
        good name too.
        """
        if unknown:
            row = min(unknown)
            error = f"{self.table.where(row, self.headers[name])}: {unknown[row]!r} {complaint}."
            is_rare = 2 * (len(unknown) - in_part) <= sum(cell is not None for cell in self[name])
            if is_rare or are_misspelt(unknown.values(), names):
                raise InputError(error)
            self.refuse([name], error)

    def notes(self, *, list_unused: bool = False) -> list[str]:
        """Which column was taken for what, which cells have a second reading, and what looks unused by mistake."""
        headers, name = self.headers, self.table.name
        is_renamed = any(simplified(header) != ours for ours, header in headers.items())
        notes = [*self.table.notes, *[f"{name}: {column_list(headers)}."] * is_renamed]
        notes += [note for reading in self._readings.values() for note in reading.doubts()]
        unused = self._unused()
        notes += filter(None, unused.values())
        if list_unused and (others := [repr(header) for header, note in unused.items() if not note]):
            notes.append(f"{name}: not used for planning: {', '.join(others)}.")
        return notes

    def notes_by_header(self) -> dict[str, str | None]:
        """What is wrong or doubtful in each column, or why it is not used."""
        own = {r.header: r.error or next(iter(r.doubts()), None) for r in self._readings.values()}
        return own | self._unused()

    def warnings(self) -> list[str]:
        """Of the notes, only those on the table's layout and on what looks unused by mistake."""
        return [*self.table.notes, *filter(None, self._unused().values())]

    def own_cells(self) -> list[dict[str, object]]:
        """What passes through to the results. A guessed column does too, since other programs may rely on it."""
        taken = {header for name, header in self.headers.items() if name not in self.guessed}
        own = [(column, header) for column, header in enumerate(self.table.headers) if header not in taken]
        return [{header: cells[column] for column, header in own} for cells in self.table.rows]

    def _values(self, name: str) -> Sequence[object]:
        if error := self._readings[name].error:
            raise InputError(f"{error} Correct it, or rename the column if it is not the {name}.")
        return self._readings[name].values

    def _unused(self) -> dict[str, str | None]:
        return {h: self._given_up.get(h) or unused_note(self.table, self.fields, h, self.headers) for h in self._left()}

    def _left(self) -> list[str]:
        taken = set(self.headers.values())
        return [header for header in self.table.headers if header not in taken]

    def _has_partner(self, field: Field) -> bool:
        return not field.partner or any(self.fields[name].name == field.partner for name in self._readings)

    def _has_rival(self, reading: Reading) -> bool:
        rivals = (reading.field.name, *reading.field.rivals.split())
        return any(
            other.field.name in rivals and name not in self.guessed and other.filled and not other.error
            for name, other in self._readings.items()
        )

    def _take_only(self, readings: list[Reading]) -> None:
        """Of two columns that say different things, neither is taken, unless one has a new field's very name."""
        fitting = [r for r in readings if r.filled and not r.error and r.is_likely and not self._has_rival(r)]
        exact = {r.name for r in fitting if r.field.is_new and r.header == r.name}
        fitting = [r for r in fitting if r.name not in exact or r.header == r.name]
        for reading in fitting:
            alike = [other for other in fitting if other.name == reading.name]
            is_settled = reading.field.kind is kinds.TEXT or all(other.values == reading.values for other in alike)
            if is_settled and reading.name not in self and reading.name not in self._unwanted:
                self._readings[reading.name] = reading
                self.guessed.add(reading.name)


def columns_with_warnings(table: Table, fields: Fields) -> dict[str, str]:
    """{field: header}, for a table whose notes no result holds."""
    columns = Columns(table, fields)
    for note in columns.warnings():
        log.warning(note)
    return columns.headers


def column_list(columns: Mapping[str, str]) -> str:
    return ", ".join(name if name == header else f"{name} = {header}" for name, header in columns.items())


def _named_columns(table: Table, fields: Fields, chosen: Mapping[str, str]) -> dict[str, str]:
    """The columns that the user chose, and those with a released header. Choosing "" asks for no column."""
    columns = {name: _chosen_header(table, fields, name, header) for name, header in chosen.items()}
    candidates: dict[str, list[str]] = {}
    for header in table.headers:
        if header not in columns.values() and (name := fields.released_meaning(header)) and name not in columns:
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


def _chosen_header(table: Table, fields: Fields, name: str, wanted: str) -> str:
    if not fields.has_name(name):
        raise InputError(f"--column {name}=...: choose from {', '.join(fields.by_name)}.")
    if not wanted:
        return ""
    alike = [header for header in table.headers if simplified(header) == simplified(wanted)]
    if not alike:
        raise InputError(f"{table.name} has no column {wanted!r}. Its columns are {', '.join(table.headers)}.")
    return wanted if wanted in alike else alike[0]
