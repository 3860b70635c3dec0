"""Routes with their exact times and cost: what the search passes from one stage to the next."""

from dataclasses import dataclass

import numpy as np

from snowcore.common.arrays import Floats, Ints
from snowcore.problem.problem import Problem, Work
from snowcore.search.anneal.annealer import Annealer, Routes
from snowcore.timetable.events import Timetable, play
from snowcore.timetable.walks import walk_of


@dataclass(frozen=True, eq=False)
class Draft:
    """A legal order of sweeps for each vehicle, which may yet overrun a limit."""

    problem: Problem
    routes: Routes
    timetable: Timetable
    offsets_s: Floats  # by vehicle: waits and junction work that the annealer does not count
    cost_s: float  # the objective, with fines for what is late, left or past a limit

    @property
    def left(self) -> Work:
        """The work that no route does."""
        return self.problem.work.left_by(self.timetable.sweeps["arc"])


def draft_of(problem: Problem, routes: Routes) -> Draft:
    """Place the routes' refills, and time them."""
    annealer = Annealer(problem, routes)
    walks = [
        walk_of(problem.travel, vehicle, routes[number], annealer.refills(number))
        for number, vehicle in enumerate(problem.vehicles)
    ]
    timetable = play(problem, walks)
    offsets_s = timetable.times_s - annealer.times_s
    return Draft(problem, routes, timetable, offsets_s, annealer.shift(offsets_s).cost_s)


def within_limits(draft: Draft) -> Draft:
    """The draft less the last sweeps of any route that overruns a limit."""
    while len(over := _overrunning(draft)):
        arc, routes = draft.problem.roads.turns.arc, list(draft.routes)
        for number in over:
            dropped, routes[number] = arc[routes[number][-1:]], routes[number][:-1]
            if draft.problem.tandem[dropped >> 1].any():
                routes = [route[arc[route] != dropped[0]] for route in routes]
        draft = draft_of(draft.problem, routes)
    return draft


def _overrunning(draft: Draft) -> Ints:
    problem, over = draft.problem, []
    for number, vehicle in enumerate(problem.vehicles):
        passes = draft.timetable.of(number)
        loads = np.cumsum(passes["refills"]) - passes["refills"]
        salt = np.bincount(loads, problem.salt[passes["arc"] >> 1] * passes["ploughs"], minlength=1)
        salt[0] += vehicle.hopper_used
        if passes["ploughs"].any() and (
            draft.timetable.times_s[number] > vehicle.shift_s
            or problem.roads.length_m[passes["arc"]].sum() > vehicle.range_m
            or passes["pass_s"] @ passes["ploughs"] > vehicle.most_work_s
            or salt.max() > vehicle.hopper * (1 + 1e-9)
        ):
            over.append(number)
    return np.array(over, np.int64)
