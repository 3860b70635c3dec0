"""Holmberg's (2010) two post-processing steps."""

from dataclasses import dataclass, field

import numpy as np
from scipy.sparse.csgraph import dijkstra

from snowcore.common.arrays import Ints
from snowcore.postman.euler import euler_tour
from snowcore.postman.graph import PostmanGraph

PATIENCE = 5  # Euler tours in a row that may bring no gain; more take longer, and seldom find one


def without_repeats(graph: PostmanGraph, extra: Ints) -> Ints:
    """H1: drop pairs of passes along one link, unless the tour would fall apart.

    Counting passes, rather than editing the tour, covers all four of the paper's cases.
    """
    single = extra % 2
    twice = (extra > 0) & (single == 0) & ~graph.required
    return single + 2 * graph.connectors(graph.required | (single > 0), twice)


@dataclass
class Shortcuts:
    """H2: serve each link at its first pass, and go between them by shortest paths."""

    graph: PostmanGraph
    _known: dict[tuple[int, int], list[int]] = field(default_factory=dict)

    def along_a_tour(self, extra: Ints, rng: np.random.Generator) -> tuple[Ints, Ints]:
        """The required links in order, numbered as in `euler_tour`, and the passes between."""
        graph = self.graph
        passes = np.repeat(np.arange(len(extra)), graph.required + extra)
        walk = euler_tour(graph.tail[passes], graph.head[passes], rng)
        walk = 2 * passes[walk >> 1] + (walk & 1)
        firsts = np.sort(np.unique(walk >> 1, return_index=True)[1])
        serving = firsts[graph.required[walk[firsts] >> 1]]
        spent = np.r_[0, np.cumsum(np.tile(graph.cost[walk >> 1], 2))]
        between = spent[np.r_[serving[1:], serving[0] + len(walk)]] - spent[serving + 1]
        served, at = walk[serving], np.column_stack([graph.tail, graph.head]).ravel()
        hops = np.column_stack([at[served ^ 1], np.roll(at[served], -1), between]).tolist()
        links = [link for a, b, most in hops if a != b for link in self._path(a, b, most)]
        return served, np.bincount(np.array(links, np.int64), minlength=len(extra))

    def _path(self, a: int, b: int, most: int) -> list[int]:
        a, b = sorted((a, b))
        if (a, b) not in self._known:
            found = dijkstra(self.graph.matrix, indices=a, limit=most, return_predecessors=True)
            self._known[a, b] = self.graph.path_back(found[1], b)
        return self._known[a, b]


def improved(shortcuts: Shortcuts, extra: Ints, rng: np.random.Generator) -> tuple[int, Ints]:
    """H1 and H2 in turn, on new Euler tours until gains end: the cost of passes, and the order."""
    graph, failures = shortcuts.graph, 0
    while failures < PATIENCE:
        before = graph.cost @ extra
        served, extra = shortcuts.along_a_tour(without_repeats(graph, extra), rng)
        failures = 0 if graph.cost @ extra < before else failures + 1
    return int(graph.cost @ extra), served
