"""Compiled quickest paths between states, found when first asked for and then remembered.

A *leg* is the drive from the end of one state to the beginning of another, turns included. It is
one integer: ticks of time in the high bits and metres in the low ones, so that legs add up, and
compare by time first.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from snowcore.common.arrays import Ints, hot_kernel, inline, kernel, step

Marks = NDArray[np.int32]

METRE_BITS = 19
METRES = (1 << METRE_BITS) - 1
LEG_BITS = 44
NO_LEG = (1 << LEG_BITS) - 1  # there is no way
LANDMARKS = 8
_FAR = 12  # times the origin's own length
_LEAST_SEARCH = 96  # a search runs on to this many states, as their legs are soon asked for


class Graph(NamedTuple):
    """One vehicle type's turns and arcs as legs; or all types', one row for each."""

    first_turn: Ints
    target: Ints
    turn: Ints  # by turn
    drive: Ints  # by state
    marks: Marks  # by state: ticks to its end from each landmark, then minus those from it to each


class Frontier(NamedTuple):
    """The work arrays of one thread's searches."""

    leg: Ints  # by state; NO_LEG between searches
    came_from: Ints
    reached: Ints
    heap: Ints  # entries hold a leg above a state
    goal: Ints  # its one entry is the state that the search is steered toward, or -1


def new_frontier(graph: Graph) -> Frontier:
    """Work arrays that fit a graph."""
    states = len(graph.first_turn) - 1
    return Frontier(
        np.full(states, NO_LEG, np.int64),
        np.empty(states, np.int64),
        np.empty(states + 1, np.int64),
        np.empty(len(graph.target) + states + 1, np.int64),
        np.empty(1, np.int64),
    )


@inline
def least_ticks(marks: Marks, origin: int, goal: int) -> int:
    """A bound on the time from the end of one state to the end of another, by triangles."""
    # LLVM turns this into vector code only with 32-bit terms and a count that it cannot unroll.
    ticks = np.int32(0)
    for column in range(marks.shape[1]):
        ticks = max(ticks, np.int32(marks[goal, column] - marks[origin, column]))
    return np.int64(ticks)  # type: ignore[return-value]


@inline
def _push(heap: Ints, entry: int) -> None:
    heap[0] += 1
    place = heap[0]
    while place > 1 and heap[place >> 1] > entry:
        heap[place] = heap[place >> 1]
        place >>= 1
    heap[place] = entry


@inline
def _pop(heap: Ints) -> int:
    least, last = heap[1], heap[heap[0]]
    heap[0] -= 1
    place = 1
    while 2 * place <= heap[0]:
        child = 2 * place
        child += child < heap[0] and heap[child + 1] < heap[child]
        if heap[child] >= last:
            break
        heap[place] = heap[child]
        place = child
    heap[place] = last
    return least


@inline
def _ahead(graph: Graph, front: Frontier, state: int) -> int:
    """At least this leg lies between the beginning of a state and the end of the goal."""
    if front.goal[0] < 0:
        return 0
    return (
        graph.drive[state] + (least_ticks(graph.marks, state, front.goal[0]) << METRE_BITS)
        & ~METRES
    )


@inline
def _reach(graph: Graph, front: Frontier, state: int, leg: int, came_from: int) -> None:
    if leg < front.leg[state]:
        if front.leg[state] == NO_LEG:
            front.reached[0] += 1
            front.reached[front.reached[0]] = state
        front.leg[state] = leg
        front.came_from[state] = came_from
        _push(front.heap, leg + _ahead(graph, front, state) << METRE_BITS | state)


@inline
def _turn_from(graph: Graph, front: Frontier, state: int, leg: int, came_from: int) -> None:
    for turn in range(graph.first_turn[state], graph.first_turn[state + 1]):
        _reach(graph, front, graph.target[turn], leg + graph.turn[turn], came_from)


