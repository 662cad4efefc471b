"""Filling and growing a `RoadTable`."""

import numpy as np

from georoute.common.arrays import Floats, Ints, Records, firsts, spans
from georoute.native.kernel import kernel
from georoute.travel.tables import FREE, LAW, PAIR, ROW, RoadTable, slot_of, stored_or_guessed

FLAT_CURVE = 0  # then one average curve for each layer, then the pairs' own
_ROOM = 2.0  # slots for each pair, when a row is laid out
_FULLEST = 0.6


class PairStore:
    """Slots are valid until the next `add`."""

    def __init__(self, layers: int, places: int, knots: Floats) -> None:
        rows, laws = np.zeros(layers * places, ROW), np.zeros(layers, LAW)
        rows["first"] = np.arange(len(rows))
        rows["layer"] = np.arange(len(rows)) // places
        rows["first_row"], laws["curve"] = rows["layer"] * places, 1 + np.arange(layers)
        self.places, self.curve_count = places, 1 + layers
        curves = np.ones((self.curve_count + 4 * places, len(knots)), np.float32)
        self.table = RoadTable(
            rows, _free_pairs(len(rows)), laws, curves, float(knots[0]), 1 / float(knots[1] - knots[0])
        )
        self.marks: Ints = np.zeros(len(rows), np.uint32)  # by slot, for the owner's use
        self._counts, self._used = np.zeros(len(rows), np.int64), len(rows)

    def marks_of(self, rows: Ints, targets: Ints) -> Ints:
        """0 for a pair that is not stored."""
        return self.marks[self._slots(rows, targets, adding=False)]

    def add(self, rows: Ints, targets: Ints) -> Ints:
        """The pairs' slots. One that is new starts as the guess."""
        is_new = self.table.pairs["to"][self._slots(rows, targets, adding=False)] == FREE
        needed = self._counts + np.bincount(rows[is_new], minlength=len(self._counts))
        size = self.table.rows["mask"] + 1
        if len(full := np.flatnonzero((needed > _FULLEST * size) & (size < self.places))):
            self._move(full, needed[full])
        return self._slots(rows, targets, adding=True)

    def new_curves(self, count: int) -> Ints:
        first, curves = self.curve_count, self.table.curves
        self.curve_count += count
        if self.curve_count > len(curves):
            curves = np.concatenate((curves[:first], np.empty((self.curve_count, curves.shape[1]), curves.dtype)))
            self.table = self.table._replace(curves=curves)
        curves[first : self.curve_count] = np.inf
        return np.arange(first, self.curve_count)

    def _slots(self, rows: Ints, targets: Ints, *, adding: bool) -> Ints:
        slots = np.empty(len(rows), np.int64)
        _find_slots(self.table, np.array(rows, np.int64), np.array(targets, np.int64), adding, self._counts, slots)
        return slots

    def _move(self, rows: Ints, counts: Ints) -> None:
        """To new room at the end. With a slot for every place a row has no collisions, so none gets more than that."""
        own, pairs = self.table.rows, self.table.pairs
        owner, old = spans(own["first"][rows], own["first"][rows] + own["mask"][rows] + 1)
        owner, old = (part[pairs["to"][old] != FREE] for part in (owner, old))
        sizes = 2 ** np.ceil(np.log2(np.minimum(_ROOM * counts, self.places))).astype(np.int64)
        own["first"][rows], own["mask"][rows], self._counts[rows] = self._used + firsts(sizes)[:-1], sizes - 1, 0
        self._used += sizes.sum()
        if self._used > len(pairs):
            pairs = np.concatenate((pairs, _free_pairs(self._used * 5 // 4 - len(pairs))))
            self.table, self.marks = (
                self.table._replace(pairs=pairs),
                np.pad(self.marks, (0, len(pairs) - len(self.marks))),
            )
        slots = self._slots(rows[owner], pairs["to"][old], adding=True)
        pairs[slots], self.marks[slots] = pairs[old], self.marks[old]


def _free_pairs(count: int) -> Records:
    pairs = np.zeros(count, PAIR)
    pairs["to"] = FREE
    return pairs


@kernel
def _find_slots(table: RoadTable, rows: Ints, targets: Ints, adding: bool, counts: Ints, slots: Ints) -> None:
    for index in range(len(rows)):
        slots[index] = slot_of(table, rows[index], targets[index])
        pair = table.pairs[slots[index]]
        if adding and pair.to == FREE:
            pair.scale, pair.metres, pair.curve = stored_or_guessed(table, rows[index], targets[index])
            pair.to = targets[index]
            counts[rows[index]] += 1
