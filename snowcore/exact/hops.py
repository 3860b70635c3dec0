"""The quickest drives from each sweep to each other, of which the exact model's routes are made."""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from snowcore.common.arrays import Floats
from snowcore.problem.problem import Problem, Vehicle
from snowcore.problem.tasks import NOBODY, Sweep


class Visit(NamedTuple):
    """A sweep, made in one state of the turn graph."""

    sweep: int
    state: int


DEPOT = Visit(-1, -1)


class Hop(NamedTuple):
    """From the end of one visit to the end of the next."""

    origin: Visit
    target: Visit
    refills: bool
    time_s: float


class _Distances:
    """One vehicle's quickest ways between states. State -1 is its depot, before it leaves."""

    def __init__(self, problem: Problem, vehicle: Vehicle) -> None:
        roads, kind = problem.roads, vehicle.kind
        turns, size = roads.turns, len(roads.turns.arc) + 1
        leaving, open_ = roads.leaving(kind, vehicle.start.vertex), np.isfinite(roads.turn_s[kind])
        self.source = np.r_[turns.source[open_], np.full(len(leaving), size - 1)]
        self.target = np.r_[turns.target[open_], leaving]
        self.turn_s = np.r_[roads.turn_s[kind, open_], np.zeros(len(leaving))]
        step_s = self.turn_s + roads.drive_s[kind, turns.arc[self.target]]
        self.graph = csr_array((step_s, (self.source, self.target)), shape=(size, size))
        self.home = roads.arriving(kind, vehicle.end.vertex)
        self._known: dict[int, Floats] = {}

    def driven_s(self, origin: int) -> Floats:
        """By state: until it has been driven to its end."""
        if origin not in self._known:
            self._known[origin] = dijkstra(self.graph, indices=origin % self.graph.shape[0])
        return self._known[origin]

    def entered_s(self, origin: int, state: int) -> float:
        """Until the turn into a state has been made."""
        into = self.target == state
        return (self.driven_s(origin)[self.source[into]] + self.turn_s[into]).min(initial=np.inf)


def hops_of(problem: Problem, number: int) -> Iterator[Hop]:
    """One vehicle's hops. Sweeps are numbered as the rows of the task table."""
    vehicle, arc = problem.vehicles[number], problem.roads.turns.arc
    ways, plough_s = _Distances(problem, vehicle), problem.plough_s[vehicle.kind, arc]
    can_plough, visits = np.isfinite(plough_s) & problem.roads.main[vehicle.kind], list[Visit]()
    for sweep, task in enumerate(problem.tasks):
        along = arc == task["arc"] if task["kind"] == Sweep.SIDE else arc >> 1 == task["segment"]
        if task["pin"] in (NOBODY, number):
            visits += [Visit(sweep, state) for state in np.flatnonzero(along & can_plough).tolist()]
    for origin, target in product([DEPOT, *visits], visits):
        if origin.sweep == target.sweep:
            continue
        sweep_s = plough_s[target.state]
        yield Hop(origin, target, False, ways.entered_s(origin.state, target.state) + sweep_s)
        if vehicle.refills and origin != DEPOT:
            to_site_s = ways.driven_s(origin.state)
            by_site_s = min(to_site_s[s] + ways.entered_s(s, target.state) for s in vehicle.refills)
            yield Hop(origin, target, True, by_site_s + vehicle.refill_s + sweep_s)
    for origin in visits:
        yield Hop(origin, DEPOT, False, ways.driven_s(origin.state)[ways.home].min())
