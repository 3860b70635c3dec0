"""Why a street lies outside a vehicle type's main network: the least that stands in the way."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from snowcore.common.arrays import Flags, Floats, Ints
from snowcore.common.units import Units
from snowcore.problem.reason import Reason
from snowcore.streets.clearance import node_obstacle, way_obstacle
from snowcore.streets.left_out import MINOR_ROADS
from snowcore.streets.network import Network
from snowcore.streets.obstacle_words import obstacle_words, place_words
from snowcore.streets.pieces import street_name

# In metres of detour. Blame goes to a barrier or limit before a turn ban or a road that is left
# out, and last to a minor road, since most streets can be reached through somebody's yard.
_OBSTACLE_M, _OFF_THE_TURNS_M, _MINOR_ROAD_M = 1e6, 1e7, 1e8


class _Hindrance(NamedTuple):
    """What stands in the way, and at which point."""

    what: str
    point: int
    street: str


def cut_off_reasons(network: Network, main: Flags, closed: Flags, lost: Flags) -> dict[int, Reason]:
    """By segment, for the type that comes nearest to it.

    `main` is by type and state, and `lost` by type and arc: the sweeps that it might have made.
    """
    found: dict[int, tuple[float, Reason]] = {}
    for kind in np.flatnonzero(lost.any(axis=1)).tolist():
        approaches = _Reach(network, kind, main[kind], closed)
        for arc in np.flatnonzero(lost[kind]).tolist():
            explained = approaches.explain(arc)
            if arc >> 1 not in found or explained[0] < found[arc >> 1][0]:
                found[arc >> 1] = explained
    return {segment: reason for segment, (_, reason) in found.items()}


class _Reach:
    """One type's best ways to every state and back, if it could pass anything at a price.

    The graph has the states, then the points, then the other nodes of ways that are left out.
    """

    def __init__(self, network: Network, kind: int, main: Flags, closed: Flags) -> None:
        self.network, self.vehicle, self.closed = network, network.area.vehicles[kind], closed
        self.units, turns = Units(network.area.units), network.turns
        self.states = len(turns.arc)
        self.main_arcs = np.bincount(turns.arc, main) > 0
        self.stops = network.stops(self.vehicle)
        self.way_of: dict[tuple[int, ...], int] = {}  # by pair of vertices: index in `left_out`
        graph, seeds = self._graph(), np.flatnonzero(main)
        self.there_m, self.before = self._spread(graph, seeds)
        self.back_m, self.after = self._spread(graph.T, seeds)
        by_cost = np.argsort((self.there_m + self.back_m)[: self.states], kind="stable")
        self.best_state = by_cost[np.unique(turns.arc[by_cost], return_index=True)[1]]  # by arc
        ends, points = (network.tail, network.head), len(network.node_id)
        part = connected_components(csr_array((np.ones(len(ends[0])), ends), (points,) * 2))[1]
        self.is_island = ~np.isin(part, part[network.head[self.main_arcs]])  # by point
        self.meets_edge = np.isin(part, part[network.map_edge])

    def explain(self, arc: int) -> tuple[float, Reason]:
        """How much stands in the way of an arc, and the first of it."""
        state = int(self.best_state[arc])
        cost_m = float(self.there_m[state] + self.back_m[state])
        way_in = next(self._blocks(_trail(self.before, state)[::-1]), None)
        if own := self._on_segment(arc):
            # A zone's streets share one mark, where the vehicle would enter it.
            at = way_in if way_in and way_in.what == own.what else own
            return cost_m, Reason(f"{own.what} on the street itself", self._place(at))
        way_out = next(self._blocks(_trail(self.after, state)), None)
        blamed = [
            (lead, block)
            for lead, block in (("behind", way_in), ("no way back but past", way_out))
            if block
        ]
        is_joined = not self.is_island[self.network.head[arc]]
        if np.isinf(cost_m) or not blamed or (is_joined and cost_m >= _MINOR_ROAD_M):
            return np.inf, Reason(self._plain_reason(arc))
        lead, block = blamed[0]
        place = self._place(block)
        text = f"{lead} {block.what} {place_words(*place, block.street)}"
        return cost_m, Reason(
            f"in one direction, {text}" if self.main_arcs[arc ^ 1] else text, place
        )

    def _plain_reason(self, arc: int) -> str:
        if self.main_arcs[arc ^ 1]:
            return "no legal way to drive it in one direction and come back"
        if self.is_island[point := self.network.head[arc]]:
            by_the_edge = " by the map's edge" if self.meets_edge[point] else ""
            return f"cut off from the main network{by_the_edge}"
        if not self.network.legal[arc ^ 1]:
            return "one-way street with no legal way in and back, such as one that leaves the map"
        return "cut off from the main network by one-way streets"

    def _place(self, block: _Hindrance) -> tuple[float, float]:
        return float(self.network.lat[block.point]), float(self.network.lon[block.point])

    def _graph(self) -> csr_array:
        network, turns = self.network, self.network.turns
        length_m = 1 + network.length_m[turns.arc >> 1]
        blocked = ~network.legal_turns(self.vehicle, self.closed)
        states = np.flatnonzero(network.legal[turns.arc])
        tail, head = (self.states + end[turns.arc[states]] for end in (network.tail, network.head))
        a, b, metres = self._left_out_links()
        # Inside a street no turn is banned: there is just none to make.
        may_leave = network.corner[head - self.states] | np.isin(head, a)
        links = [
            (turns.source, turns.target, length_m[turns.target] + _OBSTACLE_M * blocked),
            (states[may_leave], head[may_leave], np.full(may_leave.sum(), _OFF_THE_TURNS_M)),
            (tail, states, length_m[states]),
            (a, b, metres),
        ]
        source, target, weight = (np.concatenate(each) for each in zip(*links, strict=True))
        size = max(self.states + len(network.node_id), a.max(initial=0) + 1)
        return csr_array((weight, (source, target)), shape=(size, size))

    def _left_out_links(self) -> tuple[Ints, Ints, Floats]:
        left_out, vertex = self.network.left_out, dict(self.network.point_of)
        for index, each in enumerate(left_out):
            line = [self.states + vertex.setdefault(node, len(vertex)) for node in each.way.nodes]
            for pair in pairwise(line):
                self.way_of[pair] = self.way_of[pair[::-1]] = index
        a, b = np.array(list(self.way_of), np.int64).reshape(-1, 2).T
        price_m = np.array([1.0 if each.why else _MINOR_ROAD_M for each in left_out])
        return a, b, price_m[list(self.way_of.values())]

    @staticmethod
    def _spread(graph: csr_array, seeds: Ints) -> tuple[Floats, list[int]]:
        if not len(seeds):
            return np.full(graph.shape[0], np.inf), [-1] * graph.shape[0]
        away_m, step, _ = dijkstra(graph, indices=seeds, min_only=True, return_predecessors=True)
        return away_m, step.tolist()

    def _blocks(self, trail: list[int]) -> Iterator[_Hindrance]:
        """What stands in the way along these vertices, in order."""
        network, arc_of = self.network, self.network.turns.arc
        for at, (a, b) in enumerate(pairwise(trail)):
            if a >= self.states:
                continue
            arc = int(arc_of[a])
            point, street = int(network.head[arc]), network.name[arc >> 1]
            if b >= self.states:
                yield self._off_the_turns(point, street, self.way_of.get((b, trail[at + 2])))
            elif self.stops[point] and arc_of[b] != arc ^ 1:
                yield self._at_point(point, street)
            elif block := self._on_segment(int(arc_of[b])):
                yield block

    def _off_the_turns(self, point: int, street: str, way: int | None) -> _Hindrance:
        if way is None:
            return _Hindrance("a turn ban", point, street)
        road, why, _ = self.network.left_out[way]
        kind = MINOR_ROADS.get(road.tags["highway"], "road")
        what = f"a {kind} that is {why}" if why else f"a {kind} that no rule matches"
        return _Hindrance(what, point, street_name(road))

    def _at_point(self, point: int, street: str) -> _Hindrance:
        tags = self.network.node_tags[int(self.network.node_id[point])]
        obstacle = node_obstacle(tags, self.vehicle)
        assert obstacle is not None
        return _Hindrance(obstacle_words(obstacle, tags, self.units), point, street)

    def _on_segment(self, arc: int) -> _Hindrance | None:
        network, segment = self.network, arc >> 1
        point, street = int(network.tail[arc]), network.name[segment]
        rule = [*network.area.streets, None][network.rule[segment]]
        if self.closed[segment]:
            return _Hindrance("a closure", point, street)
        if rule and rule.name in self.vehicle.avoids:
            return _Hindrance(f"a street that {self.vehicle.name} avoids", point, street)
        # One of the area's own types is too large for all of a segment, or for none of it.
        tags = network.ways[network.piece_way[network.path_at[segment]]].tags
        if obstacle := way_obstacle(tags, self.vehicle):
            return _Hindrance(obstacle_words(obstacle, tags, self.units), point, street)
        return None


def _trail(step: list[int], vertex: int) -> list[int]:
    """The vertices from this one to the main network."""
    trail = [vertex]
    while step[trail[-1]] >= 0:
        trail.append(step[trail[-1]])
    return trail
