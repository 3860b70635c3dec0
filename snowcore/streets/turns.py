"""The turn graph: its nodes are directed segments, and its links are the legal turns."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from snowcore.common.arrays import Flags, Floats, Ints, offsets

STRAIGHT_WITHIN_DEGREES = 45

Run = tuple[int, ...]  # nodes or arcs, in driving order


class Turn(IntEnum):
    """Kinds of turn. A street that merely bends makes `NONE`, which is free."""

    NONE = 0
    STRAIGHT = 1
    RIGHT = 2
    LEFT = 3
    U_TURN = 4


@dataclass(frozen=True)
class TurnGraph:
    """States and the turns between them, sorted by the state they leave.

    A state is an arc just driven. State `a` is arc `a`; further states are copies of arcs, which
    remember that a ban through several ways has been entered.
    """

    arc: Ints  # by state
    source: Ints  # by turn
    target: Ints
    kind: Ints

    @property
    def first_turn(self) -> Ints:
        """The turns from state `s` are `first_turn[s]` up to `first_turn[s + 1]`."""
        return offsets(self.source, len(self.arc))

    def graph(self, usable: Flags, weights: Floats | None = None) -> csr_array:
        """The usable turns as a sparse graph of the states; `weights` is by turn."""
        data = np.ones(usable.sum()) if weights is None else weights[usable]
        links = (self.source[usable], self.target[usable])
        return csr_array((data, links), shape=(len(self.arc),) * 2)

    def main_states(self, usable: Flags, length_m: Floats, seniority: Ints) -> Flags:
        """The longest part in which the usable turns lead from every state to every other.

        `length_m` and `seniority` are by arc; of parts equally long, the most senior wins.
        """
        count = len(self.arc)
        source, target = self.source[usable], self.target[usable]
        _, part = connected_components(self.graph(usable), connection="strong")
        on_cycle = np.zeros(count, np.bool_)
        on_cycle[source[part[source] == part[target]]] = True
        size = np.bincount(part, length_m[self.arc] * on_cycle).round(3)
        best = np.lexsort((seniority[self.arc], -size[part], ~on_cycle))[0]
        return (part == part[best]) & on_cycle


def plain_turns(tail: Ints, head: Ints, legal: Flags) -> tuple[Ints, Ints]:
    """Every pair of legal arcs of which the second begins where the first ends."""
    arcs = np.flatnonzero(legal)
    by_tail = arcs[np.argsort(tail[arcs], kind="stable")]
    first = np.searchsorted(tail[by_tail], head[arcs])
    count = np.searchsorted(tail[by_tail], head[arcs], side="right") - first
    within = np.arange(count.sum()) - np.repeat(np.cumsum(count) - count, count)
    return np.repeat(arcs, count), by_tail[np.repeat(first, count) + within]


def turn_kinds(change_degrees: Floats, at_junction: Flags, turns_round: Flags) -> Ints:
    """Classify turns by their change of heading, clockwise."""
    change = (change_degrees + 180) % 360 - 180
    return np.select(
        [turns_round, ~at_junction, np.abs(change) <= STRAIGHT_WITHIN_DEGREES, change > 0],
        [Turn.U_TURN, Turn.NONE, Turn.STRAIGHT, Turn.RIGHT],
        Turn.LEFT,
    ).astype(np.int64)


def without_bans(
    plain: TurnGraph, bans: Collection[Run], marked: Collection[Run]
) -> tuple[TurnGraph, Flags]:
    """Remove banned runs of arcs, copying the arcs of each longer run to remember its start.

    Marked runs are remembered likewise. The flags tell which turns complete one.
    """
    banned, marked = set(bans), set(marked)
    openings = sorted({run[:size] for run in banned | marked for size in range(2, len(run))})
    copies = {run: len(plain.arc) + number for number, run in enumerate(openings)}
    watched = sorted({run[0] for run in banned | marked})
    exits = defaultdict(list)
    touched = np.isin(plain.source, [*watched, *(run[-1] for run in openings)])
    for turn in np.flatnonzero(touched):
        exits[plain.source[turn]].append((int(plain.target[turn]), plain.kind[turn]))

    added = []
    for run, state in [*(((arc,), arc) for arc in watched), *copies.items()]:
        for arc, kind in exits[run[-1]]:
            endings = [(*run[start:], arc) for start in range(len(run))]
            if banned.isdisjoint(endings):
                target = next((copies[ending] for ending in endings if ending in copies), arc)
                added.append((state, target, kind, not marked.isdisjoint(endings)))
    kept = np.column_stack([plain.source, plain.target, plain.kind, np.zeros_like(plain.kind)])
    kept = kept[~np.isin(plain.source, watched)]
    turns = np.concatenate([kept, np.array(added, np.int64).reshape(-1, 4)])
    source, target, kind, completes = np.ascontiguousarray(
        turns[np.argsort(turns[:, 0], kind="stable")].T
    )
    arcs = np.concatenate([plain.arc, np.array([run[-1] for run in openings], np.int64)])
    return TurnGraph(arcs, source, target, kind), completes > 0
