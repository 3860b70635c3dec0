"""Find the cheapest legal place for a sweep."""

import math
from typing import NamedTuple

from snowcore.common.arrays import inline, step
from snowcore.common.rng import uniform
from snowcore.problem.legs import METRE_BITS, NO_LEG
from snowcore.search.anneal.distances import (
    least_leg,
    least_service_ticks,
    leg_if_known,
    searched_leg,
)
from snowcore.search.anneal.gaps import all_gaps, gaps_at_ends, gaps_nearby
from snowcore.search.anneal.links import lift, place
from snowcore.search.anneal.pricing import (
    finish_ticks,
    insertion_cost,
    overload_cost,
    quote,
    slope_after,
)
from snowcore.search.anneal.rules import Allowed, allowed_for, in_order
from snowcore.search.anneal.workspace import OWN_TRIP, TRIP_AFTER, TRIP_BEFORE, Workspace

_BLINK = 0.01  # the share of gaps passed over: more gives more variety, and worse insertions


class _Choice(NamedTuple):
    """A place for a sweep: after the node `before`, which is -1 for nowhere."""

    cost: float
    before: int
    state: int
    joins: int


@inline
def _cost_in(space: Workspace, visit: int, gap: _Choice, slope: float, most: float) -> float:
    """The cost of a place, given its fixed part; or no less than `most`, if it cannot beat that.

    It is priced on bounds of its legs first, and these are searched for only if it may yet win.
    """
    node, state = space.nodes[gap.before], gap.state
    after, kind = space.nodes[node.after], space.vehicles[node.route].kind
    service = space.service[kind, visit, space.arc[state] & 1]
    spare = (after.leg >> METRE_BITS) + space.routes[node.route].wait - (service >> METRE_BITS)
    reach = spare + (most - gap.cost) / slope  # the most ticks that the two legs may take
    if service == NO_LEG or not space.main[kind, state]:
        return most
    refills_first, refills_next = (
        gap.joins != TRIP_BEFORE,
        after.refills and gap.joins != TRIP_AFTER,
    )
    known_there = leg_if_known(space, node.route, node.state, state, refills_first)
    known_onward = leg_if_known(space, node.route, state, after.state, refills_next)
    there = known_there if known_there >= 0 else least_leg(space, kind, node.state, state)
    onward = known_onward if known_onward >= 0 else least_leg(space, kind, state, after.state)
    while there + onward >> METRE_BITS < reach and max(there, onward) < NO_LEG:
        cost = gap.cost + insertion_cost(space, visit, node.id, there, service, onward)
        if cost >= most or min(known_there, known_onward) >= 0:
            return cost
        if known_there < 0:
            there = known_there = searched_leg(space, kind, node.state, state)
        else:
            onward = known_onward = searched_leg(space, kind, state, after.state)
    return most


@inline
def _load_cost(space: Workspace, visit: int, before: int, joins: int) -> float:
    """What a sweep's salt costs on one of the trips by a gap; infinite if there is no such trip."""
    now, node = space.settings[0], space.nodes[before]
    after, vehicle, salt = (
        space.nodes[node.after],
        space.vehicles[node.route],
        space.visits[visit].salt,
    )
    if joins == TRIP_BEFORE or (joins == TRIP_AFTER and after.refills):
        trip = node.trip if joins == TRIP_BEFORE else after.trip
        return overload_cost(space, node.route, trip, salt)
    # The order of trips hardly counts without priorities, so then a new one is tried only last.
    is_between = node.after >= now.sweeps or (after.refills > 0 and now.ranks > 0)
    is_begun = before < now.sweeps or vehicle.hopper_used > 0
    return 0.0 if joins == OWN_TRIP and is_between and is_begun else math.inf


@inline
def _options(space: Workspace, allowed: Allowed, before: int) -> tuple[int, int]:
    """The range of `states` in which a sweep may be made after a node."""
    ways = allowed.late if space.nodes[before].key >= allowed.first_key else allowed.early
    arc = 2 * space.visits[allowed.visit].segment
    return space.states_at[arc + (ways & 1 ^ 1)], space.states_at[arc + 1 + (ways >> 1)]


@inline
def _is_at_refill(space: Workspace, before: int) -> bool:
    node = space.nodes[before]
    is_last = node.after >= space.settings[0].sweeps or space.nodes[node.after].refills > 0
    return is_last and space.vehicles[node.route].can_refill > 0


@inline
def _fixed_cost(space: Workspace, visit: int, before: int) -> float:
    """The least that a gap costs without its legs; infinite if it is barred, or was tried."""
    now, node = space.settings[0], space.nodes[before]
    if node.tried_in == now.stamp or not in_order(space, visit, before):
        return math.inf
    node.tried_in, vehicle = now.stamp, space.vehicles[node.route]
    if vehicle.quoted_in != now.stamp:
        vehicle.quoted_in = now.stamp
        quote(space, visit, node.route)
    if space.visits[visit].salt > vehicle.hopper:
        return math.inf
    if _is_at_refill(space, before):
        return vehicle.base
    return vehicle.base + overload_cost(space, node.route, node.trip, space.visits[visit].salt)


