"""The turn graph with each vehicle type's driving times."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from snowcore.common.arrays import Flags, Floats, Ints, offsets
from snowcore.streets.turns import TurnGraph


class Site(NamedTuple):
    """Where a route begins or ends: at a vertex, at the end of a state, or else anywhere."""

    vertex: int = -1
    state: int = -1


@dataclass(frozen=True, eq=False)
class Roads:
    """Arcs between vertices, and the turns from state to state (see `TurnGraph`)."""

    tail: Ints  # by arc
    head: Ints
    length_m: Floats
    drive_s: Floats  # by type and arc
    corner: Flags  # by vertex: a vehicle may turn round here
    turns: TurnGraph
    turn_s: Floats  # by type and turn; infinite where the type may not make it
    main: Flags  # by type and state
    tick_s: float  # the search counts time in whole ticks

    @cached_property
    def vertices(self) -> int:
        """One more than the highest vertex."""
        return int(self.tail.max()) + 1

    @cached_property
    def states_by_arc(self) -> tuple[Ints, Ints]:
        """(`at`, `states`): arc `a` has `states[at[a]:at[a + 1]]`."""
        return offsets(self.turns.arc, len(self.tail)), np.argsort(self.turns.arc, kind="stable")

    @cached_property
    def main_arcs(self) -> Flags:
        """By type and arc: whether one of the arc's states is in the main network."""
        at, states = self.states_by_arc
        return np.logical_or.reduceat(self.main[:, states], at[:-1], axis=1)

    @cached_property
    def _turn_keys(self) -> tuple[Ints, Ints]:
        keys = self.turns.source * len(self.turns.arc) + self.turns.target
        order = np.argsort(keys)
        return keys[order], order

    def turns_along(self, states: Ints) -> Ints:
        """The turn between each state and the next, which must exist."""
        return self.turns_between(states[:-1], states[1:])

    def turns_between(self, sources: Ints, targets: Ints) -> Ints:
        """The turn from each source into its target, which must exist."""
        keys, order = self._turn_keys
        return order[np.searchsorted(keys, sources * len(self.turns.arc) + targets)]

    def leaving(self, kind: int, vertex: int) -> Ints:
        """The main states that begin at a vertex."""
        return np.flatnonzero((self.tail[self.turns.arc] == vertex) & self.main[kind])

    def arriving(self, kind: int, vertex: int) -> Ints:
        """The main states that end at a vertex."""
        return np.flatnonzero((self.head[self.turns.arc] == vertex) & self.main[kind])
