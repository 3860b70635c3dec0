"""Load or compile the storm's kernels before a search's clock starts."""

import time
from functools import cache

import numpy as np

from snowcore.common.deadline import Deadline
from snowcore.search.warm import LOADING_S, square, warm_up
from snowcore.snow.curve import Curve
from snowcore.storm.anneal.annealer import Annealer, Cooling, Night, Prices
from snowcore.storm.anneal.loop import WAVES
from snowcore.storm.circuits import Circuit, library_of
from snowcore.storm.fleet import Fleet
from snowcore.storm.lanes import Lanes


def warm_up_storms() -> bool:
    """Make all kernels ready, and tell whether that took compiling."""
    began = time.time()
    warm_up()
    _lap_a_square()
    return time.time() - began > LOADING_S


@cache
def _lap_a_square() -> None:
    problem, zero = square(), np.zeros(1, np.int64)
    lanes = Lanes(
        curve=Curve(np.arange(2.0)),
        snow_ends_s=1,
        arc=zero,
        width=zero + 1,
        price=np.ones(1),
        weight=np.ones(1),
        row=zero,
        standard=zero,
        limits=np.ones((1, 2)),
        lane_of=np.where(np.arange(len(problem.roads.head)), -1, 0),
        cleared_s=np.zeros(1),
    )
    fleet = Fleet(problem, (None,))
    library = library_of(fleet, lanes, [Circuit(0, (0,), zero)])
    night = Night(
        fleet=fleet, lanes=lanes, library=library, prices=Prices(1, 1, 0, 0), most_passes=1
    )
    Annealer(night, library.rota).anneal(Cooling(WAVES, 1, 1, moves=1), Deadline())
