"""Let a vehicle clear what it passes anyway (Holmberg 2018, section 5.3)."""

import numpy as np

from snowcore.search.anneal.annealer import Routes
from snowcore.search.draft import Draft


def clear_in_passing(draft: Draft, rng: np.random.Generator) -> Routes:
    """Give vehicles, in a new order each time, the sweeps of others along streets that they drive.

    A vehicle takes a street only if it passes it often enough to make all of its sweeps.
    """
    problem, arc = draft.problem, draft.problem.roads.turns.arc
    work, routes = problem.work, list(draft.routes)
    is_open = (work.sweeps > 0) & (problem.pin < 0) & ~problem.tandem & ~work.ordered
    for number in rng.permutation(len(routes)):
        passes = draft.timetable.of(number)
        made = np.bincount(passes["arc"], minlength=len(work.sides))
        taken = is_open & problem.able(problem.vehicles[number].kind)
        taken &= work.left_by(passes["arc"]).sweeps == 0
        if not (made.any() and taken.any()):
            continue
        is_open &= ~taken
        kept = np.isin(arc, arc[routes[number]])[passes["state"]] & passes["ploughs"]
        routes = [route[~taken[arc[route] >> 1]] for route in routes]
        routes[number] = passes["state"][kept | taken[passes["arc"] >> 1]]
    return routes
