"""How long ploughing, driving and turning take."""

from dataclasses import dataclass

import numpy as np

from snowcore.common.arrays import Flags, Floats
from snowcore.schemas.area import VehicleType
from snowcore.streets.network import Network


@dataclass(frozen=True)
class TaskTimes:
    """Seconds on each arc for each of the area's vehicle types, and for each kind of turn."""

    plough_s: Floats  # by type and arc
    drive_s: Floats  # by type and arc
    turn_s: Floats  # by `Turn`
    measured: Flags  # by arc: its times rest on GPS passes over that very street
    learned: bool = False  # any time differs from the area file's


def piece_seconds(network: Network, vehicle: VehicleType, *, ploughing: bool) -> Floats:
    """The area file's time for each piece, beside `network.path`."""
    rules = [*(rule.name for rule in network.area.streets), None]
    kmh = np.array([vehicle.speed_kmh(rule, ploughing=ploughing) for rule in rules])[network.rule]
    capped_kmh = np.minimum(np.repeat(kmh, np.diff(network.path_at)), network.piece_limit_kmh)
    return 3.6 * network.piece_m / capped_kmh


def default_times(network: Network) -> TaskTimes:
    """The times that the area file's speeds and the map's speed limits give."""

    def by_arc(*, ploughing: bool) -> Floats:
        pieces = [piece_seconds(network, v, ploughing=ploughing) for v in network.area.vehicles]
        return np.repeat(np.add.reduceat(pieces, network.path_at[:-1], axis=1), 2, axis=1)

    turns = network.area.turns
    return TaskTimes(
        plough_s=by_arc(ploughing=True),
        drive_s=by_arc(ploughing=False),
        turn_s=np.array([0.0, turns.straight, turns.right, turns.left, turns.u_turn]),
        measured=np.zeros(2 * network.segments, np.bool_),
    )
