"""What the exact model takes."""

import math

import numpy as np

from snowcore.problem.problem import Problem

# Near these sizes HiGHS finds a plan within its minute, but may not prove it the best.
MOST_SWEEPS = 25
MOST_PAIRS = 80  # sweeps times vehicles


class NotSolvedError(ValueError):
    """The exact model has no plan to give. The message says why."""


def require_modelled(problem: Problem) -> None:
    """Refuse a problem that is too large, or needs what the model lacks."""
    count, vehicles = len(problem.tasks), problem.vehicles
    if not 1 <= count <= MOST_SWEEPS:
        raise NotSolvedError(f"the exact model takes 1 to {MOST_SWEEPS} sweeps, not {count:,}")
    if len(vehicles) > (most := MOST_PAIRS // count):
        raise NotSolvedError(
            f"the exact model takes at most {most} vehicles for {count} sweeps, not {len(vehicles)}"
        )
    needs = {
        "tandem": problem.tandem.any(),
        "vehicles without a depot": any(v.roams for v in vehicles),
        "vehicles under way": any(v.start != v.end or v.hopper_used for v in vehicles),
        "set times": problem.tasks["release_s"].any() or np.isfinite(problem.tasks["due_s"]).any(),
        "distance limits": any(v.range_m < math.inf for v in vehicles),
    }
    if lacking := [name for name, needed in needs.items() if needed]:
        raise NotSolvedError(f"the exact model has no {' and no '.join(lacking)}")
