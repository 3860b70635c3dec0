"""Take an Euler tour of a whole flow."""

from typing import NamedTuple

import numpy as np
from scipy.cluster.hierarchy import DisjointSet

from snowcore.common.arrays import Floats, Ints, kernel
from snowcore.problem.roads import Roads
from snowcore.route.relaxation import Relaxation


class Flow(NamedTuple):
    """How often each turn is made, and the states with which the tour begins and ends."""

    turns: Ints
    first: int
    last: int


def flow_of(relaxation: Relaxation, values: Ints) -> Flow:
    """The flow that whole values of a relaxation's columns stand for."""
    turns = np.zeros(len(relaxation.ground.turn_s), np.int64)
    turns[relaxation.turns] = values[relaxation.on_turn]
    first = relaxation.entries[values[relaxation.on_entry].argmax()]
    return Flow(turns, first, relaxation.exits[values[relaxation.on_exit].argmax()])


def euler_walk(roads: Roads, turn_s: Floats, flow: Flow, rng: np.random.Generator) -> Ints:
    """The states of the flow, in driving order. A cycle that cannot be spliced in is left out."""
    graph, (counts, first, last) = roads.turns, flow
    turns = rng.permutation(np.repeat(np.arange(len(counts)), counts))
    # A pass is one end of a turn. The turn from the last state to the first closes the tour.
    source, target = np.append(graph.source[turns], last), np.append(graph.target[turns], first)
    leaves = np.argsort(source, kind="stable")
    arrives = np.empty_like(leaves)
    arrives[np.argsort(target, kind="stable")] = np.arange(len(target))
    state, following = source[leaves], arrives[leaves]
    final = int(np.flatnonzero(leaves == len(turns))[0])

    cycle = _cycles(following)
    vertex = roads.head[graph.arc[state]]
    vertex[final] = -1
    turning = (graph.first_turn, graph.target, turn_s)
    joined = DisjointSet(range(cycle.max() + 1))
    while joined.n_subsets > 1:
        # Each pass takes part in one splice a round, as a splice changes what follows it.
        pairs, used = _splices(state, following, cycle, vertex, *turning), set[int]()
        for one, other in pairs.tolist():
            if used.isdisjoint((one, other)) and joined.merge(cycle[one], cycle[other]):
                following[[one, other]] = following[[other, one]]
                used.update((one, other))
        if not used:
            break
        cycle = np.array([joined[label] for label in range(len(joined))])[cycle]
    return state[_follow(following, final)]


@kernel
def turn_cost(first_turn: Ints, target: Ints, turn_s: Floats, state: int, onward: int) -> float:
    """The time of the turn between two states, infinite if there is none."""
    for turn in range(first_turn[state], first_turn[state + 1]):
        if target[turn] == onward:
            return turn_s[turn]
    return np.inf


@kernel
def _cycles(following: Ints) -> Ints:
    cycle, count = np.full(len(following), -1), 0
    for start in range(len(following)):
        place = start
        while cycle[place] < 0:
            cycle[place] = count
            place = following[place]
        count += cycle[start] == count
    return cycle


@kernel
def _splices(
    state: Ints,
    following: Ints,
    cycle: Ints,
    vertex: Ints,
    first_turn: Ints,
    target: Ints,
    turn_s: Floats,
) -> Ints:
    """Pairs of passes of two cycles that meet and may exchange what follows, the cheapest first."""
    order = np.argsort(vertex)
    found, costs = [0][:0], [0.0][:0]
    for place, one in enumerate(order):
        for other in order[place + 1 :]:
            if vertex[other] != vertex[one]:
                break
            cost = 0.0
            for a, b in ((one, other), (other, one)):
                cost += turn_cost(first_turn, target, turn_s, state[a], state[following[b]])
                cost -= turn_cost(first_turn, target, turn_s, state[a], state[following[a]])
            if cycle[one] != cycle[other] and cost < np.inf:
                found.extend([one, other])
                costs.append(cost)
    return np.array(found).reshape(-1, 2)[np.argsort(np.array(costs), kind="mergesort")]


@kernel
def _follow(following: Ints, final: int) -> Ints:
    passes = [following[final]]
    while passes[-1] != final:
        passes.append(following[passes[-1]])
    return np.array(passes)
