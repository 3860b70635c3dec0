"""The moves: ruin and recreate, and moving a cycle from one tour to another."""

import math

from snowcore.common.arrays import inline, step
from snowcore.common.rng import below, uniform
from snowcore.problem.legs import METRE_BITS, NO_LEG
from snowcore.search.anneal.board import UNSERVED, Board
from snowcore.search.anneal.costs import pressure, route_ticks
from snowcore.search.anneal.directions import choose_directions
from snowcore.search.anneal.insert import in_order, insert_lifted
from snowcore.search.anneal.links import leg_between, lift, place

_LONGEST_CYCLE = 120
_CYCLE_NEIGHBOURS = 8


@inline
def _movable(board: Board, node: int) -> bool:
    return node < board.settings[0].sweeps and not board.streets[board.segment[node]].locked


@inline
def _lift_string(board: Board, sweep: int, length: int) -> None:
    """Lift up to `length` sweeps in a row, among them the one given."""
    first = last = sweep
    for _ in range(below(board.rng, length)):
        if _movable(board, board.nodes[first].before):
            first = board.nodes[first].before
            length -= 1
    for _ in range(length - 1):
        if _movable(board, board.nodes[last].after):
            last = board.nodes[last].after
    lift(board, first, last)


@inline
def _ruin(board: Board, seed: int) -> None:
    """Lift strings near a seed, and pick up any unserved sweeps there for another try."""
    settings, rng = board.settings[0], board.rng
    wanted = 1 + below(rng, int(2 * settings.ruin))
    longest = 1 + uniform(rng) * settings.string
    for segment in board.near[board.segment[seed]]:
        if segment < 0 or settings.lifted >= wanted:
            break
        street = board.streets[segment]
        turn = below(rng, street.count)
        for number in range(0 if street.locked else street.count):
            sweep = street.first + (number + turn) % street.count
            route = board.nodes[sweep].route
            if route == UNSERVED and not board.touched_at[sweep]:
                board.lifted[settings.lifted] = sweep
                settings.lifted += 1
            elif route >= 0 and settings.lifted < wanted:
                if settings.soft_hopper and board.route_touched_at[route] and uniform(rng) < 0.9:
                    continue
                _lift_string(board, sweep, 1 + int(uniform(rng) * longest))


@inline
def _lift_whole_streets(board: Board) -> None:
    """Lift the other sweeps of ordered streets, so that these can change hands."""
    for number in range(board.settings[0].lifted):
        street = board.streets[board.segment[board.lifted[number]]]
        for sweep in range(street.first, street.first + street.count if street.ordered else 0):
            if board.nodes[sweep].route >= 0:
                lift(board, sweep, sweep)


@inline
def _sort_lifted(board: Board) -> None:
    """Order the waiting sweeps: at random, or big, far from the depot or near it first."""
    settings, lifted, keys = board.settings[0], board.lifted, board.sort_keys
    way = below(board.rng, 11)
    for number in range(settings.lifted):
        sweep = lifted[number]
        segment = board.segment[sweep]
        street = board.streets[segment]
        key = uniform(board.rng)
        if way >= 8:
            away = min(board.outbound[0, 2 * segment], board.outbound[0, 2 * segment + 1])
            key += (away >> METRE_BITS) * (1 if way == 10 else -1)
        elif way >= 4:
            key -= street.salt if settings.soft_hopper else number * (way - 5.5)
        if settings.limited or settings.strict:
            key += street.rank * 1e9
        while number and keys[number - 1] > key:
            keys[number], lifted[number] = keys[number - 1], lifted[number - 1]
            number -= 1
        keys[number], lifted[number] = key, sweep


@step
def ruin_and_recreate(board: Board, seed: int) -> None:
    """Lift sweeps around a seed, and put each back where it is cheapest.

    Holmberg's move and swap of streets, and Omer's five exchanges, are all cases of this.
    """
    _ruin(board, seed)
    if uniform(board.rng) < board.settings[0].whole_streets:
        _lift_whole_streets(board)
    board.settings[0].try_ends = uniform(board.rng) < board.settings[0].ends
    _sort_lifted(board)
    insert_lifted(board)
    for number in range(board.settings[0].touched_routes if board.settings[0].soft_hopper else 0):
        choose_directions(board, board.touched_routes[number])


@inline
def _cycle_end(board: Board, first: int) -> int:
    """The last sweep of a stretch from `first` that holds only whole ordered streets, or -1."""
    nodes, last, chosen = board.nodes, first, -1
    reach, best_saving = nodes[first].key, -math.inf
    kind = board.vehicles[nodes[first].route].kind
    origin = nodes[nodes[first].before].state
    for _ in range(2 + below(board.rng, _LONGEST_CYCLE)):
        if not _movable(board, last) or board.streets[board.segment[last]].pin >= 0:
            break
        street = board.streets[board.segment[last]]
        for sweep in range(street.first, street.first + street.count if street.ordered else 0):
            if nodes[sweep].route < 0 or nodes[sweep].key < nodes[first].key:
                return chosen
            reach = max(reach, nodes[sweep].key)
        after = nodes[last].after
        if reach <= nodes[last].key:
            shortcut = leg_between(board, kind, origin, nodes[after].state)
            saving = (nodes[after].leg - shortcut >> METRE_BITS) * (0.5 + uniform(board.rng))
            if saving >= best_saving:
                chosen, best_saving = last, saving
        last = after
    return chosen


@inline
def _best_splice(board: Board, first: int, last: int, kind: int, ticks: float) -> int:
    """The node after which a lifted stretch fits best, other than where it was; or -1."""
    settings, nodes = board.settings[0], board.nodes
    best, best_cost = -1, math.inf
    for segment in board.near[board.segment[first], :_CYCLE_NEIGHBOURS]:
        street = board.streets[segment]
        for sweep in range(street.first, street.first + street.count if segment >= 0 else 0):
            route = nodes[sweep].route
            if route < 0 or board.vehicles[route].kind != kind:
                continue
            for before in (sweep, nodes[sweep].before):
                after = nodes[nodes[before].after]
                there = leg_between(board, kind, nodes[before].state, nodes[first].state)
                onward = leg_between(board, kind, nodes[last].state, after.state)
                delay = there + onward - after.leg >> METRE_BITS
                now = route_ticks(board, route)
                cost = settings.total * delay + pressure(board, settings.ranks, now + delay + ticks)
                cost -= pressure(board, settings.ranks, now)
                fresh = before != nodes[first].before and max(there, onward) < NO_LEG
                if fresh and cost < best_cost:
                    best, best_cost = before, cost
    return best


@step
def move_cycle(board: Board, first: int) -> bool:
    """Move a closed stretch to another tour, or along its own (Holmberg 2018, section 5.4)."""
    settings, nodes = board.settings[0], board.nodes
    route = nodes[first].route
    last = _cycle_end(board, first) if route >= 0 else -1
    if last < 0:
        return False
    ticks = board.routes[route].ticks
    lift(board, first, last)
    count, settings.lifted = settings.lifted, 0
    kind = board.vehicles[route].kind
    before = _best_splice(board, first, last, kind, ticks - board.routes[route].ticks)
    for sweep in board.lifted[:count]:
        if before < 0 or not in_order(board, board.segment[sweep], before):
            return False
        place(board, sweep, nodes[sweep].state, before)
        before = sweep
    return True
