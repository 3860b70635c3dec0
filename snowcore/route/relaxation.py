"""The turn-aware relaxation: a flow through the turn graph that passes each street often enough.

It is model P2S of Hajizadeh and Holmberg (2020) with the turns put back, tightened by cuts. Its
value is the time of driving every pass; ploughing adds a constant.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import connected_components

from snowcore.common.arrays import Flags, Floats, Ints
from snowcore.common.deadline import Deadline
from snowcore.problem.roads import Roads
from snowcore.problem.work import Work
from snowcore.route.cuts import connectivity_cuts, link_graph, odd_cuts
from snowcore.route.program import Program

ROOT_ROUNDS = 200
_SLICE_S, _MOST_SLICES = 2.0, 100
_NOISE = 1e-6


@dataclass(frozen=True, kw_only=True)
class Ground:
    """Where routes may drive, begin and end, and at what cost. Infinite costs bar the way."""

    roads: Roads
    usable: Flags  # by state
    drive_s: Floats  # by arc
    turn_s: Floats  # by turn
    entry_s: Floats  # by state: to begin a route with it
    exit_s: Floats  # by state: to end a route with it
    routes: int = 1  # the most
    closed: bool = False  # each route must end at the vertex where it begins
    through: tuple[Floats, Floats] | None = None  # by state: routes that must begin, and end, there


class Relaxation:
    """The columns are passes of segments, entries, exits, passes of states, and turns."""

    def __init__(self, ground: Ground, work: Work) -> None:
        self.ground, self.work = ground, work
        roads, graph = ground.roads, ground.roads.turns
        self.states = np.flatnonzero(ground.usable)
        self.turns = np.flatnonzero(
            ground.usable[graph.source] & ground.usable[graph.target] & np.isfinite(ground.turn_s)
        )
        self.entries = np.flatnonzero(ground.usable & np.isfinite(ground.entry_s))
        self.exits = np.flatnonzero(ground.usable & np.isfinite(ground.exit_s))
        self.arcs = graph.arc[self.states]
        self.segments, self._segment_of = np.unique(self.arcs >> 1, return_inverse=True)
        self._place = np.cumsum(ground.usable) - 1  # of a state in `states`

        parts = (self.segments, self.entries, self.exits, self.states, self.turns)
        ends = np.cumsum([len(part) for part in parts])
        columns = np.split(np.arange(ends[-1]), ends[:-1])
        self.on_segment, self.on_entry, self.on_exit, self.on_state, self.on_turn = columns
        self._has_copies = np.bincount(self.arcs)[self.arcs] > 1
        self.lower = np.zeros(ends[-1])
        self.lower[self.on_segment] = work.sweeps[self.segments]
        self.lower[self.on_state] = work.sides[self.arcs] * ~self._has_copies
        if ground.through:
            self.lower[self.on_entry] = ground.through[0][self.entries]
            self.lower[self.on_exit] = ground.through[1][self.exits]
        cost = [
            np.zeros(len(self.segments)),
            ground.entry_s[self.entries],
            ground.exit_s[self.exits],
            ground.drive_s[self.arcs],
            ground.turn_s[self.turns],
        ]
        self.program = Program(np.concatenate(cost), self.lower)
        self._add_flow_rows()
        self._add_cover_rows()
        self._first_cut = self.program.rows

        # The first columns are also links of an undirected graph, whose last vertex is the depot.
        a = [roads.tail[2 * self.segments], roads.tail[graph.arc[self.entries]]]
        a.append(roads.head[graph.arc[self.exits]])
        b = [roads.head[2 * self.segments], np.full(ends[2] - ends[0], roads.vertices)]
        ids, numbers = np.unique(np.concatenate([*a, *b]), return_inverse=True)
        self.links = link_graph(numbers[: ends[2]], numbers[ends[2] :], len(ids))
        # Closed routes leave the depot vertex out of the count of crossings, which is tighter.
        street_ends = numbers.reshape(2, -1)[:, : ends[0] if ground.closed else None]
        self._parity_links = link_graph(street_ends[0].copy(), street_ends[1].copy(), len(ids))
        self._sweeps = self.lower[: ends[2]].astype(np.int64)
        self._meeting = np.bincount(numbers, np.tile(self._sweeps, 2)).astype(np.int64)
        self._cut_borders(*self._odd_cuts(), odd=True)

    def tighten(self, deadline: Deadline, rounds: int, *, subtours: bool = True) -> bool:
        """Solve, and add violated cuts for some rounds. False if the last solve did not finish."""
        values: list[float] = []
        while self.program.solve(deadline):
            values.append(self.program.value)
            stalled = len(values) > 8 and values[-1] - values[-8] < 1e-5 * values[-1]
            if len(values) > rounds or stalled or not self.cut(subtours=subtours):
                return True
        return False

    def bound(self, deadline: Deadline) -> float:
        """The root's value; or for a city, what its prices prove once they have stopped rising."""
        least_pass_s = self.ground.drive_s[self.arcs].min() / 4  # a pass fills at most 4 columns
        values = [0.0]
        while not self.tighten(deadline.within(_SLICE_S), ROOT_ROUNDS):
            values.append(
                max(values[-1], self.program.value, self.program.unfinished_bound(least_pass_s))
            )
            if (
                deadline.passed
                or len(values) > _MOST_SLICES
                or (len(values) > 4 and 0 < values[-1] <= 1.002 * values[-4])
            ):
                break
        return max(values[-1], self.program.value)

    def cut(self, *, subtours: bool) -> int:
        """Add cuts that the last solution violates, and give their number."""
        before = self.program.rows
        passes = self.program.values[: len(self._sweeps)]
        due = (self._meeting > 0).astype(np.int64)
        self._cut_borders(*self._odd_cuts(), odd=True)
        self._cut_borders(*connectivity_cuts(self.links, passes, due, len(due) - 1), odd=False)
        if subtours:
            self._cut_subtours()
        return self.program.rows - before

    def forget_slack_cuts(self) -> None:
        """Keep the program small. A cut that is needed again is found again."""
        self.program.drop_slack_rows(self._first_cut)

    def link_of(self, columns: Ints) -> Ints:
        """The link that each column belongs to; a turn belongs to the one that it leaves."""
        return self._links_of_columns[columns]

    @cached_property
    def _links_of_columns(self) -> Ints:
        sources = self._place[self.ground.roads.turns.source[self.turns]]
        links = [np.arange(len(self._sweeps)), self._segment_of, self._segment_of[sources]]
        return np.concatenate(links)

    def vertex_of_columns(self) -> Ints:
        """A vertex of `links` for each column: a turn's own, else one at an end of its link."""
        links = self.link_of(np.arange(len(self.lower)))
        vertex = self.links.a[links]
        leaves = self.ground.roads.turns.arc[self.ground.roads.turns.source[self.turns]]
        forwards = self.on_turn[leaves & 1 == 0]
        vertex[forwards] = self.links.b[links[forwards]]
        return vertex

    def _matrix(self, count: int, *terms: tuple[Ints, Ints, float]) -> csr_array:
        """Rows from terms of (rows, columns, coefficient)."""
        rows, columns = (np.concatenate([term[part] for term in terms]) for part in (0, 1))
        values = np.concatenate([np.full(len(term[0]), float(term[2])) for term in terms])
        return coo_array((values, (rows, columns)), shape=(count, len(self.lower))).tocsr()

    def _balance(self, count: int, *terms: tuple[Ints, Ints, float]) -> None:
        self.program.add_rows(self._matrix(count, *terms), np.zeros(count), np.zeros(count))

    def _add_flow_rows(self) -> None:
        ground, place, count = self.ground, self._place, len(self.states)
        roads, graph = ground.roads, ground.roads.turns
        passes = (np.arange(count), self.on_state, -1)
        for ends, gates, on_gate in (
            (graph.target, self.entries, self.on_entry),
            (graph.source, self.exits, self.on_exit),
        ):
            turning = (place[ends[self.turns]], self.on_turn, 1)
            self._balance(count, passes, turning, (place[gates], on_gate, 1))
        routes = self._matrix(1, (np.zeros_like(self.on_entry), self.on_entry, 1))
        self.program.add_rows(routes, np.ones(1), np.full(1, float(ground.routes)))
        if ground.closed:
            tails, heads = roads.tail[graph.arc[self.entries]], roads.head[graph.arc[self.exits]]
            ids, rows = np.unique(np.concatenate([tails, heads]), return_inverse=True)
            leaving, returning = np.split(rows, [len(tails)])
            self._balance(len(ids), (leaving, self.on_entry, 1), (returning, self.on_exit, -1))

    def _add_cover_rows(self) -> None:
        count = len(self.segments)
        totals = (np.arange(count), self.on_segment, -1)
        self._balance(count, totals, (self._segment_of, self.on_state, 1))
        arcs, rows = np.unique(self.arcs[self._has_copies], return_inverse=True)
        copies = self._matrix(len(arcs), (rows, self.on_state[self._has_copies], 1))
        self.program.add_rows(copies, self.work.sides[arcs].astype(np.float64))

    def _odd_cuts(self) -> tuple[Ints, Ints]:
        count = len(self._parity_links.a)
        surplus = np.maximum(self.program.values[:count] - self._sweeps[:count], 0)
        return odd_cuts(self._parity_links, surplus, self._meeting % 2)

    def _cut_borders(self, at: Ints, links: Ints, *, odd: bool) -> None:
        borders = csr_array((np.ones(len(links)), links, at), (len(at) - 1, len(self.lower)))
        self.program.add_rows(
            borders, borders @ self.lower + 1 if odd else np.full(len(at) - 1, 2.0)
        )

    def _cut_subtours(self) -> None:
        """Cut off cycles that may cross the tour at junctions, but share no turn with it."""
        graph, values, count = self.ground.roads.turns, self.program.values, len(self.states)
        source, target = (self._place[ends[self.turns]] for ends in (graph.source, graph.target))
        made = values[self.on_turn] > _NOISE
        support = coo_array((np.ones(made.sum()), (source[made], target[made])), (count, count))
        parts, part = connected_components(support, directed=False)
        entries = self._place[self.entries]
        astray = np.bincount(part, self.lower[self.on_state], parts) > 0
        astray &= np.bincount(part[entries], values[self.on_entry], parts) < _NOISE
        row = np.cumsum(astray) - 1
        enters = astray[part[target]] & (part[source] != part[target])
        begins = astray[part[entries]]
        inflow = self._matrix(
            astray.sum(),
            (row[part[target[enters]]], self.on_turn[enters], 1),
            (row[part[entries[begins]]], self.on_entry[begins], 1),
        )
        self.program.add_rows(inflow, np.ones(astray.sum()))
