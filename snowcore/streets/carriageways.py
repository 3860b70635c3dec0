"""U-turns that the map draws as ordinary turns: from one carriageway back along the other."""

from collections.abc import Iterator

import numpy as np

from snowcore.common.arrays import Floats
from snowcore.streets.network import Network
from snowcore.streets.rules import is_roundabout
from snowcore.streets.turns import Run

MEDIAN_M = 30  # wider takes in small blocks of one-way streets; narrower misses boulevards
MOST_CROSSED = 6  # segments in a median; a scribble of tiny ones has countless ways through
TAPER_M = 20  # carriageways are drawn converging over about this much before they merge
REVERSED_FROM_DEGREES = 135  # less takes in sharp corners; more misses splayed merges


def doubling_back(network: Network) -> frozenset[Run]:
    """Runs of arcs from a one-way street into one that runs back beside it.

    A run of two is a hairpin where they merge. A longer one crosses the median between them.
    """
    finder = _Finder(network)
    return frozenset(run for arc in finder.carriageways for run in finder.runs_from((arc,), 0))


class _Finder:
    def __init__(self, network: Network) -> None:
        self.network, turns = network, network.turns
        circling = np.array([is_roundabout(way.tags) for way in network.ways])
        circling = np.repeat(circling[network.piece_way[network.path_at[:-1]]], 2)
        one_way = network.legal & ~network.legal[np.arange(len(circling)) ^ 1] & ~circling
        self.carriageways = set(np.flatnonzero(one_way).tolist())
        self.onward: dict[int, list[int]] = {}
        ahead = (turns.target != turns.source ^ 1) & ~circling[turns.target]
        for arc, following in np.column_stack([turns.source, turns.target])[ahead].tolist():
            self.onward.setdefault(arc, []).append(following)
        self.apart_xy = _along(network, TAPER_M)
        self.bearings = [  # by arc: as it sets out, and past a taper
            _bearings(_along(network, 0), _along(network, 1)),
            _bearings(self.apart_xy, _along(network, 2 * TAPER_M)),
        ]

    def runs_from(self, run: Run, crossed_m: float) -> Iterator[Run]:
        """The runs that begin so. None holds a shorter one."""
        for arc in self.onward.get(run[-1], ()):
            longer = (*run, arc)
            if arc in run or any(self._reverses(longer[at:]) for at in range(1, len(run))):
                continue
            if self._reverses(longer):
                yield longer
                continue
            further_m = crossed_m + self.network.length_m[arc >> 1]
            if further_m <= MEDIAN_M and len(run) <= MOST_CROSSED:
                yield from self.runs_from(longer, further_m)

    def _reverses(self, run: Run) -> bool:
        network, back, last = self.network, run[0] ^ 1, run[-1]
        if run[0] not in self.carriageways or last not in self.carriageways:
            return False
        if min(network.degree[network.tail[back]], network.degree[network.tail[last]]) < 3:
            return False  # a bend in the road
        at_tips, beyond = (
            abs((bearing[last] - bearing[back]) % 360 - 180) >= REVERSED_FROM_DEGREES
            for bearing in self.bearings
        )
        apart_m = np.hypot(*(self.apart_xy[last] - self.apart_xy[back]))
        return bool(at_tips or (beyond and apart_m <= MEDIAN_M))


def _along(network: Network, metres: float) -> Floats:
    """By arc: the place so far from its tail, or its head if it is shorter."""
    arcs = np.arange(2 * network.segments)
    # A metre between segments keeps the end of one apart from the start of the next.
    step_m = network.piece_m.copy()
    step_m[network.path_at[1:] - 1] = 1
    run_m = np.cumsum(step_m) - step_m
    length_m = network.length_m[arcs >> 1]
    in_m = np.minimum(metres, length_m)
    at_m = run_m[network.path_at[arcs >> 1]] + np.where(arcs & 1, length_m - in_m, in_m)
    return np.column_stack([np.interp(at_m, run_m, axis) for axis in network.xy[network.path].T])


def _bearings(start_xy: Floats, end_xy: Floats) -> list[float]:
    """Degrees from north; not a number where the two places are one."""
    east, north = (end_xy - start_xy).T
    return np.where(
        np.hypot(east, north) > 1e-4, np.degrees(np.arctan2(east, north)), np.nan
    ).tolist()
