"""Place all of a route's refills where they cost least: a shortest path over its sweeps."""

from snowcore.common.arrays import inline, step
from snowcore.problem.legs import METRE_BITS
from snowcore.search.anneal.distances import leg_between
from snowcore.search.anneal.journal import save_node, save_route, save_trip
from snowcore.search.anneal.links import relink
from snowcore.search.anneal.trips import add_load, close_trip, open_trip
from snowcore.search.anneal.workspace import Workspace


@inline
def _refill_cost(space: Workspace, sweep: int) -> float:
    """The delay of a refill before a sweep, weighted by the finishing times that it delays."""
    now, node = space.settings[0], space.nodes[sweep]
    weight = space.ranks[now.ranks].weight
    for rank in range(now.ranks):
        if space.nodes[space.finishes[node.route * now.ranks + rank].node].key >= node.key:
            weight += space.ranks[rank].weight
    origin = space.nodes[node.before].state
    other = leg_between(space, node.route, origin, node.state, 1 - node.refills)
    return abs((other >> METRE_BITS) - (node.leg >> METRE_BITS)) * (
        now.total + weight / len(space.routes)
    )


@inline
def _choose(space: Workspace, route: int, hopper: float) -> None:
    """Set `choice` in the i-th row of `scratch` if the vehicle refills before its i-th sweep.

    `cost` is the least cost up to a refill there. It builds on the cheapest earlier refill within
    a hopper's reach, which a queue of rising costs gives in constant time.
    """
    rows, count = space.scratch, space.routes[route].count
    node, salt = space.settings[0].sweeps + route, space.vehicles[route].hopper_used
    front, back, earlier = 0, 0, -1
    for place in range(count + 1):
        node = space.nodes[node].after
        while front < back - 1 and salt - rows[rows[front].queue].salt > hopper:
            front += 1
        earlier = rows[front].queue if salt > hopper and back > 0 else -1
        if place == count:
            break
        row = rows[place]
        row.earlier, row.choice, row.salt = earlier, 0, salt
        row.cost = (rows[earlier].cost if earlier >= 0 else 0.0) + _refill_cost(space, node)
        while back > front and rows[rows[back - 1].queue].cost >= row.cost:
            back -= 1
        rows[back].queue = place
        back += 1
        salt += space.visits[space.nodes[node].visit].salt
    while earlier >= 0:
        rows[earlier].choice = rows[earlier].salt > 0
        earlier = rows[earlier].earlier


@step
def place_refills(space: Workspace, route: int, stretch: float) -> None:
    """Place them as if the hopper held `stretch` times as much."""
    _choose(space, route, stretch * space.vehicles[route].hopper)
    save_route(space, route)
    node = space.nodes[space.settings[0].sweeps + route]
    first_trip = trip = node.trip
    for place in range(space.routes[route].count):
        node, refills = space.nodes[node.after], space.scratch[place].choice
        if refills:
            trip = node.trip if node.refills else open_trip(space, route, node.id)
        if node.trip != trip:
            save_node(space, node.id)
            add_load(space, node.trip, -1, -space.visits[node.visit].salt)
            add_load(space, trip, 1, space.visits[node.visit].salt)
            if not space.trips[node.trip].count and node.trip != first_trip:
                close_trip(space, node.trip)
            node.trip = trip
        if node.refills != refills:
            save_node(space, node.id)
            node.refills = refills
            relink(space, node.id)
        if place == 0:
            save_trip(space, trip)
            space.trips[trip].first = node.id
