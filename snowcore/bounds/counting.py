"""Bounds that need no solver, and so hold however little time there is."""

import math
from collections.abc import Iterator

import numpy as np

from snowcore.bounds.chore import Chore, by_segment, least_by, merged
from snowcore.bounds.proof import MAKESPAN, TOTAL, Proof, finish
from snowcore.common.arrays import Flags, Floats
from snowcore.postman.join import cheapest_join
from snowcore.problem.problem import Problem

_MOST_LINKS_MATCHED = 3000  # a town's matching takes 0.1 s, and a city's 30 s
_WEIGHINGS = 100  # more come closer to the best weights for unlike crews


def counted(problem: Problem, chore: Chore, driven_s: float) -> Iterator[Proof]:
    """Holmberg's l0 and l1, and what the farthest street, unlike speeds and pins demand."""
    work, due = chore.work, chore.work.sweeps > 0
    drive_s = merged(chore.crews).drive_s
    moving_s = by_segment(work, chore.plough_s).sum() + _postman_s(chore, drive_s)
    if driven_s:
        moving_s = max(moving_s, by_segment(work, chore.plough_s - drive_s).sum() + driven_s)
    yield Proof({TOTAL: 1}, moving_s + chore.junction_s.sum() + _refills_s(chore, due))
    trip_s, reach_s = _farthest_s(chore)
    least_s = max(trip_s.max(), _shared_s(chore, due), _pinned_s(problem, chore))
    yield Proof({MAKESPAN: 1}, least_s)
    for rank in chore.due_ranks:
        own = due & (chore.rank == rank)
        yield Proof({finish(rank): 1}, max(reach_s[own].max(), _shared_s(chore, own)))
        if rank in chore.leading_ranks[1:] and problem.goal.ranked:
            figure = finish(*(each for each in chore.due_ranks if each <= rank))
            yield Proof({figure: 1}, _shared_s(chore, due & (chore.rank <= rank)))


def fewest_refills(chore: Chore, segments: Flags) -> int:
    """The refills that the salt of some segments takes."""
    vehicles = [vehicle for crew in chore.crews for vehicle in crew.vehicles]
    aboard = sum(vehicle.hopper - vehicle.hopper_used for vehicle in vehicles)
    lacking = (chore.salt * segments) @ chore.work.sweeps - aboard
    return math.ceil(lacking / max(v.hopper for v in vehicles) - 1e-6) if lacking > 0 else 0


def _refills_s(chore: Chore, segments: Flags) -> float:
    quickest_s = min(vehicle.refill_s for crew in chore.crews for vehicle in crew.vehicles)
    return fewest_refills(chore, segments) * quickest_s


def _postman_s(chore: Chore, drive_s: Floats) -> float:
    """The driving that closed routes need to make every junction's passes even."""
    if not chore.closed:
        return 0.0
    roads = chore.roads
    odd = np.bincount(roads.head, np.repeat(chore.work.sweeps, 2)) % 2 == 1
    states = np.logical_or.reduce([crew.usable for crew in chore.crews])
    usable = np.unique(roads.turns.arc[states] >> 1)
    tail, head = roads.tail[2 * usable], roads.head[2 * usable]
    ticks = np.floor(drive_s.reshape(-1, 2).min(axis=1)[usable] / roads.tick_s).astype(np.int64)
    if len(ticks) > _MOST_LINKS_MATCHED:  # then each odd junction pays half of its shortest street
        least = least_by(np.concatenate([tail, head]), np.tile(ticks, 2) * 1.0, len(odd))
        return float(least[odd].sum() / 2 * roads.tick_s)
    return float(ticks[cheapest_join(tail, head, ticks, odd)].sum() * roads.tick_s)


def _farthest_s(chore: Chore) -> tuple[Floats, Floats]:
    """By segment: the quickest round trip through its sweeps, and the earliest that they end."""
    work, arc = chore.work, chore.roads.turns.arc
    trip_s, whole_s, half_s = np.full((3, len(work.sides)), np.inf)
    for crew in chore.crews:
        pass_s = np.where(np.isfinite(crew.plough_s), crew.pace_s, np.inf)[arc]
        np.minimum.at(trip_s, arc, crew.out_s + pass_s + crew.back_s)
        if crew.roams:  # it may begin in the middle of the street
            pass_s = np.where(np.isfinite(pass_s), 0.0, np.inf)
        np.minimum.at(whole_s, arc, crew.out_s + pass_s)
        np.minimum.at(half_s, arc, crew.out_s + pass_s / 2)  # two may meet half way

    def latest_s(side_s: Floats, free_s: Floats) -> Floats:
        sides_s = np.where(work.sides > 0, side_s, 0).reshape(-1, 2).max(axis=1)
        return np.maximum(sides_s, np.where(work.free > 0, free_s.reshape(-1, 2).min(axis=1), 0))

    return latest_s(trip_s, trip_s), latest_s(whole_s, half_s)


def _pinned_s(problem: Problem, chore: Chore) -> float:
    """The longest that any vehicle ploughs the streets pinned to it."""
    most_s = 0.0
    for number in np.unique(problem.pin[problem.pin >= 0]).tolist():
        plough_s = problem.plough_s[problem.vehicles[number].kind]
        most_s = max(most_s, by_segment(chore.work.only(problem.pin == number), plough_s).sum())
    return most_s


def _shared_s(chore: Chore, segments: Flags) -> float:
    """How long some segments take to plough: no weighted mean of the routes exceeds the longest."""
    if not segments.any():
        return 0.0
    count = np.array([len(crew.vehicles) for crew in chore.crews])
    seconds = np.array([crew.plough_s.reshape(-1, 2).min(axis=1)[segments] for crew in chore.crews])
    seconds *= chore.work.sweeps[segments]
    best_s = (seconds.min(axis=0).sum() + _refills_s(chore, segments)) / chore.fleet
    weights = np.ones(len(count))
    for step in range(1, _WEIGHINGS if len(count) > 1 else 0):
        weighted = weights[:, None] * seconds
        level_s = weighted.min(axis=0).sum() / (weights @ count)
        best_s, chosen = max(best_s, level_s), weighted.argmin(axis=0)
        busy_s = np.bincount(chosen, seconds[chosen, np.arange(len(chosen))], len(count)) / count
        weights *= np.exp(np.clip(busy_s / max(level_s, 1e-9) - 1, -1, 1) / step**0.8)
    return float(best_s)
