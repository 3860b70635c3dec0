"""The construction of Omer's (2007) GRASP: plough on at random, for as long as the salt lasts."""

import heapq
import math
from collections.abc import Iterator
from itertools import chain

import numpy as np

from snowcore.common.arrays import Flags, Floats, Ints
from snowcore.common.deadline import Deadline
from snowcore.problem.problem import Problem
from snowcore.search.starts.shares import level, work_s

_ALPHAS = (0.0, 0.2, 0.4, 0.6, 0.8, 1.0)  # Omer found no one best, and drew one for each restart


def random_routes(
    problem: Problem,
    allowed: Flags,
    busy_s: Floats,
    deadline: Deadline,
    rng: np.random.Generator,
    alpha: float | None = None,
) -> list[Ints]:
    """By vehicle: the states that it ploughs, of the streets `allowed` by vehicle and segment.

    One vehicle after another takes its share of the most urgent streets, then of the next.
    `alpha` runs from 0, for always the cheapest next sweep, to 1, for any. What fits no shift,
    or is not reached by the deadline, is left out.
    """
    streets = _OpenSweeps(problem, rng.choice(_ALPHAS) if alpha is None else alpha, deadline, rng)
    drivers = [_Driver(streets, number, busy_s[number]) for number in range(len(allowed))]
    seconds = work_s(problem)[[vehicle.kind for vehicle in problem.vehicles]]
    rank = problem.rank * problem.goal.ranked
    for urgency in np.unique(rank[allowed.any(axis=0)]):
        own = allowed & (rank == urgency)
        while (own := own & np.array(streets.untouched)).any() and not deadline.passed:
            team = np.flatnonzero(own.any(axis=1))
            team = team[np.argsort(own[team].sum(axis=1), kind="stable")]  # least choice first
            for place, number in enumerate(team):
                rest = team[place:]
                left = own[rest].any(axis=0) & np.array(streets.untouched)
                clocks_s = np.array([drivers[each].clock_s for each in rest])
                quota_s = _quota_s(clocks_s, seconds[rest][:, left], own[rest][:, left])
                if not drivers[number].plough(own[number] & left, seconds[number], quota_s):
                    own[number] = False
    return [np.array(each.states, np.int64) for each in drivers]


def _quota_s(clocks_s: Floats, seconds: Floats, own: Flags) -> float:
    """The first vehicle's share of the work, were all to finish together."""
    if len(clocks_s) == 1 or not own[0].any():
        return math.inf
    mean_s = (seconds * own).sum(axis=0) / own.sum(axis=0)
    slowness = ((seconds * own).sum(axis=1) + 1e-9) / (own @ mean_s + 1e-9)
    alone_s = slowness * mean_s.sum()
    return float(level(clocks_s, alone_s)[0] * alone_s[0])


class _OpenSweeps:
    """The sweeps still to be made, and the turn graph, as lists: they are read one at a time."""

    def __init__(
        self, problem: Problem, alpha: float, deadline: Deadline, rng: np.random.Generator
    ) -> None:
        self.problem, self.alpha, self.deadline, self.rng = problem, alpha, deadline, rng
        work, turns = problem.work, problem.roads.turns
        self.sides, self.free = work.sides.tolist(), work.free.tolist()
        self.untouched = (work.sweeps > 0).tolist()
        self.arc, self.salt = turns.arc.tolist(), problem.salt.tolist()
        self.first_turn, self.target = turns.first_turn.tolist(), turns.target.tolist()
        self.times_s = [
            (turn_s.tolist(), drive_s[turns.arc].tolist(), plough_s[turns.arc].tolist())
            for turn_s, drive_s, plough_s in zip(
                problem.roads.turn_s, problem.roads.drive_s, problem.plough_s, strict=True
            )
        ]

    def sweep(self, arc: int) -> bool:
        """Make a sweep, the middle one first. True if that finishes the street."""
        street = arc >> 1
        self.untouched[street] = False
        if self.free[street]:
            self.free[street] -= 1
        else:
            self.sides[arc] -= 1
        return not (self.free[street] or self.sides[arc] or self.sides[arc ^ 1])


