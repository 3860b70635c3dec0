"""The arrays that the storm's kernels work on. Times and costs are in ticks."""

from typing import NamedTuple

import numpy as np

from snowcore.common.arrays import Ints, Records, inline, step
from snowcore.common.rng import Rng
from snowcore.problem.legs import Frontier, Graph, find_leg, remembered_leg

NONE = -1
YARD = -1  # in place of a state
NEVER = 1 << 50
CELL_BITS = 10  # the table of overdue times has an entry for each 1,024 ticks
LONGEST_STRING = 48


def _record(whole: str = "", real: str = "", flags: str = "") -> np.dtype:
    kinds = ((whole, np.int64), (real, np.float64), (flags, np.bool_))
    return np.dtype([(name, kind) for names, kind in kinds for name in names.split()], align=True)


# A pass in the pool. `begin`, `end` and the like run on along a circuit, so that any stretch of it
# is a lap. `skip` leads to the next pass whose lane counts, and `task` is set in a last clearing.
PASS = _record("state lane task skip begin end begin_m end_m salt_before salt_after")

# A lap drives the pool's passes from `first` up to `end`. It asks to begin `not_before` a time, and
# may ask for a refill or a rest first. `owner` is set if no other vehicle may drive it, and the
# laps of one `wave` were laid on together, from a `cover`. One that is `last` is a part of the last
# clearing, and needs `more_ticks` and `more_m` of its shift for the parts that follow it.
# Driving the route settles the rest: when it will `start`, and by which way.
LAP = _record(
    "vehicle first end not_before owner wave cover more_ticks more_m start leaves",
    "rotation",
    "last refills rests via_yard refilled rested",
)

# `width` lanes side by side. The `count` times from `first` begin with when each was last cleared.
LANE = _record("first count room width standard salt pin stamp", "weight cost")

# A vehicle begins in `state` at `ready`, with so much `worked`, `driven_m`, `spread` and `rested`.
VEHICLE = _record(
    "kind row state ready worked driven_m spread rested shift range hopper refill rest"
    " count work back tried_count tried_work tried_back stamp",
    "cost tried_cost",
    "can_refill yard_has_salt",
)

# A lap of a cover, for the vehicle at `place` in a crew.
SHARE = _record("first end owner crew_first crew_size place")

CAB = _record("state clock shift_from driven_m spread rested work")
SAVED = _record("lane count", "cost")
STRING = _record("state lane")
SETTINGS = _record(
    "snow_ends table_from horizon top free tried touched move latest waves",
    "work finish hurry late_start new_circuit",
    "failed",
)


class Workspace(NamedTuple):
    """One annealer's own arrays, and the tables that it only reads."""

    settings: Records
    vehicles: Records
    laps: Records  # by vehicle and slot
    tried_laps: Records  # the same, as a move would leave them
    tried: Ints  # the vehicles that a move changes
    movable: Ints  # those that it may change
    pool: Records
    lanes: Records
    times: Ints
    saved: Records  # the lanes that a move has touched
    saved_times: Ints
    cab: Records
    string: Records
    rng: Rng

    overdue: Ints  # by standard and cell: when a lane that was cleared then becomes overdue
    shares: Records
    shares_at: Ints  # by cover
    crews: Ints
    lane_of: Ints  # by arc
    seen: Ints  # the passes of the circuits, by lane
    seen_at: Ints
    circuit_ends: Ints  # by pass of the circuits
    near: Ints
    xy: Ints  # by state, in metres
    arc: Ints
    main: np.ndarray
    service: Ints  # by type and arc, as a leg
    graphs: Graph
    frontier: Frontier
    memory: Ints
    outbound: Ints
    inbound: Ints
    to_refill: Ints
    from_refill: Ints
    start_to_refill: Ints


@step
def _searched(space: Workspace, kind: int, origin: int, goal: int) -> int:
    return find_leg(space.graphs, space.frontier, space.memory, kind, origin, goal)


@inline
def leg_between(space: Workspace, number: int, origin: int, goal: int) -> int:
    """A vehicle's quickest drive between two states, either of which may be its yard."""
    vehicle = space.vehicles[number]
    if origin == YARD:
        return 0 if goal == YARD else space.outbound[vehicle.row, goal]
    if goal == YARD:
        return space.inbound[vehicle.row, origin]
    leg = remembered_leg(space.memory, vehicle.kind, origin, goal)
    return leg if leg >= 0 else _searched(space, vehicle.kind, origin, goal)
