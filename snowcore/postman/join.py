"""The postman's matching step: the cheapest links that make every degree even."""

import numpy as np
from pymatching import Matching
from scipy.sparse import csc_array

from snowcore.common.arrays import Flags, Floats, Ints

MOST_EXACT_COST = 2**24 - 1  # PyMatching's largest weight


def cheapest_links(tail: Ints, head: Ints, cost: Ints | Floats) -> Ints:
    """The cheapest link between each pair of different vertices, whichever way it points."""
    low, high = np.minimum(tail, head), np.maximum(tail, head)
    order = np.lexsort((cost, high, low))
    order = order[low[order] != high[order]]
    first = np.ones(len(order), np.bool_)
    first[1:] = (np.diff(low[order]) != 0) | (np.diff(high[order]) != 0)
    return order[first]


def cheapest_join(tail: Ints, head: Ints, cost: Ints | Floats, odd: Flags) -> Flags:
    """The cheapest set of undirected links whose degree is odd at just the `odd` vertices.

    `odd` is by vertex, and each connected part must hold an even number of them. The answer is
    by link. It is exact for whole costs up to `MOST_EXACT_COST`; others are rounded to about
    one such part of the largest.
    """
    chosen = np.zeros(len(tail), np.bool_)
    if not odd.any():
        return chosen
    links = cheapest_links(tail, head, cost)
    weights = cost[links].astype(np.float64)
    if weights.max(initial=0) > MOST_EXACT_COST:
        weights = np.floor(weights / weights.max() * MOST_EXACT_COST)
    ends = np.column_stack([tail[links], head[links]]).ravel()
    incidence = csc_array(
        (np.ones(len(ends), np.uint8), ends, np.arange(0, len(ends) + 1, 2)),
        shape=(len(odd), len(links)),
    )
    chosen[links] = Matching.from_check_matrix(incidence, weights).decode(odd.astype(np.uint8))
    return chosen
