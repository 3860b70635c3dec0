"""The objective, as the kernels count it.

A plain maximum gives the search no slope, as only the longest route would matter. So moves are
judged on a soft maximum, and the best routes on the true one.
"""

import math

from snowcore.common.arrays import inline, step
from snowcore.problem.legs import METRE_BITS, METRES
from snowcore.search.anneal.board import Board
from snowcore.search.anneal.refills import REFILLS, plan_refills

_TICKS_A_METRE = 6.0  # a metre past the range counts as the time it takes to drive


@inline
def route_ticks(board: Board, route: int) -> float:
    """A route's whole time."""
    sums = board.routes[route]
    return sums.ticks + sums.extra_ticks + (board.vehicles[route].offset if sums.count else 0.0)


@inline
def excess(board: Board, route: int, ticks: float, metres: float, work: float) -> float:
    """How far past its limits a route would be with this much more."""
    sums, vehicle = board.routes[route], board.vehicles[route]
    return (
        max(route_ticks(board, route) + ticks - vehicle.shift, 0.0)
        + max(sums.metres + sums.extra_metres + metres - vehicle.range, 0.0) * _TICKS_A_METRE
        + max(sums.work + work - vehicle.most_work, 0.0)
    )


@inline
def overload(board: Board, route: int, salt: float) -> float:
    """The salt that a vehicle with nowhere to refill would lack with this much more to spread."""
    vehicle = board.vehicles[route]
    if vehicle.end_refill > vehicle.first_refill:
        return 0.0
    return max(board.routes[route].salt + salt + vehicle.hopper_used - vehicle.hopper, 0.0)


@inline
def pressure(board: Board, rank: int, ticks: float) -> float:
    """One route's part in a rank's soft maximum and lateness, were it to finish at `ticks`."""
    settings, term = board.settings[0], board.ranks[rank]
    above = (ticks - term.level) / settings.softness
    rise = math.exp(above) if above < 0 else 1 + above
    return term.weight * settings.softness * rise + settings.late * max(ticks - term.deadline, 0.0)


@step
def retime(board: Board, route: int) -> None:
    """Work out a route's refills, and when it finishes each rank."""
    settings, sums, vehicle = board.settings[0], board.routes[route], board.vehicles[route]
    refills = sums.salt + vehicle.hopper_used > vehicle.hopper
    refills &= vehicle.end_refill > vehicle.first_refill
    sums.extra_ticks = sums.extra_metres = 0
    if refills:
        plan_refills(board, route)
    elif not settings.ranked:
        return
    node, ticks = settings.sweeps + route, 0
    for rank in range(settings.ranks):
        board.finishes[route, rank].node, board.finishes[route, rank].ticks = node, 0.0
    for place in range(sums.count):
        node = board.nodes[node].after
        here = board.nodes[node]
        if refills and board.chain[REFILLS, place]:
            detour = (here.via >> METRE_BITS) - (here.leg >> METRE_BITS)
            sums.extra_ticks += detour + int(vehicle.refill_ticks)
            sums.extra_metres += (here.via & METRES) - (here.leg & METRES)
        ticks += (here.leg + here.service) >> METRE_BITS
        street = board.streets[board.segment[node]]
        if settings.ranked and street.timed:
            finish = board.finishes[route, street.rank]
            finish.node, finish.ticks = node, ticks + sums.extra_ticks


@inline
def _finish_ticks(board: Board, route: int, rank: int) -> float:
    if rank == board.settings[0].ranks:
        return route_ticks(board, route)
    return board.finishes[route, rank].ticks


@inline
def latest(board: Board, rank: int) -> tuple[float, float]:
    """The true and the soft maximum of a rank's finishing times."""
    top, mass, softness = 0.0, 0.0, board.settings[0].softness
    for route in range(len(board.routes)):
        top = max(top, _finish_ticks(board, route, rank))
    for route in range(len(board.routes)):
        mass += math.exp((_finish_ticks(board, route, rank) - top) / softness)
    return top, top + softness * math.log(mass)


@inline
def total_cost(board: Board) -> tuple[float, float, float]:
    """The true cost, the cost with soft maxima, and the salt that hoppers lack."""
    settings = board.settings[0]
    cost, softer, lacking = settings.placing, 0.0, 0.0
    for route in range(len(board.routes)):
        sums = board.routes[route]
        cost += settings.total * route_ticks(board, route)
        if sums.count:
            cost += settings.vehicle
            lacking += overload(board, route, 0.0)
        if settings.limited:
            cost += settings.late * max(board.vehicles[route].least_work - sums.work, 0.0)
            cost += settings.excess * excess(board, route, 0.0, 0.0, 0.0) if sums.count else 0.0
    for rank in range(settings.ranks + 1):
        term = board.ranks[rank]
        if term.weight or term.deadline < math.inf:
            top, soft = latest(board, rank)
            cost += term.weight * top + settings.late * max(top - term.deadline, 0.0)
            softer += term.weight * (soft - top) + settings.late * (
                max(soft - term.deadline, 0.0) - max(top - term.deadline, 0.0)
            )
    cost += settings.overload * lacking
    return cost, cost + softer, lacking


@inline
def set_levels(board: Board) -> None:
    """Note the soft maxima, against which insertions are priced."""
    for rank in range(board.settings[0].ranks + 1):
        if board.ranks[rank].weight:
            board.ranks[rank].level = latest(board, rank)[1]
