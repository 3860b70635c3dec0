"""Random numbers for kernels. Each search owns its generator, so threads repeat exactly."""

import numpy as np
from numpy.typing import NDArray

from snowcore.common.arrays import inline

Rng = NDArray[np.uint64]


def new_rng(seed: int) -> Rng:
    """A generator's state, which `uniform` and `below` advance in place."""
    return np.random.SeedSequence(abs(seed)).generate_state(1, np.uint64) | np.uint64(1)


@inline
def uniform(rng: Rng) -> float:
    """A number above 0 and below 1, by Marsaglia's xorshift."""
    bits = rng[0]
    bits ^= bits << np.uint64(13)
    bits ^= bits >> np.uint64(7)
    bits ^= bits << np.uint64(17)
    rng[0] = bits
    return (np.int64(bits >> np.uint64(12)) + 0.5) / 2.0**52


@inline
def below(rng: Rng, count: int) -> int:
    """A whole number from 0 to `count - 1`."""
    return int(uniform(rng) * count)
