"""Put a bound into a plan. A bound that is at fault is left out, and never costs the plan."""

from snowcore.bounds.fleet import lower_bound
from snowcore.bounds.proof import Relaxed
from snowcore.common.arrays import Ints
from snowcore.problem.problem import Problem
from snowcore.schemas.plan import LowerBound, Plan, Summary

FAULT = "This is a fault in Snowcore's proof, and does not affect the routes."
_SLACK_S = 0.02  # a plan's figures are rounded


def attach_bound(plan: Plan, problem: Problem, relaxed: Relaxed, priority: Ints) -> None:
    """Set the plan's bound and gap, for the problem of the work that it does, or say why not."""
    summary = plan.summary
    if relaxed.failure:
        plan.notes.append(f"The lower bound is weak, as a part failed: {relaxed.failure}. {FAULT}")
    try:
        bound = lower_bound(problem, relaxed, priority)
        fault = _excess(bound, summary)
    except Exception as error:  # whatever it is, the plan is worth more than its bound
        fault = f"working it out failed: {error!r}"
    if fault:
        bound = LowerBound()
        plan.notes.append(f"No lower bound is given, as {fault}. {FAULT}")
    summary.lower_bound = bound
    least_s = bound.makespan_s
    summary.gap = round(max(summary.makespan_s / least_s - 1, 0), 5) if least_s else 0


def _excess(bound: LowerBound, summary: Summary) -> str:
    """The first figure whose bound is above the plan's own value, in words."""
    figures = [
        ("the makespan", bound.makespan_s, summary.makespan_s),
        ("the total time", bound.total_s, summary.total_s),
        ("the objective", bound.objective, summary.objective),
    ]
    figures += [
        (f"priority {level}", least_s, summary.priority_done_s.get(level, 0))
        for level, least_s in bound.priority_done_s.items()
    ]
    for name, least_s, reached_s in figures:
        if not least_s <= reached_s + _SLACK_S:
            return f"that on {name} came to {least_s:,.1f} s, above the plan's {reached_s:,.1f} s"
    return ""
