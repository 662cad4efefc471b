"""Choices that no other beats on every count."""

import numpy as np

from georoute.common.arrays import Floats, Ints


def non_dominated(figures: Floats) -> Ints:
    """The indices of such rows, lower being better. Of equal rows the first is kept."""
    no_worse = (figures[:, None] <= figures).all(axis=2)
    beats = no_worse & (~no_worse.T | np.triu(np.ones_like(no_worse), 1))
    return np.flatnonzero(~beats.any(axis=0))
