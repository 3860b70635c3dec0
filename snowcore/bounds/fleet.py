"""Lower bounds that hold for every legal plan that does the same work with the same fleet."""

import math
from dataclasses import dataclass

import numpy as np

from snowcore.bounds.agenda import relax
from snowcore.bounds.chore import chore_of
from snowcore.bounds.combine import cheapest_order, least_sum, objective_weights
from snowcore.bounds.counting import counted
from snowcore.bounds.proof import MAKESPAN, TOTAL, Relaxed, finish
from snowcore.common.arrays import Ints
from snowcore.common.deadline import Deadline
from snowcore.problem.problem import Problem
from snowcore.schemas.plan import LowerBound

__all__ = ["BoundJob", "Relaxed", "lower_bound"]


@dataclass(frozen=True)
class BoundJob:
    """Solve relaxations for the whole fleet. A failure is reported, and stops no other job."""

    problem: Problem
    deadline: Deadline
    integer: bool = False
    name: str = "bound"

    def __call__(self) -> Relaxed:
        try:
            return self._solve()
        except Exception as error:  # whatever it is, the plan is worth more than its bound
            return Relaxed(failure=repr(error))

    def _solve(self) -> Relaxed:
        if self.deadline.passed:
            return Relaxed()
        chore = chore_of(self.problem)
        if not chore.work.sweeps.any():
            return Relaxed()
        return relax(self.problem, chore, self.deadline, integer=self.integer)


def lower_bound(problem: Problem, relaxed: Relaxed, priority: Ints | None = None) -> LowerBound:
    """The best that counting and relaxations prove. `priority`, by segment, names the ranks."""
    chore, goal = chore_of(problem), problem.goal
    if not chore.work.sweeps.any():
        return LowerBound()
    proofs = [*counted(problem, chore, relaxed.driven_s), *relaxed.proofs]
    figures = [MAKESPAN, TOTAL, *map(finish, chore.due_ranks)]
    least_s = {figure: least_sum({figure: 1}, proofs, chore.fleet) for figure in figures}
    weights = objective_weights(goal, chore)
    # Vehicles that plough cost `vehicle_s`, and the fewer they are the longer they take.
    counts = np.arange(1, chore.fleet + 1)
    delays_s = np.maximum((least_s[TOTAL] - chore.junction_s.sum()) / counts - least_s[MAKESPAN], 0)
    apart = sum(weight * least_s[figure] for figure, weight in weights.items())
    together, _ = cheapest_order(weights, proofs, chore)
    costs = np.maximum(together, apart + goal.makespan * delays_s)
    due = chore.work.sweeps > 0
    return LowerBound(
        makespan_s=_down(least_s[MAKESPAN]),
        total_s=_down(least_s[TOTAL]),
        objective=_down((costs + goal.vehicle_s * counts).min()),
        priority_done_s={
            int(priority[due & (chore.rank == rank)][0]): _down(least_s[finish(rank)])
            for rank in chore.due_ranks
            if priority is not None
        },
    )


def _down(seconds: float) -> float:
    return math.floor(100 * seconds) / 100
