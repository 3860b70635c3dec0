"""How a search spends its time or its moves."""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from snowcore.common.deadline import Deadline
from snowcore.problem.problem import Problem
from snowcore.route.branch import Branching
from snowcore.search.anneal.annealer import Cooling
from snowcore.search.cooling import cooling_for, has_short_trips
from snowcore.search.options import Search, cores

Stage = tuple[Cooling, Deadline]  # one annealing, for all its jobs together

# A search with no limit makes this many moves. More find better plans, and take longer.
_MOVES_A_SWEEP, _MOVES_A_SWEEP_ALONE, _MOVES_A_LINK = 300, 30, 3000
_MOVES_A_SECOND = 20_000  # on one thread; a guess that only sizes the stages
_LEAST_STAGE_S = 0.4  # as a job under Prefect costs some hundredths of a second
_DISTRICT_VEHICLES = 6  # more can trade work more widely, and leave fewer jobs to run side by side

_RESTART_SHARE = 0.3  # more finds a better start, and leaves less time to cool it
_MOST_RESTARTS = 30  # Omer's count
_RESTART_EFFORT = 15  # moves a sweep: more judges a restart better, and leaves room for fewer

_FEW_VEHICLES = 3  # up to which dives do most of the work
# Places in a cooling, by effort. A hotter start regroups more, and takes longer to mend.
_EFFORTS, _SHAPING_BEGINS = (15, 80), (0.5, -0.26)
# Of the search. The bound is proven beside the first step, and takes longer with priorities.
_FIRST_STEP, _FIRST_STEP_RANKED = 0.18, 0.38
_FIRST_ROUTING = 0.4  # of the time that shaping leaves
_STEP_EFFORT = 3.5  # shorter steps pair more districts, and spend more on setting them up

_TRIP_ROUND_EFFORT = 2500  # of a packing: less cools more often, and more hastily
_REHEAT = 0.34  # the place where a packing cools again: hotter forgets more of the last
_LEAST_GAIN = 2e-4  # in three rounds, for a search with no limit to go on
_SETTLING_SHARE, _SETTLING_STEPS = 0.12, 4  # more evens out the finishes, and leaves less to cool


class _Schedule(NamedTuple):
    """More shaping fits the beats together better, and more rounds dive more often."""

    shaping_share: float
    shaping_ends: float  # the place in the cooling from which the rounds go on
    most_rounds: int


_FOR_FEW, _USUAL, _WITH_REFILLS = (
    _Schedule(0.3, 0.3, 8),
    _Schedule(0.55, 0.68, 4),
    _Schedule(0.75, 0.68, 4),
)


