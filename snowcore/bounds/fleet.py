"""Lower bounds that hold for every legal plan that does the same work with the same fleet."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from snowcore.common.arrays import Floats, Ints
from snowcore.common.deadline import Deadline
from snowcore.postman.join import cheapest_join
from snowcore.problem.junctions import junctions_due
from snowcore.problem.problem import Problem, Work
from snowcore.route.relaxation import Ground, Relaxation
from snowcore.schemas.plan import LowerBound

_MOST_LINKS_MATCHED = 3000  # a town's matching takes 0.1 s, and a city's 30 s
_ROUNDING = 1 - 1e-6  # of the solvers' tolerances


class Relaxed(NamedTuple):
    """What relaxations have proven; 0 where time allowed no solution."""

    driven_s: float = 0.0  # the least total time, were the sweeps only driven
    makespan_s: float = 0.0


@dataclass(frozen=True)
class BoundJob:
    """Solve the relaxation for the whole fleet, each street at its quickest vehicle's time."""

    problem: Problem
    deadline: Deadline
    integer: bool = False
    name: str = "bound"

    def __call__(self) -> Relaxed:
        driven_s = self._solve(self.problem)
        parts = (lower_bound(part, Relaxed(self._solve(part))) for part in _own_work(self.problem))
        return Relaxed(driven_s, max((part.makespan_s for part in parts), default=0.0))

    def _solve(self, problem: Problem) -> float:
        if self.deadline.passed:
            return 0.0
        relaxation = Relaxation(_fleet_ground(problem), problem.work)
        driven_s = relaxation.bound(self.deadline.share(0.6 if self.integer else 1))
        return max(driven_s, relaxation.program.integer_bound(self.deadline) if self.integer else 0)


def lower_bound(problem: Problem, relaxed: Relaxed) -> LowerBound:
    """The best of Holmberg's l0 and l1, and of what relaxations have proven."""
    work, goal, fleet = problem.work, problem.goal, len(problem.vehicles)
    if not work.sweeps.any():
        return LowerBound()
    kinds = _kinds(problem)
    plough_s, drive_s = (
        problem.plough_s[kinds].min(axis=0),
        problem.roads.drive_s[kinds].min(axis=0),
    )
    stops_s = _junctions_s(problem) + _refills_s(problem)
    moving_s = _sum_over(work, plough_s) + _postman_s(problem, drive_s)
    if relaxed.driven_s:
        moving_s = max(moving_s, _sum_over(work, plough_s - drive_s) + relaxed.driven_s)
    total_s = (moving_s + stops_s) * _ROUNDING
    floor_s = max(
        _farthest_s(problem), _by_speeds_s(problem), _pinned_s(problem), relaxed.makespan_s
    )
    counts = np.arange(1, fleet + 1)
    makespans_s = np.maximum(total_s / counts, floor_s)
    total_s = max(total_s, floor_s)
    costs = goal.makespan * makespans_s + goal.total * total_s + goal.vehicle_s * counts
    return LowerBound(
        makespan_s=_down(makespans_s[-1]), total_s=_down(total_s), objective=_down(costs.min())
    )


def _own_work(problem: Problem) -> Iterator[Problem]:
    """For each type in a mixed fleet: its vehicles, with the streets that no other can clear."""
    kinds = _kinds(problem)
    can = np.isfinite(problem.plough_s[kinds]).reshape(len(kinds), -1, 2).any(axis=2)
    for kind, own in zip(kinds, can & (can.sum(axis=0) == 1), strict=True):
        if len(kinds) > 1 and (work := problem.work.only(own)).sweeps.any():
            crew = [n for n, vehicle in enumerate(problem.vehicles) if vehicle.kind == kind]
            part = problem.part(crew, work)
            yield replace(part, junction_s=0 * part.junction_s, pin=np.full_like(part.pin, -1))


def _down(seconds: float) -> float:
    return math.floor(100 * seconds) / 100


def _kinds(problem: Problem) -> Ints:
    return np.unique([vehicle.kind for vehicle in problem.vehicles])


def _is_closed(problem: Problem) -> bool:
    return all(
        vehicle.start == vehicle.end and vehicle.start.state < 0 for vehicle in problem.vehicles
    )


def _sum_over(work: Work, by_arc: Floats) -> float:
    """The sum over all sweeps, with a free one in its cheaper direction."""
    either = by_arc.reshape(-1, 2).min(axis=1)
    sides, free = work.sides > 0, work.free > 0
    return float(work.sides[sides] @ by_arc[sides] + either[free].sum())


def _junctions_s(problem: Problem) -> float:
    swept = problem.work.sweeps > 0
    due_s = junctions_due(problem.roads, problem.junction_s, swept | problem.streets_swept_before)
    return float(due_s[np.unique(problem.roads.head[np.repeat(swept, 2)])].sum())


