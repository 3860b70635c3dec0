"""Routes with their exact times and cost: what the search passes from one stage to the next."""

from dataclasses import dataclass, replace

import numpy as np

from snowcore.common.arrays import Floats, Ints, Records
from snowcore.problem.problem import Goal, Problem
from snowcore.problem.tasks import Routes
from snowcore.search.anneal.annealer import Annealer
from snowcore.timetable.events import Timetable, play
from snowcore.timetable.summary import finishes_s
from snowcore.timetable.walks import walk_of


@dataclass(frozen=True, eq=False)
class Draft:
    """A legal order of sweeps for each vehicle, which may yet overrun a limit."""

    problem: Problem
    routes: Routes
    timetable: Timetable
    offsets_s: Floats  # waits and junction work that the annealer does not count: see its `shift`
    cost_s: float  # the objective, with fines for what is late, left or past a limit

    @property
    def left(self) -> Records:
        """The tasks that no route does."""
        return np.delete(self.problem.tasks, self.timetable.sweeps["row"])

    def judged_by(self, goal: Goal) -> "Draft":
        """The same draft under a goal that has the same weights."""
        if goal == self.problem.goal:
            return self
        return replace(self, problem=replace(self.problem, goal=goal))


def draft_of(problem: Problem, routes: Routes) -> Draft:
    """Time the routes. One that lacks salt has its refills placed anew."""
    annealer = Annealer(problem, routes)
    routes, thought_s = annealer.routes(), annealer.finishes_s
    walks = [walk_of(problem.travel, *each) for each in zip(problem.vehicles, routes, strict=True)]
    timetable = play(problem, walks)
    ranks_s = finishes_s(problem, timetable)[:, : thought_s.shape[1] - 1]
    offsets_s = np.column_stack([ranks_s, timetable.times_s]) - thought_s
    return Draft(problem, routes, timetable, offsets_s, annealer.shift(offsets_s).cost_s)


def within_limits(draft: Draft) -> Draft:
    """The draft less the last sweeps of any route that overruns a limit."""
    while len(over := _overrunning(draft)):
        problem, routes = draft.problem, list(draft.routes)
        for number in over:
            dropped, routes[number] = problem.tasks_of(routes[number][-1:]), routes[number][:-1]
            if dropped["tandem"].any():
                routes = [
                    route[problem.tasks_of(route)["arc"] != dropped["arc"]] for route in routes
                ]
        draft = draft_of(problem, routes)
    return draft


def is_overrun(draft: Draft) -> bool:
    """Whether any route is past a limit."""
    return len(_overrunning(draft)) > 0


def _overrunning(draft: Draft) -> Ints:
    problem, over = draft.problem, []
    for number, vehicle in enumerate(problem.vehicles):
        passes = draft.timetable.of(number)
        loads = np.cumsum(passes["refills"]) - passes["refills"]
        spread = problem.tasks["salt"][passes["row"][passes["ploughs"]]]
        salt = np.bincount(loads[passes["ploughs"]], spread, minlength=1).astype(np.float64)
        salt[0] += vehicle.hopper_used
        if passes["ploughs"].any() and (
            draft.timetable.times_s[number] > vehicle.shift_s
            or problem.roads.length_m[passes["arc"]].sum() > vehicle.range_m
            or passes["pass_s"] @ passes["ploughs"] > vehicle.most_work_s
            or salt.max() > vehicle.hopper * (1 + 1e-9)
        ):
            over.append(number)
    return np.array(over, np.int64)
