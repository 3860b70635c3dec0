"""Drive a vehicle's laps in order: the one place that knows of yards, refills, shifts and rests."""

from typing import Any

from snowcore.common.arrays import inline, step
from snowcore.problem.legs import METRE_BITS, METRES, NO_LEG
from snowcore.storm.anneal.workspace import YARD, Workspace, leg_between

_LAPS_REMEMBERED = 8  # a circuit that a driver last saw longer ago is as good as new


@inline
def lap_ticks(space: Workspace, lap: Any) -> int:
    """From the beginning of a lap's first pass to the end of its last."""
    return space.pool[lap.end - 1].end - space.pool[lap.first].begin


@step
def _approach(space: Workspace, number: int, origin: int, goal: int, refills: bool) -> int:
    """The leg to a lap, with the time of any refill on the way."""
    vehicle = space.vehicles[number]
    if not refills:
        return leg_between(space, number, origin, goal)
    least = NO_LEG
    if origin == YARD and vehicle.yard_has_salt:
        least = space.outbound[vehicle.row, goal]
    else:
        for site in range(space.from_refill.shape[2]):
            there = space.start_to_refill[vehicle.row, site]
            if origin != YARD:
                there = space.to_refill[vehicle.kind, origin, site]
            least = min(least, there + space.from_refill[vehicle.kind, goal, site])
    return least + (vehicle.refill << METRE_BITS)


@inline
def _fits(space: Workspace, number: int, lap: Any, worked: int, driven_m: int) -> bool:
    """Whether a lap that begins so far into a shift leaves enough of it to get home."""
    vehicle, first, final = space.vehicles[number], space.pool[lap.first], space.pool[lap.end - 1]
    back = space.inbound[vehicle.row, final.state]
    ticks = final.end - first.begin + max(back >> METRE_BITS, lap.more_ticks)
    metres = final.end_m - first.begin_m + max(back & METRES, lap.more_m)
    return worked + ticks <= vehicle.shift and driven_m + metres <= vehicle.range


@inline
def _go_straight(space: Workspace, number: int, lap: Any, round_trip: int) -> bool:
    """Drive on to a lap, unless there is time or need to call at the yard."""
    cab = space.cab[0]
    if cab.state == YARD or lap.rests or lap.not_before >= cab.clock + round_trip:
        return False
    leg = _approach(space, number, cab.state, space.pool[lap.first].state, lap.refilled)
    if leg >= NO_LEG or (lap.refilled and leg >> METRE_BITS >= round_trip):
        return False
    start = cab.clock + (leg >> METRE_BITS)
    if lap.last:
        start = max(start, lap.not_before)
    if not _fits(space, number, lap, start - cab.shift_from, cab.driven_m + (leg & METRES)):
        return False
    lap.start, lap.via_yard, lap.rested = start, False, False
    cab.work += start - cab.clock
    cab.driven_m += leg & METRES
    return True


@inline
def _go_by_yard(space: Workspace, number: int, lap: Any, home: int, out: int) -> bool:
    """Wait in the yard until it is time to leave, and rest there if the shift is too short."""
    cab, vehicle, out_ticks = space.cab[0], space.vehicles[number], out >> METRE_BITS
    arrives = cab.clock + (home >> METRE_BITS)
    lap.leaves = max(arrives, lap.not_before - out_ticks)
    rested_by = arrives + vehicle.rest - cab.rested
    cab.driven_m += (home & METRES) + (out & METRES)
    worked = lap.leaves + out_ticks - cab.shift_from
    lap.rested = lap.rests or lap.leaves >= rested_by
    if lap.rested or not _fits(space, number, lap, worked, cab.driven_m):
        lap.rested, lap.leaves = True, max(lap.leaves, rested_by)
        cab.shift_from, cab.driven_m = lap.leaves, out & METRES
    lap.start, lap.via_yard = lap.leaves + out_ticks, True
    cab.work += (home >> METRE_BITS) + out_ticks
    return _fits(space, number, lap, lap.start - cab.shift_from, cab.driven_m)


@inline
def _drive_lap(space: Workspace, number: int, lap: Any) -> bool:
    cab, vehicle = space.cab[0], space.vehicles[number]
    first, final = space.pool[lap.first], space.pool[lap.end - 1]
    salt = final.salt_after - first.salt_before
    wanted = lap.refills or cab.spread + salt > vehicle.hopper
    lap.refilled = vehicle.can_refill and cab.spread > 0 and wanted
    cab.spread = salt + (0 if lap.refilled else cab.spread)
    home = leg_between(space, number, cab.state, YARD)
    out = _approach(space, number, YARD, first.state, lap.refilled)
    if cab.spread > vehicle.hopper or out >= NO_LEG:
        return False
    goes_straight = _go_straight(space, number, lap, home + out >> METRE_BITS)
    if not (goes_straight or _go_by_yard(space, number, lap, home, out)):
        return False
    cab.state, cab.clock, cab.rested = final.state, lap.start + final.end - first.begin, 0
    cab.work += final.end - first.begin
    cab.driven_m += final.end_m - first.begin_m
    return True


@inline
def _is_new(space: Workspace, number: int, slot: int) -> bool:
    lap = space.tried_laps[number, slot]
    for earlier in range(max(slot - _LAPS_REMEMBERED, 0), slot):
        other = space.tried_laps[number, earlier]
        if other.first == lap.first and other.end == lap.end:
            return False
    return True


@step
def drive(space: Workspace, number: int) -> bool:
    """Time and price the laps that are tried for a vehicle. False if it cannot drive them."""
    now, cab, vehicle = space.settings[0], space.cab[0], space.vehicles[number]
    cab.state, cab.clock, cab.shift_from = vehicle.state, vehicle.ready, -vehicle.worked
    cab.driven_m, cab.spread, cab.rested = vehicle.driven_m, vehicle.spread, vehicle.rested
    cab.work, cost, is_clearing = 0, 0.0, False
    for slot in range(vehicle.tried_count):
        lap = space.tried_laps[number, slot]
        if not _drive_lap(space, number, lap):
            return False
        if not lap.last:
            cost += now.new_circuit * _is_new(space, number, slot)
        elif not is_clearing:
            cost, is_clearing = cost + now.late_start * (lap.start - lap.not_before), True
    home = leg_between(space, number, cab.state, YARD) >> METRE_BITS
    vehicle.tried_work = cab.work + home
    vehicle.tried_back = now.snow_ends
    if cab.state != YARD:
        vehicle.tried_back = max(cab.clock + home, now.snow_ends)
    hurry = now.hurry * (vehicle.tried_back - now.snow_ends)
    vehicle.tried_cost = cost + hurry + now.work * vehicle.tried_work
    return True