class Budget:
    """A search is a start, shaping or restarts, rounds of cooling, and settling."""

    def __init__(self, problem: Problem, search: Search, deadline: Deadline) -> None:
        self.problem, self.search, self.began = problem, search, time.time()
        self.sweeps, self.fleet = len(problem.tasks), len(problem.vehicles)
        self.dives, self.shares = not has_short_trips(problem), self.fleet > 1
        # A plan made by the count of moves must not depend on the machine.
        self.threads = 2 if search.seconds is None else cores()
        self._unlimited = search.seconds is None and search.iterations is None
        self._moves = math.inf if search.iterations is None else search.iterations
        if self._unlimited:
            each = _MOVES_A_SWEEP if self.shares else _MOVES_A_SWEEP_ALONE
            self._moves = (self.sweeps + 10) * (each if self.dives else _MOVES_A_LINK)
        self.deadline = deadline.within(30 + self.sweeps / 150 if self._unlimited else math.inf)
        self._seconds, self._moves_left = self.deadline.left_s, self._moves
        # Effort is the moves for each sweep that the limits are likely to allow.
        likely = min(self._moves, self._seconds * self.threads * _MOVES_A_SECOND)
        self._effort = likely / max(self.sweeps, 1)

    @property
    def start(self) -> str:
        """The start named, or that which `auto` stands for."""
        if isinstance(self.search.start, str) and self.search.start != "auto":
            return self.search.start
        return "by-priority" if self.problem.goal.ranked else "balanced"

    @property
    def shapes(self) -> bool:
        """Whether the search begins with one long cooling. Omer's GRASP has restarts instead."""
        return self.shares and self.search.start != "greedy"

    @property
    def districts(self) -> int:
        """The number of districts, a multiple of the threads; 1 where they would be too small."""
        if self.fleet < _DISTRICT_VEHICLES or self.sweeps < 1500:
            return 1
        count = self.threads * max(round(self.fleet / _DISTRICT_VEHICLES / self.threads), 1)
        return min(count, self.fleet // 3)

    @property
    def branching(self) -> Branching:
        """The rules of each vehicle's branch-and-dive."""
        rules = Branching(stop_when_worse=self.search.stop_when_worse, most_branchings=1)
        if self.fleet > 1 and self._effort < 300:
            margin = int(self._effort > 100)
            return replace(rules, root_rounds=8, margin=margin, reach=6, moves_a_pass=150)
        if self.fleet > 1:
            return replace(rules, root_rounds=20, margin=2, most_dives=2)
        rules = replace(rules, most_branchings=3, integer_bound=self.search.integer_bound)
        if self.search.seconds is not None:
            return replace(rules, most_dives=1000, moves_a_pass=3000)
        return replace(rules, most_dives=8, moves_a_pass=1000) if self._unlimited else rules

    def share_done(self, moves: int) -> float:
        """How much of the search lies behind."""
        by_time = (time.time() - self.began) / max(self._seconds, 1e-9)
        return min(max(by_time, moves / max(self._moves, 1)), 1)

    def for_start(self) -> Deadline:
        """When a start must make do with what it has."""
        return self.deadline.share(0.3)

    def for_first_routing(self) -> Deadline:
        """When the first routing of all vehicles must end."""
        if self.shapes:
            return self.deadline.share(_FIRST_ROUTING)
        return self.deadline.share(0.85 if self.fleet == 1 and self.dives else 0.35)

    def for_routing(self, annealed_by: Deadline) -> Deadline:
        """When the routing of a round must end."""
        return self.deadline.share(0.5).within(annealed_by.length_s / 2)

    def restarts(self) -> Iterator[Stage]:
        """A short cooling for each restart of Omer's GRASP."""
        most = min(_MOST_RESTARTS, self._seconds * _RESTART_SHARE / _LEAST_STAGE_S)
        count = max(int(min(most, self._effort * _RESTART_SHARE / _RESTART_EFFORT)), 2)
        ends, moves = self.deadline.share(_RESTART_SHARE), self._take(_RESTART_SHARE) / count
        for number in range(count if moves else 0):
            if not ends.passed:
                yield cooling_for(self.problem, moves, 0.5, 1), ends.share(1 / (count - number))

    def shaping(self) -> Iterator[Stage]:
        """One long cooling, in steps between which districts are drawn anew."""
        if not self.shapes:
            return
        share, last, _ = self._schedule
        ends, moves = self.deadline.share(share), self._take(share)
        is_long = self.problem.goal.ranked and self.districts <= 2
        rest = 1 - (_FIRST_STEP_RANKED if is_long else _FIRST_STEP) / share
        most = min(self._effort / _STEP_EFFORT, self._seconds / _LEAST_STAGE_S)
        steps = math.ceil(most * share * rest)
        first = np.interp(self._effort, _EFFORTS, _SHAPING_BEGINS)
        edges = [0, *np.linspace(1 - rest, 1, steps + 1)] if moves else []
        for begin, end in pairwise(edges):
            if not ends.passed:
                places = np.interp([begin, end], [0, 1], [first, last])
                cooling = cooling_for(self.problem, moves * (end - begin), *places)
                yield replace(cooling, goes_on=True), ends.share((end - begin) / (1 - begin))

    def rounds(self, best_s: Callable[[], float]) -> Iterator[Stage]:
        """Each round begins cooler than the last. With no limit set, they end once gains do."""
        count, share = self._rounds, 1 - _SETTLING_SHARE * self.shares
        ends, moves = self.deadline.share(share), self._take(share) / count
        first = self._schedule.shaping_ends if self.shapes else 0.25 * self.dives
        costs_s: list[float] = []
        for number in range(count if moves else 0):
            costs_s.append(best_s())
            stalled = number > 4 and costs_s[-1] > costs_s[-4] * (1 - _LEAST_GAIN)
            if ends.passed or (self._unlimited and stalled):
                return
            begin = first + (1 - first) * number / count
            if self.fleet == 1:
                begin = 0.8 if self.dives else min(begin, _REHEAT)
            deadline = ends.share((0.75 if self.shares else 1) / (count - number))
            yield cooling_for(self.problem, moves, begin, 1), deadline

    def settling(self) -> Iterator[Stage]:
        """Cold stages, each half as long as the one before."""
        steps = _SETTLING_STEPS if self._seconds > 20 * _LEAST_STAGE_S else 2
        for step in range(steps * self.shares):
            share = 1 if step == steps - 1 else 0.5
            if (moves := self._take(share)) and not self.deadline.passed:
                yield cooling_for(self.problem, moves, 1, 1.4), self.deadline.share(share)

    def shared_out(self, cooling: Cooling, jobs: int, busy: int, deadline: Deadline) -> Cooling:
        """One job's part of a stage, while some threads are `busy` with other work."""
        seconds = deadline.left_s / math.ceil(jobs / max(self.threads - busy, 1))
        return replace(cooling, moves=cooling.moves / jobs, seconds=seconds)

    @property
    def _schedule(self) -> _Schedule:
        if self.problem.loads > self.fleet:
            return _WITH_REFILLS
        return _FOR_FEW if self.fleet <= _FEW_VEHICLES and not self.problem.goal.ranked else _USUAL

    @property
    def _rounds(self) -> int:
        if not (self.dives or self.shares):  # packing gains more from cooling again than slowly
            return int(np.clip(self._effort / _TRIP_ROUND_EFFORT, 1, 30))
        count = min(self._effort / 10, self._seconds / 2 / _LEAST_STAGE_S)
        return int(np.clip(count, 2, self._schedule.most_rounds)) if self.shares else 1

    def _take(self, share: float) -> float:
        """A share of the moves that are left."""
        if self._moves_left == math.inf:
            return math.inf
        moves = self._moves_left * share
        self._moves_left -= moves
        return moves