class _Driver:
    """One vehicle's route so far. It finishes each street that it begins."""

    def __init__(self, streets: _OpenSweeps, number: int, busy_s: float) -> None:
        problem = streets.problem
        self.streets, self.vehicle = streets, (vehicle := problem.vehicles[number])
        self.turn_s, self.drive_s, self.plough_s = streets.times_s[vehicle.kind]
        self.states = list[int]()
        self.clock_s, self.room = busy_s, vehicle.hopper - vehicle.hopper_used
        travel, self.main = problem.travel, problem.roads.main[vehicle.kind]
        self.home_s = travel.seconds(travel.to_site(vehicle.kind, vehicle.end).leg)
        self.onward = [
            (0.0, int(s)) for s in problem.roads.leaving(vehicle.kind, vehicle.start.vertex)
        ]
        if vehicle.start.state >= 0:
            self.onward = self._turns_from(vehicle.start.state)

    def plough(self, own: Flags, seconds: Floats, quota_s: float) -> bool:
        """Begin streets until their work reaches the quota. False if it can do no more."""
        streets, wanted, begun = self.streets, set(np.flatnonzero(own).tolist()), set[int]()
        refilled, most_salt = False, streets.problem.salt[own].max(initial=0)
        while (open_ := wanted if quota_s > 0 else begun) and not streets.deadline.passed:
            fits = self.room >= most_salt or any(streets.salt[s] <= self.room for s in open_)
            if not fits and not refilled and self._refill():
                refilled = True
                continue
            if not (candidates := self._nearest(open_) if fits else []):
                return False
            costs_s = [cost_s for cost_s, _ in candidates]
            limit_s = min(costs_s) + streets.alpha * (max(costs_s) - min(costs_s)) + 1e-9
            restricted = [each for each in candidates if each[0] <= limit_s]
            cost_s, state = restricted[streets.rng.integers(len(restricted))]
            if self.clock_s + cost_s + self.home_s[state] > self.vehicle.shift_s:
                return False
            street = streets.arc[state] >> 1
            quota_s -= seconds[street] * (street not in begun)
            begun.add(street)
            if streets.sweep(streets.arc[state]):
                begun.remove(street)
                wanted.remove(street)
            self.states.append(state)
            self.clock_s, self.room = self.clock_s + cost_s, self.room - streets.salt[street]
            self.onward, refilled = self._turns_from(state), False
        return True

    def _turns_from(self, state: int) -> list[tuple[float, int]]:
        first_turn, target = self.streets.first_turn, self.streets.target
        turns = range(first_turn[state], first_turn[state + 1])
        return [(self.turn_s[t], target[t]) for t in turns if self.turn_s[t] < math.inf]

    def _arrivals(self) -> Iterator[tuple[float, int]]:
        """Each state, and when the vehicle can have driven it, nearest first."""
        heap, seen = [(s + self.drive_s[state], state) for s, state in self.onward], set[int]()
        heapq.heapify(heap)
        while heap:
            time_s, state = heapq.heappop(heap)
            if state not in seen:
                seen.add(state)
                yield time_s, state
                for turn_s, target in self._turns_from(state):
                    heapq.heappush(heap, (time_s + turn_s + self.drive_s[target], target))

    def _candidates(
        self, turns: list[tuple[float, int]], open_: set[int]
    ) -> list[tuple[float, int]]:
        streets = self.streets
        return [
            (turn_s + self.plough_s[state], state)
            for turn_s, state in turns
            if (street := (arc := streets.arc[state]) >> 1) in open_
            and (streets.free[street] or streets.sides[arc])
            and streets.salt[street] <= self.room
            and self.plough_s[state] < math.inf
            and self.main[state]
        ]

    def _nearest(self, open_: set[int]) -> list[tuple[float, int]]:
        """The sweeps that fit the hopper, and their times, at the nearest junction that has any."""
        if found := self._candidates(self.onward, open_):
            return found
        for time_s, state in self._arrivals():
            if found := self._candidates(self._turns_from(state), open_):
                return [(time_s + cost_s, target) for cost_s, target in found]
        return []

    def _refill(self) -> bool:
        """Drive to the nearest refill site, if there is one."""
        vehicle = self.vehicle
        here = [(0.0, state) for state in self.states[-1:]]
        for time_s, state in chain(here, self._arrivals()):
            if state in vehicle.refills:
                self.clock_s += time_s + vehicle.refill_s
                self.onward, self.room = self._turns_from(state), vehicle.hopper
                return True
        return False
