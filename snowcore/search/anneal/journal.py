"""Save records before a move changes them, so that it can be undone."""

from snowcore.common.arrays import Records, inline, step
from snowcore.search.anneal.workspace import Workspace


@inline
def _save(rows: Records, index: int, saved: Records, count: int, move: int) -> int:
    """Add a row to the `count` that are saved, unless this move has done so; give the new count."""
    if rows[index].saved_in == move:
        return count
    saved[count] = rows[index]
    rows[index].saved_in = move
    return count + 1


@inline
def _restore(rows: Records, saved: Records, count: int) -> None:
    for place in range(count):
        rows[saved[place].id] = saved[place]


@inline
def save_node(space: Workspace, node: int) -> None:
    """Call before changing a node."""
    now = space.settings[0]
    now.saved_nodes = _save(space.nodes, node, space.saved_nodes, now.saved_nodes, now.move)


@inline
def save_trip(space: Workspace, trip: int) -> None:
    """Call before changing a trip."""
    now = space.settings[0]
    now.saved_trips = _save(space.trips, trip, space.saved_trips, now.saved_trips, now.move)


@inline
def save_route(space: Workspace, route: int) -> None:
    """Call before changing a route's sums or finishing times."""
    now = space.settings[0]
    space.vehicles[route].is_timed = False
    if space.routes[route].saved_in != now.move:
        now.saved_routes = _save(
            space.routes, route, space.saved_routes, now.saved_routes, now.move
        )
        for finish in range(route * now.ranks, (route + 1) * now.ranks):
            now.saved_finishes = _save(
                space.finishes, finish, space.saved_finishes, now.saved_finishes, now.move
            )


@inline
def _next_move(space: Workspace) -> None:
    now = space.settings[0]
    now.saved_nodes = now.saved_trips = now.saved_routes = now.saved_finishes = now.lifted = 0
    now.move += 1


@step
def undo(space: Workspace) -> None:
    """Take back the move."""
    now = space.settings[0]
    _restore(space.nodes, space.saved_nodes, now.saved_nodes)
    _restore(space.trips, space.saved_trips, now.saved_trips)
    _restore(space.routes, space.saved_routes, now.saved_routes)
    _restore(space.finishes, space.saved_finishes, now.saved_finishes)
    for place in range(now.saved_routes):
        space.vehicles[space.saved_routes[place].id].is_timed = False
    _next_move(space)


@step
def keep(space: Workspace) -> None:
    """Accept the move. A node of the best routes that is out of date has no id."""
    now = space.settings[0]
    for place in range(now.saved_nodes):
        node = space.saved_nodes[place].id
        if space.best_nodes[node].id >= 0:
            space.best_nodes[node].id = -1
            space.changed[now.changed] = node
            now.changed += 1
    _next_move(space)


@step
def remember_best(space: Workspace) -> None:
    """Copy what has changed since the last best routes."""
    now = space.settings[0]
    for place in range(now.changed):
        space.best_nodes[space.changed[place]] = space.nodes[space.changed[place]]
    now.changed = 0
