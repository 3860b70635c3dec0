"""Moves of a few passes: leave some out, take some on the way, or give some to another lap.

Each looks for a string that seems to pay, at a random price of time: a busy fleet's is dear.
"""

import math
from typing import Any

from snowcore.common.arrays import inline, step
from snowcore.common.rng import below, uniform
from snowcore.problem.legs import METRE_BITS, NO_LEG
from snowcore.storm.anneal.laps import move_laps, shift_laps
from snowcore.storm.anneal.ledger import change_if
from snowcore.storm.anneal.picks import any_slot, any_vehicle, nudge, slot_at
from snowcore.storm.anneal.splice import service_of, splice
from snowcore.storm.anneal.trial import offset_of
from snowcore.storm.anneal.workspace import (
    LONGEST_STRING,
    NEVER,
    NONE,
    YARD,
    Workspace,
    leg_between,
)

_DEAREST = 10  # times the price of work
_NEAR_M = 250  # a string is tried only beside passes so near to it
_NEIGHBOURS = 10


@inline
def _ticks(space: Workspace, number: int, origin: int, goal: int) -> int:
    return leg_between(space, number, origin, goal) >> METRE_BITS


@step
def _state_at(space: Workspace, number: int, slot: int, place: int) -> int:
    """The state of a lap's pass; past its ends, where the vehicle comes from or goes to."""
    lap, vehicle = space.laps[number, slot], space.vehicles[number]
    if place < lap.first:
        if lap.via_yard:
            return YARD
        return space.pool[space.laps[number, slot - 1].end - 1].state if slot else vehicle.state
    if place >= lap.end:
        goes_on = slot + 1 < vehicle.count and not space.laps[number, slot + 1].via_yard
        return space.pool[space.laps[number, slot + 1].first].state if goes_on else YARD
    return space.pool[place].state


@inline
def _time_before(space: Workspace, lap: Any, place: int) -> int:
    return space.pool[place - 1].end + offset_of(space, lap) if place > lap.first else lap.start


@inline
def _price(space: Workspace) -> float:
    return space.settings[0].work * math.pow(_DEAREST, uniform(space.rng) ** 2)


@step
def _leave_out(space: Workspace, number: int, slot: int, first: int, allowed: float) -> None:
    lap, price = space.laps[number, slot], _price(space)
    before, offset = _state_at(space, number, slot, first - 1), offset_of(space, lap)
    began = space.pool[first].begin - _ticks(space, number, before, space.pool[first].state)
    best, count, lost = allowed, 0, 0.0
    for place in range(first, min(first + LONGEST_STRING, lap.end)):
        each, after = space.pool[place], _state_at(space, number, slot, place + 1)
        lost += change_if(space, each.lane, each.end + offset, NEVER)
        saved = each.end - began + _ticks(space, number, each.state, after)
        if lost > 2 * price * saved + allowed:
            break
        change = lost - price * (saved - _ticks(space, number, before, after))
        if change < best:
            best, count = change, place + 1 - first
    if count:
        splice(space, number, slot, first - lap.first, count, 0)


@step
def _take_nearby(space: Workspace, number: int, slot: int, gap: int, allowed: float) -> None:
    """Make a detour along a circuit, from a lane beside the lap."""
    lap, rng = space.laps[number, slot], space.rng
    beside = space.near[
        space.arc[space.pool[max(gap - 1, lap.first)].state] >> 1, below(rng, _NEIGHBOURS)
    ]
    lane = space.lane_of[2 * beside + below(rng, 2)] if beside != NONE else NONE
    time = _time_before(space, lap, gap)
    if lane == NONE or change_if(space, lane, NEVER, time) >= 0:
        return
    seen = space.seen_at[lane + 1] - space.seen_at[lane]
    if not seen:
        return
    first, price = space.seen[space.seen_at[lane] + below(rng, seen)], _price(space)
    before, after = _state_at(space, number, slot, gap - 1), _state_at(space, number, slot, gap)
    best, count, gained, ticks = allowed, 0, 0.0, -_ticks(space, number, before, after)
    for place in range(min(LONGEST_STRING, space.circuit_ends[first] - first)):
        each = space.pool[first + place]
        service = service_of(space, number, each.state)
        if service >= NO_LEG:
            break
        ticks += _ticks(space, number, before, each.state) + (service >> METRE_BITS)
        gained -= change_if(space, each.lane, NEVER, time + max(ticks, 0))
        space.string[place].state, space.string[place].lane, before = (
            each.state,
            each.lane,
            each.state,
        )
        change = price * (ticks + _ticks(space, number, before, after)) - gained
        if change < best:
            best, count = change, place + 1
    if count:
        splice(space, number, slot, gap - lap.first, 0, count)


@inline
def _toward(space: Workspace, number: int, state: int, goal: int) -> int:
    """The next state on the quickest way to a goal; `NONE` at the end of the way."""
    graphs, kind = space.graphs, space.vehicles[number].kind
    leg = leg_between(space, number, state, goal)
    for turn in range(graphs.first_turn[state], graphs.first_turn[state + 1]):
        onward = graphs.target[turn]
        rest = leg - graphs.turn[kind, turn] - graphs.drive[kind, onward]
        if rest >= 0 and leg_between(space, number, onward, goal) == rest:
            return onward
    return NONE


