"""Find sets of vertices that a fractional tour crosses too seldom.

Both kinds of cut are sought the same way: join vertices along the heaviest links first, as Kruskal
does, and test each set as it forms.
"""

from typing import NamedTuple

import numpy as np

from snowcore.common.arrays import Floats, Ints, kernel, offsets

_VIOLATION = 0.05


class Links(NamedTuple):
    """An undirected graph. The links at vertex `v` are `links[first[v]:first[v + 1]]`."""

    a: Ints
    b: Ints
    first: Ints
    links: Ints


def link_graph(a: Ints, b: Ints, vertices: int) -> Links:
    """Index links by the vertices at their ends."""
    ends = np.concatenate([a, b])
    return Links(a, b, offsets(ends, vertices), np.argsort(ends, kind="stable") % max(len(a), 1))


def odd_cuts(graph: Links, surplus: Floats, odd: Ints) -> tuple[Ints, Ints]:
    """Sets crossed by an odd number of sweeps, and by less than one further pass.

    A tour crosses every border an even number of times. Gives (`at`, `links`): the links that
    cross the border of set `i` are `links[at[i]:at[i + 1]]`.
    """
    return _thin_borders(graph, surplus, odd, True, 1.0)


def connectivity_cuts(graph: Links, passes: Floats, due: Ints, root: int) -> tuple[Ints, Ints]:
    """Sets without the root that hold a vertex which is due, and are crossed less than twice."""
    marks = due.copy()
    marks[root] = -len(due)
    return _thin_borders(graph, passes, marks, False, 2.0)


@kernel
def _thin_borders(
    graph: Links, weight: Floats, marks: Ints, by_parity: bool, least: float
) -> tuple[Ints, Ints]:
    vertices = len(marks)
    group, size, marks = np.arange(vertices), np.ones(vertices, np.int64), marks.copy()
    following, last = np.full(vertices, -1), np.arange(vertices)  # each group as a linked list
    border = np.zeros(vertices)
    for link in range(len(weight)):
        if graph.a[link] != graph.b[link]:
            border[graph.a[link]] += weight[link]
            border[graph.b[link]] += weight[link]
    at, found = [0], [0][:0]
    heaviest = np.argsort(-weight, kind="mergesort")
    for turn in range(vertices + len(heaviest)):
        big = turn
        if turn >= vertices:
            link = heaviest[turn - vertices]
            big, small = group[graph.a[link]], group[graph.b[link]]
            if big == small or weight[link] < 1e-6:
                continue
            if size[big] < size[small]:
                big, small = small, big
            border[big] += border[small] - 2 * _absorb(graph, weight, group, following, big, small)
            following[last[big]], last[big] = small, last[small]
            size[big] += size[small]
            marks[big] += marks[small]
        counts = marks[big] % 2 == 1 if by_parity else marks[big] > 0
        if counts and border[big] < least - _VIOLATION:
            _list_border(graph, group, following, big, found)
            at.append(len(found))
    return np.array(at), np.array(found)


@kernel
def _absorb(
    graph: Links, weight: Floats, group: Ints, following: Ints, big: int, small: int
) -> float:
    """Move the small group's vertices to the big one, and give the weight between the two."""
    between, vertex = 0.0, small
    while vertex >= 0:
        for link in graph.links[graph.first[vertex] : graph.first[vertex + 1]]:
            if group[graph.a[link] + graph.b[link] - vertex] == big:
                between += weight[link]
        vertex = following[vertex]
    vertex = small
    while vertex >= 0:
        group[vertex] = big
        vertex = following[vertex]
    return between


@kernel
def _list_border(graph: Links, group: Ints, following: Ints, leader: int, found: list[int]) -> None:
    vertex = leader
    while vertex >= 0:
        for link in graph.links[graph.first[vertex] : graph.first[vertex + 1]]:
            if group[graph.a[link] + graph.b[link] - vertex] != leader:
                found.append(link)
        vertex = following[vertex]


@kernel
def spaced_out(graph: Links, candidates: Ints, reach: int) -> Ints:
    """Places in `candidates` of links, the earlier first, that are `reach` candidates apart."""
    is_candidate = np.zeros(len(graph.a), np.bool_)
    is_candidate[candidates] = True
    shadow = np.zeros(len(graph.first), np.int64)  # how much further a chosen link reaches
    chosen = []
    for place, link in enumerate(candidates):
        if shadow[graph.a[link]] or shadow[graph.b[link]]:
            continue
        chosen.append(place)
        queue = [graph.a[link], graph.b[link]]
        shadow[graph.a[link]] = shadow[graph.b[link]] = reach
        while queue:
            vertex = queue.pop(0)
            for onward in graph.links[graph.first[vertex] : graph.first[vertex + 1]]:
                other = graph.a[onward] + graph.b[onward] - vertex
                if is_candidate[onward] and shadow[other] < shadow[vertex] - 1:
                    shadow[other] = shadow[vertex] - 1
                    queue.append(other)
    return np.array(chosen)
