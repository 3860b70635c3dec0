"""A move edits copies of some vehicles' laps. Then they are priced exactly, and kept or not."""

from typing import Any

from snowcore.common.arrays import inline, step
from snowcore.storm.anneal.driving import drive
from snowcore.storm.anneal.ledger import book, reprice, restore
from snowcore.storm.anneal.workspace import NONE, Workspace


@inline
def begin(space: Workspace) -> None:
    """Begin a move."""
    now = space.settings[0]
    now.move += 1
    now.tried, now.touched, now.free, now.failed = 0, 0, now.top, False


@step
def edit(space: Workspace, number: int) -> None:
    """Make a vehicle's laps part of this move."""
    now, vehicle = space.settings[0], space.vehicles[number]
    if vehicle.stamp != now.move:
        vehicle.stamp, vehicle.tried_count, space.tried[now.tried] = now.move, vehicle.count, number
        now.tried += 1
        for slot in range(vehicle.count):
            space.tried_laps[number, slot] = space.laps[number, slot]


@step
def remove_lap(space: Workspace, number: int, slot: int) -> None:
    """Take out a lap."""
    edit(space, number)
    space.vehicles[number].tried_count -= 1
    for later in range(slot, space.vehicles[number].tried_count):
        space.tried_laps[number, later] = space.tried_laps[number, later + 1]


@step
def insert_lap(space: Workspace, number: int, time: int, by_start: bool) -> int:
    """Make room for a lap among the others' starts, or the times they ask for. Gives its slot."""
    edit(space, number)
    vehicle, laps = space.vehicles[number], space.tried_laps
    if vehicle.tried_count == laps.shape[1]:
        space.settings[0].failed = True
        return 0
    slot = vehicle.tried_count
    while slot:
        before = laps[number, slot - 1]
        if not before.last and (before.start if by_start else before.not_before) <= time:
            break
        laps[number, slot] = before
        slot -= 1
    vehicle.tried_count += 1
    lap = laps[number, slot]
    lap.vehicle, lap.not_before, lap.start, lap.wave = number, time, time, NONE
    lap.more_ticks = lap.more_m = 0
    lap.last = lap.refills = lap.rests = False
    return slot


@inline
def take_passes(lap: Any, source: Any) -> None:
    """Have a lap drive what another lap, or a cover's share, does."""
    lap.first, lap.end, lap.owner = source.first, source.end, source.owner


@inline
def offset_of(space: Workspace, lap: Any) -> int:
    """What turns the pool's times into a lap's own."""
    return lap.start - space.pool[lap.first].begin


@inline
def _passes_in_common(space: Workspace, lap: Any, other: Any) -> int:
    """How many passes two laps that start together begin with alike."""
    if lap.first == other.first:
        return min(lap.end, other.end) - lap.first
    count, most = 0, min(lap.end - lap.first, other.end - other.first)
    shift = space.pool[other.first].begin - space.pool[lap.first].begin
    while count < most:
        one, twin = space.pool[lap.first + count], space.pool[other.first + count]
        if one.lane != twin.lane or one.end + shift != twin.end:
            break
        count += 1
    return count


@step
def _rebook(space: Workspace, number: int) -> None:
    """Strike the passes that a move takes from a vehicle, and enter those that it brings."""
    vehicle, old, new = space.vehicles[number], 0, 0
    while old < vehicle.count or new < vehicle.tried_count:
        was, now = space.laps[number, old], space.tried_laps[number, new]
        strikes = old < vehicle.count and (new == vehicle.tried_count or was.start <= now.start)
        enters = new < vehicle.tried_count and (old == vehicle.count or now.start <= was.start)
        same = _passes_in_common(space, was, now) if strikes and enters else 0
        if strikes:
            book(space, was.first + same, was.end, offset_of(space, was), False)
        if enters:
            book(space, now.first + same, now.end, offset_of(space, now), True)
        old, new = old + strikes, new + enters


@inline
def _latest(space: Workspace) -> int:
    now = space.settings[0]
    latest = now.snow_ends
    for number in range(len(space.vehicles)):
        vehicle = space.vehicles[number]
        latest = max(latest, vehicle.tried_back if vehicle.stamp == now.move else vehicle.back)
    return latest


@inline
def _keep(space: Workspace, number: int) -> None:
    vehicle = space.vehicles[number]
    vehicle.count, vehicle.cost = vehicle.tried_count, vehicle.tried_cost
    vehicle.work, vehicle.back = vehicle.tried_work, vehicle.tried_back
    for slot in range(vehicle.count):
        space.laps[number, slot] = space.tried_laps[number, slot]


@step
def settle(space: Workspace, allowed: float) -> bool:
    """Keep the move if it can be driven, and adds less than `allowed` to the cost."""
    now, change = space.settings[0], 0.0
    if now.failed or not now.tried:
        return False
    for place in range(now.tried):
        vehicle = space.vehicles[space.tried[place]]
        if not drive(space, space.tried[place]):
            return False
        change += vehicle.tried_cost - vehicle.cost
    latest = _latest(space)
    for place in range(now.tried):
        _rebook(space, space.tried[place])
    change += now.finish * (latest - now.latest) + reprice(space)
    if now.failed or change >= allowed:
        restore(space)
        return False
    for place in range(now.tried):
        _keep(space, space.tried[place])
    now.latest, now.top = latest, now.free
    return True
