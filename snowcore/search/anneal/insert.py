"""Find the cheapest legal place for one sweep."""

import math
from typing import NamedTuple

from snowcore.common.arrays import inline, step
from snowcore.common.rng import uniform
from snowcore.problem.legs import METRE_BITS, METRES, NO_LEG
from snowcore.search.anneal.board import KEY_BITS, Board
from snowcore.search.anneal.costs import excess, overload, pressure, route_ticks
from snowcore.search.anneal.links import (
    known_leg,
    least_leg,
    leg_between,
    lift,
    place,
    placing_cost,
)

_BLINK = 0.01  # the share of good places passed over, so that recreating does not repeat itself


class Wish(NamedTuple):
    """What the street's other sweeps leave open. Bit 0 of a mask is along it, bit 1 against."""

    segment: int
    route: int  # the only route that may have it, or -1
    first_key: int  # of the street's earliest sweep
    early: int  # the directions allowed before that sweep
    late: int  # and after it


class Choice(NamedTuple):
    """The best place so far: after the node `before`, which is -1 for nowhere."""

    cost: float
    before: int
    state: int


@inline
def _wish(board: Board, segment: int) -> Wish:
    street = board.streets[segment]
    along = against = first_way = 0
    route = street.heir if street.handed_in == board.settings[0].batch else street.pin
    first_key = 1 << 62
    for sweep in range(street.first, street.first + street.count):
        node = board.nodes[sweep]
        if node.route >= 0:
            way = board.arc[node.state] & 1
            along, against = along + 1 - way, against + way
            if street.ordered:
                route = node.route
                if node.key < first_key:
                    first_key, first_way = node.key, way
    spare = street.free and along <= street.along and against <= street.against
    early = late = int(spare or along < street.along) | int(spare or against < street.against) << 1
    if street.ordered and along + against:
        # The first pass is the middle sweep, so it must go the way that has a pass to spare.
        if not spare:
            early = 0
        elif along + against == street.count - 1:
            late = 1 << first_way
    return Wish(segment, route, first_key, early, late)


@inline
def _open_offer(board: Board, wish: Wish, route: int) -> None:
    """Price what does not depend on the place; with the slope, that bounds a place's cost."""
    settings, offer, vehicle = board.settings[0], board.offers[route], board.vehicles[route]
    street, sums = board.streets[wish.segment], board.routes[route]
    offer.stamp = settings.stamp
    if wish.route >= 0 and route != wish.route:
        offer.base = math.inf
        return
    lacking = overload(board, route, street.salt) - overload(board, route, 0.0)
    offer.base = placing_cost(board, wish.segment, route) + settings.overload * lacking
    offer.slope = settings.total
    if sums.count == 0:
        offer.base += settings.vehicle
    offer.refills = 0.0
    if vehicle.end_refill > vehicle.first_refill:
        loads = math.ceil((sums.salt + vehicle.hopper_used + street.salt) / vehicle.hopper)
        offer.refills = max((loads - 1) * vehicle.refill_ticks - sums.extra_ticks, 0.0)
        offer.base += settings.total * vehicle.refill_ticks * street.salt / vehicle.hopper
    if sums.work < vehicle.least_work:
        service = board.service[vehicle.kind, 2 * wish.segment : 2 * wish.segment + 2]
        work = min(service[0], service[1]) >> METRE_BITS
        offer.base -= settings.late * min(work, vehicle.least_work - sums.work)
    makespan = board.ranks[settings.ranks]
    if makespan.weight:
        above = (route_ticks(board, route) - makespan.level) / settings.softness
        rise = math.exp(min(above, 0.0))
        offer.slope += makespan.weight * rise
        offer.pressure = makespan.weight * settings.softness * (rise + max(above, 0.0))


@inline
def _delay_cost(board: Board, segment: int, before: int, arrival: int, delay: int) -> float:
    """What a sweep that ends `arrival` ticks after the node `before` does to the finishes."""
    street, key, route = board.streets[segment], board.nodes[before].key, board.nodes[before].route
    cost = 0.0
    for rank in range(board.settings[0].ranks):
        last_key = board.nodes[board.finishes[route, rank].node].key
        old = last_key >> KEY_BITS
        if last_key > key:
            new = old + delay
        elif rank == street.rank and street.timed:
            new = (key >> KEY_BITS) + arrival
        else:
            continue
        refills = board.routes[route].extra_ticks * old / max(board.routes[route].ticks, 1)
        cost += pressure(board, rank, new + refills) - pressure(board, rank, old + refills)
    return cost


