"""Moves of long stretches: a cycle to another tour, and exchanges of tails and of whole loads."""

import math

from snowcore.common.arrays import inline, step
from snowcore.common.rng import below, uniform
from snowcore.problem.legs import METRE_BITS, NO_LEG
from snowcore.search.anneal.distances import leg_between, rough_leg, service_of
from snowcore.search.anneal.links import lift, place
from snowcore.search.anneal.pricing import delay_cost
from snowcore.search.anneal.rules import in_order, is_movable
from snowcore.search.anneal.trips import last_of_trip
from snowcore.search.anneal.workspace import KEY_BITS, TRIP_BEFORE, Workspace

_LONGEST_CYCLE = 120  # sweeps; longer ones seldom fit elsewhere, and take long to try
_NEIGHBOURS = 8  # the streets beside which a stretch is tried


@step
def _last_bound(space: Workspace, sweep: int, first: int) -> int:
    """The key of the last sweep that must move with this one, in a stretch that `first` begins.

    It is -1 if the sweep must stay: for a pin or tandem, or as its middle sweep would be left.
    """
    nodes = space.nodes
    if not is_movable(space, sweep) or space.visits[nodes[sweep].visit].pin >= 0:
        return -1
    street, key = space.visits[nodes[sweep].visit], nodes[sweep].key
    for other in range(street.first, street.first + street.count if street.ordered else 0):
        if nodes[other].route < 0 or nodes[other].key < nodes[first].key:
            return -1
        key = max(key, nodes[other].key)
    return key


@step
def _place_all(space: Workspace, first: int, end: int, before: int, joins: int) -> bool:
    """Put some of the lifted sweeps after a node as they were, if the rules allow it."""
    vehicle = space.vehicles[space.nodes[before].route]
    for number in range(first, end):
        node = space.nodes[space.lifted[number].sweep]
        if service_of(space, vehicle.kind, node.visit, node.state) == NO_LEG:
            return False
        if space.visits[node.visit].salt > vehicle.hopper or not in_order(
            space, node.visit, before
        ):
            return False
        place(space, node.id, node.state, before, joins, end - number)
        before, joins = node.id, TRIP_BEFORE
    return True


@inline
def _cycle_end(space: Workspace, first: int) -> int:
    """The last sweep of a stretch from `first` that can move, and is about closed; or -1."""
    nodes, last, chosen = space.nodes, first, -1
    route, origin = nodes[first].route, nodes[nodes[first].before].state
    reach, best_saving = 0, -math.inf
    for _ in range(2 + below(space.rng, _LONGEST_CYCLE)):
        bound = _last_bound(space, last, first)
        if bound < 0 or nodes[last].trip != nodes[first].trip:
            break
        reach, after = max(reach, bound), nodes[nodes[last].after]
        if reach <= nodes[last].key:
            shortcut = rough_leg(space, route, origin, after.state, after.refills)
            saving = (after.leg - shortcut >> METRE_BITS) * (0.5 + uniform(space.rng))
            if saving >= best_saving:
                chosen, best_saving = last, saving
        last = after.id
    return chosen


@step
def _splice_cost(
    space: Workspace, first: int, last: int, ticks: int, before: int, after: int, most: float
) -> float:
    """About what a stretch of so many ticks costs in place of all between two nodes.

    Its legs are searched for only if it may cost less than `most`.
    """
    nodes, route, joins_next = space.nodes, space.nodes[before].route, space.nodes[before].after
    kind = space.vehicles[route].kind
    if not (space.main[kind, nodes[first].state] and space.main[kind, nodes[last].state]):
        return math.inf
    refills = nodes[joins_next].refills if joins_next != after else 0
    origin, goal, refills_next = nodes[before].state, nodes[after].state, nodes[after].refills
    replaced = nodes[nodes[after].before].key - nodes[before].key >> KEY_BITS
    delay = ticks - replaced - (nodes[after].leg >> METRE_BITS)
    there = rough_leg(space, route, origin, nodes[first].state, refills)
    onward = rough_leg(space, route, nodes[last].state, goal, refills_next)
    least = delay_cost(space, before, float(delay + (there + onward >> METRE_BITS)))
    if least >= most:
        return least
    there = leg_between(space, route, origin, nodes[first].state, refills)
    onward = leg_between(space, route, nodes[last].state, goal, refills_next)
    return delay_cost(space, before, float(delay + (there + onward >> METRE_BITS)))


