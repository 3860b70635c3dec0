"""Tell a plan's reader what the exact model has proven of it."""

import math
from dataclasses import replace

from snowcore.bounds.proof import ROUNDING
from snowcore.problem.problem import Problem
from snowcore.schemas.plan import Plan
from snowcore.timetable.events import Timetable
from snowcore.timetable.summary import objective

_SAME = 1e-4  # a share of the objective: the timetable counts in ticks, and HiGHS has tolerances


def attach_proof(plan: Plan, problem: Problem, timetable: Timetable, bound: float) -> None:
    """Set the plan's objective against the model's bound, in a note and in `lower_bound`."""
    reached = objective(replace(problem, goal=replace(problem.goal, spread_m=0.0)), timetable)
    figure = "objective, without compactness," if problem.goal.spread_m else "objective"
    rivals = " in which " + " and ".join(rules) if (rules := _own_rules(problem)) else ""
    if reached <= bound * (1 + _SAME):
        verdict = f"The exact model proves that no plan{rivals} is better"
    else:
        verdict = f"The exact model proves only that no plan{rivals} is below {bound:,.1f}"
    plan.notes.append(f"This plan's {figure} is {reached:,.1f}. {verdict}.")
    if not rules:
        least = plan.summary.lower_bound
        least.objective = max(least.objective, math.floor(100 * bound * ROUNDING) / 100)


def _own_rules(problem: Problem) -> list[str]:
    """What the model's plans keep to, though a legal plan need not."""
    fleet = len(problem.vehicles) > 1
    rules = {
        "no vehicle waits or detours to leave a junction to another": fleet
        and problem.junction_s.any(),
        "a street with a middle sweep stays with one vehicle": fleet and problem.work.ordered.any(),
        "all deadlines are met": min(problem.goal.deadline_s) < math.inf,
        "each vehicle that sets out gets its least work": any(
            vehicle.least_work_s for vehicle in problem.vehicles
        ),
    }
    return [rule for rule, applies in rules.items() if applies]
