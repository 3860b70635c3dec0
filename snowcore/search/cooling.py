"""Temperatures and moves, scaled to a problem."""

import numpy as np

from snowcore.problem.problem import Problem
from snowcore.search.anneal.annealer import Cooling, Moves

# In the cost of a mean sweep. A hotter start finds other shapes of route, but takes longer to mend.
_HOT, _COLD = 1.0, 0.07
# In mean routes. A softer maximum lets short routes matter, and a sharper evens out the longest.
_SOFT, _SHARP = 0.03, 0.0025
# Sweeps to a load. With fewer, packing the loads matters more than ordering them.
_SHORT_TRIP = 50
_PACKING = Moves(
    ruin=9, same_trip=0.1, big_first=1, ends=1, neighbours=12, best_first=False, cycles=0
)


def has_short_trips(problem: Problem) -> bool:
    """Whether hoppers run out so often that a dive has nothing to gain between refills."""
    return len(problem.tasks) < _SHORT_TRIP * problem.loads and problem.loads > 1


def cooling_for(problem: Problem, moves: float, begin: float, end: float) -> Cooling:
    """The stretch of a cooling between two places. A usual one runs from 0, hot, to 1, cold."""
    goal, shares, fleet = problem.goal, np.array([begin, end]), len(problem.vehicles)
    work_s, mixture = max(problem.least_plough_s(), 1e-3), Moves()
    sweep_s = work_s / len(problem.tasks)
    if has_short_trips(problem):
        sweep_s, mixture = 1.2 * max(problem.roads.drive_s.mean(), 1e-3), _PACKING
    weight = max(goal.total + (goal.makespan + sum(goal.finish)) / fleet, 1e-3)
    hot, cold = weight * sweep_s * _HOT * (_COLD / _HOT) ** shares
    soft, sharp = work_s / fleet * _SOFT * (_SHARP / _SOFT) ** shares
    return Cooling(
        moves=moves, temperature_s=(hot, cold), softness_s=(soft, sharp), mixture=mixture
    )