@inline
def _settle_next(graph: Graph, front: Frontier) -> int:
    """One step of Dijkstra's search: the next state whose leg is final, or -1 at the end."""
    while front.heap[0]:
        entry = _pop(front.heap)
        state = entry & METRES
        if entry >> METRE_BITS == front.leg[state] + _ahead(graph, front, state):
            _turn_from(graph, front, state, front.leg[state] + graph.drive[state], state)
            return state
    return -1


@inline
def _begin(front: Frontier) -> None:
    front.heap[0] = front.reached[0] = 0
    front.goal[0] = -1


@inline
def _clear(front: Frontier) -> None:
    for place in range(1, front.reached[0] + 1):
        front.leg[front.reached[place]] = NO_LEG


@hot_kernel
def spread(graph: Graph, front: Frontier, seeds: Ints, seed_legs: Ints) -> None:
    """Fill a new frontier with the legs to every state from the beginnings of the seeds."""
    _begin(front)
    for place in range(len(seeds)):
        _reach(graph, front, seeds[place], seed_legs[place], -1)
    while _settle_next(graph, front) >= 0:
        pass


@inline
def _search(graph: Graph, front: Frontier, origin: int, goal: int) -> None:
    """Begin a search from the end of a state. One for a far goal is steered by the landmarks."""
    _begin(front)
    if least_ticks(graph.marks, origin, goal) > _FAR * (graph.drive[origin] >> METRE_BITS):
        front.goal[0] = goal
    _turn_from(graph, front, origin, 0, -1)


@kernel
def join_up(graph: Graph, front: Frontier, stops: Ints) -> tuple[Ints, Ints]:
    """The walk that drives from each stop to the next, and each stop's place in it."""
    walk, places = [stops[0]], np.zeros(len(stops), np.int64)
    for number in range(1, len(stops)):
        _search(graph, front, stops[number - 1], stops[number])
        state = _settle_next(graph, front)
        while state not in (stops[number], -1):
            state = _settle_next(graph, front)
        backwards = []
        while state >= 0:
            backwards.append(state)
            state = front.came_from[state]
        _clear(front)
        walk.extend(backwards[::-1])
        places[number] = len(walk) - 1
    return np.array(walk), places


@step
def find_leg(
    graphs: Graph, front: Frontier, memory: Ints, kind: int, origin: int, goal: int
) -> int:
    """Search for one leg, and remember it and those met on the way."""
    graph = Graph(
        graphs.first_turn, graphs.target, graphs.turn[kind], graphs.drive[kind], graphs.marks[kind]
    )
    row = memory[kind, origin]
    mask = len(row) - 1
    room = len(front.leg) if len(front.leg) <= len(row) else len(row) // 8
    _search(graph, front, origin, goal)
    settled, found = 0, False
    while not found or (settled < _LEAST_SEARCH and front.goal[0] < 0):
        state = _settle_next(graph, front)
        if state < 0:
            break
        settled += 1
        found |= state == goal
        if settled <= room and row[state & mask] == 0:
            row[state & mask] = (state + 1) << LEG_BITS | front.leg[state]
    leg = front.leg[goal]
    _clear(front)
    slot = goal & mask
    if row[slot] >> LEG_BITS != goal + 1:
        # The newcomer takes the slot, and moves whoever had it to the second place to look.
        if row[slot]:
            row[(slot + len(row) // 2) & mask] = row[slot]
        row[slot] = (goal + 1) << LEG_BITS | leg
    return leg


@inline
def remembered_leg(memory: Ints, kind: int, origin: int, goal: int) -> int:
    """The leg between two states, or -1. `memory` is by type, origin and slot, and 0 where empty.

    Threads share the memory without a lock: an entry is one word that names its goal, and is
    right whoever wrote it.
    """
    slots = memory.shape[2]
    entry = memory[kind, origin, goal & (slots - 1)]
    if entry >> LEG_BITS != goal + 1:
        entry = memory[kind, origin, (goal + slots // 2) & (slots - 1)]
        if entry >> LEG_BITS != goal + 1:
            return -1
    return entry & NO_LEG
