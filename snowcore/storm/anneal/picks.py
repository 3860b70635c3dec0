"""The random choices that moves share."""

import math
from typing import Any

from snowcore.common.arrays import inline, step
from snowcore.common.rng import below, uniform
from snowcore.storm.anneal.workspace import NONE, Workspace

_LEAST_NUDGE, _MOST_NUDGE = 1500, 900_000  # half a minute and five hours


@step
def nudge(space: Workspace) -> int:
    """A change of time, forwards or back, on any scale."""
    size = _LEAST_NUDGE * math.pow(_MOST_NUDGE / _LEAST_NUDGE, uniform(space.rng))
    return int(size if uniform(space.rng) < 0.5 else -size)


@inline
def any_time(space: Workspace) -> int:
    """A moment at which a lap might begin."""
    return below(space.rng, space.settings[0].horizon)


@inline
def any_vehicle(space: Workspace) -> int:
    """One whose laps may be changed."""
    return space.movable[below(space.rng, len(space.movable))]


@step
def interim_count(space: Workspace, number: int) -> int:
    """How many laps a vehicle has before its last clearing."""
    count = space.vehicles[number].count
    while count and space.laps[number, count - 1].last:
        count -= 1
    return count


@inline
def any_slot(space: Workspace, number: int) -> int:
    """One of a vehicle's laps before its last clearing, if it has any."""
    count = interim_count(space, number)
    return below(space.rng, count) if count else NONE


@step
def slot_at(space: Workspace, number: int, time: int) -> int:
    """The last of those laps that has begun by then, else the first, if there is any."""
    slot = interim_count(space, number) - 1
    while slot > 0 and space.laps[number, slot].start > time:
        slot -= 1
    return slot


@inline
def may_drive(space: Workspace, number: int, lap: Any) -> bool:
    """Whether a vehicle can take a lap over."""
    is_alike = space.vehicles[number].kind == space.vehicles[lap.vehicle].kind
    return is_alike and (lap.owner == NONE or lap.owner == number)


@inline
def driver_of(space: Workspace, share: Any, rotation: float) -> int:
    """Who drives a cover's share, with the crew's places turned by a part of the way round."""
    place = (share.place + int(rotation * share.crew_size)) % share.crew_size
    return space.crews[share.crew_first + place]