@inline
def _ticks_within(space: Workspace, first: int, last: int) -> int:
    nodes = space.nodes
    return (nodes[last].key - nodes[first].key >> KEY_BITS) + (nodes[first].service >> METRE_BITS)


@step
def move_cycle(space: Workspace, first: int) -> bool:
    """Move a closed stretch to another tour, or along its own (Holmberg 2018, section 5.4)."""
    nodes = space.nodes
    last = _cycle_end(space, first) if nodes[first].route >= 0 else -1
    if last < 0:
        return False
    ticks, visit = _ticks_within(space, first, last), nodes[first].visit
    lift(space, first, last)
    best, best_cost = -1, math.inf
    for near in range(_NEIGHBOURS):
        segment = space.near[space.visits[visit].segment, near]
        for sweep in range(space.sweeps_at[segment], space.sweeps_at[segment + 1]):
            for before in (sweep, nodes[sweep].before):
                is_new = nodes[sweep].route >= 0 and before != nodes[first].before
                if is_new and in_order(space, visit, before):
                    after = nodes[before].after
                    cost = _splice_cost(space, first, last, ticks, before, after, best_cost)
                    if cost < best_cost:
                        best, best_cost = before, cost
    return best >= 0 and _place_all(space, 0, space.settings[0].lifted, best, TRIP_BEFORE)


@step
def _tail_end(space: Workspace, first: int, by_rank: bool) -> int:
    """The last sweep of the trip, or of the rank if that ends sooner."""
    now, node, last = space.settings[0], space.nodes[first], last_of_trip(space, first)
    street = space.visits[node.visit]
    if by_rank and street.timed:
        finish = space.finishes[node.route * now.ranks + street.rank].node
        return finish if space.nodes[finish].key < space.nodes[last].key else last
    return last


@step
def _can_move(space: Workspace, first: int, last: int) -> bool:
    sweep, end = first, space.nodes[last].after
    while sweep != end:
        if not 0 <= _last_bound(space, sweep, first) <= space.nodes[last].key:
            return False
        sweep = space.nodes[sweep].after
    return True


@inline
def _partner(space: Workspace, sweep: int) -> int:
    """A random sweep close to the one before this, or -1."""
    before = space.nodes[space.nodes[sweep].before]
    if before.id >= space.settings[0].sweeps:
        return -1
    segment = space.near[space.visits[before.visit].segment, below(space.rng, _NEIGHBOURS)]
    first, end = space.sweeps_at[segment], space.sweeps_at[segment + 1]
    return first + below(space.rng, end - first) if first < end else -1


@step
def exchange(space: Workspace, one: int, allowance: float) -> bool:
    """Exchange the tails of two trips from where they meet, or two vehicles' whole loads.

    It is not tried where it would plainly cost more than the allowance.
    """
    now, nodes = space.settings[0], space.nodes
    loads = now.has_refills > 0 and len(space.routes) > 1 and uniform(space.rng) < 0.2
    other = space.movable[below(space.rng, len(space.movable))] if loads else _partner(space, one)
    if other < 0 or min(nodes[one].route, nodes[other].route) < 0:
        return False
    if loads:
        one, other = space.trips[nodes[one].trip].first, space.trips[nodes[other].trip].first
    has_refill = nodes[one].refills + nodes[other].refills > 0
    same_route = nodes[one].route == nodes[other].route
    if nodes[one].trip == nodes[other].trip or (same_route and has_refill):
        return False
    by_rank = now.ranks > 0 and not loads and (now.strict > 0 or uniform(space.rng) < 0.5)
    one_last, other_last = _tail_end(space, one, by_rank), _tail_end(space, other, by_rank)
    one_before, other_before = nodes[one].before, nodes[other].before
    one_ticks, other_ticks = (
        _ticks_within(space, one, one_last),
        _ticks_within(space, other, other_last),
    )
    one_after, other_after = nodes[one_last].after, nodes[other_last].after
    if same_route and max(one_before, other_before) >= now.sweeps:
        return False
    for most in (-math.inf, math.inf):  # on bounds of the legs, and then on the legs
        cost = _splice_cost(space, other, other_last, other_ticks, one_before, one_after, most)
        cost += _splice_cost(space, one, one_last, one_ticks, other_before, other_after, most)
        if cost > allowance:
            return False
    if not (_can_move(space, one, one_last) and _can_move(space, other, other_last)):
        return False
    one_joins = lift(space, one, one_last)
    count = now.lifted
    other_joins = lift(space, other, other_last)
    return _place_all(space, 0, count, other_before, other_joins) and _place_all(
        space, count, now.lifted, one_before, one_joins
    )
