"""An area's streets as arrays: segments, their sweeps, and the legal turns between them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, pairwise

import numpy as np
from shapely import Geometry

from snowcore.common.arrays import Flags, Floats, Ints
from snowcore.schemas.area import Area, VehicleType
from snowcore.streets.account import Account
from snowcore.streets.clearance import node_obstacle, way_obstacle
from snowcore.streets.dead_ends import needed_turns
from snowcore.streets.geometry import flatten
from snowcore.streets.left_out import LeftOut
from snowcore.streets.rules import TURNING_PLACES
from snowcore.streets.street_map import Restriction, Way
from snowcore.streets.turns import Run, Turn, TurnGraph


@dataclass(frozen=True, eq=False)
class Network:
    """The streets of one area in one snowfall.

    A *point* is a map node, numbered from 0. A *segment* is a run of points along which nothing
    changes. Segment `s` is driven forwards as *arc* `2 * s` and backwards as arc `2 * s + 1`.
    """

    area: Area
    snow_cm: float | None
    ways: list[Way]
    node_tags: dict[int, dict[str, str]]  # by node id, as in `StreetMap`
    restrictions: list[Restriction]  # as the map has them, for the verifier
    left_out: list[LeftOut]
    boundary: Geometry | None
    credit: str
    notes: list[str]  # on the map, and on the area's corrections to it
    added_nodes: set[int]  # as in `StreetMap`

    # By point
    node_id: Ints
    lat: Floats
    lon: Floats
    degree: Ints  # neighbours in the network
    corner: Flags  # a vehicle may turn round here
    map_edge: Flags  # the street ends here only because the map does

    # The points of segment `s` are `path[path_at[s]:path_at[s + 1]]`. The `piece_` arrays run
    # beside `path` and describe the piece to the next point; a segment's last entry has length 0.
    path_at: Ints
    path: Ints
    piece_m: Floats
    piece_limit_kmh: Floats
    piece_way: Ints  # index in `ways`

    # By segment
    name: list[str]
    length_m: Floats
    rule: Ints  # index in `area.streets`; one past the last where no rule matches
    free: Ints  # a `rules.Free`

    # By arc
    tail: Ints  # points
    head: Ints
    legal: Flags
    sides: Ints  # side sweeps due

    turns: TurnGraph
    doubling_runs: frozenset[Run]  # arcs that lead from one carriageway back along the other
    doubles_back: Flags  # by turn: it completes such a run; known only under `dead_ends`

    accounts: tuple[Account, ...] = ()  # of the map and its overlay, if they came from files

    @property
    def segments(self) -> int:
        """The number of segments."""
        return len(self.length_m)

    @cached_property
    def sweeps(self) -> Ints:
        """All sweeps due, by segment."""
        return self.sides[::2] + self.sides[1::2] + (self.free > 0)

    @cached_property
    def origin(self) -> tuple[float, float]:
        """The latitude and longitude of the map's middle."""
        return float(np.median(self.lat)), float(np.median(self.lon))

    @cached_property
    def xy(self) -> Floats:
        """Metres east and north of `origin`, by point."""
        return flatten(self.lat, self.lon, self.origin)

    @cached_property
    def middle_xy(self) -> Floats:
        """The mean of each segment's points, as in `xy`."""
        sums = np.add.reduceat(self.xy[self.path], self.path_at[:-1])
        return sums / np.diff(self.path_at)[:, None]

    @cached_property
    def point_of(self) -> dict[int, int]:
        """The point of each node id."""
        return {node: point for point, node in enumerate(self.node_id.tolist())}

    @cached_property
    def arc_of(self) -> dict[tuple[int, int], int]:
        """The arc that holds each ordered pair of neighbouring node ids, legal or not."""
        arcs = range(2 * self.segments)
        return {pair: arc for arc in arcs for pair in pairwise(self.nodes(arc))}

    @cached_property
    def turning_circle(self) -> Flags:
        """By point: whether it is built for turning round."""
        built = [n for n, tags in self.node_tags.items() if tags.get("highway") in TURNING_PLACES]
        return np.isin(self.node_id, built)

    def points(self, arc: int) -> Ints:
        """An arc's points, in driving order."""
        forwards = self.path[self.path_at[arc >> 1] : self.path_at[(arc >> 1) + 1]]
        return forwards[::-1] if arc & 1 else forwards

    def nodes(self, arc: int) -> list[int]:
        """An arc's node ids, in driving order."""
        return self.node_id[self.points(arc)].tolist()

    def arcs_along(self, nodes: Sequence[int]) -> list[int]:
        """The arcs that a run of node ids touches, in order. Pieces not on the map are skipped."""
        arcs: list[int] = []
        nodes = self.with_added_nodes(nodes)
        for pair in pairwise(nodes):
            arc = self.arc_of.get(pair)
            if arc is None:
                continue
            if not arcs or arc != arcs[-1] or pair[0] == self.node_id[self.tail[arc]]:
                arcs.append(arc)
        return arcs

    def with_added_nodes(self, nodes: Sequence[int]) -> list[int]:
        """A run of node ids from before a correction put a node into it, as it now goes."""
        if not self.added_nodes:
            return list(nodes)
        between = self._added_between
        later = (node for pair in pairwise(nodes) for node in (*between.get(pair, ()), pair[1]))
        return [*nodes[:1], *later]

    @cached_property
    def _added_between(self) -> dict[tuple[int, int], list[int]]:
        lines = [way.nodes for way in self.ways if not self.added_nodes.isdisjoint(way.nodes)]
        between = {}
        for line in lines + [line[::-1] for line in lines]:
            own = (at for at, node in enumerate(line) if node not in self.added_nodes)
            for first, last in pairwise(own):
                for a, b in combinations(range(first, last + 1), 2):
                    between[line[a], line[b]] = line[a + 1 : b]
        return between

    def by_rule(self, key: str, default: object) -> np.ndarray:
        """A key of the street rules, by segment, with `default` where no rule matches."""
        return np.array([*(getattr(rule, key) for rule in self.area.streets), default])[self.rule]

    def mostly(self, by_way: Sequence[bool]) -> Flags:
        """By segment: whether the greater part of its length lies on the ways flagged."""
        by_piece = np.array(by_way)[self.piece_way]
        twice_m = 2 * np.add.reduceat(self.piece_m * by_piece, self.path_at[:-1])
        # Of two equal halves the first decides, so that no segment goes to two beats.
        is_half = np.isclose(twice_m, self.length_m)
        return np.where(is_half, by_piece[self.path_at[:-1]], twice_m > self.length_m)

    def stops(self, vehicle: VehicleType) -> Flags:
        """By point: whether a barrier or limit stands there that a vehicle type cannot pass."""
        stops = np.zeros(len(self.node_id), np.bool_)
        nodes = (node for node, tags in self.node_tags.items() if node_obstacle(tags, vehicle))
        stops[[self.point_of[node] for node in nodes]] = True
        return stops

    def keeps_off(self, vehicle: VehicleType) -> Flags:
        """By segment: whether a vehicle type is too large for it."""
        by_way = np.array([way_obstacle(way.tags, vehicle) is not None for way in self.ways])
        # What stops one of the area's own types ends a segment; what stops another may lie inside.
        inside = self.stops(vehicle)[self.path]
        inside[self.path_at[:-1]] = inside[self.path_at[1:] - 1] = False
        return np.logical_or.reduceat(by_way[self.piece_way] | inside, self.path_at[:-1])

    def legal_turns(self, vehicle: VehicleType, closed: Flags | None = None) -> Flags:
        """The turns that a vehicle type can make, whatever `u_turn_at` says."""
        barred = np.isin(self.by_rule("name", ""), vehicle.avoids) | self.keeps_off(vehicle)
        if closed is not None:
            barred |= closed
        turns_round, into = self.turns.kind == Turn.U_TURN, self.turns.arc[self.turns.target]
        return ~barred[into >> 1] & (turns_round | ~self.stops(vehicle)[self.tail[into]])

    def usable_turns(self, vehicle: VehicleType, closed: Flags | None = None) -> Flags:
        """The turns open to a vehicle type, by turn; `closed` is by segment."""
        legal = self.legal_turns(vehicle, closed)
        return self._kept_to_dead_ends(legal) if self.area.turns.u_turn_at == "dead_ends" else legal

    def main_states(self, usable: Flags) -> Flags:
        """The main network for these turns, by state."""
        # Only the two directions of a bare ring tie in practice; the way's own direction wins.
        lowest_way = np.minimum.reduceat(self.piece_way, self.path_at[:-1])
        seniority = 2 * np.repeat(lowest_way, 2) + np.arange(2 * self.segments) % 2
        return self.turns.main_states(usable, np.repeat(self.length_m, 2), seniority)

    def _kept_to_dead_ends(self, legal: Flags) -> Flags:
        """Without the U-turns that have an alternative. No sweep and no junction is lost by it."""
        turns, main = self.turns, self.main_states(legal)
        inside = legal & main[turns.source] & main[turns.target]
        in_place, head = turns.kind == Turn.U_TURN, self.head[turns.arc]
        ways_on = np.bincount(turns.source[inside & ~in_place], minlength=len(main))
        shunned = (in_place & (ways_on[turns.source] > 0)) | self.doubles_back
        shunned &= ~self.turning_circle[head[turns.source]]
        arc, segment = turns.arc, turns.arc >> 1
        goals = [
            np.where(main & (self.sides[arc] > 0), arc, -1),
            np.where(main & (self.free[segment] > 0), segment, -1),
            np.where(main, head, -1),
        ]
        kept = needed_turns(turns, inside, shunned, self.length_m[segment], goals)
        main = self.main_states(kept)
        # A vehicle that finds itself outside may make any legal turn to get back.
        return np.where(main[turns.source], kept & main[turns.target], legal)
