"""Each trip's load. Loads concatenate by adding up, and begin afresh at a refill."""

from snowcore.common.arrays import inline, step
from snowcore.search.anneal.journal import save_trip
from snowcore.search.anneal.workspace import UNSERVED, Workspace


@inline
def add_load(space: Workspace, trip: int, sweeps: int, salt: int) -> None:
    """Add sweeps and their salt to a trip, or with negative numbers take them off."""
    save_trip(space, trip)
    load = space.trips[trip]
    sums, hopper = space.routes[load.route], space.vehicles[load.route].hopper
    sums.overload += max(load.salt + salt - hopper, 0) - max(load.salt - hopper, 0)
    sums.salt += salt
    load.count += sweeps
    load.salt += salt


@step
def open_trip(space: Workspace, route: int, first: int) -> int:
    """A new and empty trip, which will begin with this sweep."""
    now, trip = space.settings[0], 0
    while space.trips[trip].route != UNSERVED:
        trip += 1
    now.trips = max(now.trips, trip + 1)
    save_trip(space, trip)
    space.trips[trip].route, space.trips[trip].first = route, first
    space.routes[route].trips += 1
    return trip


@inline
def close_trip(space: Workspace, trip: int) -> None:
    """Give up a trip that has no sweeps."""
    space.routes[space.trips[trip].route].trips -= 1
    space.trips[trip].route = UNSERVED


@step
def last_of_trip(space: Workspace, sweep: int) -> int:
    """The sweep before the next refill, or before the route's end."""
    nodes, sweeps = space.nodes, space.settings[0].sweeps
    while nodes[sweep].after < sweeps and not nodes[nodes[sweep].after].refills:
        sweep = nodes[sweep].after
    return sweep
