"""The lanes that a storm's laps look after, and what it costs when they are overdue."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from snowcore.common.arrays import Flags, Floats, Ints, offsets
from snowcore.problem.build import priorities
from snowcore.problem.problem import Problem
from snowcore.problem.tasks import Sweep
from snowcore.schemas.progress import Progress
from snowcore.snow.curve import Curve
from snowcore.snow.depth import LONG_AGO_S, earlier_passes, passes_of, standards
from snowcore.streets.network import Network

_MOST_TIERS = 3  # each tier, and each run of tiers from the first, gets circuits of its own
_SHORTEST_CYCLE_S = 1200
_SHORTEST_M = 60  # or a stub would be left overdue all night, to save one turn


@dataclass(frozen=True, eq=False, kw_only=True)
class Lanes:
    """A row for each direction that has side sweeps, and for each street with a single sweep."""

    curve: Curve
    snow_ends_s: float
    arc: Ints
    width: Ints  # lanes side by side
    price: Floats  # the cost of a second overdue, for each of them
    weight: Floats  # the same for the search, in which no lane is too short to matter
    row: Ints  # one of its tasks in the table
    standard: Ints  # a row of `limits`
    limits: Floats  # rows of `max_cm` and `within_h`
    lane_of: Ints  # by arc, or -1
    cleared_s: Floats  # before the plan: `width` times for each row, the earliest first

    def __len__(self) -> int:
        return len(self.arc)

    @cached_property
    def cleared_at(self) -> Ints:
        """Where each row's times begin in `cleared_s`."""
        return np.append(0, np.cumsum(self.width))

    @property
    def latest_s(self) -> Floats:
        """By row: its last pass before the plan."""
        return self.cleared_s[self.cleared_at[1:] - 1]

    def passes_needed(self, until_s: float) -> Ints:
        """By standard: the passes that keep its longest waiting lane from being overdue."""
        cleared_s = np.zeros(len(self.limits))
        np.minimum.at(cleared_s, self.standard, self.cleared_s[self.cleared_at[:-1]])
        needed = np.zeros(len(self.limits), np.int64)
        while (
            is_short := (next_s := self.curve.overdue_s(cleared_s, *self.limits.T)) < until_s
        ).any():
            needed += is_short
            cleared_s = np.maximum(next_s, np.maximum(cleared_s + _SHORTEST_CYCLE_S, 0))
        return needed

    def tiers(self, until_s: float) -> list[Flags]:
        """The lanes that need passes by then, in a few groups: those that need most come first."""
        needed = self.passes_needed(until_s)
        groups = [[each] for each in np.argsort(-needed, kind="stable") if needed[each]]
        while len(groups) > _MOST_TIERS:
            place = int(np.argmax(np.diff(np.log([needed[group].mean() for group in groups]))))
            groups[place : place + 2] = [groups[place] + groups[place + 1]]
        return [np.isin(self.standard, group) for group in groups]


def overdue_weights(network: Network) -> Floats:
    """By segment: its lane's length in kilometres, weighted by its priority."""
    falloff = network.area.objective.overdue_falloff
    return network.length_m / 1000 * falloff ** (priorities(network) - 1.0)


def lanes_of(network: Network, problem: Problem, curve: Curve, progress: Progress | None) -> Lanes:
    """The lanes of a last clearing's tasks."""
    rows = np.flatnonzero(problem.tasks["kind"] != Sweep.MIDDLE)
    arc, first, width = np.unique(problem.tasks["arc"][rows], return_index=True, return_counts=True)
    lane_of = np.full(2 * network.segments, -1)
    single = problem.tasks["kind"][rows[first]] == Sweep.SINGLE
    lane_of[arc], lane_of[arc[single] + 1] = np.arange(len(arc)), np.flatnonzero(single)
    limits = np.column_stack(standards(network))[arc >> 1]
    limits, standard = np.unique(limits, axis=0, return_inverse=True)
    price = network.area.objective.overdue * overdue_weights(network)[arc >> 1]
    return Lanes(
        curve=curve,
        snow_ends_s=curve.ends_s(network.area.storm.leave_cm),
        arc=arc,
        width=width,
        price=price,
        weight=price * np.maximum(_SHORTEST_M / network.length_m[arc >> 1].clip(1e-3), 1),
        row=rows[first],
        standard=standard.ravel(),
        limits=limits,
        lane_of=lane_of,
        cleared_s=_cleared_s(network, arc, width, progress),
    )


def _cleared_s(network: Network, arc: Ints, width: Ints, progress: Progress | None) -> Floats:
    """Where a lane beside them has had its last sweep, those that are left have waited longer."""
    arcs, times_s = passes_of(network, earlier_passes(progress) if progress else [])
    times_s = np.append(times_s[np.lexsort((times_s, arcs))], LONG_AGO_S)
    at = offsets(arcs, 2 * network.segments)
    arc, place = (
        np.repeat(arc, width),
        np.arange(width.sum()) - np.repeat(width.cumsum() - width, width),
    )
    place += at[arc + 1] - np.maximum(network.sides[arc], 1)
    return times_s[np.where(place >= at[arc], place, -1)]
