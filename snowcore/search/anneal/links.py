"""Link sweeps into routes and out of them, keeping the routes' sums and a way back."""

import math

from snowcore.common.arrays import inline, step
from snowcore.problem.legs import METRE_BITS, METRES, find_leg, least_ticks, remembered_leg
from snowcore.search.anneal.board import KEY_BITS, UNSERVED, Board


@inline
def known_leg(board: Board, kind: int, origin: int, goal: int) -> int:
    """The leg between two nodes' states, or -1 if that would take a search."""
    if origin < 0:
        return board.idle[-1 - origin] if goal < 0 else board.outbound[-1 - origin, goal]
    if goal < 0:
        return board.inbound[-1 - goal, origin]
    return remembered_leg(board.memory, kind, origin, goal)


@inline
def leg_between(board: Board, kind: int, origin: int, goal: int) -> int:
    """The leg between two nodes' states."""
    leg = known_leg(board, kind, origin, goal)
    return (
        leg if leg >= 0 else find_leg(board.graphs, board.front, board.memory, kind, origin, goal)
    )


@inline
def least_leg(board: Board, kind: int, origin: int, goal: int) -> int:
    """A leg that is no longer than the one between two states."""
    ticks = least_ticks(board.graphs.marks[kind], origin, goal)
    return max(ticks - (board.graphs.drive[kind, goal] >> METRE_BITS), 0) << METRE_BITS


@inline
def touch(board: Board, node: int) -> None:
    """Save a node before its first change in this move."""
    settings = board.settings[0]
    if not board.touched_at[node]:
        board.touched_at[node] = 1
        board.touched[settings.touched] = node
        board.saved_nodes[settings.touched] = board.nodes[node]
        settings.touched += 1


@inline
def touch_route(board: Board, route: int) -> None:
    """Save a route's sums before their first change in this move."""
    settings = board.settings[0]
    if not board.route_touched_at[route]:
        board.route_touched_at[route] = 1
        board.touched_routes[settings.touched_routes] = route
        settings.touched_routes += 1
        board.saved_routes[route] = board.routes[route]
        for rank in range(settings.ranks):
            board.saved_finishes[route, rank] = board.finishes[route, rank]


@inline
def undo(board: Board) -> None:
    """Take back the move."""
    settings = board.settings[0]
    for place in range(settings.touched):
        board.nodes[board.touched[place]] = board.saved_nodes[place]
        board.touched_at[board.touched[place]] = 0
    for place in range(settings.touched_routes):
        route = board.touched_routes[place]
        board.route_touched_at[route] = 0
        board.routes[route] = board.saved_routes[route]
        for rank in range(settings.ranks):
            board.finishes[route, rank] = board.saved_finishes[route, rank]
    settings.touched = settings.touched_routes = 0


@inline
def keep(board: Board) -> None:
    """Accept the move."""
    settings = board.settings[0]
    for place in range(settings.touched):
        node = board.touched[place]
        board.touched_at[node] = 0
        if not board.is_changed[node]:
            board.is_changed[node] = 1
            board.changed[settings.changed] = node
            settings.changed += 1
    for place in range(settings.touched_routes):
        board.route_touched_at[board.touched_routes[place]] = 0
        if settings.ranked:
            renumber(board, board.touched_routes[place], False)
    settings.touched = settings.touched_routes = 0


@inline
def remember_best(board: Board) -> None:
    """Copy what has changed since the last best routes."""
    settings = board.settings[0]
    for place in range(settings.changed):
        node = board.changed[place]
        board.best_nodes[node] = board.nodes[node]
        board.is_changed[node] = 0
    settings.changed = 0


@step
def renumber(board: Board, route: int, undoable: bool) -> None:
    """Set a route's keys to the times at which its sweeps end, refills aside."""
    sweeps = board.settings[0].sweeps
    node, ticks = board.nodes[sweeps + route].after, 0
    while node < sweeps:
        if undoable:
            touch(board, node)
        ticks += max((board.nodes[node].leg + board.nodes[node].service) >> METRE_BITS, 1)
        board.nodes[node].key = ticks << KEY_BITS
        node = board.nodes[node].after


