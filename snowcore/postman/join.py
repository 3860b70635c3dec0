"""The postman's matching step: the cheapest links that make every degree even."""

from importlib.util import find_spec
from itertools import combinations

import numpy as np
from scipy.sparse import csc_array

from snowcore.common.arrays import Flags, Floats, Ints

MOST_EXACT_COST = 2**24 - 1  # PyMatching's largest weight
_HAS_PYMATCHING = find_spec("pymatching") is not None  # it has no wheel for Linux on ARM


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
    chosen[links] = (_by_decoding if _HAS_PYMATCHING else _by_matching)(ends, weights, odd)
    return chosen


def _by_decoding(ends: Ints, weights: Floats, odd: Flags) -> Flags:
    from pymatching import Matching

    incidence = csc_array(
        (np.ones(len(ends), np.uint8), ends, np.arange(0, len(ends) + 1, 2)),
        shape=(len(odd), len(weights)),
    )
    return Matching.from_check_matrix(incidence, weights).decode(odd.astype(np.uint8)) > 0


def _by_matching(ends: Ints, weights: Floats, odd: Flags) -> Flags:
    """The same, more slowly, as a perfect matching of the links' ends.

    A link is chosen if its two ends are matched. The ends of the others pair off at their vertex,
    which has a spare end where their number must be odd.
    """
    import rustworkx

    if (weights % 1).any():
        weights = weights / weights.max() * MOST_EXACT_COST
    graph, free = rustworkx.PyGraph(), MOST_EXACT_COST + 1  # the heaviest matching is sought
    graph.add_nodes_from(range(len(ends)))
    gains = (free - np.rint(weights)).astype(np.int64).tolist()
    graph.add_edges_from([(2 * link, 2 * link + 1, gain) for link, gain in enumerate(gains)])
    at: list[list[int]] = [[] for _ in odd]
    for end, vertex in enumerate(ends.tolist()):
        at[vertex].append(end)
    for here, is_odd in zip(at, odd.tolist(), strict=True):
        spare = [graph.add_node(None)] if (len(here) + is_odd) % 2 else []
        graph.add_edges_from([(*pair, free) for pair in combinations(here + spare, 2)])
    pairs = rustworkx.max_weight_matching(graph, max_cardinality=True, weight_fn=int)
    if 2 * len(pairs) < len(graph):
        raise ValueError("a connected part holds an odd number of odd vertices")
    one, other = np.sort(list(pairs)).T
    return np.isin(np.arange(len(weights)), one[(one ^ 1 == other) & (other < len(ends))] // 2)
