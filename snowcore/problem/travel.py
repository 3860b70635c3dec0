"""Quickest drives between sweeps, and to and from sites, without an all-pairs matrix."""

from collections.abc import Callable, Hashable
from functools import cached_property
from typing import Any, NamedTuple, TypeVar
from uuid import UUID, uuid4

import numpy as np

from snowcore.common.arrays import Floats, Ints, offsets
from snowcore.problem.legs import (
    LANDMARKS,
    METRE_BITS,
    NO_LEG,
    Graph,
    join_up,
    new_frontier,
    spread,
)
from snowcore.problem.roads import Roads, Site

_MEMORY_SLOTS = 1 << 25  # shared out among the states, though each gets at least `_LEAST_SLOTS`
_LEAST_SLOTS = 512
_MOST_REMEMBERED = 96  # trees and tables, each as long as the list of states

_Found = TypeVar("_Found")


class Tree(NamedTuple):
    """Quickest ways between a site and every state."""

    leg: Ints  # by state
    toward_site: Ints  # the next state on the way to the site, or -1 where it touches the site

    def path(self, state: int) -> list[int]:
        """The states between `state` and the site, nearest to `state` first."""
        states = []
        while (state := int(self.toward_site[state])) >= 0:
            states.append(state)
        return states


class Travel:
    """Legs on some roads. What it has found is not pickled: each process finds its own, once."""

    def __init__(self, roads: Roads) -> None:
        self.roads, self._token = roads, uuid4()
        self._found: dict[Hashable, Any] = {}

    def __reduce__(self) -> tuple[Callable[..., "Travel"], tuple[UUID, Roads]]:
        return _copy_of, (self._token, self.roads)

    def pack(self, seconds: Floats, metres: Floats | float = 0.0) -> Ints:
        """Times and distances as legs."""
        possible = np.isfinite(seconds)
        ticks = np.rint(np.where(possible, seconds, 0) / self.roads.tick_s).astype(np.int64)
        return np.where(possible, ticks << METRE_BITS | np.rint(metres).astype(np.int64), NO_LEG)

    def seconds(self, legs: Ints) -> Floats:
        """The times of legs, infinite where there is no way."""
        return np.where(legs < NO_LEG, (legs >> METRE_BITS) * self.roads.tick_s, np.inf)

    @cached_property
    def graphs(self) -> Graph:
        """The graphs of all vehicle types."""
        roads, turns = self.roads, self.roads.turns
        drive = np.ascontiguousarray(self.pack(roads.drive_s, roads.length_m)[:, turns.arc])
        marks = np.zeros((*drive.shape, 2 * LANDMARKS), np.int32)
        graphs = Graph(turns.first_turn, turns.target, self.pack(roads.turn_s), drive, marks)
        for kind, main in enumerate(roads.main):
            self._place_landmarks(_of_kind(graphs, kind), np.flatnonzero(main))
        return graphs

    @cached_property
    def memory(self) -> Ints:
        """The table that `remembered_leg` fills. Its pages take up memory only once written."""
        kinds, states = self.roads.main.shape
        slots = min(2 * states - 1, max(_MEMORY_SLOTS // states, _LEAST_SLOTS))
        return np.zeros((kinds, states, 1 << (slots.bit_length() - 1)), np.int64)

    def graph(self, kind: int) -> Graph:
        """One vehicle type's graph."""
        return _of_kind(self.graphs, kind)

    def walk(self, kind: int, stops: Ints) -> tuple[Ints, Ints]:
        """The states driven from the first stop to the last, and each stop's place among them."""
        graph = self.graph(kind)
        return join_up(graph, new_frontier(graph), stops)

    def from_site(self, kind: int, site: Site) -> Tree:
        """Legs from a site to the beginning of each state."""
        return self.remembered(Travel._outbound, kind, site)

    def to_site(self, kind: int, site: Site) -> Tree:
        """Legs from the end of each state to a site."""
        return self.remembered(Travel._inbound, kind, site)

    def remembered(self, find: Callable[..., _Found], *arguments: Hashable) -> _Found:
        """What `find(self, *arguments)` gives, worked out again only after long disuse."""
        if (found := self._found.pop((find, arguments), None)) is None:
            found = find(self, *arguments)
        self._found[find, arguments] = found
        for stale in list(self._found)[:-_MOST_REMEMBERED]:
            self._found.pop(stale, None)
        return found

    def _place_landmarks(self, graph: Graph, main: Ints) -> None:
        """Fill `graph.marks`. Each landmark is the state farthest from those before it."""
        backwards, away = self._backwards(graph), np.full(len(main), NO_LEG)
        landmark = main[:1]
        for column in range(LANDMARKS if len(main) else 0):
            out = (_grow(graph, landmark, landmark * 0).leg + graph.drive)[main] >> METRE_BITS
            back = _grow(backwards, landmark, landmark * 0).leg[main] >> METRE_BITS
            graph.marks[main, column], graph.marks[main, LANDMARKS + column] = out, -back
            away = np.minimum(away, out + back)
            landmark = main[[away.argmax()]]

    def _backwards(self, graph: Graph) -> Graph:
        turns = self.roads.turns
        order = np.argsort(turns.target, kind="stable")
        first_turn = offsets(turns.target, len(turns.arc))
        return Graph(first_turn, turns.source[order], graph.turn[order], graph.drive, graph.marks)

    def _outbound(self, kind: int, site: Site) -> Tree:
        graph = self.graph(kind)
        if site.state >= 0:
            turns = slice(*graph.first_turn[site.state : site.state + 2])
            return _grow(graph, graph.target[turns], graph.turn[turns])
        seeds = self._touching(kind, site, self.roads.leaving(kind, site.vertex))
        return _grow(graph, seeds, np.zeros_like(seeds))

    def _inbound(self, kind: int, site: Site) -> Tree:
        seeds = self._touching(kind, site, self.roads.arriving(kind, site.vertex))
        return _grow(self._backwards(self.graph(kind)), seeds, np.zeros_like(seeds))

    def _touching(self, kind: int, site: Site, at_vertex: Ints) -> Ints:
        if site.state >= 0:
            return np.array([site.state])
        return at_vertex if site.vertex >= 0 else np.flatnonzero(self.roads.main[kind])


_last_copy: dict[UUID, Travel] = {}


def _copy_of(token: UUID, roads: Roads) -> Travel:
    """A worker's jobs of one search share their legs. The next search's take their place."""
    if (copy := _last_copy.get(token)) is None:
        _last_copy.clear()
        copy = _last_copy[token] = Travel(roads)
    return copy


def _of_kind(graphs: Graph, kind: int) -> Graph:
    return graphs._replace(
        turn=graphs.turn[kind], drive=graphs.drive[kind], marks=graphs.marks[kind]
    )


def _grow(graph: Graph, seeds: Ints, seed_legs: Ints) -> Tree:
    front = new_frontier(graph)
    front.came_from[:] = -1
    spread(graph, front, seeds, seed_legs)
    return Tree(front.leg, front.came_from)
