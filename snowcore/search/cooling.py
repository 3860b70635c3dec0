"""Temperatures, scaled to a problem. `begin` and `end` are places in a cooling from 0 to 1."""

import numpy as np

from snowcore.problem.problem import Problem
from snowcore.search.anneal.annealer import Cooling

_SWEEPS_HOT, _SWEEPS_COLD = 1.0, 0.07  # in the cost of a mean sweep
_ROUTES_SOFT, _ROUTES_SHARP = 0.03, 0.0025  # in mean routes
_LINKS_HOT, _LINKS_WARM, _LINKS_COLD = 1.2, 0.5, 0.09  # in mean links, for a benchmark's trips


def cooling_for(problem: Problem, moves: float, begin: float, end: float) -> Cooling:
    """A stretch of the whole cooling."""
    goal, shares, fleet = problem.goal, np.array([begin, end]), len(problem.vehicles)
    if goal.any_trips:
        link_s = max(problem.roads.drive_s.mean(), 1e-3)
        hot = max(_LINKS_HOT * (_LINKS_COLD / _LINKS_HOT) ** begin, _LINKS_WARM)
        temperature_s = (link_s * hot, link_s * _LINKS_COLD)
        return Cooling(
            moves=moves, temperature_s=temperature_s, ruin=9, cycles=0, ends=1, neighbours=12
        )
    work_s = max(problem.least_plough_s(), 1e-3)
    weight = max(goal.total + (goal.makespan + sum(goal.finish)) / fleet, 1e-3)
    sweep_cost = weight * work_s / problem.work.sweeps.sum()
    hot, cold = sweep_cost * _SWEEPS_HOT * (_SWEEPS_COLD / _SWEEPS_HOT) ** shares
    soft, sharp = work_s / fleet * _ROUTES_SOFT * (_ROUTES_SHARP / _ROUTES_SOFT) ** shares
    return Cooling(moves=moves, temperature_s=(hot, cold), softness_s=(soft, sharp))
