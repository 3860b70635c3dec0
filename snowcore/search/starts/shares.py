"""Give each vehicle a compact share of the streets, as large as its speed calls for."""

from collections.abc import Callable, Iterator

import numpy as np

from snowcore.common.arrays import Flags, Floats, Ints
from snowcore.problem.problem import Problem

# Given segments, their work, and each vehicle's quota of it and its hub: each segment's vehicle.
Divide = Callable[[Ints, Floats, Floats, Floats], Ints]

_TRIP_SHARE = 0.8  # a beat begins nearer to the depot than its mean street
_DRIVING_SHARE = 0.2  # of a route's ploughing time, in a typical town


def work_s(problem: Problem) -> Floats:
    """By type and segment: about how long its sweeps keep a vehicle busy."""
    sweep_s = problem.plough_s.reshape(len(problem.plough_s), -1, 2).min(axis=2)
    each_s = sweep_s * (1 + _DRIVING_SHARE) + problem.junction_share_s[::2]
    turns_s = problem.roads.turn_s[np.isfinite(problem.roads.turn_s)]
    each_s += turns_s.sum() / max(len(turns_s), 1) / 2
    return np.nan_to_num(each_s, posinf=0) * problem.work.sweeps + 1e-6


def share_out(
    problem: Problem, seconds: Floats, crew: Flags, divide: Divide, *, by_rank: bool
) -> Ints:
    """By segment: its vehicle. Classes of streets are shared in turn, so each class is balanced."""
    kinds = np.array([vehicle.kind for vehicle in problem.vehicles])
    owner = problem.pin.copy()
    owner[problem.tandem] = -1
    depots = np.array([_depot_xy(problem, number) for number in range(len(kinds))])
    for segments, able in _classes(problem, kinds, by_rank=by_rank):
        given = np.flatnonzero((owner >= 0) & (problem.work.sweeps > 0))
        busy_s = np.bincount(owner[given], seconds[kinds[owner[given]], given], len(kinds))
        sums = [np.bincount(owner[given], axis, len(kinds)) for axis in problem.xy[given].T]
        counts = np.bincount(owner[given], minlength=len(kinds))
        hubs = (np.column_stack(sums) + depots) / (counts[:, None] + 1)
        team = np.flatnonzero(able & crew if (able & crew).any() else able)
        alone_s = seconds[:, segments].sum(axis=1)[kinds[team]]
        quotas = level(busy_s[team].astype(np.float64), alone_s)
        team, quotas = team[quotas > 0], quotas[quotas > 0]
        weights = seconds[kinds[team[0]], segments]
        owner[segments] = team[divide(segments, weights, quotas * weights.sum(), hubs[team])]
    return owner


def allowed_streets(problem: Problem, crew: Flags) -> Flags:
    """By vehicle and segment: whether it may get the street. The crew goes before the others."""
    numbers = np.arange(len(crew))[:, None]
    able = np.array([problem.able(vehicle.kind) for vehicle in problem.vehicles])
    able &= (problem.work.sweeps > 0) & ~problem.tandem
    able &= (problem.pin < 0) | (problem.pin == numbers)
    return able & (crew[:, None] | ~able[crew].any(axis=0))


def halve(xy: Floats, weights: Floats, quotas: Floats, hubs: Floats) -> Ints:
    """Cut points across their longest axis, again and again, into parts of the quotas' sizes."""
    part = np.zeros(len(xy), np.int64)
    if len(quotas) == 1 or not len(xy):
        return part
    centred = xy - xy.mean(axis=0)
    axis = np.linalg.eigh(centred.T @ centred)[1][:, -1]
    points, parts = np.argsort(xy @ axis, kind="stable"), np.argsort(hubs @ axis, kind="stable")
    sides = np.array_split(parts, 2)
    reached = np.cumsum(weights[points]) - weights[points] / 2
    cut = np.searchsorted(reached, weights.sum() * quotas[sides[0]].sum() / quotas.sum())
    for own, side in zip(np.split(points, [cut]), sides, strict=True):
        part[own] = side[halve(xy[own], weights[own], quotas[side], hubs[side])]
    return part


def _classes(problem: Problem, kinds: Ints, *, by_rank: bool) -> Iterator[tuple[Ints, Flags]]:
    """Segments that the same vehicles can clear: urgent ones first, then those that fewest can."""
    free = np.flatnonzero((problem.work.sweeps > 0) & (problem.pin < 0) & ~problem.tandem)
    able = np.array([problem.able(kind)[free] for kind in range(len(problem.plough_s))])
    count = np.bincount(kinds, minlength=len(able)) @ able
    traits = np.column_stack([problem.rank[free] * by_rank, count, able.T])
    classes, class_of = np.unique(traits, axis=0, return_inverse=True)
    for number, (_, vehicles, *able_kinds) in enumerate(classes):
        if vehicles:
            yield free[class_of == number], np.array(able_kinds, np.bool_)[kinds]


def level(busy_s: Floats, alone_s: Floats) -> Floats:
    """The shares of a job that bring the vehicles who take part to one finishing time."""
    order = np.argsort(busy_s, kind="stable")
    levels_s = (1 + np.cumsum((busy_s / alone_s)[order])) / np.cumsum(1 / alone_s[order])
    return np.maximum(levels_s.min() - busy_s, 0) / alone_s


def remoteness(problem: Problem, route_s: float) -> Floats:
    """By segment: how much more its work weighs, as the trip there takes a part of the route."""
    travel, arc = problem.travel, problem.roads.turns.arc
    trip_s = np.full(len(problem.xy), np.inf)
    for kind, start, end in {(v.kind, v.start, v.end) for v in problem.vehicles if not v.roams}:
        legs = travel.from_site(kind, start).leg + travel.to_site(kind, end).leg
        np.minimum.at(trip_s, arc >> 1, travel.seconds(legs))
    trip_s = _TRIP_SHARE * np.nan_to_num(trip_s, posinf=0)
    return 1 / np.maximum(1 - trip_s / (route_s + trip_s.mean()), 0.3)


def _depot_xy(problem: Problem, number: int) -> Floats:
    roads, start = problem.roads, problem.vehicles[number].start
    arc = (
        roads.turns.arc[start.state] if start.state >= 0 else np.argmax(roads.tail == start.vertex)
    )
    return problem.xy[arc >> 1]
