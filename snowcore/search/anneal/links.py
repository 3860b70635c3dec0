"""Link sweeps into routes and out of them, keeping all sums and finishing times exact."""

from snowcore.common.arrays import inline, step
from snowcore.problem.legs import METRE_BITS, METRES
from snowcore.search.anneal.distances import leg_between, service_of
from snowcore.search.anneal.journal import save_node, save_route
from snowcore.search.anneal.pricing import placing_cost
from snowcore.search.anneal.trips import add_load, close_trip, open_trip
from snowcore.search.anneal.workspace import (
    KEY_BITS,
    OWN_TRIP,
    TRIP_AFTER,
    TRIP_BEFORE,
    UNSERVED,
    Workspace,
)


@inline
def _own_ticks(space: Workspace, node: int) -> int:
    """From the end of the sweep before to the end of this one, without waiting."""
    return space.nodes[node].leg + space.nodes[node].service >> METRE_BITS


@step
def renumber(space: Workspace, route: int, undoable: bool) -> None:
    """Set a route's keys to the times at which its sweeps end."""
    sweeps = space.settings[0].sweeps
    node, ticks = space.nodes[sweeps + route].after, 0
    while node < sweeps:
        if undoable:
            save_node(space, node)
        ticks += max(_own_ticks(space, node), 1)
        space.nodes[node].key = ticks << KEY_BITS
        node = space.nodes[node].after


@inline
def _account(space: Workspace, node: int, old: int, new: int) -> None:
    """Count a new leg to a node, or a new service of it, in place of the old."""
    now, here = space.settings[0], space.nodes[node]
    sums, ticks = space.routes[here.route], (new >> METRE_BITS) - (old >> METRE_BITS)
    sums.ticks += ticks
    sums.metres += (new & METRES) - (old & METRES)
    for rank in range(now.ranks if node < now.sweeps else 0):
        finish = space.finishes[here.route * now.ranks + rank]
        if space.nodes[finish.node].key >= here.key:
            finish.ticks += ticks


@step
def relink(space: Workspace, node: int) -> None:
    """Work out the leg to a node again."""
    save_node(space, node)
    here = space.nodes[node]
    leg = leg_between(space, here.route, space.nodes[here.before].state, here.state, here.refills)
    _account(space, node, here.leg, leg)
    here.leg = leg


@inline
def _serve(space: Workspace, sweep: int, service: int) -> None:
    node = space.nodes[sweep]
    _account(space, sweep, node.service, service)
    space.routes[node.route].work += (service >> METRE_BITS) - (node.service >> METRE_BITS)
    node.service = service


@inline
def _count(space: Workspace, sweep: int, sign: int) -> None:
    node = space.nodes[sweep]
    sums, visit = space.routes[node.route], space.visits[node.visit]
    sums.count += sign
    sums.worth += sign * visit.fine
    sums.work -= sign * space.junction_ticks[node.visit]
    sums.placing += sign * placing_cost(space, node.visit, node.route)
    add_load(space, node.trip, sign, sign * visit.salt)


@inline
def _finish_sooner(space: Workspace, first: int, last: int) -> None:
    """Move each rank's finish that lies in a string to its last sweep before that string."""
    now, nodes = space.settings[0], space.nodes
    for rank in range(now.ranks):
        finish = space.finishes[nodes[first].route * now.ranks + rank]
        if nodes[first].key <= nodes[finish.node].key <= nodes[last].key:
            while finish.node < now.sweeps:
                node = nodes[finish.node]
                visit = space.visits[node.visit]
                if node.key < nodes[first].key and visit.rank == rank and visit.timed:
                    break
                finish.ticks -= _own_ticks(space, finish.node)
                finish.node = node.before


@inline
def _finish_later(space: Workspace, sweep: int) -> None:
    now, node = space.settings[0], space.nodes[sweep]
    visit = space.visits[node.visit]
    if now.ranks and visit.timed:
        finish = space.finishes[node.route * now.ranks + visit.rank]
        while space.nodes[finish.node].key < node.key:
            finish.node = space.nodes[finish.node].after
            finish.ticks += _own_ticks(space, finish.node)


