"""Euler tours that avoid U-turns (Holmberg 2018, 5.3)."""

import numpy as np
from scipy.cluster.hierarchy import DisjointSet

from snowcore.common.arrays import Ints, offsets


def euler_tour(tail: Ints, head: Ints, rng: np.random.Generator) -> Ints:
    """A closed walk over connected links of even degrees: `2 * i` is link i, `2 * i + 1` reversed.

    Where no two vertices share more than two links, it turns round only at dead ends.
    """
    at = np.column_stack([tail, head]).ravel()  # by link end
    toward = np.column_stack([head, tail]).ravel()
    size = int(at.max()) + 1
    ends = np.lexsort((rng.permutation(size)[toward], at))
    first = offsets(at, size)
    # A vertex's ends are sorted by neighbour, so those half the list apart lead different ways.
    half = np.diff(first)[at[ends]] // 2
    lower = np.flatnonzero(np.arange(len(ends)) - first[at[ends]] < half)
    pairs = np.column_stack([ends[lower], ends[lower + half[lower]]])
    onward = _one_cycle(pairs.tolist(), at.tolist(), toward.tolist())
    walk = [int(rng.integers(len(at)))]
    while len(walk) < len(tail):
        walk.append(onward[walk[-1] ^ 1])
    return np.array(walk)


def _one_cycle(pairs: list[list[int]], at: list[int], toward: list[int]) -> dict[int, int]:
    """Each end's partner, after swapping partners wherever two cycles meet."""
    cycles = DisjointSet(range(len(at) // 2))
    for a, b in pairs:
        cycles.merge(a >> 1, b >> 1)
    for index in range(1, len(pairs)):
        (a, b), (c, d) = pairs[index - 1 : index + 1]
        if at[a] == at[c] and cycles.merge(a >> 1, c >> 1):
            if toward[a] == toward[c] or toward[b] == toward[d]:
                c, d = d, c
            pairs[index - 1 : index + 1] = [a, c], [b, d]
    return {end: other for a, b in pairs for end, other in ((a, b), (b, a))}
