"""Make routes from elsewhere legal, by dropping the sweeps that are not."""

from collections import Counter

import numpy as np

from snowcore.common.arrays import Flags, Ints
from snowcore.problem.problem import Problem
from snowcore.search.anneal.annealer import Routes


def states_for(problem: Problem, kind: int, arcs: Ints) -> Ints:
    """A state of the main network for each of the arcs that has one."""
    roads = problem.roads
    state_of = np.full(len(roads.head), -1)
    main = np.flatnonzero(roads.main[kind])[::-1]  # so that the plain state wins over its copies
    state_of[roads.turns.arc[main]] = main
    return state_of[arcs][state_of[arcs] >= 0]


def tidy(problem: Problem, routes: Routes) -> Routes:
    """The routes less the sweeps that are not due, are not theirs to make, or come too early."""
    arc, work = problem.roads.turns.arc, problem.work
    sides, free, owner = work.sides.copy(), work.free.copy(), problem.pin.copy()
    tidied = []
    for number, route in enumerate(routes):
        if problem.goal.strict:
            route = route[np.argsort(problem.rank[arc[route] >> 1], kind="stable")]
        able = np.isfinite(problem.plough_s[problem.vehicles[number].kind, arc[route]])
        route = route[able & np.isin(owner[arc[route] >> 1], (-1, number))]
        route = route[_claim(arc[route], sides, free, work.ordered)]
        segments = arc[route] >> 1
        owner[segments[work.ordered[segments]]] = number
        tidied.append(route)
    return tidied


def _claim(arcs: Ints, sides: Ints, free: Ints, ordered: Flags) -> Flags:
    """Take each pass from the sweeps still due. An ordered street's first pass is its middle."""
    kept, passes = np.zeros(len(arcs), np.bool_), Counter(arcs.tolist())
    for place, arc in enumerate(arcs.tolist()):
        segment = arc >> 1
        if free[segment] and (ordered[segment] or not sides[arc]):
            # The middle sweep must go the way that has a pass to spare, if either has.
            kept[place] = passes[arc] > sides[arc] or passes[arc ^ 1] <= sides[arc ^ 1]
            free[segment] -= kept[place]
        elif sides[arc]:
            kept[place] = True
            sides[arc] -= 1
        passes[arc] -= 1
    return kept
