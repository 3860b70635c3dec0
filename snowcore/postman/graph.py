"""The postman's undirected graph. A solution is `extra`: by link, the passes that serve nothing."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, minimum_spanning_tree

from snowcore.common.arrays import Flags, Floats, Ints
from snowcore.postman.join import cheapest_join, cheapest_links


@dataclass(frozen=True, eq=False)
class PostmanGraph:
    """Links between vertices, with the cost of passing along each."""

    tail: Ints
    head: Ints
    cost: Ints
    required: Flags

    @cached_property
    def size(self) -> int:
        """One more than the highest vertex."""
        return int(max(self.tail.max(), self.head.max())) + 1

    @cached_property
    def _link_between(self) -> dict[tuple[int, int], int]:
        links = cheapest_links(self.tail, self.head, self.cost)
        ends = zip(self.tail[links].tolist(), self.head[links].tolist(), links, strict=True)
        return {pair: link for a, b, link in ends for pair in ((a, b), (b, a))}

    @cached_property
    def matrix(self) -> csr_array:
        """The costs in both directions, for SciPy's `csgraph`."""
        ends = np.array(list(self._link_between), np.int32).reshape(-1, 2).T
        cost = self.cost[list(self._link_between.values())].astype(np.float64)
        return csr_array((cost, tuple(ends)), shape=(self.size, self.size))

    def path_back(self, predecessors: Ints, vertex: int) -> list[int]:
        """The links from a vertex back to the source of a shortest path search."""
        links = []
        while (before := predecessors[vertex]) >= 0:
            links.append(self._link_between[before, vertex])
            vertex = before
        return links

    def degrees(self, passes: Ints | Flags) -> Ints:
        """By vertex, for so many passes along each link."""
        ends = np.r_[self.tail, self.head]
        return np.bincount(ends, np.tile(passes, 2), self.size).astype(np.int64)

    def parts(self, links: Flags) -> Ints:
        """By vertex, a label shared by all that these links connect."""
        ends = self.tail[links], self.head[links]
        matrix = csr_array((np.ones(links.sum()), ends), shape=(self.size, self.size))
        return connected_components(matrix, directed=False)[1].astype(np.int64)

    @cached_property
    def required_parts(self) -> int:
        """How many separate parts the required links form."""
        return len(np.unique(self.parts(self.required)[self.tail[self.required]]))

    def evened(self, extra: Ints) -> Ints:
        """`extra` with the cheapest further passes that make every degree even."""
        odd = self.degrees(self.required + extra) % 2 == 1
        return extra + cheapest_join(self.tail, self.head, self.cost, odd)

    def connectors(self, fixed: Flags, offered: Flags) -> Flags:
        """A spanning tree of offered links between the parts of `fixed`, less its loose ends."""
        part, links = self.parts(fixed), np.flatnonzero(offered)
        tree = np.zeros(len(fixed), np.bool_)
        tail, head = part[self.tail], part[self.head]
        tree[links[spanning_tree(tail[links], head[links], self.cost[links])]] = True
        needed = np.bincount(tail[self.required], minlength=self.size) > 0
        while True:
            leaf = (np.bincount(np.r_[tail[tree], head[tree]], minlength=self.size) == 1) & ~needed
            loose = tree & (leaf[tail] | leaf[head])
            if not loose.any():
                return tree
            tree &= ~loose


def spanning_tree(tail: Ints, head: Ints, cost: Ints | Floats) -> Ints:
    """The indices of the links in a minimum spanning forest."""
    links = cheapest_links(tail, head, cost)
    links = links[np.argsort(cost[links], kind="stable")]
    size = int(max(tail.max(initial=0), head.max(initial=0))) + 1
    # Ranks stand in for costs: they are never zero, and they tell which link was taken.
    ranks = csr_array((np.arange(1, len(links) + 1), (tail[links], head[links])), (size, size))
    return links[minimum_spanning_tree(ranks).data.astype(np.int64) - 1]
