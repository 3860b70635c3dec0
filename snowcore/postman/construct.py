"""Holmberg's (2010) constructions. C connects the required links, and E makes degrees even."""

import numpy as np
from scipy.sparse.csgraph import dijkstra

from snowcore.common.arrays import Flags, Ints
from snowcore.postman.graph import PostmanGraph, spanning_tree

# Read off the paper's tables. Looser limits pick ECE more often, which loses badly where it loses.
_FEW_REQUIRED = 0.35  # of the links
_SMALL_PART = 3.25  # required links in the mean part
_CLOSE_PARTS = 2.25  # the least gap between parts, in cheapest links
_MOSTLY_ODD = 0.9  # of the parts have an odd vertex; with fewer, CE2 differs little from CE1


def chinese(graph: PostmanGraph) -> Ints:
    """Optimal where the required links are connected, and a lower bound elsewhere."""
    return graph.evened(np.zeros_like(graph.cost))


def ce0(graph: PostmanGraph) -> Ints:
    """Connect by a spanning tree of the whole graph in which required links are free."""
    return graph.evened(graph.connectors(graph.required, ~graph.required).astype(np.int64))


def ce1(graph: PostmanGraph) -> Ints:
    """Frederickson's method: connect by a spanning tree of shortest paths between the parts."""
    return graph.evened(_paths(graph, graph.parts(graph.required), _on(graph, graph.required)))


def ce2(graph: PostmanGraph) -> Ints:
    """As CE1, but paths end at odd vertices, in the parts that have any."""
    part = graph.parts(graph.required)
    odd = graph.degrees(graph.required) % 2 == 1
    ends = odd | (_on(graph, graph.required) & ~np.isin(part, part[odd]))
    return graph.evened(_paths(graph, part, ends))


def ece(graph: PostmanGraph) -> Ints:
    """Make degrees even first, which connects many parts on the way; then go on as CE1."""
    extra = chinese(graph)
    part = graph.parts(graph.required | (extra > 0))
    ends = np.isin(part, part[graph.tail[graph.required]])
    return graph.evened(extra + _paths(graph, part, ends))


def suited(graph: PostmanGraph) -> str:
    """The construction that the paper's tests (5.2 and 5.3) favour for such a graph.

    ECE won where few links are required, in small parts that lie close together. CE2 won
    elsewhere, unless many parts have no odd vertex for it to use.
    """
    part, parts = graph.parts(graph.required), graph.required_parts
    small = graph.required.mean() <= _FEW_REQUIRED and graph.required.sum() <= _SMALL_PART * parts
    if small and parts > 1:
        gap = _bridges(graph, part, _on(graph, graph.required))[1].min()
        if gap <= _CLOSE_PARTS * max(graph.cost.min(), 1):
            return "ece"
    with_odd = len(np.unique(part[graph.degrees(graph.required) % 2 == 1]))
    return "ce2" if with_odd >= _MOSTLY_ODD * parts else "ce1"


def _on(graph: PostmanGraph, links: Flags) -> Flags:
    return graph.degrees(links) > 0


def _bridges(graph: PostmanGraph, part: Ints, ends: Flags) -> tuple[Ints, Ints, Ints]:
    """The paths of a minimum spanning tree: a link on each, its length, and the predecessors.

    One search from all ends is enough (Mehlhorn): each such path crosses just once from the
    vertices nearest to one part to those nearest to another.
    """
    distance, predecessors, source = dijkstra(
        graph.matrix, indices=np.flatnonzero(ends), min_only=True, return_predecessors=True
    )
    links = np.flatnonzero(source[graph.tail] >= 0)
    tail, head = graph.tail[links], graph.head[links]
    length = (distance[tail] + graph.cost[links] + distance[head]).astype(np.int64)
    tree = spanning_tree(part[source[tail]], part[source[head]], length)
    return links[tree], length[tree], predecessors


def _paths(graph: PostmanGraph, part: Ints, ends: Flags) -> Ints:
    """Passes that connect the parts through their `ends`."""
    extra = np.zeros_like(graph.cost)
    bridges, _, predecessors = _bridges(graph, part, ends)
    for link in bridges:
        extra[link] += 1
        for end in (graph.tail[link], graph.head[link]):
            extra[graph.path_back(predecessors, end)] += 1
    return extra
