"""Travel times that change in steps, as in Ochiai and Kanoh's experiments on TSPLIB. They are not FIFO."""

from typing import NamedTuple

from georoute.common.arrays import Floats
from georoute.native.kernel import inline_for
from georoute.travel import tables


class StepTable(NamedTuple):
    seconds: Floats  # [from, to, step]
    step: float


@inline_for(tables.travel, StepTable)
def _travel(table: StepTable, row: int, to: int, leave: float) -> float:
    return table.seconds[row, to, min(int(leave / table.step), table.seconds.shape[2] - 1)] * 1.0


@inline_for(tables.latest_leave, StepTable)
def _latest_leave(table: StepTable, row: int, to: int, arrive: float) -> float:
    """Only windows and free departures need it, and these tours have neither."""
    return arrive


@inline_for(tables.distance, StepTable)
def _distance(table: StepTable, row: int, to: int) -> float:
    return 0.0


@inline_for(tables.is_static, StepTable)
def _is_static(table: StepTable) -> bool:
    return False
