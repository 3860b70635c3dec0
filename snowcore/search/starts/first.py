"""Turn a named start into first routes."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from snowcore.common.arrays import Flags, Floats, Ints
from snowcore.common.deadline import Deadline
from snowcore.problem.problem import Problem
from snowcore.problem.tasks import Routes
from snowcore.search.anchors import anchored
from snowcore.search.anneal.annealer import Annealer
from snowcore.search.assign import routes_along
from snowcore.search.convoys import convoy_routes
from snowcore.search.draft import Draft, draft_of
from snowcore.search.jobs import RouteJob
from snowcore.search.starts.cells import Cells
from snowcore.search.starts.holmberg import by_kmeans, by_sorting
from snowcore.search.starts.omer import random_routes
from snowcore.search.starts.perrier import Construction, GaveWayError
from snowcore.search.starts.perrier_lanes import lanes_of
from snowcore.search.starts.shares import Divide, allowed_streets, remoteness, share_out, work_s

_TRIES = {"balanced": 3, "by-priority": 3}  # each corrects the last one's estimates, and takes time
_PERRIER = {"parallel": Construction.parallel, "cluster-first": Construction.cluster_first}


class First(NamedTuple):
    """First routes, and what the user should be told of how they were made."""

    draft: Draft
    notes: tuple[str, ...] = ()


def first_draft(problem: Problem, start: str, deadline: Deadline, seed: int) -> First:
    """The best of some tries of a start, with each number of vehicles that may pay."""
    rng, retrying = np.random.default_rng(abs(seed)), deadline.share(0.3)
    convoys = convoy_routes(problem, deadline.share(0.2), seed)
    tries = _constructed if start == "greedy" or start in _PERRIER else _shared_out
    made = []
    try:
        for first in tries(problem, start, convoys, deadline, rng, seed):
            made.append(first)
            if retrying.passed:
                break
    except GaveWayError as error:
        if not made:
            note = f"The start {start} gave way to by-priority, as {error}."
            return First(first_draft(problem, "by-priority", deadline, seed).draft, (note,))
    return min(made, key=lambda first: first.draft.cost_s)


def _shared_out(
    problem: Problem,
    start: str,
    convoys: Routes,
    deadline: Deadline,
    rng: np.random.Generator,
    seed: int,
) -> Iterator[First]:
    """Tries of a start that says who gets which street, and leaves the order to insertion."""
    divide = _divider(problem, start, deadline, rng)
    for crew in _crews(problem):
        seconds = _weights_s(problem, crew)
        for _ in range(_TRIES.get(start, 1) if len(problem.vehicles) > 1 else 1):
            owner = share_out(problem, seconds, crew, divide, by_rank=start == "by-priority")
            draft = _routed_greedily(problem, owner, convoys, seed)
            yield First(draft)
            seconds *= _underestimate(draft, seconds, owner)


def _constructed(
    problem: Problem,
    start: str,
    convoys: Routes,
    deadline: Deadline,
    rng: np.random.Generator,
    seed: int,
) -> Iterator[First]:
    """Tries of a start that builds whole routes."""
    busy_s = Annealer(problem, convoys).finishes_s[:, -1]
    for crew in _crews(problem):
        allowed, notes = allowed_streets(problem, crew), []
        if start in _PERRIER:
            construction = Construction(lanes_of(problem, allowed), busy_s, deadline, rng)
            _PERRIER[start](construction)
            states, notes = construction.routes, construction.notes
        else:
            states = random_routes(problem, allowed, busy_s, deadline, rng)
            notes = ["ran out of time, and left the rest to cheapest insertion"] * deadline.passed
        draft = _completed(problem, convoys, states, seed)
        yield First(draft, tuple(f"The start {start} {note}." for note in notes))


def _weights_s(problem: Problem, crew: Flags) -> Floats:
    """By type and segment: its work, with its part of the drive out to it."""
    seconds = work_s(problem)
    return seconds * remoteness(problem, seconds.max(axis=0).sum() / crew.sum())


def _pinned(problem: Problem, owner: Ints) -> Problem:
    return problem.with_tasks(pin=owner[problem.tasks["segment"]])


def _routed_greedily(problem: Problem, owner: Ints, begun: Routes, seed: int) -> Draft:
    """Each vehicle takes in its own streets; then anyone may take what limits have left."""
    beats = [(owner == number) & (problem.work.sweeps > 0) for number in range(len(begun))]
    problem = anchored(problem, [np.flatnonzero(beat) for beat in beats])
    routes = Annealer(_pinned(problem, owner), begun, seed=seed).fill().routes()
    if sum(map(len, routes)) < len(problem.tasks):
        routes = Annealer(problem, routes, seed=seed).fill().routes()
    return draft_of(problem, routes)


def _underestimate(draft: Draft, seconds: Floats, owner: Ints) -> Floats:
    """By segment: how much longer its vehicle's route came out than the next try should think."""
    given = np.flatnonzero(owner >= 0)
    kinds = np.array([vehicle.kind for vehicle in draft.problem.vehicles])
    thought_s = np.bincount(owner[given], seconds[kinds[owner[given]], given], len(kinds))
    ratios = (draft.timetable.times_s + 1) / (thought_s + 1)
    return np.where(owner >= 0, np.clip(ratios / np.median(ratios), 0.7, 1.4)[owner], 1)


