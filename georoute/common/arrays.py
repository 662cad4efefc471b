"""Array types, and index arithmetic for lists of lists that are stored flat."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Flags = NDArray[np.bool_]
Texts = NDArray[np.str_]
Records = NDArray[Any]
Record = Any


def record_type(**fields: str) -> np.dtype[np.void]:
    """A row type whose fields kernels read as attributes."""
    return np.dtype(list(fields.items()), align=True)


def firsts(sizes: Ints) -> Ints:
    """Where each list starts, followed by where the last one ends."""
    return np.concatenate(([0], np.cumsum(sizes, dtype=np.int64)))


def spans(starts: Ints, ends: Ints) -> tuple[Ints, Ints]:
    """Every index of the ranges `starts[k]:ends[k]`, as (k, index)."""
    sizes = ends - starts
    owner = np.repeat(np.arange(len(sizes)), sizes)
    return owner, np.arange(len(owner)) + (starts - firsts(sizes)[:-1])[owner]
