"""Let a vehicle clear what it passes anyway (Holmberg 2018, section 5.3)."""

import numpy as np

from snowcore.problem.tasks import Routes
from snowcore.search.assign import routes_along
from snowcore.search.draft import Draft


def clear_in_passing(draft: Draft, rng: np.random.Generator) -> Routes:
    """Give vehicles, in a new order each time, the sweeps of others along streets that they drive.

    A vehicle takes a street only if it passes it often enough to make all of its sweeps, and the
    street has no middle sweep. With priorities, it takes only those of the rank it is working on.
    """
    problem, arc = draft.problem, draft.problem.roads.turns.arc
    work, states = problem.work, [route["state"] for route in draft.routes]
    is_open = (work.sweeps > 0) & (problem.pin < 0) & ~problem.tandem & ~work.ordered
    rank = problem.rank * problem.goal.ranked
    for number in rng.permutation(len(states)):
        passes = draft.timetable.of(number)
        ranks = rank[passes["arc"] >> 1]
        ahead = np.where(passes["ploughs"], ranks, rank.max())[::-1]
        passes = passes[passes["ploughs"] | (ranks == np.minimum.accumulate(ahead)[::-1])]
        taken = is_open & problem.able(problem.vehicles[number].kind)
        taken &= work.left_by(passes["arc"]).sweeps == 0
        is_open &= ~taken
        kept = np.isin(passes["state"], states[number]) & passes["ploughs"]
        states = [each[~taken[arc[each] >> 1]] for each in states]
        states[number] = passes["state"][kept | taken[passes["arc"] >> 1]]
    return routes_along(problem, states)
