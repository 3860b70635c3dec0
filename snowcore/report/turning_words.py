"""What the sheet says where a vehicle turns round, and where it passes a barrier."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from snowcore.streets.clearance import is_closed_barrier, node_obstacle, way_obstacle
from snowcore.streets.network import Network
from snowcore.streets.turning import TurningPlace, TurningPlaces

TURN_ROUND, U_TURN, FINISH_U_TURN = "Turn round", "Make a U-turn", "Finish the U-turn"
TURN_AT = f"{TURN_ROUND} at "
_SAID = {
    TurningPlace.JUNCTION: U_TURN,
    TurningPlace.MID_STREET: U_TURN,
    TurningPlace.MERGE: f"{U_TURN} where the carriageways merge",
    TurningPlace.MEDIAN: f"{U_TURN} through the median",
    TurningPlace.DEAD_END: TURN_ROUND,
    TurningPlace.MAP_EDGE: f"{TURN_ROUND} where it is safe (the road may go on)",
}
_LIMITS = {
    "height_m": "the height limit",
    "width_m": "the width limit",
    "length_m": "the length limit",
    "weight_t": "the weight limit",
    "hgv": "the lorry ban",
}
_BARRIERS = {"bollard": "bollards", "block": "blocks", "yes": "barrier", "no": "barrier"}
_UNNOTICED = ("kerb", "entrance", "arch", "no")  # unless they are closed


class UTurn(NamedTuple):
    """The arc at `first` begins it. Through a median, a later one, at `last`, heads back."""

    first: int
    last: int
    instruction: str


def fixture_name(tags: Mapping[str, str]) -> str:
    """What a driver sees at a node, such as `the locked gate`, or nothing."""
    if built := {"turning_circle", "turning_loop", "mini_roundabout"} & {tags.get("highway")}:
        return "the mini-roundabout" if "mini_roundabout" in built else "the turning circle"
    return barrier_name(tags)


def barrier_name(tags: Mapping[str, str]) -> str:
    """Nothing for one that a driver would not notice."""
    kind = tags.get("barrier")
    if kind is None or (kind in _UNNOTICED and not is_closed_barrier(tags)):
        return ""
    name = _BARRIERS.get(kind, kind.replace("_", " ")) or "barrier"
    return f"the locked {name}" if tags.get("locked") == "yes" else f"the {name}"


class TurningWords:
    """The U-turns of one network's routes, in words."""

    def __init__(self, network: Network) -> None:
        self._network, self._places = network, TurningPlaces(network)

    def along(self, arcs: Sequence[int], kind: int) -> Iterator[UTurn]:
        """`kind` is the vehicle's index in the area's `vehicles`."""
        for last, place in self._places.along(arcs, kind).items():
            first = last
            if place == TurningPlace.MEDIAN:
                while tuple(arcs[first - 1 : last + 1]) not in self._network.doubling_runs:
                    first -= 1
            yield UTurn(first, last, _SAID.get(place) or self._at(arcs[last - 1], place, kind))

    def _at(self, arc: int, place: TurningPlace, kind: int) -> str:
        network = self._network
        tags = network.node_tags.get(int(network.node_id[network.head[arc]]), {})
        if place == TurningPlace.TURNING_CIRCLE:
            return f"{TURN_AT}{fixture_name(tags)}"
        vehicle = network.area.vehicles[kind]
        if obstacle := node_obstacle(tags, vehicle):
            return f"{TURN_AT}{_LIMITS.get(obstacle.what) or barrier_name(tags)}"
        onward = np.flatnonzero((network.tail == network.head[arc]) & network.legal).tolist()
        onward = [each for each in onward if each != arc ^ 1]
        for each in onward:
            way = network.ways[network.piece_way[network.path_at[each >> 1]]]
            if obstacle := way_obstacle(way.tags, vehicle):
                return f"{TURN_AT}{_LIMITS[obstacle.what]}"
        if onward:
            return f"{TURN_ROUND}, as this vehicle may not go on"
        return f"{TURN_AT}the no-entry sign"
