"""Other ways to drive a stretch of a route, which clear some street on the way."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from snowcore.common.arrays import Floats, Ints
from snowcore.verify.replay import Replay
from snowcore.verify.timing import Clock


class Detour(NamedTuple):
    """What a detour takes."""

    time_s: float
    length_m: float


class Detours:
    """Legal drives in place of a route's moves from `first` up to `last`, within `most_s`.

    The graph has the states of the main network, and one more for each end of the stretch.
    """

    def __init__(
        self, replay: Replay, clock: Clock, route: int, first: int, last: int, most_s: float
    ) -> None:
        network, kind = replay.network, replay.kinds[route]
        turns, access = replay.rules.turns, replay.access[kind]
        self._arc, self._most_s = turns.arc, max(most_s, 0)
        self._start, self._end = len(turns.arc), len(turns.arc) + 1
        self._length_m = np.append(network.length_m[turns.arc >> 1], [0, 0])
        drive_s = np.append(clock.arc_s(kind, ploughing=False)[turns.arc], [0, 0])
        self._extra_s = clock.arc_s(kind, ploughing=True) - clock.arc_s(kind, ploughing=False)

        usable = access.welcome
        source, target = turns.source[usable], turns.target[usable]
        turn_s = clock.turn_s_of[turns.kind[usable]]
        states = np.flatnonzero(access.main_states)
        if first == replay.first_move[route]:
            out = states[network.tail[turns.arc[states]] == replay.survey.tail[replay.link[first]]]
            out_s = np.zeros(len(out))
        else:
            leaving = source == replay.state[first - 1]
            out, out_s = target[leaving], turn_s[leaving]
        if last == replay.first_move[route + 1]:
            home = network.head[turns.arc[states]] == replay.survey.head[replay.link[last - 1]]
            back, back_s = states[home], np.zeros(home.sum())
        else:
            joining = target == replay.state[last]
            back, back_s = source[joining], turn_s[joining]
        source = np.concatenate([source, np.full(len(out), self._start), back])
        target = np.concatenate([target, out, np.full(len(back), self._end)])
        seconds = np.concatenate([turn_s, out_s, back_s]) + drive_s[target]
        self._graph = csr_array((seconds, (source, target)), shape=(self._end + 1,) * 2)

    def nearest(self, segments: Ints) -> Ints:
        """Those of these segments that a detour can pass, the quickest first."""
        there_s = dijkstra(self._graph, indices=self._start, limit=self._most_s)
        back_s = dijkstra(self._graph.T, indices=self._end, limit=self._most_s)
        by_segment_s = np.full(self._arc.max() // 2 + 1, np.inf)
        np.minimum.at(by_segment_s, self._arc >> 1, (there_s + back_s)[: self._start])
        segments = segments[by_segment_s[segments] <= self._most_s]
        return segments[np.argsort(by_segment_s[segments], kind="stable")]

    def through(self, sweeps: list[tuple[int, ...]]) -> Detour | None:
        """A detour that makes these sweeps, each given as the arcs that would do.

        The first sweep is made first, as it may be a middle sweep; then always the nearest.
        """
        state, time_s, length_m, todo = self._start, 0.0, 0.0, list(sweeps)
        while state != self._end:
            away_s, before = self._onward(state)
            begun = state != self._start
            arcs = [arc for sweep in (todo if begun else todo[:1]) for arc in sweep]
            goals = np.flatnonzero(np.isin(self._arc, arcs)) if todo else np.array([self._end])
            state = at = int(goals[away_s[goals].argmin()])
            if (time_s := time_s + away_s[state]) > self._most_s or np.isinf(time_s):
                return None
            while at >= 0:
                length_m, at = length_m + self._length_m[at], before[at]
            if todo:
                todo.remove(next(sweep for sweep in todo if self._arc[state] in sweep))
                time_s += self._extra_s[self._arc[state]]
        return Detour(time_s, length_m)

    def _onward(self, state: int) -> tuple[Floats, Ints]:
        """By state: the quickest drive of one turn or more from here, and the state before it."""
        graph, size = self._graph, self._end + 1
        exits = slice(*graph.indptr[state : state + 2])
        # A copy of the state sets out, so that a drive may also lead back to the state itself.
        data = np.concatenate([graph.data, graph.data[exits]])
        indices = np.concatenate([graph.indices, graph.indices[exits]])
        copied = csr_array((data, indices, np.append(graph.indptr, len(data))), (size + 1,) * 2)
        away_s, before = dijkstra(
            copied, indices=size, limit=self._most_s, return_predecessors=True
        )
        return away_s, np.where(before == size, -1, before)
