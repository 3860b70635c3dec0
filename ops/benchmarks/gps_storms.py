"""Learn from one real storm, and predict five-minute stretches of moving time in another."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from snowcore.common.arrays import Floats
from snowcore.gps import Track, learn_times, observe
from snowcore.problem.times import TaskTimes, default_times
from snowcore.streets.network import Network

STRETCH_S = 300
MOVING_M_PER_S = 1.0


class Error(NamedTuple):
    """Shares of the true time."""

    mean: float  # of the absolute errors
    bias: float


def prediction_errors(
    network: Network, earlier: Sequence[Track], later: Sequence[Track]
) -> tuple[int, dict[str, Error]]:
    """The number of stretches in the later storm, and each predictor's error on them."""
    learned, default = learn_times(network, observe(earlier)).times, default_times(network)
    one_s_per_m = _stretches(earlier, [t.time_s for t in earlier]).sum()
    one_s_per_m /= _stretches(earlier, [t.along_m for t in earlier]).sum()
    clocks = {
        "Default speeds": [_predicted_s(track, default) for track in later],
        "One fitted speed": [track.along_m * one_s_per_m for track in later],
        "Learned times": [_predicted_s(track, learned) for track in later],
    }
    true_s = _stretches(later, [track.time_s for track in later])
    off = {name: _stretches(later, clock) / true_s - 1 for name, clock in clocks.items()}
    return len(true_s), {name: Error(np.abs(x).mean(), x.mean()) for name, x in off.items()}


def _stretches(tracks: Sequence[Track], readings: Sequence[Floats]) -> Floats:
    """How much a reading at each fix grew while the vehicle moved, in each whole stretch."""
    sums = []
    for track, reading in zip(tracks, readings, strict=True):
        gaps_s = np.diff(track.time_s)
        moving = np.diff(track.along_m) > MOVING_M_PER_S * gaps_s
        stretch = (np.cumsum(gaps_s[moving]) - gaps_s[moving]) // STRETCH_S
        sums.append(np.bincount(stretch.astype(np.int64), np.diff(reading)[moving])[:-1])
    return np.concatenate(sums)


def _predicted_s(track: Track, times: TaskTimes) -> Floats:
    """The planner's clock at each fix. A vehicle ploughs unless its log says that it does not."""
    network, turns = track.network, track.network.turns
    pairs = zip(turns.arc[turns.source].tolist(), turns.arc[turns.target].tolist(), strict=True)
    kinds = dict(zip(pairs, turns.kind.tolist(), strict=True))
    arcs = track.arcs.tolist()
    turn_s = times.turn_s[[0, *(kinds.get(pair, -1) for pair in pairwise(arcs))]]
    driving = track.share_of_legs(track.working[:-1] == 0)
    arc_s = driving * times.drive_s[0, arcs] + (1 - driving) * times.plough_s[0, arcs]
    leg_s = arc_s * np.diff(track.leg_at_m) / network.length_m[track.arcs >> 1]
    turned = np.searchsorted(track.leg_at_m[:-1], track.along_m, side="right") - 1
    on_streets_s = np.interp(track.along_m, track.leg_at_m, np.append(0, np.cumsum(leg_s)))
    return on_streets_s + np.cumsum(turn_s)[turned]
