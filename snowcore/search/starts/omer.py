"""Omer's (2007) randomised greedy construction."""

import numpy as np

from snowcore.common.arrays import Floats, Ints
from snowcore.problem.problem import Problem

_CANDIDATES = 3


def by_greed(
    problem: Problem,
    rng: np.random.Generator,
    segments: Ints,
    weights: Floats,
    quotas: Floats,
    hubs: Floats,
) -> Ints:
    """Each vehicle in turn goes on to one of the nearest open streets, until it has its quota."""
    place = np.full(len(problem.xy) + 1, -1)  # the last entry answers for the padding of `near`
    place[segments] = np.arange(len(segments))
    part, xy = np.full(len(segments), len(quotas) - 1), problem.xy[segments]
    is_open = np.append(np.ones(len(segments), np.bool_), False)
    room = 0.0
    for number, (quota, here) in enumerate(zip(quotas[:-1], hubs, strict=False)):
        room, near = room + quota, segments[:0]
        while room > 0 and is_open.any():
            if not len(near := near[is_open[near]]):
                rest = np.flatnonzero(is_open)
                near = rest[np.argsort(np.hypot(*(xy[rest] - here).T), kind="stable")]
            chosen = near[rng.integers(min(len(near), _CANDIDATES))]
            part[chosen], is_open[chosen] = number, False
            room, here = room - weights[chosen], xy[chosen]
            near = place[problem.near[segments[chosen]]]
    return part
