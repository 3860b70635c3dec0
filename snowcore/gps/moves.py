"""What the moves between a log's fixes say of a guess at its vehicles, and of its order."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from snowcore.common.arrays import Flags, Floats, Ints
from snowcore.streets.geometry import distance_m

TOP_M_PER_S = 45.0
NOISE_M = 50.0
LEAST_JUMPS = 4  # fewer are wild fixes
HANDOVER_S, HANDOVER_M = 120.0, 500.0
LOOK_BACK = 8  # fixes, for where a vehicle that jumps may have been before


class Fixes(NamedTuple):
    """Sound fixes, oldest first."""

    time_s: Floats
    lat: Floats
    lon: Floats


class Moves:
    """The moves from each fix to its vehicle's next, for one guess at the vehicles."""

    def __init__(self, fixes: Fixes, vehicle: Ints) -> None:
        self.order = np.argsort(vehicle, kind="stable")
        self._fixes, self._vehicle = Fixes(*(x[self.order] for x in fixes)), vehicle[self.order]
        self._tick_s = 60 if in_whole_minutes(fixes.time_s) else 0
        self.made, self.metres, self.seconds = self._back(1)
        self.jumps = self.made & ~self._reachable(1)

    def _back(self, steps: int) -> tuple[Flags, Floats, Floats]:
        """By fix: whether its vehicle has one so many before, and how far and long ago that was."""
        time_s, lat, lon = self._fixes
        before = np.maximum(np.arange(len(lat)) - steps, 0)
        same = (self._vehicle[before] == self._vehicle) & (np.arange(len(lat)) >= steps)
        return same, distance_m(lat[before], lon[before], lat, lon), time_s - time_s[before]

    def _reachable(self, steps: int) -> Flags:
        same, metres, seconds = self._back(steps)
        return same & (metres <= NOISE_M + TOP_M_PER_S * (seconds + self._tick_s))

    def tangle(self) -> float:
        """The share of moves that are too fast, or straight back to where the last one began."""
        same, across_m, _ = self._back(2)
        shorter_m = np.minimum(self.metres, np.roll(self.metres, 1))
        tangled = int((self.jumps | same & (shorter_m > np.maximum(2 * across_m, NOISE_M))).sum())
        return tangled / int(self.made.sum()) if tangled >= LEAST_JUMPS else 0.0

    def are_of_several(self) -> bool:
        """Whether a vehicle keeps jumping between drives, and not just to wild fixes and back."""
        jumps, moves = self.jumps.sum(), self.made.sum()
        if jumps < 2 * LEAST_JUMPS or jumps < 0.1 * moves:
            return False
        resumes = np.any([self._reachable(steps) for steps in range(2, LOOK_BACK)], axis=0)
        return bool(jumps > 0.7 * moves or resumes[self.jumps].mean() > 0.75)

    def run_through(self, label: Ints) -> bool:
        """Whether a label changes in the middle of drives, as that of a spell of work does."""
        changes = self.made & (np.diff(label[self.order], prepend=-1) != 0)
        smooth = ~self.jumps & (self.seconds <= HANDOVER_S) & (self.metres <= HANDOVER_M)
        if not changes.any() or smooth[changes].mean() < 0.75:
            return False
        # Vehicles in convoy take turns all the time; but so do the numbers of a log's rows.
        return bool(changes.sum() < self.made.sum() / 3 or label.max() >= changes.sum() / 2)


def in_whole_minutes(time_s: Floats) -> bool:
    """Whether the times have lost their seconds."""
    return bool(len(time_s) and np.ptp(time_s) > 0 and (time_s % 60 == 0).all())


def is_newest_first(time_s: Floats, vehicle: Ints) -> bool:
    """Whether each vehicle's rows, or failing that all rows, mostly go back in time."""
    steps = np.sign(pd.Series(time_s).groupby(vehicle).diff()).sum()
    return bool((steps or np.sign(np.diff(time_s)).sum()) < 0)
