"""One step of a dive: round some of a relaxation's fractions up."""

import numpy as np

from snowcore.common.arrays import Ints
from snowcore.route.cuts import Links, spaced_out
from snowcore.route.program import Program

_WHOLE_WITHIN = 1e-4  # above the solver's tolerance, and below any fraction that matters
_LEAST_PART = 0.45  # lower takes fewer steps, but commits to passes that the relaxation doubts


def round_up(
    program: Program,
    columns: Ints,
    links: Links,
    link_of: Ints,
    rng: np.random.Generator,
    *,
    noise: float,
    reach: int,
) -> bool:
    """Raise the most nearly whole of some columns to the next whole number. False if all are whole.

    Columns far apart hardly interact, so several are raised, with `reach` fractional links between
    them. `link_of` has each column's link, and `noise` blurs their order.
    """
    parts = (program.values[columns] + _WHOLE_WITHIN) % 1
    if parts.max() <= 2 * _WHOLE_WITHIN:
        return False
    ripe = np.flatnonzero(parts >= min(_LEAST_PART, parts.max()))
    ripe = ripe[np.argsort(rng.random(len(ripe)) * noise - parts[ripe])]
    raised = columns[ripe[spaced_out(links, link_of[ripe], reach)]]
    program.set_lower(raised, np.ceil(program.values[raised]))
    return True
