"""Every street that a vehicle drives, from the order of its sweeps and refills."""

from typing import NamedTuple

import numpy as np

from snowcore.common.arrays import Flags, Ints
from snowcore.problem.problem import Vehicle
from snowcore.problem.travel import Travel


class Walk(NamedTuple):
    """A vehicle's passes: the states that it drives, and what it does on each."""

    states: Ints
    ploughs: Flags
    refills: Flags  # at the end of the pass


def walk_of(travel: Travel, vehicle: Vehicle, sweeps: Ints, refills: Ints) -> Walk:
    """Join the sweeps by quickest drives. `refills` has a state or -1 for before each."""
    home = travel.to_site(vehicle.kind, vehicle.end)
    if not len(sweeps):
        back = home.path(vehicle.start.state) if vehicle.start.state >= 0 else []
        return Walk(np.array(back, np.int64), *np.zeros((2, len(back)), np.bool_))
    stops = np.column_stack([refills, sweeps]).ravel()
    wanted = stops >= 0
    wanted[2::2] &= refills[1:] != sweeps[:-1]  # a sweep may itself end at the refill site
    out = travel.from_site(vehicle.kind, vehicle.start).path(stops[wanted][0])[::-1]
    between, places = travel.walk(vehicle.kind, stops[wanted])
    states = np.array([*out, *between, *home.path(sweeps[-1])], np.int64)
    place_of_stop = len(out) + places[np.cumsum(wanted) - 1]
    walk = Walk(states, *np.zeros((2, len(states)), np.bool_))
    walk.ploughs[place_of_stop[1::2]] = True
    walk.refills[place_of_stop[::2][refills >= 0]] = True
    return walk
