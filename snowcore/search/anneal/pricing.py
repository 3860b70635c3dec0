"""The one place that prices routes: as they stand, and with one sweep more.

A plain maximum gives the search no slope, as only the longest route would matter. So moves are
judged on a soft maximum of the finishing times, and the best routes on the true one.
"""

import math

from snowcore.common.arrays import inline, step
from snowcore.problem.legs import METRE_BITS, METRES
from snowcore.search.anneal.distances import least_service_ticks
from snowcore.search.anneal.timing import retime, timed_with
from snowcore.search.anneal.workspace import KEY_BITS, UNSERVED, Workspace

_TICKS_A_METRE = 6.0  # a metre past the range counts as the time it takes to drive
_LONGEST_CHANGE = 1 << 16  # ticks; keeps a sweep that the vehicle cannot make at a finite price


@inline
def finish_ticks(space: Workspace, route: int, rank: int) -> float:
    """When a route finishes a rank; or, for one past the last rank, when it ends."""
    now = space.settings[0]
    if rank == now.ranks:
        sums = space.routes[route]
        return sums.ticks + sums.wait + (space.vehicles[route].offset if sums.count else 0.0)
    finish = space.finishes[route * now.ranks + rank]
    return finish.ticks + finish.wait + finish.offset if finish.node < now.sweeps else 0.0


@inline
def _excess(space: Workspace, route: int, ticks: float, metres: float, work: float) -> float:
    """How far past its limits a route would be with this much more."""
    sums, vehicle = space.routes[route], space.vehicles[route]
    return (
        max(finish_ticks(space, route, space.settings[0].ranks) + ticks - vehicle.shift, 0.0)
        + max(sums.metres + metres - vehicle.range, 0.0) * _TICKS_A_METRE
        + max(sums.work + work - vehicle.most_work, 0.0)
    )


@inline
def _overload_price(space: Workspace, route: int) -> float:
    """The cost of a gram too many. Only a vehicle that can refill may go over for a while."""
    now = space.settings[0]
    return now.overload if space.vehicles[route].can_refill else 1e3 * now.excess


@inline
def overload_cost(space: Workspace, route: int, trip: int, salt: int) -> float:
    """What so much more salt on a trip costs."""
    over = space.trips[trip].salt + salt - space.vehicles[route].hopper
    return _overload_price(space, route) * min(over, salt) if over > 0 else 0.0


@inline
def placing_cost(space: Workspace, visit: int, route: int) -> float:
    """What it costs that this vehicle has a sweep here: far from its hub, or not its own."""
    now, street, vehicle = space.settings[0], space.visits[visit], space.vehicles[route]
    cost = 0.0
    if now.spread:
        cost = now.spread * math.sqrt((street.x - vehicle.x) ** 2 + (street.y - vehicle.y) ** 2)
    if street.previous != route and street.previous != UNSERVED:
        cost += now.change * min(least_service_ticks(space, vehicle.kind, visit), _LONGEST_CHANGE)
    return cost


@step
def _finish_cost(space: Workspace, rank: int, ticks: float) -> float:
    """One route's part in a rank's soft maximum and lateness, were it to finish at `ticks`."""
    now, term = space.settings[0], space.ranks[rank]
    cost = now.late * max(ticks - term.deadline, 0.0)
    if term.weight:
        above = (ticks - term.level) / now.softness
        cost += term.weight * now.softness * (math.exp(above) if above < 0 else 1 + above)
    return cost


@inline
def _finish_slope(space: Workspace, route: int, rank: int) -> float:
    term = space.ranks[rank]
    if not term.weight:
        return 0.0
    above = (finish_ticks(space, route, rank) - term.level) / space.settings[0].softness
    return term.weight * math.exp(min(above, 0.0))


@step
def quote(space: Workspace, visit: int, route: int) -> None:
    """Set the part of a sweep's cost that is the same all along a route, and the route's slopes."""
    now, vehicle, sums = space.settings[0], space.vehicles[route], space.routes[route]
    if now.has_windows and not vehicle.is_timed:
        retime(space, route)
    vehicle.base = placing_cost(space, visit, route) + (0.0 if sums.count else now.vehicle)
    if sums.work < vehicle.least_work:
        work = least_service_ticks(space, vehicle.kind, visit)
        vehicle.base -= now.late * min(work, vehicle.least_work - sums.work)
    vehicle.slope = now.total + _finish_slope(space, route, now.ranks)
    for rank in range(now.ranks):
        space.finishes[route * now.ranks + rank].slope = _finish_slope(space, route, rank)


@inline
def slope_after(space: Workspace, before: int) -> float:
    """The least cost of each tick of delay after a node of a quoted route."""
    ranks, node = space.settings[0].ranks, space.nodes[before]
    slope = space.vehicles[node.route].slope
    for rank in range(ranks):
        finish = space.finishes[node.route * ranks + rank]
        if space.nodes[finish.node].key > node.key:
            slope += finish.slope
    return slope


