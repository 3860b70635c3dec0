"""The kernels that Python calls: load routes, place what is unserved, anneal, read routes back."""

import math

from snowcore.common.arrays import Floats, Ints, Records, hot_kernel, inline, step
from snowcore.common.references import by_reference
from snowcore.common.rng import below, uniform
from snowcore.search.anneal.insert import insert_lifted
from snowcore.search.anneal.journal import keep, remember_best, undo
from snowcore.search.anneal.links import place, renumber
from snowcore.search.anneal.pricing import finish_ticks, take_levels, total_cost
from snowcore.search.anneal.refills import place_refills
from snowcore.search.anneal.ruin import ruin_and_recreate
from snowcore.search.anneal.stretches import exchange, move_cycle
from snowcore.search.anneal.workspace import OWN_TRIP, TRIP_BEFORE, UNSERVED, Workspace

_OVERLOAD_FALL = 0.6  # of its rise: the price drifts until about 60 % of moves end within limits
_MOST_STRETCH = 0.1  # of a hopper: how far over it a new placing of refills may go for a while
_BATCH = 12  # insertions between two placings of refills: fewer is slower, and more is rougher


@step
def _settle(space: Workspace) -> None:
    """Refill where salt is lacking, and take the routes for the current and the best ones."""
    now = space.settings[0]
    for number in range(now.saved_routes):
        route = space.saved_routes[number].id
        if space.routes[route].overload and space.vehicles[route].can_refill:
            place_refills(space, route, 1.0)
    keep(space)
    now.best_cost, now.cost, _ = total_cost(space)
    take_levels(space)
    remember_best(space)


@step
def _renumber_all(space: Workspace) -> None:
    for route in range(len(space.routes)):
        renumber(space, route, False)


@hot_kernel
def load(arrays: Workspace, sweeps: Ints, stops: Records, routes: Ints, unserved: Ints) -> None:
    """Append each sweep to its route. Then insert those of `unserved` that are so, in order."""
    space = by_reference(arrays)
    now = space.settings[0]
    for number in range(len(sweeps)):
        route, stop = routes[number], stops[number]
        last = space.nodes[now.sweeps + route].before
        refills = stop.refills and (last < now.sweeps or space.vehicles[route].hopper_used > 0)
        joins = OWN_TRIP if refills and space.vehicles[route].can_refill else TRIP_BEFORE
        place(space, sweeps[number], stop.state, last, joins, 0)
    _settle(space)
    for number in range(len(unserved)):
        if space.nodes[unserved[number]].route == UNSERVED:
            space.lifted[now.lifted].sweep = unserved[number]
            now.lifted += 1
        if now.lifted == _BATCH or number == len(unserved) - 1:
            insert_lifted(space)
            _settle(space)
        if now.ranks and number % (20 * _BATCH) == 0:
            _renumber_all(space)


@inline
def _move(space: Workspace, allowance: float) -> bool:
    """Make one move of a random kind, and tell whether it came off."""
    now = space.settings[0]
    seed, draw = space.movable[below(space.rng, len(space.movable))], uniform(space.rng)
    route = space.nodes[seed].route
    if draw < now.cycles:
        return move_cycle(space, seed)
    if draw < now.cycles + now.swaps:
        return exchange(space, seed, allowance)
    if draw > 1 - now.splits and route >= 0 and space.vehicles[route].can_refill:
        place_refills(space, route, 1 + _MOST_STRETCH * uniform(space.rng) ** 4)
    else:
        ruin_and_recreate(space, seed)
    return True


@inline
def _reprice_overload(space: Workspace, lacking: int) -> None:
    now = space.settings[0]
    change = now.overload_step * (1 if lacking else -_OVERLOAD_FALL)
    price = min(max(now.overload * (1 + change), 1e-9), 1e9)
    now.cost += (price - now.overload) * lacking
    now.overload = price


@hot_kernel
def anneal(arrays: Workspace, moves: int, temperature: float) -> None:
    """Make moves at one temperature. The best routes that lack no salt are kept in `best_nodes`."""
    space = by_reference(arrays)
    now = space.settings[0]
    _renumber_all(space)
    _, now.cost, lacking = total_cost(space)
    take_levels(space)
    for _ in range(moves):
        allowance = -temperature * math.log(uniform(space.rng))
        cost, soft_cost, now_lacking = math.inf, math.inf, 0
        if _move(space, allowance):
            cost, soft_cost, now_lacking = total_cost(space)
        if soft_cost < now.cost + allowance:
            keep(space)
            take_levels(space)
            now.cost, lacking = soft_cost, now_lacking
            if cost < now.best_cost and not lacking:
                now.best_cost = cost
                remember_best(space)
        else:
            undo(space)
        _reprice_overload(space, lacking)


@hot_kernel
def read_best(arrays: Workspace, sweeps: Ints, finishes: Floats) -> int:
    """Write the best routes' sweeps in order, and give their number; and the current finishes."""
    space = by_reference(arrays)
    now, count = space.settings[0], 0
    for route in range(len(space.routes)):
        node = space.best_nodes[now.sweeps + route].after
        while node < now.sweeps:
            sweeps[count], node = node, space.best_nodes[node].after
            count += 1
        for rank in range(now.ranks + 1):
            finishes[route, rank] = finish_ticks(space, route, rank)
    return count
