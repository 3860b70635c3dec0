"""List the gaps in which to try a sweep, each as the node before it, in `scratch`."""

from snowcore.common.arrays import inline, step
from snowcore.search.anneal.rules import Allowed
from snowcore.search.anneal.workspace import Workspace


@inline
def _is_open(allowed: Allowed, route: int) -> bool:
    return route >= 0 and (allowed.route < 0 or route == allowed.route)


@step
def gaps_nearby(space: Workspace, allowed: Allowed) -> int:
    """Those before and after the nearest sweeps. Gives their number, as do the others."""
    gaps, count, most = space.scratch, 0, 2 * space.settings[0].neighbours
    own = space.visits[allowed.visit].segment
    for place in range(space.near.shape[1]):
        segment = space.near[own, place]
        if segment < 0 or count >= most:
            break
        for sweep in range(space.sweeps_at[segment], space.sweeps_at[segment + 1]):
            if _is_open(allowed, space.nodes[sweep].route):
                gaps[count].node, gaps[count + 1].node = space.nodes[sweep].before, sweep
                count += 2
    return count


@step
def gaps_at_ends(space: Workspace, allowed: Allowed) -> int:
    """Those at the ends of routes, of their ranks, and of their trips."""
    now, gaps, count = space.settings[0], space.scratch, 0
    for trip in range(now.trips if now.has_refills else 0):
        load = space.trips[trip]
        if _is_open(allowed, load.route) and load.count:
            gaps[count].node = space.nodes[load.first].before
            count += 1
    for route in range(len(space.routes)):
        if _is_open(allowed, route):
            depot = now.sweeps + route
            gaps[count].node, gaps[count + 1].node = depot, space.nodes[depot].before
            count += 2
            for rank in range(now.ranks):
                gaps[count].node = space.finishes[route * now.ranks + rank].node
                count += 1
    return count


@step
def all_gaps(space: Workspace, allowed: Allowed) -> int:
    """Every one."""
    count = 0
    for node in range(len(space.nodes)):
        if _is_open(allowed, space.nodes[node].route):
            space.scratch[count].node = node
            count += 1
    return count
