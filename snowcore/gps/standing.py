"""Merge the fixes of a vehicle that stands still, as their noise would pass for driving."""

import numpy as np

from snowcore.common.arrays import Floats, Ints, kernel, step

MERGE_NOISES = 2.6  # more swallows slow ploughing; less takes drift for driving
STRAY_S = 12.0  # with fixes farther apart, one that is away may be a real trip
# A *stay* is a long while in about one place, such as the yard, where a receiver drifts farther.
STAY_NOISES = 5.0
STAY_S, STAY_FIXES = 300.0, 600
MOST_STRAYS = 4  # in a row, and each within three times a stay's radius


@kernel
def group_starts(xy: Floats, time_s: Floats, noise_m: float) -> Ints:
    """The first fix of each group that counts as one."""
    starts, count, first = np.empty(len(xy), np.int64), 0, 0
    while first < len(xy):
        starts[count], count = first, count + 1
        end = _stay_end(xy, first, STAY_NOISES * noise_m)
        if time_s[end - 1] - time_s[first] < STAY_S and end - first < STAY_FIXES:
            end = _group_end(xy, time_s, first, MERGE_NOISES * noise_m)
        first = end
    return starts[:count]


@step
def _away_m(xy: Floats, fix: int, x: float, y: float) -> float:
    return np.sqrt((xy[fix, 0] - x) ** 2 + (xy[fix, 1] - y) ** 2)


@step
def _group_end(xy: Floats, time_s: Floats, first: int, within_m: float) -> int:
    """The first fix to leave the running mean, other than a lone stray among frequent fixes."""
    x, y = xy[first, 0], xy[first, 1]
    for fix in range(first + 1, len(xy)):
        count, after = fix - first, min(fix + 1, len(xy) - 1)
        if _away_m(xy, fix, x, y) > within_m:
            frequent = count >= 3 and time_s[after] - time_s[fix - 1] < STRAY_S
            if not frequent or _away_m(xy, after, x, y) > within_m:
                return fix
        else:
            x, y = x + (xy[fix, 0] - x) / (count + 1), y + (xy[fix, 1] - y) / (count + 1)
    return len(xy)


@step
def _stay_end(xy: Floats, first: int, within_m: float) -> int:
    """One past the last fix near the running mean, before the vehicle leaves it for good."""
    x, y, count, end = xy[first, 0], xy[first, 1], 1, first + 1
    for fix in range(first + 1, len(xy)):
        away_m = _away_m(xy, fix, x, y)
        if away_m <= within_m:
            count, end = count + 1, fix + 1
            x, y = x + (xy[fix, 0] - x) / count, y + (xy[fix, 1] - y) / count
        elif away_m > 3 * within_m or fix - end >= MOST_STRAYS or fix - first > 1.5 * count:
            break
    return end
