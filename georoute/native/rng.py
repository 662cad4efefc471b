"""Random numbers for kernels: SplitMix64 on a one-word state that each task owns."""

import numpy as np

from georoute.common.arrays import Ints
from georoute.native.kernel import inline


def random_states(seed: int, count: int) -> list[Ints]:
    # Only the first word is used. The rest keeps two threads' states off one cache line.
    return [child.generate_state(16, np.uint64) for child in np.random.SeedSequence(seed).spawn(count)]


@inline
def uniform(state: Ints) -> float:
    """A number in [0, 1)."""
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = state[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(11))) * 2.0**-53


@inline
def below(state: Ints, limit: int) -> int:
    return int(uniform(state) * limit)
