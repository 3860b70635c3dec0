"""The roads that are open to each of an area's vehicle types."""

import numpy as np
from scipy.sparse.csgraph import breadth_first_order

from snowcore.common.arrays import Flags
from snowcore.problem.roads import Roads
from snowcore.problem.times import TaskTimes
from snowcore.streets.network import Network
from snowcore.streets.turns import TurnGraph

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
        if closed.any():  # one that is shut in may leave through the closure
            allowed |= _shut_in(turns, usable, main)[turns.source] & network.legal_turns(vehicle)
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


def _shut_in(turns: TurnGraph, usable: Flags, main: Flags) -> Flags:
    """By state: whether no open way leads from it to the main network."""
    shut_in = np.ones(len(main), np.bool_)
    if main.any():
        backwards = turns.graph(usable).T
        shut_in[breadth_first_order(backwards, main.argmax(), return_predecessors=False)] = False
    return shut_in
