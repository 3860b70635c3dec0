"""Reorder an Euler tour so that middle sweeps come first, without driving any street more often.

A street's precedence *fails* when its first pass is in a direction that has no pass to spare for
the middle sweep. A move cuts a closed loop out of the walk, and splices it in again where it meets
the rest; only turns change. The moves are annealed, with a fine on each failure.
"""

import math
from typing import NamedTuple

import numpy as np

from snowcore.common.arrays import Flags, Floats, Ints, hot_kernel, inline, offsets
from snowcore.common.deadline import Deadline
from snowcore.common.rng import Rng, below, new_rng, uniform
from snowcore.problem.roads import Roads
from snowcore.problem.work import Work
from snowcore.route.euler import turn_cost

_FINES_S = (4.0, 30.0)  # low at first, so that the walk can pass through failures
_TEMPERATURES_S = (2.5, 0.8)  # hotter mends more failures, and leaves dearer turns
_STAGES = 40  # more cool more smoothly, but each lists the failures afresh
_MOST_MOVES_A_CALL = 40_000  # fewer heed the deadline sooner, and spend more time in Python
_AIMED_SHARE = 0.6  # of moves begin near a failure; the others only make turns cheaper
_AIM_PASSES = 60  # how near: farther finds more loops, but fewer of them hold the failure
_LONG_LOOP = 100  # passes; longer loops are slow to judge, so they are tried less often
_UNTURNED_SHARE = 0.2  # of loops keep their beginning, which spares a turn but meets fewer places


class _Walk(NamedTuple):
    """Passes are numbered by their first place in the walk. A *cut* lies just after a pass."""

    order: Ints  # the pass at each place
    place: Ints  # by pass
    state: Ints
    vertex: Ints  # where it ends
    street: Ints
    lone: Flags  # it may not be its street's first
    at_vertex: Ints  # offsets into `by_vertex`
    by_vertex: Ints
    at_street: Ints
    by_street: Ints
    first_turn: Ints
    target: Ints
    turn_s: Floats
    spare: Ints


def lone_passes(roads: Roads, work: Work, walk: Ints) -> Flags:
    """The passes of ordered streets whose direction is needed for side sweeps alone."""
    arcs = roads.turns.arc[walk]
    return work.ordered[arcs >> 1] & (np.bincount(arcs)[arcs] <= work.sides[arcs])


def failures(roads: Roads, work: Work, walk: Ints) -> Ints:
    """The places in a walk of the passes that make a precedence fail, in order."""
    _, first = np.unique(roads.turns.arc[walk] >> 1, return_index=True)
    return np.sort(first[lone_passes(roads, work, walk)[first]])


