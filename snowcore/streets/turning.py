"""Where a route turns round, and at what kind of place."""

from collections.abc import Iterable, Sequence
from enum import Enum, auto

import numpy as np

from snowcore.common.arrays import Flags, Ints
from snowcore.streets.network import Network
from snowcore.streets.turns import Turn


class TurningPlace(Enum):
    """Where a vehicle turns round."""

    JUNCTION = auto()
    MERGE = auto()  # of two carriageways
    MEDIAN = auto()  # a gap between two carriageways
    MID_STREET = auto()  # where the kind of street changes
    DEAD_END = auto()
    TURNING_CIRCLE = auto()
    MAP_EDGE = auto()
    BLOCKED = auto()  # a barrier, a limit or a no-entry sign leaves this vehicle no way on

    @property
    def in_traffic(self) -> bool:
        """Whether the road would have gone on, with no room made for turning."""
        return self.value <= TurningPlace.MID_STREET.value


class TurningPlaces:
    """The turning places of one network, for each of its vehicle types."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._goes_on: dict[int, Flags] = {}
        self._sizes = sorted({len(run) for run in network.doubling_runs})
        self._last_arcs = {run[-1] for run in network.doubling_runs}

    def at_end_of(self, arc: int, kind: int = 0) -> TurningPlace:
        """The place at an arc's head, for the type with this index in the area's `vehicles`."""
        network, point = self._network, self._network.head[arc]
        if network.turning_circle[point]:
            return TurningPlace.TURNING_CIRCLE
        if network.degree[point] == 1:
            return TurningPlace.MAP_EDGE if network.map_edge[point] else TurningPlace.DEAD_END
        if not self._has_way_on(kind)[arc]:
            return TurningPlace.BLOCKED
        return TurningPlace.JUNCTION if network.degree[point] > 2 else TurningPlace.MID_STREET

    def along(self, arcs: Sequence[int], kind: int = 0) -> dict[int, TurningPlace]:
        """The U-turns of a drive, each by the index of the arc on which it heads back."""
        network, found = self._network, {}
        for at, arc in enumerate(arcs[1:], start=1):
            if arc == arcs[at - 1] ^ 1:
                found[at] = self.at_end_of(arcs[at - 1], kind)
            elif arc in self._last_arcs and (size := self._doubling_run(arcs, at)):
                drawn = TurningPlace.MERGE if size == 2 else TurningPlace.MEDIAN
                built = network.turning_circle[network.tail[arc]]
                found[at] = TurningPlace.TURNING_CIRCLE if built else drawn
        return found

    def _doubling_run(self, arcs: Sequence[int], last: int) -> int:
        """The number of arcs in the run that ends here, or 0."""
        runs = (tuple(arcs[last + 1 - size : last + 1]) for size in self._sizes if size <= last + 1)
        return next((len(run) for run in runs if run in self._network.doubling_runs), 0)

    def _has_way_on(self, kind: int) -> Flags:
        if kind not in self._goes_on:
            network, turns = self._network, self._network.turns
            onward = network.legal_turns(network.area.vehicles[kind]) & (turns.kind != Turn.U_TURN)
            arcs = turns.arc[turns.source[onward]]
            self._goes_on[kind] = np.bincount(arcs, minlength=len(network.head)) > 0
        return self._goes_on[kind]


def count_u_turns(network: Network, drives: Iterable[tuple[int, Ints]]) -> tuple[int, int]:
    """Those made in traffic, and the others. A drive is a type's index and the arcs driven."""
    places = TurningPlaces(network)
    made = [place for kind, arcs in drives for place in places.along(arcs.tolist(), kind).values()]
    in_traffic = sum(place.in_traffic for place in made)
    return in_traffic, len(made) - in_traffic
