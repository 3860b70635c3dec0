"""How noisy a log is, and the small detours that its noise would pass for."""

import numpy as np

from snowcore.common.arrays import Flags, Floats, Ints
from snowcore.gps.log import Log
from snowcore.streets.network import Network

LEAST_NOISE_M, MOST_NOISE_M = 5.0, 20.0
MOVING_M, MOVING_S = 60.0, 25.0
FREQUENT_S = 10.0  # between fixes that are farther apart, corners would pass for noise
LEAST_SAMPLE = 10
SHORT_NOISES = 4.0  # one stray fix can reach the end of a street this short
SHORT_TURN_COST = 8.0  # less takes noise for a turn in a crossover; more misses real ones
STRAIGHT = 0.7  # the cosine of 45°
PARKED_S = 30.0  # the mean of so long a stay is no stray fix


def estimate_noise_m(log: Log, xy: Floats, off_m: Floats) -> float:
    """The deviation of a fix on each axis. `off_m` is each one's distance from any street.

    The paper goes by that distance, which is too low where a stray fix lands on the next
    carriageway. The scatter between neighbouring fixes does not depend on the map.
    """
    beside_m, scatter_m = [np.empty(0)], [np.empty(0)]
    for rows in log.runs():
        own, time_s, last = xy[rows], log.time_s[rows], rows.stop - rows.start - 1
        ahead = np.maximum(np.searchsorted(time_s, time_s + MOVING_S), np.arange(last + 1) + 5)
        ahead = ahead if time_s[-1] > time_s[0] else np.arange(last + 1) + 5
        onward = own[ahead.clip(max=last)] - own
        moving = (np.hypot(*onward.T) > MOVING_M) & np.isfinite(off_m[rows])
        beside_m.append(off_m[rows][moving])
        gaps_s = np.diff(time_s)
        frequent = (gaps_s > 0) & (gaps_s <= FREQUENT_S)
        usable = moving[1:-1] & frequent[:-1] & frequent[1:]
        bend, onward = np.diff(own, 2, axis=0)[usable], onward[1:-1][usable]
        across = bend[:, 0] * onward[:, 1] - bend[:, 1] * onward[:, 0]
        scatter_m.append(np.abs(across) / np.hypot(*onward.T) / np.sqrt(6))
    beside, scatter = (
        1.4826 * np.median(sample) if len(sample) >= LEAST_SAMPLE else 0
        for sample in map(np.concatenate, (beside_m, scatter_m))
    )
    return float(np.clip(max(1.1 * beside, scatter), LEAST_NOISE_M, MOST_NOISE_M))


def short_turn_costs(network: Network, noise_m: float) -> Floats:
    """By turn, the added cost of turning round at the far end of a short link."""
    turns = network.turns
    before, into = turns.arc[turns.source], turns.arc[turns.target]
    short = network.length_m[before >> 1] <= SHORT_NOISES * noise_m
    return SHORT_TURN_COST * (
        short & (into == before ^ 1) & (network.degree[network.tail[into]] > 1)
    )


def crossovers(network: Network, noise_m: float) -> Flags:
    """By segment, whether it joins two one-way streets that are within a stray fix's reach."""
    legal, ends = network.legal, (network.tail[::2], network.head[::2])
    one_way = legal[::2] != legal[1::2]
    meeting = np.bincount(np.append(*(end[one_way] for end in ends)), minlength=len(network.xy))
    joins = (meeting[ends[0]] > one_way) & (meeting[ends[1]] > one_way)
    return joins & (network.length_m <= SHORT_NOISES * noise_m)


def without_hooks(
    network: Network,
    crossover: Flags,
    legs: Floats,
    along_m: Floats,
    stood_s: Floats,
    noise_m: float,
) -> tuple[Floats, Floats]:
    """A drive without a turn off a crossover at its start, or into one at its end.

    No later fix contradicts such a turn, so one stray fix would make it. `legs` has rows of arc,
    metres in and metres out; `stood_s` is the time spent at the start and at the end.
    """
    reach_m = SHORT_NOISES * noise_m
    arcs, leg_m = legs[:, 0].astype(np.int64), legs[:, 2] - legs[:, 1]

    def hooked(arcs: Ints, leg_m: Floats) -> int:
        """How many legs to cut from the start."""
        near = int(np.searchsorted(np.cumsum(leg_m[:-1]), 1.5 * reach_m))
        short = np.flatnonzero(crossover[arcs[:near] >> 1]).tolist()
        return max((leg + 1 for leg in short if _turns(network, *arcs[leg : leg + 2])), default=0)

    first = hooked(arcs, leg_m) if stood_s[0] < PARKED_S else 0
    cut = hooked(arcs[first:][::-1] ^ 1, leg_m[first:][::-1]) if stood_s[1] < PARKED_S else 0
    kept = slice(first, len(legs) - cut)
    return legs[kept], np.clip(along_m - leg_m[:first].sum(), 0, leg_m[kept].sum())


def _turns(network: Network, arc: int, into: int) -> bool:
    across = network.xy[network.head[arc]] - network.xy[network.tail[arc]]
    onward = np.diff(network.xy[network.points(into)[:2]], axis=0)[0]
    return bool(onward @ across < STRAIGHT * np.hypot(*onward) * np.hypot(*across))
