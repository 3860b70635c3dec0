"""What Perrier et al. (2008) share among vehicles: lanes, and where each vehicle stands."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from snowcore.common.arrays import Flags, Floats, Ints
from snowcore.problem.problem import Problem
from snowcore.problem.roads import Site
from snowcore.problem.work import Work


class Standing(NamedTuple):
    """Where and when a vehicle begins its next partial route."""

    vehicle: int
    site: Site
    time_s: float
    near: Flags | None = None  # by segment: the streets that it may drive, if not all

    def open_states(self, problem: Problem) -> Flags:
        """By state: whether it may be driven."""
        main = problem.roads.main[problem.vehicles[self.vehicle].kind]
        return main if self.near is None else main & self.near[problem.roads.turns.arc >> 1]

    def open_turns(self, problem: Problem) -> Ints:
        """The turns that may be made."""
        roads, open_ = problem.roads, self.open_states(problem)
        allowed = np.isfinite(roads.turn_s[problem.vehicles[self.vehicle].kind])
        return np.flatnonzero(allowed & open_[roads.turns.source] & open_[roads.turns.target])


@dataclass(frozen=True, eq=False)
class Lanes:
    """A row for the side sweeps along each arc; a street with a free sweep is one row."""

    problem: Problem
    arc: Ints
    whole: Flags  # the row is the whole street, and `arc` its first
    rank: Ints
    plough_s: Floats  # by vehicle and row; infinite where the vehicle may not take it

    def work(self, rows: Flags) -> Work:
        """The sweeps of some rows."""
        work = self.problem.work
        arcs = np.zeros(len(work.sides), np.bool_)
        arcs[self.arc[rows]] = arcs[self.arc[rows & self.whole] + 1] = True
        return Work(
            sides=work.sides * arcs, free=work.free * arcs[::2], ordered=work.ordered & arcs[::2]
        )

    def driven_by(self, arcs: Ints) -> Flags:
        """The rows whose sweeps could all be made on these passes."""
        left = self.problem.work.left_by(arcs)
        return np.where(self.whole, left.sweeps[self.arc >> 1], left.sides[self.arc]) == 0


def lanes_of(problem: Problem, allowed: Flags) -> Lanes:
    """The lanes of the streets that `allowed`, by vehicle and segment, opens to anyone."""
    work = problem.work.only(allowed.sum(axis=0) > 0)
    wanted = (work.sides > 0) & np.repeat(work.free == 0, 2)
    wanted[::2] |= work.free > 0
    arc = np.flatnonzero(wanted)
    segment, whole = arc >> 1, work.free[arc >> 1] > 0
    sweep_s = problem.plough_s[[vehicle.kind for vehicle in problem.vehicles]]
    each_s = np.where(whole, np.minimum(sweep_s[:, arc], sweep_s[:, arc ^ 1]), sweep_s[:, arc])
    plough_s = each_s * np.where(whole, work.sweeps[segment], work.sides[arc])
    rank = problem.rank[segment] * problem.goal.ranked
    return Lanes(problem, arc, whole, rank, np.where(allowed[:, segment], plough_s, np.inf))
