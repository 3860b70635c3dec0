"""Cut a fleet's work into districts of neighbouring beats, which can be annealed apart."""

from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree
from scipy.special import softmax

from snowcore.common.arrays import Floats, Ints
from snowcore.problem.problem import Problem
from snowcore.search.anneal.annealer import hubs
from snowcore.search.draft import Draft
from snowcore.search.starts.shares import halve


def districts(
    draft: Draft, count: int, softness_s: float, rng: np.random.Generator
) -> list[tuple[Ints, Problem]]:
    """Each district's vehicles and problem. Borders fall anew on each call."""
    problem = draft.problem
    xy = hubs(problem, draft.routes)
    sheared = xy @ rng.normal(size=(2, 2)) + rng.normal(size=xy.shape)
    district = halve(sheared, np.ones(len(xy)), np.ones(count), np.zeros((count, 2)))
    owner = _owners(draft, xy)
    found, urge = [], softmax(draft.timetable.times_s / softness_s)
    for number in np.unique(district):
        crew = np.flatnonzero(district == number)
        part = problem.for_crew(crew.tolist(), problem.tasks[district[owner] == number])
        # The weights are shared out by size, but the makespan's goes where the longest routes are.
        share, goal = len(crew) / len(xy), problem.goal
        finish = tuple(weight * share for weight in goal.finish)
        goal = replace(goal, makespan=goal.makespan * max(share, urge[crew].sum()), finish=finish)
        found.append((crew, replace(part, goal=goal)))
    return found


def _owners(draft: Draft, hubs_xy: Floats) -> Ints:
    """By task: its vehicle. One that is left goes with its street's others, or to the nearest."""
    problem, tasks, sweeps = draft.problem, draft.problem.tasks, draft.timetable.sweeps
    by_street = KDTree(hubs_xy).query(problem.xy)[1]
    by_street[sweeps["arc"] >> 1] = sweeps["vehicle"]
    owner = np.where(tasks["pin"] >= 0, tasks["pin"], by_street[tasks["segment"]])
    owner[sweeps["row"]] = sweeps["vehicle"]
    return owner
