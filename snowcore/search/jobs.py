"""The pieces of the search that run side by side."""

import math
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from snowcore.common.arrays import Floats, Ints, Records
from snowcore.common.deadline import Deadline
from snowcore.problem.problem import Problem
from snowcore.problem.roads import Site
from snowcore.problem.tasks import Routes
from snowcore.route.branch import Branching, branch_and_dive, dive_by_windows, tour_ground
from snowcore.route.plain import is_plain, plain_tour
from snowcore.search.anneal.annealer import Annealer, Cooling
from snowcore.search.assign import routes_along, states_for
from snowcore.timetable.walks import refill_states

ALWAYS_FITS = 2500  # sweeps
_LEAST_STRETCH = 12  # annealing orders fewer sweeps as well, and sooner


def fits_one_dive(sweeps: int, deadline: Deadline) -> bool:
    """Whether a route is short enough to be routed whole in the time left."""
    return sweeps <= ALWAYS_FITS * math.sqrt(min(max(deadline.left_s / 2, 1), 40))


class Annealed(NamedTuple):
    """The result of an `AnnealJob`."""

    routes: Routes
    moves: int


@dataclass(frozen=True)
class AnnealJob:
    """Anneal the routes of one district, or of the whole town."""

    name: str
    problem: Problem
    routes: Routes
    offsets_s: Floats
    cooling: Cooling
    deadline: Deadline
    seed: int

    def __call__(self) -> Annealed:
        if self.deadline.passed:
            return Annealed(self.routes, 0)
        ends = self.deadline.within(self.cooling.seconds)
        annealer = Annealer(self.problem, self.routes, self.seed).shift(self.offsets_s).fill()
        moves = annealer.anneal(replace(self.cooling, seconds=ends.left_s), ends)
        return Annealed(annealer.routes(), moves)


class Routed(NamedTuple):
    """The result of a `RouteJob`. `least_s` is 0 unless the relaxation had every street."""

    route: Records
    least_s: float = 0.0
    finished: bool = True  # within its time


@dataclass(frozen=True)
class RouteJob:
    """Route the only vehicle of a problem by branch-and-dive, starting from a known order.

    The relaxation knows nothing of refills, priorities or tandem. So the route is cut where those
    matter; each stretch is routed between its neighbours, and kept if the whole route gains.
    """

    problem: Problem
    known: Records
    deadline: Deadline
    seconds: float = math.inf
    rules: Branching = field(default_factory=Branching)
    seed: int = 0
    by_windows: bool = False  # even where it would fit one dive

    @property
    def name(self) -> str:
        """The job's name, after its vehicle."""
        return f"route {self.problem.vehicles[0].name}"

    def __call__(self) -> Routed:
        deadline = self.deadline.within(self.seconds)
        if deadline.passed:
            return Routed(self.known, finished=False)
        best, best_s = self.known, Annealer(self.problem, [self.known]).cost_s
        least_s, stretches = 0.0, self._stretches()
        for first, end in stretches:
            share = deadline.share((end - first) / (len(best) - first))
            routed = self._route(self._between(best, first, end), best["state"][first:end], share)
            routed.route["refills"][:1] = best["refills"][first]
            joined = np.concatenate([best[:first], routed.route, best[end:]])
            annealer = Annealer(self.problem, [joined])
            if annealer.cost_s < best_s and len(joined) == len(best):
                best_s, best = annealer.cost_s, annealer.routes()[0]
            if end - first == len(best):
                least_s = routed.least_s
        return Routed(best, least_s, not deadline.passed)

    def _stretches(self) -> list[tuple[int, int]]:
        tasks = self.problem.tasks_of(self.known)
        locked = np.flatnonzero(tasks["tandem"])
        cuts = {0, len(tasks), *np.flatnonzero(self.known["refills"]), *locked, *(locked + 1)}
        if self.problem.goal.ranked:
            ranks = tasks["rank"]
            cuts |= {np.flatnonzero(ranks <= rank)[-1] + 1 for rank in np.unique(ranks)}
        least = _LEAST_STRETCH if len(cuts) > 2 or len(locked) else 1
        return [(first, end) for first, end in pairwise(sorted(cuts)) if end - first >= least]

    def _between(self, route: Records, first: int, end: int) -> Problem:
        """The problem of making a stretch's sweeps, from the sweep before it to the one after."""
        problem, vehicle, states = self.problem, self.problem.vehicles[0], route["state"]
        refills = refill_states(problem.travel, vehicle, route)
        if refills[first] >= 0 or first:
            before = refills[first] if refills[first] >= 0 else states[first - 1]
            vehicle = replace(vehicle, start=Site(state=int(before)))
        if end < len(route):
            after = refills[end] if refills[end] >= 0 else states[end]
            vehicle = replace(vehicle, end=Site(state=int(after)))
        part = problem.for_crew([0], problem.tasks_of(route[first:end]))
        return replace(part, vehicles=(vehicle,)).unlimited()

    def _route(self, problem: Problem, known: Ints, deadline: Deadline) -> Routed:
        def completed(sweeps: Ints) -> Annealer:
            return Annealer(problem, routes_along(problem, [sweeps]), self.seed).fill()

        def retask(sweeps: Ints) -> tuple[float, Ints]:
            annealer = completed(sweeps)
            return annealer.cost_s, annealer.routes()[0]["state"].copy()

        vehicle, known = problem.vehicles[0], known.copy()  # kernels want it in one piece
        travel, work, kind = problem.travel, problem.work, vehicle.kind
        if is_plain(problem):
            arcs, least_s = plain_tour(problem, self.rules.most_dives, deadline, self.seed)
            return Routed(completed(states_for(problem, kind, arcs)).routes()[0], least_s)
        ground = tour_ground(
            travel, kind, vehicle.start, vehicle.end, work, known, self.rules.margin
        )
        if self.by_windows or not fits_one_dive(len(known), deadline):
            walk = travel.walk(kind, known)[0]
            sweeps = dive_by_windows(
                ground, work, walk, problem.xy, self.rules, deadline, self.seed
            )
            return Routed(completed(sweeps).routes()[0])
        tour = branch_and_dive(ground, work, known, retask, self.rules, deadline, self.seed)
        everywhere = np.array_equal(ground.usable, problem.roads.main[kind])
        return Routed(completed(tour.sweeps).routes()[0], tour.least_s if everywhere else 0.0)