@inline
def in_order(board: Board, segment: int, before: int) -> bool:
    """Whether a sweep may follow a node, given convoys and strict priorities."""
    settings, street, node = board.settings[0], board.streets[segment], board.nodes[before]
    if node.after < settings.sweeps:
        following = board.streets[board.segment[node.after]]
        if following.locked:
            if street.rank >= following.rank:
                return False
            if before < settings.sweeps and board.streets[board.segment[before]].locked:
                return board.streets[board.segment[before]].rank <= street.rank
    if not (settings.strict and street.timed):
        return True
    for rank in range(street.rank):
        if board.nodes[board.finishes[node.route, rank].node].key > node.key:
            return False
    while before < settings.sweeps and not board.streets[board.segment[before]].timed:
        before = board.nodes[before].before
    return before >= settings.sweeps or board.streets[board.segment[before]].rank <= street.rank


@inline
def _price(board: Board, segment: int, before: int, state: int, there: int, onward: int) -> float:
    """The cost of ploughing a state after a node, with these legs to it and from it."""
    settings, route = board.settings[0], board.nodes[before].route
    service = board.service[board.vehicles[route].kind, state]
    was = board.nodes[board.nodes[before].after].leg
    arrival = (there + service) >> METRE_BITS
    delay = arrival + (onward >> METRE_BITS) - (was >> METRE_BITS)
    cost = board.offers[route].base + settings.total * delay
    if board.ranks[settings.ranks].weight:
        cost += pressure(board, settings.ranks, route_ticks(board, route) + delay)
        cost -= board.offers[route].pressure
    if settings.ranked:
        cost += _delay_cost(board, segment, before, arrival, delay)
    if settings.limited:
        metres = ((there + service + onward) & METRES) - (was & METRES)
        work = (service >> METRE_BITS) - board.share[board.arc[state]]
        over = excess(board, route, delay + board.offers[route].refills, metres, work)
        over -= excess(board, route, 0.0, 0.0, 0.0)
        cost += settings.excess * max(over, 0.0)
    return cost


@inline
def _try_state(board: Board, segment: int, before: int, state: int, best: Choice) -> Choice:
    """Price a place on bounds of its legs first, and search for them only if it may yet win."""
    node = board.nodes[before]
    offer, kind = board.offers[node.route], board.vehicles[node.route].kind
    following, service = board.nodes[node.after], board.service[kind, state]
    fixed = offer.base + offer.slope * ((service >> METRE_BITS) - (following.leg >> METRE_BITS))
    there = known_leg(board, kind, node.state, state)
    if service == NO_LEG or fixed + offer.slope * (there >> METRE_BITS) >= best.cost:
        return best
    onward = known_leg(board, kind, state, following.state)
    while True:
        least_there = there if there >= 0 else least_leg(board, kind, node.state, state)
        least_onward = onward if onward >= 0 else least_leg(board, kind, state, following.state)
        if fixed + offer.slope * ((least_there + least_onward) >> METRE_BITS) >= best.cost:
            return best
        cost = _price(board, segment, before, state, least_there, least_onward)
        if cost >= best.cost or not in_order(board, segment, before):
            return best
        if there < 0:
            there = leg_between(board, kind, node.state, state)
        elif onward < 0:
            onward = leg_between(board, kind, state, following.state)
        else:
            return best if max(there, onward) >= NO_LEG else Choice(cost, before, state)


@inline
def _try_after(board: Board, wish: Wish, before: int, best: Choice) -> Choice:
    settings, node = board.settings[0], board.nodes[before]
    offer = board.offers[node.route]
    if offer.stamp != settings.stamp:
        _open_offer(board, wish, node.route)
    if offer.base >= best.cost or board.tried_at[before] == settings.stamp:
        return best
    board.tried_at[before] = settings.stamp
    if best.before >= 0 and uniform(board.rng) < _BLINK:
        return best
    ways = wish.early if node.key < wish.first_key else wish.late
    first, end = 2 * wish.segment + (ways & 1 ^ 1), 2 * wish.segment + 1 + (ways >> 1)
    for option in range(board.states_at[first], board.states_at[end]):
        best = _try_state(board, wish.segment, before, board.states[option], best)
    return best


