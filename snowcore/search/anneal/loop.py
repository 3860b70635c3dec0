"""The kernels that Python calls: load routes, place what is unserved, anneal, read routes back."""

import math

from snowcore.common.arrays import Ints, hot_kernel, inline, step
from snowcore.common.rng import below, uniform
from snowcore.search.anneal.board import UNSERVED, Board
from snowcore.search.anneal.costs import retime, set_levels, total_cost
from snowcore.search.anneal.insert import insert_lifted
from snowcore.search.anneal.links import keep, place, remember_best, undo
from snowcore.search.anneal.moves import move_cycle, ruin_and_recreate
from snowcore.search.anneal.refills import REFILLS, best_refill

_OVERLOAD_FALL = 0.6  # of its rise: the price drifts until about 60 % of moves end within limits


@inline
def _retime_touched(board: Board) -> None:
    settings = board.settings[0]
    if settings.ranked or settings.refills:
        for number in range(settings.touched_routes):
            retime(board, board.touched_routes[number])


@step
def _settle(board: Board) -> None:
    """Take the routes as they stand for the current and the best ones."""
    settings = board.settings[0]
    _retime_touched(board)
    keep(board)
    set_levels(board)
    cost, settings.cost, lacking = total_cost(board)
    settings.best_cost = math.inf if lacking and settings.soft_hopper else cost
    remember_best(board)


@hot_kernel
def load(board: Board, sweeps: Ints, states: Ints, routes: Ints) -> None:
    """Append each sweep, in the state given, to its route."""
    for number in range(len(sweeps)):
        depot = board.settings[0].sweeps + routes[number]
        place(board, sweeps[number], states[number], board.nodes[depot].before)
    _settle(board)


@hot_kernel
def place_unserved(board: Board, sweeps: Ints, batch: int) -> None:
    """Insert those of the sweeps that are unserved, in order, timing routes after each batch."""
    settings = board.settings[0]
    for number in range(len(sweeps)):
        if board.nodes[sweeps[number]].route == UNSERVED:
            board.lifted[settings.lifted] = sweeps[number]
            settings.lifted += 1
        if settings.lifted == batch or number == len(sweeps) - 1:
            insert_lifted(board)
            _settle(board)


@hot_kernel
def anneal(board: Board, moves: int, temperature: float) -> None:
    """Make moves at one temperature, keeping the best routes in `best_nodes`."""
    settings, rng = board.settings[0], board.rng
    set_levels(board)
    _, settings.cost, lacking = total_cost(board)
    for _ in range(moves):
        placing, seed = settings.placing, board.mine[below(rng, len(board.mine))]
        moved = True
        if uniform(rng) < settings.cycles:
            moved = move_cycle(board, seed)
        else:
            ruin_and_recreate(board, seed)
        cost, soft_cost, now_lacking = math.inf, math.inf, 0.0
        if moved:
            _retime_touched(board)
            cost, soft_cost, now_lacking = total_cost(board)
        if soft_cost < settings.cost - temperature * math.log(uniform(rng)):
            keep(board)
            set_levels(board)
            settings.cost, lacking = soft_cost, now_lacking
            if cost < settings.best_cost and not (lacking and settings.soft_hopper):
                settings.best_cost = cost
                remember_best(board)
        else:
            undo(board)
            settings.placing = placing
        if settings.soft_hopper:
            change = settings.overload_step * (1 if lacking else -_OVERLOAD_FALL)
            price = min(max(settings.overload * (1 + change), 1e-6), 1e9)
            settings.cost += (price - settings.overload) * lacking
            settings.overload = price


@hot_kernel
def read_route(board: Board, route: int, best: bool, out: Ints) -> int:
    """Write a route's nodes to `out`, and give their number."""
    nodes = board.best_nodes if best else board.nodes
    sweeps = board.settings[0].sweeps
    node, count = nodes[sweeps + route].after, 0
    while node < sweeps:
        out[count] = node
        node = nodes[node].after
        count += 1
    return count


@hot_kernel
def read_refills(board: Board, route: int, sweeps: Ints, out: Ints) -> None:
    """Write, for each of the route's sweeps, the state where it refills before it, or -1."""
    retime(board, route)
    sums, vehicle = board.routes[route], board.vehicles[route]
    refills = sums.salt + vehicle.hopper_used > vehicle.hopper
    refills &= vehicle.end_refill > vehicle.first_refill
    for number in range(len(sweeps)):
        out[number] = -1
        if refills and board.chain[REFILLS, number]:
            out[number] = board.refill_state[best_refill(board, route, sweeps[number])[1]]
