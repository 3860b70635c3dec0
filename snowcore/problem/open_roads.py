"""The roads that are open to each of an area's vehicle types."""

import numpy as np

from snowcore.common.arrays import Flags
from snowcore.problem.roads import Roads
from snowcore.problem.times import TaskTimes
from snowcore.streets.network import Network

TICK_S = 0.02  # finer rounds less, but leaves room for only shorter routes in an integer


def open_roads(network: Network, times: TaskTimes, closed: Flags) -> Roads:
    """Each type's turns and main network; `closed` is by segment."""
    turns, mains, turn_s = network.turns, [], []
    for vehicle in network.area.vehicles:
        usable = network.usable_turns(vehicle, closed)
        main = network.main_states(usable)
        mains.append(main)
        # Turns into the main network stay, for a vehicle that a closure has cut off; none lead out.
        allowed = np.where(main[turns.source], usable & main[turns.target], usable)
        turn_s.append(np.where(allowed, times.turn_s[turns.kind], np.inf))
    return Roads(
        tail=network.tail,
        head=network.head,
        length_m=np.repeat(network.length_m, 2),
        drive_s=times.drive_s,
        corner=network.corner,
        turns=turns,
        turn_s=np.array(turn_s),
        main=np.array(mains),
        tick_s=TICK_S,
    )
