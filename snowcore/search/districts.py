"""Cut a fleet's work into districts of neighbouring beats, which can be annealed apart."""

from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree
from scipy.special import softmax

from snowcore.common.arrays import Ints
from snowcore.problem.problem import Problem
from snowcore.search.anneal.annealer import hubs
from snowcore.search.draft import Draft
from snowcore.search.starts.shares import halve


def districts(
    draft: Draft, count: int, softness_s: float, rng: np.random.Generator
) -> list[tuple[Ints, Problem]]:
    """Each district's vehicles and problem. Borders fall anew on each call."""
    problem, arc = draft.problem, draft.problem.roads.turns.arc
    xy = hubs(problem, draft.routes)
    sheared = xy @ rng.normal(size=(2, 2)) + rng.normal(size=xy.shape)
    district = halve(sheared, np.ones(len(xy)), np.ones(count), np.zeros((count, 2)))
    # Sweeps that no route makes go to the district of their street's vehicle, or of the nearest.
    owner = np.where(problem.pin >= 0, problem.pin, KDTree(xy).query(problem.xy)[1])
    sweeps = draft.timetable.sweeps
    owner[sweeps["arc"] >> 1] = sweeps["vehicle"]
    found, urge = [], softmax(draft.timetable.times_s / softness_s)
    for number in np.unique(district):
        crew, mine = np.flatnonzero(district == number), district[owner] == number
        others = sweeps["arc"][district[sweeps["vehicle"]] != number]
        own = arc[np.concatenate([draft.routes[vehicle] for vehicle in crew])]
        work = problem.work.left_by(others).only(mine) + problem.work.done_by(own).only(~mine)
        # The weights are shared out by size, but the makespan's goes where the longest routes are.
        share, goal = len(crew) / len(xy), problem.goal
        finish = tuple(weight * share for weight in goal.finish)
        goal = replace(goal, makespan=goal.makespan * max(share, urge[crew].sum()), finish=finish)
        found.append((crew, replace(problem.part(crew.tolist(), work), goal=goal)))
    return found
