"""A lower bound on the cost of every legal plan of a storm, for the same lanes, fleet and yards."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from snowcore.bounds.chore import Chore, by_segment, chore_of, merged
from snowcore.bounds.pooled import least_driven_s
from snowcore.common.arrays import Floats
from snowcore.common.deadline import Deadline
from snowcore.problem.problem import Problem
from snowcore.storm.anneal.annealer import Prices
from snowcore.storm.lanes import Lanes

_CELLS = 500  # of time: more lose less to rounding, and take longer
_MOST_PASSES = 150  # with which a lane is taken never to be overdue
_MOST_TURNS = 60_000  # beyond which the relaxation would prove little in the time there is


class StormBound(NamedTuple):
    """Seconds of cost, and when the last vehicle is back at the earliest."""

    cost_s: float
    makespan_s: float


@dataclass(frozen=True)
class DrivingJob:
    """The least time of the last clearing's routes, were its sweeps only driven; or 0."""

    problem: Problem
    deadline: Deadline
    name: str = "bound"

    def __call__(self) -> float:
        chore = _chore(self.problem)
        is_quicker = any((crew.plough_s < crew.drive_s).any() for crew in chore.crews)
        if is_quicker or not chore.work.sweeps.any() or len(chore.roads.turns.source) > _MOST_TURNS:
            return 0.0
        # Each call at the yard spares a turn, so the routes count as any number of round trips.
        trips = int(chore.work.sweeps.sum()) + chore.fleet
        return least_driven_s(chore, self.deadline, integer=False, trips=trips)


def storm_bound(problem: Problem, lanes: Lanes, prices: Prices, driven_s: float) -> StormBound:
    """The last clearing, shared evenly, and each lane's best number of passes, were it alone."""
    chore = _chore(problem)
    if not chore.work.sweeps.any():
        return StormBound(0, 0)
    drive_s, roads = merged(chore.crews).drive_s, chore.roads
    # A junction at which no sweep need arrive might be cleared while it still snows.
    junctions_s = chore.junction_s[np.unique(roads.head[chore.work.sides > 0])].sum()
    ploughing_s = by_segment(chore.work, chore.plough_s).sum() + junctions_s
    driving_s = max(driven_s - by_segment(chore.work, drive_s).sum(), 0)
    after_s = (ploughing_s + max(driving_s - _head_start_s(chore), 0)) / len(problem.vehicles)
    makespan_s = max(lanes.snow_ends_s, 0) + after_s
    overdue_s = [_least_overdue_s(lanes, standard) for standard in range(len(lanes.limits))]
    # An interim pass may take the place of some of that driving, so any share of it can be counted.
    cost_s = max(
        prices.work * (ploughing_s + share * driving_s)
        + _lanes_s(problem, lanes, overdue_s, prices.work * (chore.plough_s - share * drive_s))
        for share in (0, 0.5, 1)
    )
    return StormBound(cost_s + prices.finish * (makespan_s - lanes.snow_ends_s), makespan_s)


def _chore(problem: Problem) -> Chore:
    """A vehicle that is under way may also set out from its yard."""
    vehicles = problem.vehicles
    again = (replace(each, start=each.end) for each in vehicles if each.start != each.end)
    return chore_of(replace(problem, vehicles=(*vehicles, *again)))


def _head_start_s(chore: Chore) -> float:
    """The most of the routes' driving that can lie before the snow's end."""
    if any(crew.roams for crew in chore.crews):
        return math.inf
    arc = chore.roads.turns.arc
    farthest_s = (np.max((c.out_s + c.drive_s[arc])[c.usable], initial=0) for c in chore.crews)
    return sum(len(c.vehicles) * s for c, s in zip(chore.crews, farthest_s, strict=True))


def _lanes_s(
    problem: Problem, lanes: Lanes, least_overdue_s: list[Floats], pass_s: Floats
) -> float:
    """What interim passes at these prices, by arc, and overdue snow cost at least."""
    either_way = lanes.lane_of[lanes.arc ^ 1] == np.arange(len(lanes))
    price_s = np.minimum(pass_s[lanes.arc], np.where(either_way, pass_s[lanes.arc ^ 1], np.inf))
    counts = (problem.work.sweeps[lanes.arc >> 1] > 0) & np.isfinite(price_s)
    total_s = 0.0
    for standard, overdue_s in enumerate(least_overdue_s):
        own = counts & (lanes.standard == standard)
        costs_s = np.outer(price_s[own], np.arange(len(overdue_s)))
        costs_s = costs_s + np.outer(lanes.price[own], overdue_s)
        total_s += costs_s.min(axis=1) @ lanes.width[own]
    return float(total_s)


def _least_overdue_s(lanes: Lanes, standard: int) -> Floats:
    """By the number of passes. Each ends a spell as its cell begins, and starts one as it ends."""
    ends_s, limits = max(lanes.snow_ends_s, 0), lanes.limits[standard]
    latest_s = lanes.latest_s[lanes.standard == standard].max()
    edges_s = np.linspace(0, ends_s, _CELLS + 1)
    overdue_at_s = lanes.curve.overdue_s(edges_s[1:], *limits)
    first_s = float(lanes.curve.overdue_s(latest_s, *limits))
    spell_s = np.maximum(edges_s[:-1] - overdue_at_s[:, None], 0)
    so_far_s, least_s = np.maximum(edges_s[:-1] - first_s, 0), [max(ends_s - first_s, 0)]
    while least_s[-1] > 0 and len(least_s) < _MOST_PASSES:
        least_s.append((so_far_s + np.maximum(ends_s - overdue_at_s, 0)).min())
        so_far_s = (so_far_s[:, None] + spell_s).min(axis=0)
    return np.array([*least_s[:-1], 0.0]) if len(least_s) == _MOST_PASSES else np.array(least_s)
