"""A route's steps, cut wherever they pass from one segment of street to the next."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from snowcore.common.arrays import Floats
from snowcore.schemas.errors import InputError
from snowcore.schemas.plan import Route, Step
from snowcore.streets.geometry import distance_m
from snowcore.streets.network import Network

STANDING = -1  # the arc of a move that stays at one node


class Move(NamedTuple):
    """The part of a step that lies on one arc."""

    step: Step
    arc: int
    nodes: list[int]
    start_s: float
    end_s: float
    length_m: float


def route_moves(network: Network, route: Route) -> list[Move]:
    """A step's time is shared among its moves by their lengths."""
    moves = []
    for number, step in enumerate(route.steps, start=1):
        if len(step.nodes) == 1:
            moves.append(Move(step, STANDING, step.nodes, step.start_s, step.end_s, 0))
            continue
        try:
            runs = list(_runs(network, step.nodes))
        except KeyError as missing:
            raise InputError(
                f"the plan: {route.vehicle}, step {number}: the map has no street between "
                f"the nodes {missing}"
            ) from None
        lengths_m = [_length_m(network, arc, nodes) for arc, nodes in runs]
        pace = (step.end_s - step.start_s) / (sum(lengths_m) or 1)
        start_s = step.start_s
        for (arc, nodes), length_m in zip(runs, lengths_m, strict=True):
            end_s = step.end_s if nodes is runs[-1][1] else start_s + pace * length_m
            moves.append(Move(step, arc, nodes, start_s, end_s, length_m))
            start_s = end_s
    return moves


def joined_nodes(moves: Sequence[Move]) -> list[int]:
    """The nodes that these moves pass, in order."""
    return [moves[0].nodes[0], *(node for move in moves for node in move.nodes[1:])]


def places(network: Network, nodes: Sequence[int]) -> Floats:
    """A row of latitude and longitude for each node."""
    point_of = network.point_of
    points = np.array([point_of[node] for node in nodes], np.int64)
    return np.column_stack([network.lat[points], network.lon[points]])


def length_along_m(network: Network, nodes: Sequence[int]) -> float:
    """The distance from the first of these nodes, over the others, to the last."""
    lat, lon = places(network, nodes).T
    return float(distance_m(lat[:-1], lon[:-1], lat[1:], lon[1:]).sum())


def _runs(network: Network, nodes: list[int]) -> Iterator[tuple[int, list[int]]]:
    arcs = [network.arc_of[pair] for pair in pairwise(nodes)]
    first = 0
    for at in range(1, len(arcs)):
        arc = arcs[at]
        laps = arc == arcs[first] and nodes[at] == network.node_id[network.tail[arc]]
        if laps or arc != arcs[first]:
            yield arcs[first], nodes[first : at + 1]
            first = at
    yield arcs[first], nodes[first:]


def _length_m(network: Network, arc: int, nodes: list[int]) -> float:
    segment = arc >> 1
    if len(nodes) == network.path_at[segment + 1] - network.path_at[segment]:
        return float(network.length_m[segment])
    return length_along_m(network, nodes)