@inline
def _mend_trip(space: Workspace, first: int, before: int, after: int) -> int:
    """Keep the refills right once a string is out. Gives the trip by which it would go back."""
    sweeps, nodes = space.settings[0].sweeps, space.nodes
    trip, route = nodes[first].trip, nodes[before].route
    if space.trips[trip].count:
        if space.trips[trip].first == first:
            space.trips[trip].first, nodes[after].refills = after, nodes[first].refills
        return TRIP_AFTER if nodes[first].refills else TRIP_BEFORE
    if not nodes[first].refills:  # the route's first trip
        if after >= sweeps or space.vehicles[route].hopper_used:
            return TRIP_BEFORE
        nodes[before].trip, nodes[after].refills = nodes[after].trip, 0
    close_trip(space, trip)
    return OWN_TRIP


@step
def lift(space: Workspace, first: int, last: int) -> int:
    """Take a string of one trip's sweeps out of its route, and add them to those waiting."""
    now, nodes = space.settings[0], space.nodes
    before, after = nodes[first].before, nodes[last].after
    save_route(space, nodes[first].route)
    _finish_sooner(space, first, last)
    sweep = first
    while sweep != after:
        save_node(space, sweep)
        node = nodes[sweep]
        _count(space, sweep, -1)
        _serve(space, sweep, 0)
        _account(space, sweep, node.leg, 0)
        node.route, node.leg = UNSERVED, 0
        space.lifted[now.lifted].sweep = sweep
        now.lifted += 1
        sweep = node.after
    save_node(space, before)
    save_node(space, after)
    nodes[before].after, nodes[after].before = after, before
    way_back = _mend_trip(space, first, before, after)
    relink(space, after)
    return way_back


@inline
def _join_trip(space: Workspace, sweep: int, joins: int) -> None:
    now, node = space.settings[0], space.nodes[sweep]
    before, after = space.nodes[node.before], space.nodes[node.after]
    at_start = node.before >= now.sweeps
    if joins == TRIP_AFTER:
        node.trip, node.refills, after.refills = after.trip, 1, 0
    elif joins == TRIP_BEFORE:
        node.trip, node.refills = before.trip, 0
    else:
        node.trip, node.refills = open_trip(space, node.route, sweep), 1
        if at_start and not space.vehicles[node.route].hopper_used:
            before.trip, node.refills, after.refills = node.trip, 0, 1
    _count(space, sweep, 1)
    if at_start or node.refills:
        space.trips[node.trip].first = sweep


@step
def place(space: Workspace, sweep: int, state: int, before: int, joins: int, more: int) -> None:
    """Put a sweep after the node `before`, leaving room in the keys for `more` to follow it."""
    now, nodes = space.settings[0], space.nodes
    route, after, node = nodes[before].route, nodes[before].after, nodes[sweep]
    save_route(space, route)
    for each in (sweep, before, after):
        save_node(space, each)
    if after < now.sweeps and nodes[after].key - nodes[before].key < more + 2:
        renumber(space, route, True)
    node.route, node.state, node.before, node.after = route, state, before, after
    node.key = nodes[before].key + 1
    nodes[before].after = nodes[after].before = sweep
    _join_trip(space, sweep, joins)
    _serve(space, sweep, service_of(space, space.vehicles[route].kind, node.visit, state))
    relink(space, sweep)
    relink(space, after)
    gap = max(_own_ticks(space, sweep), 1) << KEY_BITS
    if after < now.sweeps:
        gap = min(gap, (nodes[after].key - nodes[before].key) // (more + 2))
    node.key = nodes[before].key + gap
    _finish_later(space, sweep)


@step
def turn_round(space: Workspace, sweep: int) -> None:
    """Make a sweep the other way."""
    node = space.nodes[sweep]
    save_route(space, node.route)
    save_node(space, sweep)
    node.state = space.arc[node.state] ^ 1
    _serve(space, sweep, service_of(space, space.vehicles[node.route].kind, node.visit, node.state))
    relink(space, sweep)
    relink(space, node.after)