def _refills_s(problem: Problem) -> float:
    hoppers = np.array([vehicle.hopper for vehicle in problem.vehicles])
    lacking = problem.salt @ problem.work.sweeps - hoppers.sum()
    if lacking <= 0:
        return 0.0
    return math.ceil(lacking / hoppers.max() - 1e-9) * min(v.refill_s for v in problem.vehicles)


def _postman_s(problem: Problem, drive_s: Floats) -> float:
    """The driving that closed routes need to make every junction's passes even."""
    if not _is_closed(problem):
        return 0.0
    roads = problem.roads
    odd = np.bincount(roads.head, np.repeat(problem.work.sweeps, 2)) % 2 == 1
    usable = roads.main_arcs[_kinds(problem)].any(axis=0).reshape(-1, 2).any(axis=1)
    tail, head = roads.tail[::2][usable], roads.head[::2][usable]
    ticks = np.floor(drive_s.reshape(-1, 2).min(axis=1)[usable] / roads.tick_s).astype(np.int64)
    if len(ticks) > _MOST_LINKS_MATCHED:  # then each odd junction pays half of its shortest street
        least = np.full(len(odd), ticks.max())
        np.minimum.at(least, np.concatenate([tail, head]), np.tile(ticks, 2))
        return float(least[odd].sum() / 2 * roads.tick_s)
    return float(ticks[cheapest_join(tail, head, ticks, odd)].sum() * roads.tick_s)


def _farthest_s(problem: Problem) -> float:
    """The longest of the quickest trips out to one sweep and back."""
    roads, travel, work = problem.roads, problem.travel, problem.work
    trip_s = np.full(len(roads.head), np.inf)
    for kind, start, end, roams in {(v.kind, v.start, v.end, v.roams) for v in problem.vehicles}:
        legs_s = np.zeros(len(roads.turns.arc))
        if not roams and start.state < 0:
            for tree in (travel.from_site(kind, start), travel.to_site(kind, end)):
                legs_s += 0.99 * travel.seconds(tree.leg)  # legs are sums of rounded times
        np.minimum.at(trip_s, roads.turns.arc, legs_s + problem.plough_s[kind, roads.turns.arc])
    either_s = trip_s.reshape(-1, 2).min(axis=1)
    return float(max(trip_s[work.sides > 0].max(initial=0), either_s[work.free > 0].max(initial=0)))


def _pinned_s(problem: Problem) -> float:
    """The longest that any vehicle ploughs the streets pinned to it."""
    return max(
        (
            _sum_over(
                problem.work.only(problem.pin == n), problem.plough_s[problem.vehicles[n].kind]
            )
            for n in np.unique(problem.pin[problem.pin >= 0])
        ),
        default=0.0,
    )


def _by_speeds_s(problem: Problem) -> float:
    """For unlike vehicles: no weighted mean of the routes' times exceeds the makespan."""
    kinds, count = np.unique([vehicle.kind for vehicle in problem.vehicles], return_counts=True)
    due = problem.work.sweeps > 0
    seconds = problem.plough_s[kinds].reshape(len(kinds), -1, 2).min(axis=2)[:, due]
    seconds *= problem.work.sweeps[due]
    weights, best_s = np.ones(len(kinds)), 0.0
    for step in range(1, 200 if len(kinds) > 1 else 0):
        weighted = weights[:, None] * seconds
        level_s = weighted.min(axis=0).sum() / (weights @ count)
        best_s, chosen = max(best_s, level_s), weighted.argmin(axis=0)
        busy_s = np.bincount(chosen, seconds[chosen, np.arange(len(chosen))], len(kinds)) / count
        weights *= np.exp(np.clip(busy_s / max(level_s, 1e-9) - 1, -1, 1) / step**0.8)
    return best_s * _ROUNDING


def _fleet_ground(problem: Problem) -> Ground:
    roads, kinds = problem.roads, _kinds(problem)
    entry_s, exit_s = np.full((2, len(roads.turns.arc)), np.inf)
    for kind, depot, roams in {(v.kind, v.start.vertex, v.roams) for v in problem.vehicles}:
        entry_s[roads.main[kind] if roams else roads.leaving(kind, depot)] = 0
        exit_s[roads.main[kind] if roams else roads.arriving(kind, depot)] = 0
    if not _is_closed(problem):
        entry_s[:] = exit_s[:] = 0
    return Ground(
        roads=roads,
        usable=np.logical_or.reduce(roads.main[kinds]),
        drive_s=roads.drive_s[kinds].min(axis=0),
        turn_s=roads.turn_s[kinds].min(axis=0),
        entry_s=entry_s,
        exit_s=exit_s,
        routes=len(problem.vehicles),
        closed=_is_closed(problem),
    )