def reorder(
    roads: Roads, turn_s: Floats, work: Work, walk: Ints, moves: int, seed: int, deadline: Deadline
) -> Ints:
    """The same passes, with fewer failures and cheaper turns."""
    arcs = roads.turns.arc[walk]
    vertex, street = roads.head[arcs], arcs >> 1
    passes = _Walk(
        np.arange(len(walk)),
        np.arange(len(walk)),
        walk,
        vertex,
        street,
        lone_passes(roads, work, walk),
        offsets(vertex, roads.vertices),
        np.argsort(vertex, kind="stable"),
        offsets(street, len(work.free)),
        np.argsort(street, kind="stable"),
        roads.turns.first_turn,
        roads.turns.target,
        turn_s,
        np.empty(len(walk), np.int64),
    )
    rng, made, seconds = new_rng(seed), 0, deadline.left_s
    batch = min(moves // _STAGES + 1, _MOST_MOVES_A_CALL)
    while len(walk) > 3 and made < moves and not deadline.passed:
        share = max(made / moves, 1 - deadline.left_s / seconds if seconds < math.inf else 0)
        failed = passes.order[failures(roads, work, walk[passes.order])]
        temperature_s, fine_s = (a * (b / a) ** share for a, b in (_TEMPERATURES_S, _FINES_S))
        _anneal(passes, failed, batch, temperature_s, fine_s, rng)
        made += batch
    return walk[passes.order]


@inline
def _turn(walk: _Walk, cut: int, onward_cut: int) -> float:
    """The turn from the pass before one cut to the pass after another."""
    state, onward = walk.state[walk.order[cut]], walk.state[walk.order[onward_cut + 1]]
    return turn_cost(walk.first_turn, walk.target, walk.turn_s, state, onward)


@inline
def _meeting(walk: _Walk, cut: int, rng: Rng) -> int:
    """A cut at the same vertex as this one."""
    vertex = walk.vertex[walk.order[cut]]
    first, end = walk.at_vertex[vertex], walk.at_vertex[vertex + 1]
    return walk.place[walk.by_vertex[first + below(rng, end - first)]]


@inline
def _moved(place: int, start: int, end: int, pivot: int, goal: int) -> float:
    """How a place ranks once the loop from cut `start` to `end` begins at `pivot`, after `goal`."""
    if not start < place <= end:
        return place
    return goal + (place - pivot + (end - start if place <= pivot else 0)) / (end - start + 1)


@inline
def _more_failures(walk: _Walk, start: int, end: int, pivot: int, goal: int, most: float) -> int:
    """The change in failures. Only streets with a pass in the loop can change."""
    change = 0
    for place in range(start + 1, end + 1):
        street = walk.street[walk.order[place]]
        earliest, earliest_after, earliest_in_loop = 1 << 60, math.inf, 1 << 60
        fails = fails_after = False
        for each in walk.by_street[walk.at_street[street] : walk.at_street[street + 1]]:
            was = walk.place[each]
            if was < earliest:
                earliest, fails = was, walk.lone[each]
            if start < was < earliest_in_loop:
                earliest_in_loop = was
            will_be = _moved(was, start, end, pivot, goal)
            if will_be < earliest_after:
                earliest_after, fails_after = will_be, walk.lone[each]
        if earliest_in_loop == place:
            change += int(fails_after) - int(fails)
            if change > most + 3:  # the rest of the loop will hardly make up for it
                break
    return change


@inline
def _splice(walk: _Walk, start: int, end: int, pivot: int, goal: int) -> None:
    order, size = walk.order, end - start
    for number in range(size):
        walk.spare[number] = order[start + 1 + (pivot - start + number) % size]
    if goal > end:
        for place in range(end + 1, goal + 1):
            order[place - size] = order[place]
    else:
        for place in range(start, goal, -1):
            order[place + size] = order[place]
    landing = goal + 1 - (size if goal > end else 0)
    for number in range(size):
        order[landing + number] = walk.spare[number]
    for place in range(min(start, goal) + 1, max(end, goal) + 1):
        walk.place[order[place]] = place


@hot_kernel
def _anneal(
    walk: _Walk, failed: Ints, moves: int, temperature_s: float, fine_s: float, rng: Rng
) -> None:
    cuts = len(walk.order) - 1
    for _ in range(moves):
        start = below(rng, cuts)
        if len(failed) and uniform(rng) < _AIMED_SHARE:
            street = walk.street[failed[below(rng, len(failed))]]
            first, end = walk.at_street[street], walk.at_street[street + 1]
            start = walk.place[walk.by_street[first + below(rng, end - first)]]
            start += int((uniform(rng) - 0.5) * _AIM_PASSES ** uniform(rng) * 2)
            start = min(max(start, 0), cuts - 1)
        end = _meeting(walk, start, rng)
        start, end = min(start, end), max(start, end)
        if start == end or end == cuts or (end - start) * uniform(rng) > _LONG_LOOP:
            continue
        pivot = start if uniform(rng) < _UNTURNED_SHARE else start + below(rng, end - start)
        goal = _meeting(walk, pivot, rng)
        if start <= goal <= end or goal == cuts:
            continue
        change_s = _turn(walk, start, end) + _turn(walk, goal, pivot)
        change_s -= _turn(walk, start, start) + _turn(walk, end, end) + _turn(walk, goal, goal)
        if pivot == start:
            change_s += _turn(walk, end, goal)
        else:
            change_s += (
                _turn(walk, end, start) + _turn(walk, pivot, goal) - _turn(walk, pivot, pivot)
            )
        most = (-temperature_s * math.log(uniform(rng)) - change_s) / fine_s
        if most > -2 and _more_failures(walk, start, end, pivot, goal, most) <= most:
            _splice(walk, start, end, pivot, goal)
