"""Every legal plan as a flow: one copy of the turn graph for each crew and phase.

The work is split into stages, the most urgent first. A vehicle's phase `p` ends with its last sweep
of stage `p`, and is empty if a more urgent sweep comes after that.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from snowcore.bounds.chore import Chore, Crew
from snowcore.bounds.proof import Figure
from snowcore.common.arrays import Flags, Floats, Ints, Records

NONE = -1
END = 0  # the node at which routes end

# A column is a way on from node `tail` to node `head`. The columns of one `pool` add up to a set
# amount. It makes a pass along `arc`; it `begins` a route, or `ends` a phase, at a vertex. It takes
# `seconds` in its own `phase`, and `later_s` in the phase `onward`, which is the next one begun.
_WHOLE = ("tail", "head", "pool", "crew", "phase", "onward", "arc", "begins", "ends")
COLUMN = np.dtype(
    [(name, np.int32) for name in _WHOLE]
    + [(name, np.float64) for name in ("seconds", "later_s", "refills")]
    + [("ploughs", np.bool_)]
)


@dataclass(frozen=True, eq=False, kw_only=True)
class Staging:
    """Which work a flow holds, and in what order."""

    of: Ints  # by segment: its stage, or `NONE` to leave it out
    figures: tuple[Figure | None, ...]  # by stage: when it and those before it are clear
    early: Flags  # by segment: it may be cleared in an earlier phase
    home: bool  # all work is held, and the routes are followed to their ends

    def __len__(self) -> int:
        return len(self.figures)


class CrewFlow:
    """The columns. Each state has a node at which it begins, and one at which it ends."""

    def __init__(self, chore: Chore, stages: Staging) -> None:
        self.chore, self.stages, self.nodes = chore, stages, END + 1
        self.work = chore.work.only(stages.of != NONE)
        self._parts: list[Records] = []
        self._amounts: list[Floats] = []
        self._sides, self._free = self._pools(self.work.sides), self._pools(self.work.free)
        if stages.home:
            self._add_junctions()
        for number, crew in enumerate(chore.crews):
            self._add_crew(number, crew)
        columns = np.concatenate(self._parts)
        self.columns = {name: columns[name].copy() for name in COLUMN.names or ()}
        self.amounts, self.size = np.concatenate(self._amounts), len(columns)
        self._parts.clear()

    def __getitem__(self, name: str) -> np.ndarray:
        return self.columns[name]

    @cached_property
    def able(self) -> Flags:
        """By crew and segment: whether it can make a sweep there that the flow holds."""
        can = np.isfinite([crew.plough_s for crew in self.chore.crews])
        return can.reshape(len(can), -1, 2).any(axis=2) & (self.work.sweeps > 0)

    def seconds_through(self, phase: int) -> Floats:
        """By column: its time up to the end of a phase. One past the last is the way home."""
        own_s = self["seconds"] * (self["phase"] <= phase)
        return np.asarray(own_s + self["later_s"] * (self["onward"] <= phase))

    def idle_through(self, phase: int) -> Flags:
        """By column: whether it stands for a vehicle that has had no work by the end of a phase."""
        idle = self["phase"] == len(self.stages)
        if phase == len(self.stages):  # then one that makes no sweep may be busy with junctions
            return np.asarray(idle & (not self.chore.junction_s.any()))
        return np.asarray((idle | (self["begins"] != NONE)) & (self["phase"] > phase))

    def _pools(self, amounts: Ints | Floats) -> Ints:
        """A new pool for each amount above 0."""
        first = sum(map(len, self._amounts))
        self._amounts.append(amounts[amounts > 0].astype(np.float64))
        return np.where(amounts > 0, first + np.cumsum(amounts > 0) - 1, NONE)

    def _add(self, crew: int, phase: int, where: Flags | None = None, /, **fields: object) -> None:
        """Add columns; or of those that the fields describe, the ones `where` says."""
        count = np.broadcast(0, *fields.values()).size  # type: ignore[arg-type]
        columns = np.zeros(count, COLUMN)
        unset = dict.fromkeys(_WHOLE, NONE) | {"crew": crew, "phase": phase, "onward": phase}
        for name, values in (unset | fields).items():
            columns[name] = values
        self._parts.append(columns if where is None else columns[where])

    def _add_junctions(self) -> None:
        """A junction falls to any crew that can get there, and may wait until the way home."""
        roads, crews = self.chore.roads, self.chore.crews
        due = np.flatnonzero(self.chore.junction_s)
        arcs = (roads.turns.arc[crew.usable] for crew in crews)
        reach = np.array([np.isin(due, [roads.tail[each], roads.head[each]]) for each in arcs])
        groups, group = np.unique(reach, axis=1, return_inverse=True)
        seconds = np.bincount(group.ravel(), self.chore.junction_s[due])
        pools = self._pools(np.ones(len(seconds)))
        for number, able in enumerate(groups):
            self._add(number, 0, able, pool=pools, onward=len(self.stages), later_s=seconds)

    def _add_crew(self, number: int, crew: Crew) -> None:
        roads, stages, states = self.chore.roads, self.stages, np.flatnonzero(crew.usable)
        arc, turns = roads.turns.arc[states], roads.turns
        place, stage = np.cumsum(crew.usable) - 1, stages.of[arc >> 1]
        # The sweeps that are left out may be quicker than driving.
        ignored = (stage == NONE) & (self.chore.work.sweeps[arc >> 1] > 0)
        drive_s, plough_s = (
            np.where(ignored, crew.pace_s[arc], crew.drive_s[arc]),
            crew.plough_s[arc],
        )
        can = np.isfinite(plough_s) & ((self._sides[arc] != NONE) | (self._free[arc >> 1] != NONE))
        phases = np.unique(stage[can]).tolist()
        first = {phase: self.nodes + 2 * len(states) * n for n, phase in enumerate(phases)}
        self.nodes += 2 * len(states) * len(phases)
        made = crew.usable[turns.source] & crew.usable[turns.target] & np.isfinite(crew.turn_s)
        source, target = place[turns.source[made]], place[turns.target[made]]
        routes = self._pools(np.array([count for _, count in crew.starts]))
        self._add(number, len(stages), pool=routes)  # vehicles that make no sweep
        for phase in phases:
            begin = first[phase] + 2 * np.arange(len(states))
            end, along = begin + 1, {"tail": begin, "head": begin + 1, "arc": arc}
            self._add(number, phase, **along, seconds=drive_s)
            due = can & ((stage == phase) | ((stage > phase) & stages.early[arc >> 1]))
            for pool in (self._sides[arc], self._free[arc >> 1]):
                sweeps = {"pool": pool, "seconds": plough_s, "ploughs": True}
                self._add(number, phase, due & (pool != NONE), **along, **sweeps)
            self._add(
                number, phase, tail=end[source], head=begin[target], seconds=crew.turn_s[made]
            )

            for (starts, _), pool in zip(crew.starts, routes, strict=True):
                entry = {"pool": pool, "begins": roads.tail[arc]}
                where = np.isin(states, starts)
                self._add(number, phase, where, head=begin, **entry)
                if crew.roams:  # it may begin in the middle of a street
                    self._add(number, phase, where, head=end, arc=arc, **entry)

            last = can & (stage == phase)
            for onward in [*(later for later in phases if later > phase), len(stages)]:
                goes_home = onward == len(stages)
                head = END if goes_home else end - first[phase] + first[onward]
                back_s = crew.back_s[states] * goes_home
                leave = {"head": head, "onward": onward, "ends": roads.head[arc]}
                self._add(number, phase, last, tail=end, later_s=back_s, **leave)
                # The last sweep may end in the middle of a street, and leave the rest to others.
                rest_s = back_s + drive_s * (not (goes_home and crew.roams))
                if stages.figures[phase] or crew.roams:
                    self._add(number, phase, last, tail=begin, arc=arc, later_s=rest_s, **leave)
            self._add_refills(number, crew, phase)

    def _add_refills(self, number: int, crew: Crew, phase: int) -> None:
        if most := math.ceil(self.chore.salt @ self.work.sweeps / crew.hopper):
            refill_s = min(vehicle.refill_s for vehicle in crew.vehicles)
            refills = np.array([0, most])  # a mix of none, and of more than are ever needed
            pool = self._pools(np.ones(1))
            self._add(number, phase, pool=pool, refills=refills, seconds=refills * refill_s)
