"""Moves of single laps: who drives which, and when."""

from snowcore.common.arrays import step
from snowcore.common.rng import below, uniform
from snowcore.storm.anneal.driving import lap_ticks
from snowcore.storm.anneal.picks import (
    any_slot,
    any_time,
    any_vehicle,
    driver_of,
    interim_count,
    may_drive,
    nudge,
    slot_at,
)
from snowcore.storm.anneal.trial import edit, insert_lap, remove_lap, take_passes
from snowcore.storm.anneal.workspace import NONE, Workspace


@step
def shift_laps(space: Workspace, number: int, slot: int) -> None:
    """Shift a lap, and perhaps those before or after it."""
    edit(space, number)
    by, kind = nudge(space), uniform(space.rng)
    first = below(space.rng, slot + 1) if kind < 0.3 else slot
    last = interim_count(space, number) - 1 if kind > 0.8 else slot
    while first and not space.laps[number, first].via_yard and by < 0 and kind < 0.6:
        first -= 1  # a lap that follows straight on can only come sooner with the one before
    for each in range(first, last + 1):
        space.tried_laps[number, each].not_before = space.laps[number, each].start + by


@step
def toggle_stop(space: Workspace, number: int) -> None:
    """Ask for a refill or a rest before some lap, or no longer."""
    vehicle = space.vehicles[number]
    if vehicle.count:
        edit(space, number)
        lap = space.tried_laps[number, below(space.rng, vehicle.count)]
        if vehicle.can_refill and uniform(space.rng) < 0.6:
            lap.refills = not lap.refills
        else:
            lap.rests = not lap.rests


@step
def _add_share(space: Workspace, time: int, preferred: int) -> None:
    """Give a lap of some cover to a vehicle of its crew: the preferred one, if that is alike."""
    share = space.shares[below(space.rng, len(space.shares))]
    number = driver_of(space, share, uniform(space.rng))
    if preferred != NONE and share.owner == NONE:
        is_alike = space.vehicles[preferred].kind == space.vehicles[number].kind
        number = preferred if is_alike else number
    if number == preferred or len(space.movable) == len(space.vehicles):
        take_passes(space.tried_laps[number, insert_lap(space, number, time, True)], share)


@step
def _hand_over(space: Workspace, number: int, slot: int, other: int, keeps: bool) -> None:
    """Move or copy a lap, or its tail, to another vehicle or time."""
    lap, rng = space.laps[number, slot], space.rng
    cut, time = lap.first, lap.start
    if not keeps and uniform(rng) < 0.35 and lap.end - lap.first > 1:
        cut += 1 + below(rng, lap.end - lap.first - 1)
        edit(space, number)
        space.tried_laps[number, slot].end = cut
        time += space.pool[cut].begin - space.pool[lap.first].begin
    elif not keeps:
        remove_lap(space, number, slot)
    if keeps or other == number or uniform(rng) < 0.5:
        time += nudge(space)
    taken = space.tried_laps[other, insert_lap(space, other, time, True)]
    take_passes(taken, lap)
    taken.first = cut


@step
def _join(space: Workspace, number: int, slot: int, other: int) -> None:
    """Take back the stretch of the circuit that follows a lap, or a part of it."""
    lap = space.laps[number, slot]
    if space.pool[lap.end].begin < space.pool[lap.end - 1].end:
        return  # another circuit begins there
    ends = lap.start + lap_ticks(space, lap)
    for place in range(interim_count(space, other)):
        rest = space.laps[other, place]
        if rest.first == lap.end and abs(rest.start - ends) < 2 * lap_ticks(space, lap):
            cut = min(rest.first + 1 + below(space.rng, 2 * (rest.end - rest.first)), rest.end)
            edit(space, number)
            space.tried_laps[number, slot].end = cut
            space.tried_laps[number, slot].owner = max(lap.owner, rest.owner)
            if cut == rest.end:
                remove_lap(space, other, place)
            else:
                edit(space, other)
                space.tried_laps[other, place].first = cut
            space.settings[0].failed |= not may_drive(space, number, rest)
            return


@step
def _exchange(space: Workspace, number: int, slot: int, other: int) -> None:
    """Exchange two laps of about the same time; their vehicles' times stay, or go with them."""
    lap = space.laps[number, slot]
    place = slot_at(space, other, lap.start + nudge(space))
    if place == NONE or not may_drive(space, number, space.laps[other, place]):
        return
    edit(space, number)
    edit(space, other)
    twin, here, there = (
        space.laps[other, place],
        space.tried_laps[number, slot],
        space.tried_laps[other, place],
    )
    take_passes(here, twin)
    take_passes(there, lap)
    if other != number and uniform(space.rng) < 0.5:
        here.not_before, there.not_before = twin.start, lap.start


@step
def _exchange_tails(space: Workspace, number: int, other: int, since: int) -> None:
    """Exchange all that two vehicles do from some time until the last clearing."""
    for giver in (number, other):
        for slot in range(interim_count(space, giver) - 1, -1, -1):
            if space.laps[giver, slot].start >= since:
                remove_lap(space, giver, slot)
    for giver, taker in ((number, other), (other, number)):
        for slot in range(interim_count(space, giver)):
            lap = space.laps[giver, slot]
            if lap.start >= since:
                taken = space.tried_laps[taker, insert_lap(space, taker, lap.start, True)]
                take_passes(taken, lap)
                taken.refills, taken.rests = lap.refills, lap.rests
                space.settings[0].failed |= not may_drive(space, taker, lap)


@step
def move_laps(space: Workspace) -> None:
    """One move of any kind."""
    number, other, kind = any_vehicle(space), any_vehicle(space), uniform(space.rng)
    slot = any_slot(space, number)
    if kind < 0.05:
        toggle_stop(space, number)
        return
    if slot == NONE or kind < 0.08:
        _add_share(space, any_time(space), NONE)
        return
    lap = space.laps[number, slot]
    if kind < 0.14:
        _add_share(space, lap.start + (1 if kind < 0.11 else nudge(space)), number)
    elif kind < 0.3:
        remove_lap(space, number, slot)
        if kind > 0.17:
            _add_share(space, lap.start + (0 if kind < 0.25 else nudge(space)), number)
    elif kind < 0.55:
        shift_laps(space, number, slot)
    elif kind < 0.63:
        _join(space, number, slot, other)
    elif not may_drive(space, other, lap):
        return
    elif kind < 0.85:
        _hand_over(space, number, slot, other, kind < 0.67)
    elif kind < 0.96 or other == number:
        _exchange(space, number, slot, other)
    else:
        _exchange_tails(space, number, other, lap.start)