@inline
def placing_cost(board: Board, segment: int, route: int) -> float:
    """What it costs that this vehicle has a sweep here: far from its hub, or not its own."""
    settings, street, vehicle = board.settings[0], board.streets[segment], board.vehicles[route]
    cost = 0.0
    if settings.spread:
        cost = settings.spread * math.sqrt(
            (street.x - vehicle.x) ** 2 + (street.y - vehicle.y) ** 2
        )
    if street.home != route and street.home != UNSERVED:
        service = min(
            board.service[vehicle.kind, 2 * segment], board.service[vehicle.kind, 2 * segment + 1]
        )
        cost += settings.change * min(service >> METRE_BITS, 1 << 16)
    return cost


@inline
def _set_leg(board: Board, route: int, node: int, leg: int) -> None:
    sums, old = board.routes[route], board.nodes[node].leg
    sums.ticks += (leg >> METRE_BITS) - (old >> METRE_BITS)
    sums.metres += (leg & METRES) - (old & METRES)
    board.nodes[node].leg = leg
    board.nodes[node].via = -1


@inline
def _join(board: Board, route: int, before: int, after: int) -> None:
    touch(board, before)
    touch(board, after)
    nodes = board.nodes
    nodes[before].after, nodes[after].before = after, before
    kind = board.vehicles[route].kind
    _set_leg(board, route, after, leg_between(board, kind, nodes[before].state, nodes[after].state))


@inline
def _count(board: Board, route: int, sweep: int, sign: int) -> None:
    sums, node, segment = board.routes[route], board.nodes[sweep], board.segment[sweep]
    sums.count += sign
    sums.ticks += sign * (node.service >> METRE_BITS)
    sums.work += sign * ((node.service >> METRE_BITS) - board.share[board.arc[node.state]])
    sums.metres += sign * (node.service & METRES)
    sums.salt += sign * board.streets[segment].salt
    cost = placing_cost(board, segment, route) - board.streets[segment].skip_cost
    board.settings[0].placing += sign * cost


@inline
def lift(board: Board, first: int, last: int) -> None:
    """Take a string of sweeps out of its route, and add them to those waiting."""
    settings, nodes = board.settings[0], board.nodes
    route, before, after = nodes[first].route, nodes[first].before, nodes[last].after
    touch_route(board, route)
    sweep = first
    while sweep != after:
        touch(board, sweep)
        _count(board, route, sweep, -1)
        _set_leg(board, route, sweep, 0)
        nodes[sweep].route = UNSERVED
        board.lifted[settings.lifted] = sweep
        settings.lifted += 1
        sweep = nodes[sweep].after
    _join(board, route, before, after)
    for rank in range(settings.ranks):
        finish = board.finishes[route, rank]
        if nodes[finish.node].route == UNSERVED:
            finish.node = _last_of_rank(board, before, rank)


@inline
def _last_of_rank(board: Board, node: int, rank: int) -> int:
    while node < board.settings[0].sweeps:
        street = board.streets[board.segment[node]]
        if street.rank == rank and street.timed:
            break
        node = board.nodes[node].before
    return node


@inline
def place(board: Board, sweep: int, state: int, before: int) -> None:
    """Put a sweep into a route, after the node `before`."""
    settings, nodes = board.settings[0], board.nodes
    route, after, node = nodes[before].route, nodes[before].after, nodes[sweep]
    touch_route(board, route)
    touch(board, sweep)
    if after < settings.sweeps and nodes[after].key - nodes[before].key < 2:
        renumber(board, route, True)
    node.route, node.state = route, state
    node.service = board.service[board.vehicles[route].kind, state]
    _count(board, route, sweep, 1)
    _join(board, route, before, sweep)
    _join(board, route, sweep, after)
    gap = max((node.leg + node.service) >> METRE_BITS, 1) << KEY_BITS
    if after < settings.sweeps:
        gap = min(gap, (nodes[after].key - nodes[before].key) // 2)
    node.key = nodes[before].key + gap
    street = board.streets[board.segment[sweep]]
    if settings.ranked and street.timed:
        finish = board.finishes[route, street.rank]
        if node.key > nodes[finish.node].key:
            finish.node = sweep


@inline
def turn_round(board: Board, sweep: int) -> None:
    """Make a sweep the other way, where that takes the same time."""
    node = board.nodes[sweep]
    touch(board, sweep)
    node.state ^= 1
    _join(board, node.route, node.before, sweep)
    _join(board, node.route, sweep, node.after)
