"""The declaration of a table's columns, which readers, notes and the manual all follow."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import KW_ONLY, dataclass

from georoute.connectors.tables import kinds, units
from georoute.connectors.tables.headers import parse_header, simplified, spelled


@dataclass(frozen=True)
class Field:
    """One column. Its other names are given between spaces, each without its accents, punctuation and unit.

    Attributes:
        name: The column's own header.
        meaning: One sentence, as the manual has it.
        kind: How a cell is read and checked.
        unit: What its values are converted to.
        released: Headers that always mean this field, as its name does. A cell that cannot be read is an error.
        matches: A test for such headers, where they are too many to list.
        synonyms: Headers that mean it if all their cells can be read. Otherwise the column is the user's own.
        loose: Headers that also need a unit or cells that leave no doubt, since they can mean other things.
        hints: Headers that only get advice.
        is_new: Older files may use its name for something else, so that counts as a synonym.
        likely: Where the largest value of a synonym's column must lie, unless the column has a unit.
        partner: The field without which a loose header is not taken.
        rivals: Fields that say the same. No synonym is taken beside a filled, released column of theirs.
    """

    name: str
    meaning: str = ""
    kind: kinds.Kind = kinds.TEXT
    unit: str = ""
    _: KW_ONLY
    released: str = ""
    matches: Callable[[str], bool] = lambda _: False
    synonyms: str = ""
    loose: str = ""
    hints: str = ""
    is_new: bool = False
    likely: tuple[float, float] | None = None
    partner: str = ""
    rivals: str = ""

    @property
    def is_load(self) -> bool:
        """Such a field has a column for each unit, as in demand_kg."""
        return self.kind is kinds.LOAD

    @property
    def sure_names(self) -> str:
        return f"{self.name} {self.released} {self.synonyms}"

    def takes_unit(self, unit: str) -> bool:
        if self.is_load:
            return units.is_load(unit) or unit not in units.UNITS
        return not unit or bool(self.unit and units.factor(unit, self.unit))

    def is_among(self, names: str, header: str) -> bool:
        parts = parse_header(header)
        stems = (parts.stem, parts.long_stem) if self.takes_unit(parts.unit) else ()
        return not {parts.whole, *stems}.isdisjoint(spelled(names))

    def has_synonym(self, header: str) -> bool:
        parts = parse_header(header)
        is_unit_alone = self.is_load and not self.is_new and not parts.stem and units.is_load(parts.unit)
        return is_unit_alone or self.is_among(self.sure_names, header)


class Fields:
    """The fields of one table.

    Synonyms of the `key_fields` help to find the header row and the sheet. Other synonyms are too common for that.
    Those of the `spare_keys` only settle which row is the header where the key fields leave that open.
    """

    def __init__(
        self, *fields: Field, key_fields: str = "", spare_keys: str = "", has_column_option: bool = False
    ) -> None:
        self.by_name = {field.name: field for field in fields}
        self.key_fields, self.has_column_option = key_fields.split(), has_column_option
        self.spare_keys = spare_keys
        self._loads = tuple(f"{field.name}_" for field in self if field.is_load)
        self._by_header: dict[str, str] = {}
        for field in self:
            for header in (field.name.replace("_", ""), *field.released.split()):
                self._by_header.setdefault(header, field.name)

    def __iter__(self) -> Iterator[Field]:
        return iter(self.by_name.values())

    def __getitem__(self, name: str) -> Field:
        """demand_kg is the field demand."""
        loads = (load[:-1] for load in self._loads if name.startswith(load))
        return self.by_name[name if name in self.by_name else next(loads, name)]

    def numbered(self, headers: Iterable[str], least: int, make: Callable[[int], Iterable[Field]]) -> "Fields":
        """With further fields for each number, from `least` on, that one of the headers has in it."""
        numbers = {int(text) for header in headers for text in re.findall(r"(?<!\d)\d{1,3}(?!\d)", header)}
        more = (field for number in sorted(numbers) if number >= least for field in make(number))
        return Fields(
            *self,
            *more,
            key_fields=" ".join(self.key_fields),
            spare_keys=self.spare_keys,
            has_column_option=self.has_column_option,
        )

    def has_name(self, name: str) -> bool:
        return self._named(name) == name

    def meaning(self, header: str) -> str | None:
        """The name of the field that a header stands for, with the unit of a load."""
        synonyms = (name for name in self.key_fields if self[name].has_synonym(header))
        return self.released_meaning(header) or next(synonyms, None)

    def is_spare_key(self, header: str) -> bool:
        return any(self[name].has_synonym(header) for name in self.spare_keys.split())

    def released_meaning(self, header: str) -> str | None:
        """Its meaning, if that holds whatever the cells are."""
        name = self._named(header)
        return name if name and not self[name].is_new else None

    def _named(self, header: str) -> str | None:
        plain = simplified(header)
        if name := self._by_header.get(plain.replace("_", "")):
            return name
        return plain if plain.startswith(self._loads) else next((f.name for f in self if f.matches(header)), None)
