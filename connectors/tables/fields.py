"""The declaration of a table's columns, which readers, notes and the manual all follow."""

from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass

from georoute.connectors.tables import kinds, units
from georoute.connectors.tables.columns import Vocabulary
from georoute.connectors.tables.headers import parse_header, spelled


@dataclass(frozen=True)
class Field:
    """One column. Its other names are given between spaces, each without its accents, punctuation and unit.

    Attributes:
        name: The column's own header.
        meaning: One sentence, as the manual has it.
        kind: How a cell is read and checked.
        unit: What its values are converted to.
        released: Headers that always mean this field, as its name does. A cell that cannot be read is an error.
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
        is_unit_alone = self.is_load and not parts.stem and units.is_load(parts.unit)
        return is_unit_alone or self.is_among(self.sure_names, header)


class Fields(Vocabulary):
    """The fields of one table.

    A synonym of a `telling` field helps to find the header row and the sheet. Other synonyms are too common for that.
    """

    def __init__(self, *fields: Field, telling: str = "", has_column_option: bool = False) -> None:
        load = next((field.name for field in fields if field.is_load), "")
        super().__init__({field.name: field.released for field in fields}, load)
        self.by_name = {field.name: field for field in fields}
        self.released = Vocabulary({field.name: field.released for field in fields if not field.is_new}, load)
        self.telling, self.has_column_option = telling.split(), has_column_option

    def __iter__(self) -> Iterator[Field]:
        return iter(self.by_name.values())

    def __getitem__(self, name: str) -> Field:
        """demand_kg is the field demand."""
        return self.by_name[self.with_units if name.startswith(f"{self.with_units}_") else name]

    def meaning(self, header: str) -> str | None:
        synonyms = (name for name in self.telling if self[name].has_synonym(header))
        return super().meaning(header) or next(synonyms, None)
