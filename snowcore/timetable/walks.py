"""Every street that a vehicle drives, from the order of its sweeps and refills."""

from typing import NamedTuple

import numpy as np

from snowcore.common.arrays import Flags, Ints, Records
from snowcore.problem.problem import Vehicle
from snowcore.problem.sites import best_refill
from snowcore.problem.travel import Travel


class Call(NamedTuple):
    """A vehicle stands before one of its passes. From its yard it leaves in any direction."""

    place: int
    until_s: float
    least_s: float = 0.0
    in_yard: bool = False
    loads: bool = False  # then it refills, before it leaves


class Walk(NamedTuple):
    """A vehicle's passes: the states that it drives, and what it does on each."""

    states: Ints
    tasks: Ints  # the id of the task done, or -1
    refills: Flags  # at the end of the pass
    calls: tuple[Call, ...] = ()


def walk_of(travel: Travel, vehicle: Vehicle, route: Records) -> Walk:
    """Join a route's sweeps and refills by quickest drives."""
    walk = _joined(travel, vehicle, route)
    is_held = vehicle.ready_s and len(walk.states)
    return walk._replace(calls=(Call(0, vehicle.ready_s),)) if is_held else walk


def _joined(travel: Travel, vehicle: Vehicle, route: Records) -> Walk:
    home, sweeps = travel.to_site(vehicle.kind, vehicle.end), route["state"]
    if not len(sweeps):
        return _drive(home.path(vehicle.start.state) if vehicle.start.state >= 0 else [])
    refills = refill_states(travel, vehicle, route)
    stops = np.column_stack([refills, sweeps]).ravel()
    wanted = stops >= 0
    wanted[2::2] &= refills[1:] != sweeps[:-1]  # a sweep may itself end at the refill site
    out = travel.from_site(vehicle.kind, vehicle.start).path(stops[wanted][0])[::-1]
    between, places = travel.walk(vehicle.kind, stops[wanted])
    walk = _drive([*out, *between, *home.path(sweeps[-1])])
    place_of_stop = len(out) + places[np.cumsum(wanted) - 1]
    walk.tasks[place_of_stop[1::2]] = route["task"]
    walk.refills[place_of_stop[::2][refills >= 0]] = True
    return walk


def refill_states(travel: Travel, vehicle: Vehicle, route: Records) -> Ints:
    """For each stop: the state at whose end the vehicle refills before it, or -1."""
    states, refills = np.append(route["state"], -1), np.full(len(route), -1)
    for place in np.flatnonzero(route["refills"]):
        refills[place] = best_refill(travel, vehicle, states[place - 1], states[place])
    return refills


def _drive(states: list[int]) -> Walk:
    return Walk(
        np.array(states, np.int64), np.full(len(states), -1), np.zeros(len(states), np.bool_)
    )
