"""A square of times, as spreadsheets hold them: origins down the side, and destinations across the top."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from georoute.common.arrays import Ints
from georoute.common.errors import InputError
from georoute.connectors.tables import units
from georoute.connectors.tables.blocks import Block
from georoute.connectors.tables.headers import parse_header
from georoute.connectors.tables.table import Table

_UNITS = {"seconds": "s", "minutes": "min", "hours": "h"}


@dataclass(frozen=True, eq=False)
class _Sample(Table):
    columns: tuple[str, ...] = ()

    def where(self, row: int, header: str | None = None) -> str:
        return super().where(row, self.columns[row])


class SquareCells(Block):
    """A row for each cell of the square. Messages name the cell's own row and column."""

    def where(self, row: int, header: str | None = None) -> str:
        return super().where(row, self.frame["to"].iloc[row])

    def table(self, rows: Ints, headers: list[str] | None = None) -> Table:
        plain = super().table(rows, headers)
        return _Sample(
            plain.name, plain.headers, plain.rows, plain.row_numbers, columns=(*self.frame["to"].iloc[rows],)
        )


def is_square(block: Block) -> bool:
    """Whether the ids down its first column are also its headers."""
    corner, *across = block.frame.columns
    down = block.table(np.arange(len(block.frame))[:50], [corner]).texts(corner)
    shared = {str(name).casefold() for name in down} & {name.casefold() for name in across}
    return len(across) > 1 and 2 * len(shared) > len(down)


def as_pairs(block: Block) -> Block:
    """An empty cell is a hole here, and not a missing path, since people leave half of a square empty."""
    corner, *across = block.frame.columns
    unit = _UNITS.get(corner.casefold(), corner.casefold())
    unit = unit if units.factor(unit, "s") else parse_header(corner).unit
    if not unit or not units.factor(unit, "s"):
        raise InputError(
            f"{block.name} is a square table, and does not say what its figures are. If they are times, write "
            "seconds, minutes or hours in its top left cell, which is the name of a DataFrame's index."
        )
    row, column = np.nonzero(block.frame[across].notna().to_numpy())
    pairs = {
        "from": block.frame[corner].to_numpy()[row],
        "to": np.array(across, object)[column],
        f"driving_{unit}": block.frame[across].to_numpy()[row, column],
    }
    return SquareCells(block.name, pd.DataFrame(pairs, block.frame.index[row]), notes=block.notes)
