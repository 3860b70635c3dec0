"""The best that any plan can do on a tiny area, by trying every walk from node to node.

The blade may rise and fall at any node. Waiting for one another is left out, so no legal plan does
better than these.
"""

import heapq
import math
from collections import defaultdict
from itertools import pairwise, product
from operator import le
from typing import NamedTuple

import numpy as np

from snowcore.problem.junctions import junctions_due


class Task(NamedTuple):
    """A sweep of one piece along one of some arcs; with no arcs, the junction at `place`."""

    arcs: tuple
    place: int
    rank: int = -1  # -1 is outside the order


class Outcome(NamedTuple):
    """A plan's figures."""

    makespan_s: float
    total_s: float
    vehicles: int
    finishes_s: tuple


def tasks_of(network, problem):
    """All that the plan must do."""
    work, tasks = problem.work, []
    for segment in np.flatnonzero(work.sweeps).tolist():
        rank = -1 if problem.any_time[segment] else int(problem.rank[segment])
        ways = [(arc,) for arc in (2 * segment, 2 * segment + 1) for _ in range(work.sides[arc])]
        ways += [(2 * segment, 2 * segment + 1)] * work.free[segment]
        tasks += [Task(arcs, piece, rank) for arcs in ways for piece in _pieces(network, arcs[0])]
    swept = work.sweeps > 0
    due = junctions_due(problem.roads, problem.junction_s, swept | problem.streets_swept_before)
    ends = np.unique(problem.roads.head[np.repeat(swept, 2)]).tolist()
    return tasks + [Task((), vertex) for vertex in ends if due[vertex]]


def outcomes(network, problem):
    """Every way to do all tasks that no other beats in all figures."""
    tasks = tasks_of(network, problem)
    nothing = (0.0,) * (len(problem.goal.finish) + 2)
    plans, known = {0: [nothing]}, {}
    for number, vehicle in enumerate(problem.vehicles):
        key = vehicle.kind, vehicle.start, vehicle.end, number if number in problem.pin else -1
        key += vehicle.hopper_used, vehicle.shift_s
        if key not in known:
            known[key] = _Walks(network, problem, tasks, number).routes()
        after = defaultdict(list, {done: list(fronts) for done, fronts in plans.items()})
        for (done, fronts), (own, routes) in product(plans.items(), known[key].items()):
            for (span, total, used, *ends), (time_s, *own_ends) in product(
                [] if done & own else fronts, routes
            ):
                figures = max(span, time_s), total + time_s, used + 1, *map(max, ends, own_ends)
                _keep(after[done | own], figures)
        plans = after
    return [Outcome(*each[:3], each[3:]) for each in plans.get(2 ** len(tasks) - 1, [])]


def _pieces(network, arc):
    """The pieces of an arc in driving order, as places in `network.path`."""
    pieces = range(network.path_at[arc >> 1], network.path_at[(arc >> 1) + 1] - 1)
    return list(pieces[::-1] if arc & 1 else pieces)


def _keep(front, figures):
    if any(all(map(le, other, figures)) for other in front):
        return False
    front[:] = [other for other in front if not all(map(le, figures, other))] + [figures]
    return True


class _Walks:
    """One vehicle's walks. A move is a state and one of its arc's pieces."""

    def __init__(self, network, problem, tasks, number):
        self.problem, self.tasks, self.vehicle = problem, tasks, problem.vehicles[number]
        roads, kind, turns = problem.roads, self.vehicle.kind, problem.roads.turns
        self.onward, self.ways, self.tail, self.head = defaultdict(list), {}, {}, {}
        moves = [[(s, piece) for piece in _pieces(network, arc)] for s, arc in enumerate(turns.arc)]
        for state, arc in enumerate(turns.arc.tolist()):
            for move, ends in zip(moves[state], pairwise(network.points(arc)), strict=True):
                self.tail[move], self.head[move] = ends
                share = network.piece_m[move[1]] / network.length_m[arc >> 1]
                mine = problem.pin[arc >> 1] in (-1, number)
                plough_s = share * problem.plough_s[kind, arc] if mine else math.inf
                self.ways[move] = [(share * roads.drive_s[kind, arc], -1, 0)] + [
                    (plough_s, bit, share * problem.salt[arc >> 1])
                    for bit, task in enumerate(tasks)
                    if arc in task.arcs and task.place == move[1] and plough_s < math.inf
                ]
            for move, following in pairwise(moves[state]):
                self.onward[move].append((following, 0.0))
        for turn in np.flatnonzero(np.isfinite(roads.turn_s[kind])):
            step = moves[turns.target[turn]][0], roads.turn_s[kind, turn]
            self.onward[moves[turns.source[turn]][-1]].append(step)
        self.main = [move for s in np.flatnonzero(roads.main[kind]) for move in moves[s]]
        self.sites = {roads.head[turns.arc[state]] for state in self.vehicle.refills}
        self.under_way = moves[self.vehicle.start.state][-1]

    def routes(self):
        """By set of tasks: the route's time and when it finishes each rank."""
        vehicle, found = self.vehicle, defaultdict(list)
        for home in set(map(self.tail.get, self.main)) if vehicle.roams else [vehicle.end.vertex]:
            firsts = [move for move in self.main if self.tail[move] == home]
            if vehicle.start.state >= 0:
                firsts = [move for move, _ in self.onward[self.under_way]]
            self.onward[None] = [(move, 0.0) for move in firsts]
            self._search(home, found)
        found.pop(0, None)
        return found

    def _search(self, home, found):
        fronts, ranks = defaultdict(list), len(self.problem.goal.finish) - 1
        queue = [(0.0, 0, None, 0, self.vehicle.hopper_used, (0.0,) * ranks)]
        count = 0
        while queue:
            time_s, _, move, done, used, ends = heapq.heappop(queue)
            if time_s > self.vehicle.shift_s or not _keep(fronts[move, done], (used, *ends)):
                continue
            if move and self.head[move] == home:
                _keep(found[done], (time_s, *ends))
            for later_s, *label in self._steps(time_s, move, done, used, ends):
                count += 1
                heapq.heappush(queue, (later_s, count, *label))

    def _steps(self, time_s, move, done, used, ends):
        vertex = self.head.get(move)
        if used and vertex in self.sites:
            yield time_s + self.vehicle.refill_s, move, done, 0, ends
        for bit, task in enumerate(self.tasks):
            if not task.arcs and task.place == vertex and not done >> bit & 1:
                yield time_s + self.problem.junction_s[vertex], move, done | 1 << bit, used, ends
        for following, turn_s in self.onward[move]:
            for pass_s, bit, salt in self.ways[following]:
                later_s = time_s + turn_s + pass_s
                if bit < 0:
                    yield later_s, following, done, used, ends
                elif self._may_sweep(bit, done, ends) and used + salt <= self.vehicle.hopper:
                    rank, now = self.tasks[bit].rank, used + salt * (self.vehicle.hopper < math.inf)
                    after = tuple(later_s if r == rank else s for r, s in enumerate(ends))
                    yield later_s, following, done | 1 << bit, round(now, 6), after

    def _may_sweep(self, bit, done, ends):
        task = self.tasks[bit]
        if done >> bit & 1 or (
            self.problem.goal.strict and task.rank >= 0 and any(ends[task.rank + 1 :])
        ):
            return False
        alike = (other for other, each in enumerate(self.tasks) if each == task)
        return not (self.problem.tandem[task.arcs[0] >> 1] and any(done >> b & 1 for b in alike))