@step
def delay_cost(space: Workspace, before: int, delay: float) -> float:
    """What it costs that all that follows a node ends so much later."""
    now, node = space.settings[0], space.nodes[before]
    cost = now.total * delay
    for rank in range(now.ranks + 1):
        if rank == now.ranks:
            counts = space.ranks[rank].weight > 0
        else:
            counts = space.nodes[space.finishes[node.route * now.ranks + rank].node].key > node.key
        if counts:
            ticks = finish_ticks(space, node.route, rank)
            cost += _finish_cost(space, rank, ticks + delay) - _finish_cost(space, rank, ticks)
    return cost


@inline
def _last_of_rank_cost(space: Workspace, visit: int, before: int, arrival: int) -> float:
    """What it costs if a sweep that ends `arrival` ticks after a node is the last of its rank."""
    street, node = space.visits[visit], space.nodes[before]
    last = space.nodes[space.finishes[node.route * space.settings[0].ranks + street.rank].node]
    if last.key > node.key:
        return 0.0
    ticks = finish_ticks(space, node.route, street.rank)
    later = ticks + (node.key - last.key >> KEY_BITS) + arrival
    return _finish_cost(space, street.rank, later) - _finish_cost(space, street.rank, ticks)


@inline
def _refills_to_come(space: Workspace, route: int, salt: int) -> int:
    """While routes are being filled, refills are placed afterwards: the least time of those."""
    sums, vehicle = space.routes[route], space.vehicles[route]
    if not (space.settings[0].filling and vehicle.can_refill):
        return 0
    loads = (sums.salt + salt + vehicle.hopper - 1) // vehicle.hopper
    return max(loads - sums.trips, 0) * vehicle.refill_ticks


@step
def insertion_cost(
    space: Workspace, visit: int, before: int, there: int, service: int, onward: int
) -> float:
    """The cost of the time and distance of a sweep after a node, with these legs to and from it."""
    now, route = space.settings[0], space.nodes[before].route
    sums, was = space.routes[route], space.nodes[space.nodes[before].after].leg
    arrival = there + service >> METRE_BITS
    delay, cost = arrival + (onward >> METRE_BITS) - (was >> METRE_BITS), 0.0
    if now.has_windows:
        arrival, ticks, late = timed_with(space, visit, before, there, service, onward)
        delay, cost = ticks - sums.ticks - sums.wait, now.late * (late - sums.late)
    cost += delay_cost(space, before, float(delay))
    if now.ranks and space.visits[visit].timed:
        cost += _last_of_rank_cost(space, visit, before, arrival)
    if now.limited:
        delay += _refills_to_come(space, route, space.visits[visit].salt)
        metres = (there + service + onward & METRES) - (was & METRES)
        work = (service >> METRE_BITS) - space.junction_ticks[visit]
        over = _excess(space, route, float(delay), float(metres), float(work))
        cost += now.excess * max(over - _excess(space, route, 0.0, 0.0, 0.0), 0.0)
    return cost


@inline
def _route_cost(space: Workspace, route: int) -> float:
    """All that a route costs by itself, apart from the fleet's finishing times."""
    now, sums = space.settings[0], space.routes[route]
    if now.has_windows and not space.vehicles[route].is_timed:
        retime(space, route)
    cost = now.total * finish_ticks(space, route, now.ranks) + sums.placing + now.late * sums.late
    cost += _overload_price(space, route) * sums.overload + (now.vehicle if sums.count else 0.0)
    if now.limited:
        cost += now.late * max(space.vehicles[route].least_work - sums.work, 0.0)
        cost += now.excess * _excess(space, route, 0.0, 0.0, 0.0) if sums.count else 0.0
    return cost


@inline
def _latest(space: Workspace, rank: int) -> tuple[float, float]:
    """The true and the soft maximum of a rank's finishing times."""
    top, mass, softness = 0.0, 0.0, space.settings[0].softness
    for route in range(len(space.routes)):
        top = max(top, finish_ticks(space, route, rank))
    for route in range(len(space.routes)):
        mass += math.exp((finish_ticks(space, route, rank) - top) / softness)
    return top, top + softness * math.log(mass)


@step
def total_cost(space: Workspace) -> tuple[float, float, int]:
    """The true cost, the cost with soft maxima, and the salt that refilling vehicles lack."""
    now = space.settings[0]
    cost, softer, fines, lacking = 0.0, 0.0, now.fines, 0
    for route in range(len(space.routes)):
        cost += _route_cost(space, route)
        fines -= space.routes[route].worth
        lacking += space.routes[route].overload * space.vehicles[route].can_refill
    for rank in range(now.ranks + 1):
        term = space.ranks[rank]
        if term.weight or term.deadline < math.inf:
            top, term.next_level = _latest(space, rank)
            late, soft_late = max(top - term.deadline, 0.0), max(term.next_level - term.deadline, 0)
            cost += term.weight * top + now.late * late
            softer += term.weight * (term.next_level - top) + now.late * (soft_late - late)
    return cost + fines, cost + softer + fines, lacking


@inline
def take_levels(space: Workspace) -> None:
    """Price further insertions against the soft maxima that `total_cost` has just found."""
    for rank in range(len(space.ranks)):
        space.ranks[rank].level = space.ranks[rank].next_level