def resumed_draft(problem: Problem, earlier: list[Ints], deadline: Deadline, seed: int) -> Draft:
    """What is still legal and due of earlier routes, with the rest of the work put in."""
    return _completed(problem, convoy_routes(problem, deadline.share(0.5), seed), earlier, seed)


def _completed(problem: Problem, convoys: Routes, ploughed: list[Ints], seed: int) -> Draft:
    """Each vehicle's tandem sweeps and then its states, with refills and the rest put in."""
    arc = problem.roads.turns.arc
    joined = [
        np.concatenate([convoy["state"], states[~problem.tandem[arc[states] >> 1]]])
        for convoy, states in zip(convoys, ploughed, strict=True)
    ]
    routes = routes_along(problem, joined)
    problem = anchored(problem, [problem.segments_of(route) for route in routes])
    return draft_of(problem, Annealer(problem, routes, seed=seed).fill().routes())


def _crews(problem: Problem) -> list[Flags]:
    """The vehicles to send out: all, unless the weights or their cost speak for fewer."""
    goal, fleet = problem.goal, len(problem.vehicles)
    kinds = [vehicle.kind for vehicle in problem.vehicles]
    alone_s = work_s(problem).sum(axis=1)[kinds]
    quickest_first = np.argsort(np.argsort(alone_s, kind="stable"))
    counts = np.arange(1, fleet + 1)
    costs = (goal.makespan + sum(goal.finish)) * alone_s.mean() / counts + goal.vehicle_s * counts
    best = int(costs.argmin()) + 1
    limit_s = min(*goal.deadline_s, *(min(v.shift_s, v.most_work_s) for v in problem.vehicles))
    best = min(max(best, math.ceil(alone_s.mean() / max(limit_s, 1))), fleet)
    if best == fleet and not goal.vehicle_s:
        return [quickest_first < fleet]
    return [quickest_first < count for count in (best, best - 1, best + 1) if 0 < count <= fleet]


def _divider(problem: Problem, start: str, deadline: Deadline, rng: np.random.Generator) -> Divide:
    if start in ("balanced", "by-priority"):
        return Cells(problem, deadline, rng).balanced

    def divide(segments: Ints, weights: Floats, quotas: Floats, hubs: Floats) -> Ints:
        xy = problem.xy[segments]
        match start:
            case "latitude":
                keys = xy[:, 1]
            case "distance":
                keys = np.hypot(*(xy - hubs[0]).T)
            case "random":
                keys = rng.random(len(segments))
            case "tour":
                keys = _places_in_tour(problem, segments, deadline)
            case _:
                return by_kmeans(problem, segments, len(quotas), start, rng)
        return by_sorting(keys, weights, quotas)

    return divide


def _places_in_tour(problem: Problem, segments: Ints, deadline: Deadline) -> Floats:
    """By segment: when a near-optimal tour by one vehicle without limits first ploughs it."""
    number = next(n for n, v in enumerate(problem.vehicles) if problem.able(v.kind)[segments].all())
    chosen = np.isin(np.arange(len(problem.xy)), segments)
    alone = problem.part([number], problem.work.only(chosen)).unlimited()
    tour = RouteJob(alone, Annealer(alone, alone.no_routes()).fill().routes()[0], deadline)().route
    places = np.zeros(len(problem.xy))
    places[problem.segments_of(tour[::-1])] = np.arange(len(tour))[::-1]
    return places[segments]
