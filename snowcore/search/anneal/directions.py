"""Choose the directions of a trip's sweeps all at once, by dynamic programming (Vidal 2017).

It is for benchmark instances, where a state is an arc and each link has one sweep.
"""

from snowcore.common.arrays import inline, step
from snowcore.problem.legs import NO_LEG
from snowcore.search.anneal.board import Board
from snowcore.search.anneal.links import leg_between, turn_round


@inline
def _reach(board: Board, origin: int, kept: int, turned: int, goal: int) -> tuple[int, int]:
    """The best leg to a state after `origin` as it is or turned round, and 1 for the latter."""
    kept += leg_between(board, 0, origin, goal)
    if turned < NO_LEG:
        turned += leg_between(board, 0, origin ^ 1, goal)
    return (turned, 1) if turned < kept else (kept, 0)


@step
def choose_directions(board: Board, route: int) -> None:
    """Turn round the sweeps of a route that are better made the other way."""
    nodes, came, depot = board.nodes, board.chain, board.settings[0].sweeps + route
    node, kept, turned = depot, 0, NO_LEG
    while True:
        origin, node = nodes[node].state, nodes[node].after
        state, to_turned = nodes[node].state, NO_LEG
        if node != depot and board.service[0, state ^ 1] == board.service[0, state]:
            to_turned, came[1, node] = _reach(board, origin, kept, turned, state ^ 1)
        kept, came[0, node] = _reach(board, origin, kept, turned, state)
        turned = to_turned
        if node == depot:
            break
    way, node = came[0, depot], nodes[depot].before
    while node != depot:
        if way:
            turn_round(board, node)
        way, node = came[way, node], nodes[node].before
