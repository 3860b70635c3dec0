"""The relaxation that routes a vehicle, solved for the whole fleet as one flow."""

import numpy as np

from snowcore.bounds.chore import Chore, merged
from snowcore.common.deadline import Deadline
from snowcore.route.relaxation import Ground, Relaxation


def least_driven_s(chore: Chore, deadline: Deadline, *, integer: bool, trips: int = 0) -> float:
    """The least total time, were the sweeps only driven, each at its quickest vehicle's pace.

    `trips` is how many round trips the routes may be made of, if that is more than one each.
    """
    if deadline.passed:
        return 0.0
    crew = merged(chore.crews)
    entry_s = np.full(len(crew.ends), np.inf)
    entry_s[np.concatenate([states for states, _ in crew.starts])] = 0
    ground = Ground(
        roads=chore.roads,
        usable=crew.usable,
        drive_s=crew.drive_s,
        turn_s=crew.turn_s,
        entry_s=entry_s,
        exit_s=np.where(crew.ends, 0, np.inf),
        routes=max(chore.fleet, trips),
        closed=crew.closed,
    )
    relaxation = Relaxation(ground, chore.work)
    driven_s = relaxation.bound(deadline.share(0.6 if integer else 1))
    return max(driven_s, relaxation.program.integer_bound(deadline) if integer else 0)
