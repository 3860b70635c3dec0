"""Place a route's refills where they cost least: a shortest path over its sweeps."""

from snowcore.common.arrays import inline, step
from snowcore.problem.legs import METRE_BITS, NO_LEG
from snowcore.search.anneal.board import Board

# Rows of `board.chain`, whose columns are places along the route.
NODE, EARLIER, QUEUE, REFILLS = range(4)
_COST, _SALT = range(2)  # rows of `board.chain_cost`


@inline
def best_refill(board: Board, route: int, node: int) -> tuple[int, int]:
    """The quickest leg to a node by way of a refill, the stop aside, and that refill's row."""
    vehicle, goal = board.vehicles[route], board.nodes[node].state
    origin = board.nodes[board.nodes[node].before].state
    best, best_row = NO_LEG, -1
    for row in range(vehicle.first_refill, vehicle.end_refill):
        state = board.refill_state[row]
        if origin < 0:
            leg = board.outbound[-1 - origin, state] + board.graphs.drive[vehicle.kind, state]
        else:
            leg = board.to_refill[row, origin]
        if leg + board.from_refill[row, goal] < best:
            best, best_row = leg + board.from_refill[row, goal], row
    return best, best_row


@step
def plan_refills(board: Board, route: int) -> None:
    """Set `chain[REFILLS, i]` to 1 where the vehicle refills before the i-th sweep of its route.

    `_COST` at a place is the least detour with a refill there. It builds on the cheapest earlier
    refill within a hopper's reach, which a queue of rising costs gives in constant time.
    """
    chain, cost, vehicle = board.chain, board.chain_cost, board.vehicles[route]
    count = board.routes[route].count
    node = board.settings[0].sweeps + route
    salt, front, back, earlier = vehicle.hopper_used, 0, 0, -1
    for place in range(count + 1):
        node = board.nodes[node].after
        while front < back - 1 and salt - cost[_SALT, chain[QUEUE, front]] > vehicle.hopper:
            front += 1
        earlier = chain[QUEUE, front] if salt > vehicle.hopper and back else -1
        if place == count:
            break
        if board.nodes[node].via < 0:
            board.nodes[node].via = best_refill(board, route, node)[0]
        detour = (board.nodes[node].via >> METRE_BITS) - (board.nodes[node].leg >> METRE_BITS)
        so_far = cost[_COST, earlier] if earlier >= 0 else 0.0
        chain[EARLIER, place], chain[REFILLS, place] = earlier, 0
        cost[_COST, place], cost[_SALT, place] = so_far + detour + vehicle.refill_ticks, salt
        while back > front and cost[_COST, chain[QUEUE, back - 1]] >= cost[_COST, place]:
            back -= 1
        chain[QUEUE, back] = place
        back += 1
        salt += board.streets[board.segment[node]].salt
    while earlier >= 0:
        chain[REFILLS, earlier] = 1
        earlier = chain[EARLIER, earlier]
