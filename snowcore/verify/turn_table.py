"""The turns that the map allows to any vehicle, worked out afresh from its lines and its bans."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from snowcore.common.arrays import Flags, Ints
from snowcore.streets.geometry import heading
from snowcore.streets.turns import turn_kinds
from snowcore.verify.banned import banned_arcs
from snowcore.verify.survey import Survey


@dataclass(frozen=True)
class TurnTable:
    """A *state* is the arc just driven. Those past the last arc also recall a run begun before."""

    arc: Ints  # by state
    source: Ints  # by turn: states
    target: Ints
    kind: Ints  # a `Turn`
    doubles_back: Flags  # it ends a U-turn from one carriageway to the other, under `dead_ends`

    def graph(self, picked: Flags) -> csr_array:
        """These turns, as links between the states."""
        links = (self.source[picked], self.target[picked])
        return csr_array((np.ones(len(links[0])), links), shape=(len(self.arc),) * 2)

    def parts(self, picked: Flags) -> Ints:
        """By state: a number shared by those that these turns join both ways; -1 off any cycle."""
        part = connected_components(self.graph(picked), connection="strong")[1]
        source, target = self.source[picked], self.target[picked]
        return np.where(np.isin(part, part[source][part[source] == part[target]]), part, -1)


def turn_table(survey: Survey, drivable: Flags, corner: Flags) -> TurnTable:
    """`drivable` is by arc, and `corner` says by point where a vehicle may turn round."""
    network, arcs = survey.network, np.flatnonzero(drivable)
    shape = (len(drivable), len(corner))
    ends, begins = (
        csr_array((np.ones(len(arcs)), (arcs, points[arcs])), shape)
        for points in (network.head, network.tail)
    )
    pairs = (ends @ begins.T).tocoo()
    allowed = (pairs.col != pairs.row ^ 1) | corner[network.head[pairs.row]]
    plain = np.column_stack([pairs.row, pairs.col])[allowed].astype(np.int64)

    watch = _RunWatch(survey, plain)
    followed = np.array(list(watch.turns()), np.int64).reshape(-1, 3)
    plain = plain[~np.isin(plain[:, 0], watch.openers)]
    source, target, doubles = np.concatenate([np.pad(plain, ((0, 0), (0, 1))), followed]).T
    arc = np.array([*range(len(drivable)), *(run[-1] for run in watch.recalled)])
    return TurnTable(arc, source, target, _kinds(survey, arc[source], arc[target]), doubles > 0)


class _RunWatch:
    """Follows every drive that begins like a banned run of arcs, or like a doubling one."""

    def __init__(self, survey: Survey, plain: Ints) -> None:
        self._banned, self._arcs = banned_arcs(survey), len(survey.last_link)
        barred = survey.area.turns.u_turn_at == "dead_ends"
        self._doubling = survey.network.doubling_runs if barred else frozenset()
        runs = self._banned | self._doubling
        self._begun = {run[:size] for run in runs for size in range(2, len(run))}
        self._before, self._after = plain[np.argsort(plain[:, 0], kind="stable")].T.copy()
        self.openers = sorted({run[0] for run in runs})
        self.recalled: dict[tuple[int, ...], int] = {}  # the state of each run begun

    def turns(self) -> Iterator[tuple[int, int, bool]]:
        """The two states of each turn on such drives, and whether it doubles back."""
        todo: list[tuple[int, tuple[int, ...]]] = [(arc, (arc,)) for arc in self.openers]
        while todo:
            state, run = todo.pop()
            exits = slice(*np.searchsorted(self._before, [run[-1], run[-1] + 1]))
            for arc in self._after[exits].tolist():
                tails = [(*run, arc)[first:] for first in range(len(run))]
                if (
                    (arc,) in self._banned
                    or run in self._banned
                    or self._banned.intersection(tails)
                ):
                    continue
                begun = max(self._begun.intersection(tails), key=len, default=None)
                if begun and begun not in self.recalled:
                    self.recalled[begun] = self._arcs + len(self.recalled)
                    todo.append((self.recalled[begun], begun))
                onward = self.recalled[begun] if begun else arc
                yield state, onward, not self._doubling.isdisjoint(tails)


def _kinds(survey: Survey, before: Ints, after: Ints) -> Ints:
    lat, lon = survey.network.lat, survey.network.lon
    arriving, leaving = (
        heading(*(axis[ends[links]] for ends in (survey.tail, survey.head) for axis in (lat, lon)))
        for links in (survey.last_link[before], survey.last_link[after ^ 1] ^ 1)
    )
    at_junction = survey.network.degree[survey.network.head[before]] > 2
    return turn_kinds(leaving - arriving, at_junction, after == before ^ 1)