@step
def _take_on_the_way(space: Workspace, number: int, slot: int, gap: int) -> None:
    """Lower the blade on those lanes of a drive that are worth the slower pace."""
    lap, price, count = space.laps[number, slot], _price(space), 0
    state, after = _state_at(space, number, slot, gap - 1), _state_at(space, number, slot, gap)
    time, kind = _time_before(space, lap, gap), space.vehicles[number].kind
    while state != YARD and count < LONGEST_STRING:
        state = _toward(space, number, state, after)
        if state == NONE:
            break
        lane, service = space.lane_of[space.arc[state]], service_of(space, number, state)
        slower = service - space.graphs.drive[kind, state] >> METRE_BITS
        if service < NO_LEG and change_if(space, lane, NEVER, time) + price * slower < 0:
            space.string[count].state, space.string[count].lane = state, lane
            count += 1
    if count:
        splice(space, number, slot, gap - lap.first, 0, count)


@step
def _loose_string(space: Workspace, number: int, slot: int, first: int) -> tuple[int, int]:
    """The string from a pass that its lap misses least: its length, and the driving saved."""
    lap, before = space.laps[number, slot], _state_at(space, number, slot, first - 1)
    there, best, count = _ticks(space, number, before, space.pool[first].state), -NEVER, 0
    for place in range(first, min(first + 1 + below(space.rng, LONGEST_STRING), lap.end)):
        each, after = space.pool[place], _state_at(space, number, slot, place + 1)
        space.string[place - first].state, space.string[place - first].lane = each.state, each.lane
        saved = there + _ticks(space, number, each.state, after)
        saved -= _ticks(space, number, before, after)
        if saved >= best:
            best, count = saved, place + 1 - first
    return count, best


@step
def _nearest_gap(
    space: Workspace, number: int, slot: int, count: int, skip_from: int
) -> tuple[int, int]:
    """Where in a lap the string adds the least driving, and how much. It may lie there now."""
    lap, head, tail = space.laps[number, slot], space.string[0].state, space.string[count - 1].state
    best, found = NEVER, NONE
    for gap in range(lap.first, lap.end + 1):
        if skip_from != NONE and skip_from <= gap <= skip_from + count:
            continue
        beside = space.pool[max(gap - 1, lap.first)].state
        away_m = abs(space.xy[beside, 0] - space.xy[head, 0]) + abs(
            space.xy[beside, 1] - space.xy[head, 1]
        )
        if away_m > _NEAR_M and lap.first < gap < lap.end:
            continue
        before, after = _state_at(space, number, slot, gap - 1), _state_at(space, number, slot, gap)
        added = _ticks(space, number, before, head) + _ticks(space, number, tail, after)
        added += below(space.rng, 500) - _ticks(space, number, before, after)
        if added < best:
            best, found = added, gap
    return found, best


@step
def _relocate(space: Workspace, number: int, slot: int, first: int, allowed: float) -> None:
    """Move a string within its lap, or to another at about the same time."""
    lap, other, place = space.laps[number, slot], number, slot
    if uniform(space.rng) < 0.7:
        other = any_vehicle(space)
        place = slot_at(space, other, _time_before(space, lap, first) + nudge(space))
    is_within = other == number and place == slot
    if place == NONE or space.vehicles[other].kind != space.vehicles[number].kind:
        return
    count, saved = _loose_string(space, number, slot, first)
    gap, added = _nearest_gap(space, other, place, count, first if is_within else NONE)
    if gap == NONE:
        return
    target, offset = space.laps[other, place], offset_of(space, lap)
    later = _time_before(space, target, gap) - _time_before(space, lap, first)
    change = space.settings[0].work * (added - saved)
    for each in range(first, first + count):
        time = space.pool[each].end + offset
        change += change_if(space, space.pool[each].lane, time, time + later)
    if change < allowed:
        splice(space, other, place, gap - target.first, 0, count)
        splice(
            space, number, slot, first - lap.first + count * (is_within and gap < first), count, 0
        )


@step
def move_sweeps(space: Workspace, allowed: float) -> None:
    """One move of any kind, and now and then of a whole lap."""
    number, kind = any_vehicle(space), uniform(space.rng)
    slot = any_slot(space, number)
    if slot == NONE or kind < 0.02:
        move_laps(space)
        return
    lap = space.laps[number, slot]
    # The ends of laps are where most can be gained, so they are drawn more often.
    gap = min(max(lap.first + below(space.rng, lap.end - lap.first + 9) - 4, lap.first), lap.end)
    if kind < 0.04:
        shift_laps(space, number, slot)
    elif kind < 0.25:
        _leave_out(space, number, slot, min(gap, lap.end - 1), allowed)
    elif kind < 0.55:
        _take_nearby(space, number, slot, gap, allowed)
    elif kind < 0.7:
        _take_on_the_way(space, number, slot, gap)
    else:
        _relocate(space, number, slot, min(gap, lap.end - 1), allowed)
