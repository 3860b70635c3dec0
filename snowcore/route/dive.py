"""Dive from the relaxation to a whole flow, and merge the best of two such flows."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from snowcore.common.arrays import Floats, Ints
from snowcore.common.deadline import Deadline
from snowcore.route.relaxation import Relaxation
from snowcore.route.rounding import round_up
from snowcore.streets.turns import TurnGraph

_SUBTOUR_ROUNDS = 3  # each costs a solve; subtours that remain cost a turn or two to splice in
CYCLE_S = 20.0  # about what it costs to splice a cycle in


def dive(
    relaxation: Relaxation, deadline: Deadline, rng: np.random.Generator, noise: float, reach: int
) -> Ints | None:
    """Round up the most nearly whole turns until all are whole; None if time runs out.

    The less time is left, the closer together the turns of one round may lie.
    """
    program, subtour_rounds, hurried = relaxation.program, 0, False
    turns = np.concatenate([relaxation.on_entry, relaxation.on_exit, relaxation.on_turn])
    links, link_of, halfway = relaxation.links, relaxation.link_of(turns), deadline.share(0.5)
    while relaxation.tighten(deadline, 1 if hurried else 2, subtours=False):
        if halfway.passed:
            reach, halfway, hurried = max(reach // 2, 2), deadline.share(0.4), True
        if round_up(program, turns, links, link_of, rng, noise=noise, reach=reach):
            continue
        if not relaxation.cut(subtours=subtour_rounds < _SUBTOUR_ROUNDS and not hurried):
            return np.rint(program.values).astype(np.int64)
        subtour_rounds += 1
    return None


def merge(relaxation: Relaxation, flow: Ints, other: Ints) -> Ints:
    """The cheaper of two flows in each patch of the map where they differ.

    Patches share no junction, so each can be taken from either flow; one that would cut a cycle
    off from the tour is not.
    """
    cost: Floats = relaxation.program.cost
    flow, other = sorted((flow, other), key=lambda f: cost @ f + CYCLE_S * _cycles(relaxation, f))
    links, vertex = relaxation.links, relaxation.vertex_of_columns()
    passes = np.concatenate([relaxation.on_entry, relaxation.on_exit, relaxation.on_state])
    differ = relaxation.link_of(passes[flow[passes] != other[passes]])
    patch = _parts(links.a[differ], links.b[differ], len(links.first))[vertex]
    savings, cycles = np.bincount(patch, cost * (flow - other)), _cycles(relaxation, flow)
    for number in np.flatnonzero(savings > 1e-6):
        merged = np.where(patch == number, other, flow)
        if (count := _cycles(relaxation, merged)) <= cycles:
            flow, cycles = merged, count
    return flow


def count_cycles(graph: TurnGraph, turns: Ints) -> int:
    """The number of separate parts that these turns form."""
    part = _parts(graph.source[turns], graph.target[turns], len(graph.arc))
    return len(np.unique(part[graph.source[turns]]))


def _cycles(relaxation: Relaxation, flow: Ints) -> int:
    return count_cycles(
        relaxation.ground.roads.turns, relaxation.turns[flow[relaxation.on_turn] > 0]
    )


def _parts(a: Ints, b: Ints, count: int) -> Ints:
    graph = coo_array((np.ones(len(a)), (a, b)), (count, count))
    return connected_components(graph, directed=False)[1]
