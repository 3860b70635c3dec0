"""The typed face of the annealing kernels."""

import math
import time
from dataclasses import dataclass

import numpy as np

from snowcore.common.arrays import Floats, Ints
from snowcore.common.deadline import Deadline
from snowcore.problem.problem import Problem
from snowcore.search.anneal import loop
from snowcore.search.anneal.layout import lay_out

Routes = list[Ints]  # for each vehicle, the states that it ploughs, in order

_MOVES_A_CALL = 128
_TRIP_MOVES_A_SECOND = 80_000
_OVERLOAD_DRIFT = 70  # over a whole cooling, on a log scale; a quicker price spoils tight instances


@dataclass(frozen=True, kw_only=True)
class Cooling:
    """A run of moves. Temperature and softness, in seconds, fall evenly on a log scale."""

    moves: float = math.inf
    seconds: float = math.inf
    temperature_s: tuple[float, float]
    softness_s: tuple[float, float] = (1.0, 1.0)
    ruin: float = 10  # the mean number of sweeps lifted
    string: float = 10  # the most lifted in a row
    whole_streets: float = 0.5  # the share of ruins that lift all sweeps of the streets they touch
    cycles: float = 0.25  # the share of moves that move a cycle
    ends: float = 0.2  # the share of ruins whose sweeps are also tried at the ends of all routes
    neighbours: int = 20  # the nearest sweeps that each is tried beside


class Annealer:
    """Routes on a board. `offsets_s` is time that each vehicle spends beyond the board's count."""

    def __init__(
        self, problem: Problem, routes: Routes, offsets_s: Floats | None = None, seed: int = 0
    ) -> None:
        self.problem = problem
        if offsets_s is None:
            offsets_s = np.zeros(len(routes))
        self._board = board = lay_out(problem, hubs(problem, routes), offsets_s, seed)
        states = np.concatenate(routes)
        segments = board.arc[states] >> 1
        # The n-th pass over a street takes that street's n-th sweep.
        order = np.argsort(segments, kind="stable")
        nth = np.empty_like(order)
        nth[order] = np.arange(len(order)) - np.searchsorted(segments[order], segments[order])
        owners = np.repeat(np.arange(len(routes)), [len(route) for route in routes])
        loop.load(board, board.streets["first"][segments] + nth, states, owners)

    @property
    def cost_s(self) -> float:
        """The objective of the best routes, with its penalties."""
        return float(self._board.settings["best_cost"][0]) * self.problem.roads.tick_s

    @property
    def times_s(self) -> Floats:
        """Each current route's time as the board counts it, without its offset."""
        routes = self._board.routes
        return (routes["ticks"] + routes["extra_ticks"]) * self.problem.roads.tick_s

    def routes(self) -> Routes:
        """The best routes."""
        states = self._board.best_nodes["state"]
        return [states[self._sweeps(route, best=True)] for route in range(len(self._board.routes))]

    def refills(self, route: int) -> Ints:
        """For each sweep of a current route, the state where it refills just before, or -1."""
        sweeps = self._sweeps(route, best=False)
        found = np.empty_like(sweeps)
        loop.read_refills(self._board, route, sweeps, found)
        return found

    def shift(self, offsets_s: Floats) -> "Annealer":
        """Change the offsets, and count the cost of the current routes again."""
        self._board.vehicles["offset"] = offsets_s / self.problem.roads.tick_s
        loop.load(self._board, *np.zeros((3, 0), np.int64))
        return self

    def fill(self) -> "Annealer":
        """Insert the unserved sweeps where they are cheapest, the most urgent first."""
        board = self._board
        sweeps = board.mine[np.argsort(self.problem.rank[board.segment[board.mine]], kind="stable")]
        board.settings["softness"] = self._mean_route_ticks() / 10
        loop.place_unserved(board, sweeps, 12)
        return self

    def anneal(self, cooling: Cooling, deadline: Deadline) -> int:
        """Make the moves, or as many as time allows, and give their number."""
        board, tick_s, began = self._board, self.problem.roads.tick_s, time.time()
        settings, made, share = board.settings, 0, 0.0
        for name in ("ruin", "string", "whole_streets", "cycles", "ends", "neighbours"):
            settings[name] = getattr(cooling, name)
        if self.problem.goal.any_trips:
            # Trips may be overloaded along the way, at first for what their salt costs to spread.
            settings["overload"] = self.times_s.sum() / tick_s / max(board.routes["salt"].sum(), 1)
            likely = min(cooling.moves, cooling.seconds * _TRIP_MOVES_A_SECOND)
            settings["overload_step"] = _OVERLOAD_DRIFT / max(likely, 10 * _OVERLOAD_DRIFT)
        while len(board.mine) and share < 1 and not deadline.passed:
            moves = int(min(_MOVES_A_CALL, math.ceil(min(cooling.moves - made, 1e9))))
            settings["softness"] = _between(cooling.softness_s, share) / tick_s
            loop.anneal(board, moves, _between(cooling.temperature_s, share) / tick_s)
            made += moves
            share = max(
                made / max(cooling.moves, 1), (time.time() - began) / max(cooling.seconds, 1e-9)
            )
        return made

    def _sweeps(self, route: int, *, best: bool) -> Ints:
        found = np.empty(len(self._board.segment), np.int64)
        return found[: loop.read_route(self._board, route, best, found)].copy()

    def _mean_route_ticks(self) -> float:
        problem = self.problem
        return max(problem.least_plough_s() / len(problem.vehicles) / problem.roads.tick_s, 1.0)


def no_routes(problem: Problem) -> Routes:
    """An empty route for each vehicle."""
    return [np.zeros(0, np.int64) for _ in problem.vehicles]


def hubs(problem: Problem, routes: Routes) -> Floats:
    """The middle of each vehicle's beat."""
    arc, xy = problem.roads.turns.arc, problem.xy
    middle = xy.mean(axis=0)
    return np.array(
        [xy[arc[route] >> 1].mean(axis=0) if len(route) else middle for route in routes]
    )


def _between(ends: tuple[float, float], share: float) -> float:
    return ends[0] * (ends[1] / ends[0]) ** share
