"""Cut a fleet's work into districts of neighbouring beats, which can be annealed apart."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree
from scipy.special import softmax

from snowcore.common.arrays import Floats, Ints
from snowcore.problem.problem import Problem
from snowcore.search.anneal.annealer import hubs
from snowcore.search.draft import Draft
from snowcore.search.levelling import inflows_s
from snowcore.search.starts.shares import halve
from snowcore.timetable.summary import finishes_s

_MOST_INFLOW = 2  # times the softness: more evens a city out sooner, and unsettles the borders


class District(NamedTuple):
    """Some vehicles, their problem, and the time that each must allow for outside it."""

    crew: Ints
    problem: Problem
    offsets_s: Floats


def districts(
    draft: Draft, count: int, softness_s: float, rng: np.random.Generator
) -> list[District]:
    """Borders fall anew on each call."""
    problem = draft.problem
    xy = hubs(problem, draft.routes)
    sheared = xy @ rng.normal(size=(2, 2)) + rng.normal(size=xy.shape)
    district = halve(sheared, np.ones(len(xy)), np.ones(count), np.zeros((count, 2)))
    owner = _owners(draft, xy)
    found, goal = [], problem.goal
    ends_s = np.column_stack([finishes_s(problem, draft.timetable), draft.timetable.times_s])
    urge = softmax(ends_s / softness_s, axis=0)
    offsets_s, most_s = draft.offsets_s.copy(), _MOST_INFLOW * softness_s
    offsets_s[:, -1] += np.clip(inflows_s(draft, district), -most_s, most_s)
    for number in np.unique(district):
        crew = np.flatnonzero(district == number)
        part = problem.for_crew(crew.tolist(), problem.tasks[district[owner] == number])
        # The weights are shared out by size, but a finish's goes where the latest routes are.
        shares = np.maximum(len(crew) / len(xy), urge[crew].sum(axis=0))
        *finish, makespan = shares * [*goal.finish, goal.makespan]
        own = replace(goal, makespan=makespan, finish=tuple(finish))
        found.append(District(crew, replace(part, goal=own), offsets_s[crew]))
    return found


def _owners(draft: Draft, hubs_xy: Floats) -> Ints:
    """By task: its vehicle. One that is left goes with its street's others, or to the nearest."""
    problem, tasks, sweeps = draft.problem, draft.problem.tasks, draft.timetable.sweeps
    by_street = KDTree(hubs_xy).query(problem.xy)[1]
    by_street[sweeps["arc"] >> 1] = sweeps["vehicle"]
    owner = np.where(tasks["pin"] >= 0, tasks["pin"], by_street[tasks["segment"]])
    owner[sweeps["row"]] = sweeps["vehicle"]
    return owner
