"""Dive window by window, for a tour too large to dive on whole in the time left.

The flow outside a window stays as it is, and so does each pass into and out of the window.
"""

from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from snowcore.common.arrays import Flags, Floats, Ints
from snowcore.common.deadline import Deadline
from snowcore.problem.work import Work
from snowcore.route.dive import CYCLE_S, count_cycles, dive
from snowcore.route.euler import Flow
from snowcore.route.relaxation import Ground, Relaxation

_WINDOW_SEGMENTS = 280  # a larger window finds more, but its dive takes more than its share longer
_MOST_VISITS = 12  # to each street; later ones seldom gain, and annealing can use the time
_CUT_ROUNDS = 6  # before a window's dive: more guide it better, but fewer windows are visited
_NOISE, _REACH = 0.05, 8  # a hastier dive than a whole tour's, as a poor one is just thrown away


def by_windows(
    ground: Ground, work: Work, walk: Ints, xy: Floats, deadline: Deadline, rng: np.random.Generator
) -> Flow:
    """The flow of a walk, improved in overlapping windows. `xy` is by segment."""
    roads, graph = ground.roads, ground.roads.turns
    flow = Flow(np.bincount(roads.turns_along(walk), minlength=len(graph.source)), *walk[[0, -1]])
    segments = np.unique(graph.arc[ground.usable] >> 1)
    tree, size = KDTree(xy[segments]), min(_WINDOW_SEGMENTS, len(segments))
    visits = rng.random(len(segments)) / 10
    while visits.min() < _MOST_VISITS and not deadline.passed:
        near = np.atleast_1d(tree.query(xy[segments[visits.argmin()]], size)[1])
        visits[near] += np.linspace(1, 0.2, size)  # the rim gains least
        window = np.isin(np.arange(len(xy)), segments[near])
        other = _dived(ground, work.only(window), window, flow, deadline, rng)
        flow = min(other, flow, key=lambda each: _time_s(ground, each))
    return flow


def _dived(
    ground: Ground,
    work: Work,
    window: Flags,
    flow: Flow,
    deadline: Deadline,
    rng: np.random.Generator,
) -> Flow:
    graph = ground.roads.turns
    inside = ground.usable & window[graph.arc >> 1]
    crossing = flow.turns * (inside[graph.source] != inside[graph.target])
    entering = np.bincount(graph.target, crossing, len(inside)) * inside
    leaving = np.bincount(graph.source, crossing, len(inside)) * inside
    entering[flow.first] += inside[flow.first]
    leaving[flow.last] += inside[flow.last]
    if not entering.any():
        return flow
    gates = replace(
        ground,
        usable=inside,
        entry_s=np.where(entering > 0, 0, np.inf),
        exit_s=np.where(leaving > 0, 0, np.inf),
        routes=int(entering.sum()),
        through=(entering, leaving),
    )
    relaxation = Relaxation(gates, work)
    relaxation.tighten(deadline, _CUT_ROUNDS)
    if (values := dive(relaxation, deadline, rng, _NOISE, _REACH)) is None:
        return flow
    turns = flow.turns.copy()
    turns[relaxation.turns] = values[relaxation.on_turn]
    return flow._replace(turns=turns)


def _time_s(ground: Ground, flow: Flow) -> float:
    graph, made = ground.roads.turns, np.flatnonzero(flow.turns)
    each_s = ground.turn_s[made] + ground.drive_s[graph.arc[graph.target[made]]]
    return float(flow.turns[made] @ each_s) + CYCLE_S * count_cycles(graph, made)
