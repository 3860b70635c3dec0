"""Turn passes from elsewhere into legal routes, by giving each a task or dropping it."""

from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from snowcore.common.arrays import Ints
from snowcore.problem.problem import Problem
from snowcore.problem.tasks import NOBODY, Routes, Sweep, stops


def states_for(problem: Problem, kind: int, arcs: Ints) -> Ints:
    """A state of the main network for each of the arcs that has one."""
    roads = problem.roads
    state_of = np.full(len(roads.head), -1)
    main = np.flatnonzero(roads.main[kind])[::-1]  # so that the plain state wins over its copies
    state_of[roads.turns.arc[main]] = main
    return state_of[arcs][state_of[arcs] >= 0]


def routes_along(problem: Problem, passes: Sequence[Ints]) -> Routes:
    """Routes through each vehicle's states, less those not due, not its own, or too early."""
    arc, open_tasks, routes = problem.roads.turns.arc, _OpenTasks(problem), []
    for number, states in enumerate(passes):
        if problem.goal.strict:
            states = states[np.argsort(problem.rank[arc[states] >> 1], kind="stable")]
        states = states[np.isfinite(problem.plough_s[problem.vehicles[number].kind, arc[states]])]
        rows = open_tasks.take(number, arc[states].tolist())
        routes.append(stops(problem.tasks["id"][rows[rows >= 0]], states[rows >= 0]))
    return routes


class _OpenTasks:
    """The rows that no route has yet, by segment and in the table's order."""

    def __init__(self, problem: Problem) -> None:
        tasks = problem.tasks
        self.arc, self.kind, self.visit = (
            tasks[name].tolist() for name in ("arc", "kind", "visit")
        )
        self.owner = dict(zip(self.visit, tasks["pin"].tolist(), strict=True))
        self.rows: dict[int, list[int]] = defaultdict(list)
        for row, arc in enumerate(self.arc):
            self.rows[arc >> 1].append(row)

    def take(self, vehicle: int, arcs: list[int]) -> Ints:
        """The row that each of a vehicle's passes serves, or -1."""
        to_come, taken = Counter(arcs), []
        for arc in arcs:
            row = self._first_fit(vehicle, arc)
            if row >= 0 and self.kind[row] == Sweep.MIDDLE:
                # The middle sweep must go the way that has a pass to spare, if either has.
                if self._spare(row, arc, to_come) or not self._spare(row, arc ^ 1, to_come):
                    self.owner[self.visit[row]] = vehicle
                else:
                    row = -1
            if row >= 0:
                self.rows[arc >> 1].remove(row)
            taken.append(row)
            to_come[arc] -= 1
        return np.array(taken, np.int64)

    def _first_fit(self, vehicle: int, arc: int) -> int:
        for row in self.rows[arc >> 1]:
            fits = self.kind[row] != Sweep.SIDE or self.arc[row] == arc
            if fits and self.owner[self.visit[row]] in (NOBODY, vehicle):
                return row
        return -1

    def _spare(self, middle: int, arc: int, to_come: Counter[int]) -> bool:
        visit, rows = self.visit[middle], self.rows[arc >> 1]
        sides = sum(r != middle and self.arc[r] == arc and self.visit[r] == visit for r in rows)
        return to_come[arc] > sides
