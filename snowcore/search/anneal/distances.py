"""The legs between nodes' states. A negative state is a vehicle's start, or its end."""

from snowcore.common.arrays import inline, step
from snowcore.problem.legs import METRE_BITS, NO_LEG, find_leg, least_ticks, remembered_leg
from snowcore.search.anneal.workspace import Workspace


@inline
def known_leg(space: Workspace, kind: int, origin: int, goal: int) -> int:
    """The direct leg, or -1 if that would take a search."""
    if origin < 0:
        return space.idle[-1 - origin] if goal < 0 else space.outbound[-1 - origin, goal]
    if goal < 0:
        return space.inbound[-1 - goal, origin]
    return remembered_leg(space.memory, kind, origin, goal)


@inline
def least_leg(space: Workspace, kind: int, origin: int, goal: int) -> int:
    """A leg that is no longer than the direct one."""
    if min(origin, goal) < 0:
        return known_leg(space, kind, origin, goal)
    ticks = least_ticks(space.graphs.marks[kind], origin, goal)
    return max(ticks - (space.graphs.drive[kind, goal] >> METRE_BITS), 0) << METRE_BITS


@step
def searched_leg(space: Workspace, kind: int, origin: int, goal: int) -> int:
    """The direct leg between two sweeps, where it is not known."""
    return find_leg(space.graphs, space.frontier, space.memory, kind, origin, goal)


@step
def refill_leg(space: Workspace, route: int, origin: int, goal: int) -> int:
    """The quickest leg to a sweep by way of a refill, with the stop itself."""
    vehicle, best = space.vehicles[route], NO_LEG
    for site in range(space.from_refill.shape[2]):
        if origin < 0:
            there = space.start_to_refill[-1 - origin, site]
        else:
            there = space.to_refill[vehicle.kind, origin, site]
        best = min(best, there + space.from_refill[vehicle.kind, goal, site])
    return min(best + (vehicle.refill_ticks << METRE_BITS), NO_LEG)


@inline
def leg_between(space: Workspace, route: int, origin: int, goal: int, refills: int) -> int:
    """The leg that a route's vehicle would drive, with a refill or without."""
    if refills:
        return refill_leg(space, route, origin, goal)
    kind = space.vehicles[route].kind
    leg = known_leg(space, kind, origin, goal)
    return leg if leg >= 0 else searched_leg(space, kind, origin, goal)


@inline
def leg_if_known(space: Workspace, route: int, origin: int, goal: int, refills: int) -> int:
    """As `leg_between`, or -1 if that would take a search."""
    if refills:
        return refill_leg(space, route, origin, goal)
    return known_leg(space, space.vehicles[route].kind, origin, goal)


@step
def rough_leg(space: Workspace, route: int, origin: int, goal: int, refills: int) -> int:
    """A leg that is no longer than `leg_between`, and takes no search."""
    if refills:
        return refill_leg(space, route, origin, goal)
    return least_leg(space, space.vehicles[route].kind, origin, goal)


@inline
def service_of(space: Workspace, kind: int, visit: int, state: int) -> int:
    """The time and length of a sweep in a state, as a leg."""
    return space.service[kind, visit, space.arc[state] & 1] if space.main[kind, state] else NO_LEG


@inline
def least_service_ticks(space: Workspace, kind: int, visit: int) -> int:
    """The time of a sweep in its quicker direction."""
    return min(space.service[kind, visit, 0], space.service[kind, visit, 1]) >> METRE_BITS
