"""The kernels that Python calls."""

import math

from snowcore.common.arrays import Records, hot_kernel
from snowcore.common.rng import uniform
from snowcore.storm.anneal.laps import move_laps, toggle_stop
from snowcore.storm.anneal.picks import any_vehicle
from snowcore.storm.anneal.sweeps import move_sweeps
from snowcore.storm.anneal.trial import begin, edit, settle
from snowcore.storm.anneal.waves import move_waves
from snowcore.storm.anneal.workspace import Workspace

WAVES, LAPS, SWEEPS = range(3)


@hot_kernel
def load(space: Workspace, number: int, laps: Records) -> bool:
    """Give a vehicle these laps, if it can drive them."""
    begin(space)
    edit(space, number)
    space.vehicles[number].tried_count = len(laps)
    for slot in range(len(laps)):
        space.tried_laps[number, slot] = laps[slot]
    return settle(space, math.inf)


@hot_kernel
def anneal(space: Workspace, grain: int, moves: int, temperature: float) -> None:
    """Try so many moves of waves, laps or sweeps."""
    for _ in range(moves):
        begin(space)
        allowed = -temperature * math.log(uniform(space.rng))
        if grain == SWEEPS:
            move_sweeps(space, allowed)
        elif grain == LAPS:
            move_laps(space)
        elif uniform(space.rng) < 0.05:
            toggle_stop(space, any_vehicle(space))
        else:
            move_waves(space)
        settle(space, allowed)