@inline
def _least_delay_cost(space: Workspace, allowed: Allowed, before: int) -> float:
    """A bound on what a sweep and its legs cost in a gap."""
    node, visit = space.nodes[before], allowed.visit
    vehicle, after, least = space.vehicles[node.route], space.nodes[node.after], NO_LEG
    first, end = _options(space, allowed, before)
    for state in space.states[first:end]:
        legs = least_leg(space, vehicle.kind, node.state, state)
        legs += least_leg(space, vehicle.kind, state, after.state)
        least = min(least, legs + space.service[vehicle.kind, visit, space.arc[state] & 1])
    delay = (least >> METRE_BITS) - (after.leg >> METRE_BITS) - space.routes[node.route].wait
    return slope_after(space, before) * delay if least < NO_LEG else math.inf


@step
def _try_gap(space: Workspace, allowed: Allowed, before: int, best: _Choice) -> _Choice:
    if not space.settings[0].filling and uniform(space.rng) < _BLINK:
        return best
    base, slope = space.vehicles[space.nodes[before].route].base, slope_after(space, before)
    first, end = _options(space, allowed, before)
    for joins in range(OWN_TRIP + 1 if _is_at_refill(space, before) else 1):
        fixed = base + _load_cost(space, allowed.visit, before, joins)
        for option in range(first, end if fixed < best.cost else first):
            gap = _Choice(fixed, before, space.states[option], joins)
            cost = _cost_in(space, allowed.visit, gap, slope, best.cost)
            if cost < best.cost:
                best = _Choice(cost, before, gap.state, joins)
    return best


@inline
def _best_of(space: Workspace, allowed: Allowed, count: int, best: _Choice) -> _Choice:
    """Try the listed gaps; with `best_first`, by their bounds, so that few legs are searched for.

    What is remembered of the legs must not sway the order, or a seed would not fix the plan.
    """
    gaps, left = space.scratch, 0
    for number in range(count):
        before = gaps[number].node
        least = _fixed_cost(space, allowed.visit, before)
        if least < best.cost and space.settings[0].best_first:
            gaps[left].node = before
            gaps[left].cost = least + _least_delay_cost(space, allowed, before)
            left += 1
        elif least < best.cost:
            best = _try_gap(space, allowed, before, best)
    while left:
        lowest = 0
        for number in range(1, left):
            lowest = number if gaps[number].cost < gaps[lowest].cost else lowest
        if gaps[lowest].cost >= best.cost:
            break
        best = _try_gap(space, allowed, gaps[lowest].node, best)
        left -= 1
        gaps[lowest].node, gaps[lowest].cost = gaps[left].node, gaps[left].cost
    return best


@step
def _insert(space: Workspace, sweep: int) -> None:
    """Put a sweep in its cheapest place, or leave it unserved if every place breaks a limit."""
    now, visit = space.settings[0], space.nodes[sweep].visit
    now.stamp += 1
    allowed = allowed_for(space, visit)
    best = _Choice(float(space.visits[visit].fine) if now.limited else math.inf, -1, -1, -1)
    for reach in range(3):
        if reach == 0:
            count = gaps_nearby(space, allowed)
        elif reach == 1 and (best.before < 0 or now.try_ends):
            count = gaps_at_ends(space, allowed)
        elif best.before < 0 and not now.limited:
            count = all_gaps(space, allowed)
        else:
            break
        best = _best_of(space, allowed, count, best)
    if best.before >= 0:
        place(space, sweep, best.state, best.before, best.joins, 0)


@inline
def _reassign(space: Workspace, visit: int) -> None:
    """Offer an ordered street that its vehicle cannot finish to the least busy other, whole."""
    now, street = space.settings[0], space.visits[visit]
    owner, other, least = allowed_for(space, visit).route, -1, math.inf
    for route in range(len(space.routes)):
        able = least_service_ticks(space, space.vehicles[route].kind, visit) < NO_LEG >> METRE_BITS
        ticks = finish_ticks(space, route, now.ranks)
        if able and route != owner and ticks + uniform(space.rng) < least:
            other, least = route, ticks
    if owner < 0 or other < 0:
        return
    street.reassigned_in, street.reassigned_to = now.batch, other
    for sweep in range(street.first, street.first + street.count):
        if space.nodes[sweep].route >= 0:
            lift(space, sweep, sweep)
        else:
            space.lifted[now.lifted].sweep = sweep
            now.lifted += 1


@step
def insert_lifted(space: Workspace) -> None:
    """Place all waiting sweeps, in their order."""
    now, number = space.settings[0], 0
    while number < now.lifted:
        node = space.nodes[space.lifted[number].sweep]
        street = space.visits[node.visit]
        if node.route < 0:
            _insert(space, node.id)
        stuck = node.route < 0 and street.ordered > 0 and street.pin < 0
        if stuck and street.reassigned_in != now.batch:
            _reassign(space, node.visit)
        number += 1
    now.lifted = 0
    now.batch += 1
