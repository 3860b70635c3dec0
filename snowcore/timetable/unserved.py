"""The streets that a plan leaves."""

import numpy as np

from snowcore.problem.problem import Problem
from snowcore.problem.reason import Reason
from snowcore.schemas.plan import Point, Unserved
from snowcore.streets.network import Network
from snowcore.timetable.events import Timetable

BEYOND_LIMITS = Reason("the fleet's shifts, range or salt do not reach")


def unserved(network: Network, problem: Problem, timetable: Timetable) -> list[Unserved]:
    """Each segment with sweeps that are not made, and why."""
    left = np.delete(problem.tasks, timetable.sweeps["row"])
    left = left["segment"][~left["interim"]]
    reasons = dict.fromkeys(left.tolist(), BEYOND_LIMITS) | problem.left_out
    return [
        Unserved(
            nodes=network.nodes(2 * segment + (not network.legal[2 * segment])),
            reason=reason.text,
            cause_at=Point(lat=reason.at[0], lon=reason.at[1]) if reason.at else None,
            street=network.name[segment] or None,
            length_m=round(network.length_m[segment], 1),
        )
        for segment, reason in sorted(reasons.items())
    ]