@inline
def _list_neighbours(board: Board, wish: Wish) -> int:
    """Fill `chain[0]` with the nodes before and after the nearest sweeps, and count them."""
    places, count = board.chain[0], 0
    for segment in board.near[wish.segment]:
        if segment < 0 or count >= 2 * board.settings[0].neighbours:
            break
        street = board.streets[segment]
        for sweep in range(street.first, street.first + street.count):
            route = board.nodes[sweep].route
            if route >= 0 and (wish.route < 0 or route == wish.route):
                places[count], places[count + 1] = board.nodes[sweep].before, sweep
                count += 2
    return count


@inline
def _list_ends(board: Board, wish: Wish, best: Choice) -> int:
    """Likewise with the routes' ends, and the ends of their ranks."""
    settings, places, count = board.settings[0], board.chain[0], 0
    # Trips are alike, so only one idle trip is tried, and none so full that it cannot win.
    most_salt = board.vehicles[0].hopper - board.streets[wish.segment].salt
    most_salt, idle_tried = most_salt + best.cost / settings.overload, False
    for route in range(len(board.routes)):
        if wish.route >= 0 and route != wish.route:
            continue
        if settings.soft_hopper:
            idle = board.routes[route].count == 0
            if board.routes[route].salt > most_salt or (idle and idle_tried):
                continue
            idle_tried |= idle
        depot = settings.sweeps + route
        places[count], places[count + 1] = depot, board.nodes[depot].before
        count += 2
        for rank in range(settings.ranks):
            places[count] = board.finishes[route, rank].node
            count += 1
    return count


@inline
def _list_all_places(board: Board, wish: Wish) -> int:
    count = 0
    for route in range(len(board.routes)):
        node = board.settings[0].sweeps + route
        for _ in range(board.routes[route].count + 1 if wish.route in (-1, route) else 0):
            board.chain[0, count] = node
            node = board.nodes[node].after
            count += 1
    return count


@inline
def insert(board: Board, sweep: int) -> None:
    """Put a sweep in its cheapest place, or leave it unserved if every place breaks a limit."""
    settings = board.settings[0]
    settings.stamp += 1
    wish = _wish(board, board.segment[sweep])
    best = Choice(board.streets[wish.segment].skip_cost, -1, -1)
    for reach in range(3):
        if reach == 0:
            count = _list_neighbours(board, wish)
        elif reach == 1 and (best.before < 0 or settings.try_ends):
            count = _list_ends(board, wish, best)
        elif best.before < 0 and not settings.limited:
            count = _list_all_places(board, wish)
        else:
            break
        for number in range(count):
            best = _try_after(board, wish, board.chain[0, number], best)
    if best.before >= 0:
        place(board, sweep, best.state, best.before)


@inline
def _hand_on(board: Board, segment: int) -> None:
    """Offer an ordered street that its vehicle cannot finish to the least busy other, whole."""
    settings, street = board.settings[0], board.streets[segment]
    owner, heir, least = _wish(board, segment).route, -1, math.inf
    for route in range(len(board.routes)):
        service = board.service[board.vehicles[route].kind, 2 * segment : 2 * segment + 2]
        able = route != owner and min(service[0], service[1]) < NO_LEG
        if able and route_ticks(board, route) + uniform(board.rng) < least:
            heir, least = route, route_ticks(board, route)
    if owner < 0 or heir < 0:
        return
    street.handed_in, street.heir = settings.batch, heir
    for sweep in range(street.first, street.first + street.count):
        if board.nodes[sweep].route >= 0:
            lift(board, sweep, sweep)
        else:
            board.lifted[settings.lifted] = sweep
            settings.lifted += 1


@step
def insert_lifted(board: Board) -> None:
    """Place all waiting sweeps, in their order."""
    settings, number = board.settings[0], 0
    while number < settings.lifted:
        sweep = board.lifted[number]
        street = board.streets[board.segment[sweep]]
        if board.nodes[sweep].route < 0:
            insert(board, sweep)
        stuck = board.nodes[sweep].route < 0 and street.ordered and street.pin < 0
        if stuck and street.handed_in != settings.batch:
            _hand_on(board, board.segment[sweep])
        number += 1
    settings.lifted = 0
    settings.batch += 1
