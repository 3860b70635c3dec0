"""The typed face of the annealing kernels."""

import math
import time
from dataclasses import asdict, dataclass, field

import numpy as np

from snowcore.common.arrays import Floats, Ints
from snowcore.common.deadline import Deadline
from snowcore.problem.problem import Problem
from snowcore.problem.tasks import STOP, Routes, earlier_equals, stops
from snowcore.search.anneal import loop
from snowcore.search.anneal.layout import lay_out

_MOVES_A_CALL = 128  # between looks at the clock
_MOVES_A_SECOND = 80_000  # a guess that only sets how fast the price of overload drifts
_OVERLOAD_DRIFT = 70  # over a whole cooling, on a log scale; a quicker price spoils tight loads
_LATEST_SHARE = 0.05  # the end of a cooling that goes on, whose best routes are passed along
_NONE = np.zeros(0, np.int64)


@dataclass(frozen=True, kw_only=True)
class Moves:
    """The mixture of moves. Those that are none of the last three kinds ruin and recreate."""

    ruin: float = 10  # the mean number of sweeps lifted
    string: float = 10  # the most lifted in a row
    whole_streets: float = 0.5  # the share of ruins that lift all sweeps of the streets they touch
    same_trip: float = 1.0  # the chance of a further string from a trip that has lost one
    big_first: float = 0.0  # the share of ordered insertions that go by salt
    ends: float = 0.2  # the share of ruins whose sweeps are also tried at the ends of all trips
    neighbours: int = 20  # the nearest sweeps that each is tried beside
    best_first: bool = True  # order the gaps by bounds: slower where most trips are full
    cycles: float = 0.25  # the share of moves that move a cycle
    swaps: float = 0.1  # that exchange tails or loads
    splits: float = 0.005  # that place a route's refills anew


@dataclass(frozen=True, kw_only=True)
class Cooling:
    """A run of moves. Temperature and softness, in seconds, fall evenly on a log scale."""

    moves: float = math.inf
    seconds: float = math.inf
    temperature_s: tuple[float, float]
    softness_s: tuple[float, float] = (1.0, 1.0)
    mixture: Moves = field(default_factory=Moves)
    goes_on: bool = False  # another cooling follows, and wants the latest routes, not the best


class Annealer:
    """Routes in a workspace. One that lacks salt has its refills placed anew."""

    def __init__(self, problem: Problem, routes: Routes, seed: int = 0) -> None:
        self.problem, self._tick_s = problem, problem.roads.tick_s
        self._space = lay_out(problem, hubs(problem, routes), seed)
        self._settings = self._space.settings
        every = np.concatenate(routes).astype(STOP)
        owners = np.repeat(np.arange(len(routes)), [len(route) for route in routes])
        loop.load(self._space, problem.rows(every["task"]), every, owners, _NONE)

    @property
    def cost_s(self) -> float:
        """The objective of the best routes, with its penalties."""
        return float(self._settings["best_cost"][0]) * self._tick_s

    @property
    def finishes_s(self) -> Floats:
        """By vehicle: when its current route finishes each rank that counts, and when it ends."""
        return self._read()[1] * self._tick_s

    def routes(self) -> Routes:
        """The best routes. A visit's first sweep takes its free task, if it has one."""
        nodes = self._space.best_nodes[self._read()[0]]
        visit, way = self._space.visits[nodes["visit"]], self._space.arc[nodes["state"]] & 1
        is_free = earlier_equals(nodes["visit"]) < visit["free"]
        side = visit["free"] + way * visit["along"]
        side += earlier_equals(np.where(is_free, -1, 2 * nodes["visit"] + way))
        rows = visit["first"] + side * ~is_free
        every = stops(self.problem.tasks["id"][rows], nodes["state"])
        every["refills"] = nodes["refills"]
        return np.split(every, np.searchsorted(nodes["route"], range(1, len(self._space.routes))))

    def shift(self, offsets_s: Floats) -> "Annealer":
        """Add time that the workspace does not count, shaped as `finishes_s`."""
        self._space.finishes["offset"] = offsets_s[:, :-1].ravel() / self._tick_s
        self._space.vehicles["offset"] = offsets_s[:, -1] / self._tick_s
        loop.load(self._space, _NONE, np.zeros(0, STOP), _NONE, _NONE)
        return self

    def fill(self) -> "Annealer":
        """Insert the unserved sweeps where they are cheapest, the most urgent first."""
        space, problem = self._space, self.problem
        sweeps = space.movable[space.nodes["route"][space.movable] < 0]
        tasks = problem.tasks[sweeps]
        mean_route = problem.least_plough_s() / len(problem.vehicles) / self._tick_s
        self._set(softness=max(mean_route / 10, 1), overload=0, filling=True)
        self._set(neighbours=Moves.neighbours, try_ends=True, best_first=True)
        order = np.lexsort((tasks["release_s"], tasks["rank"]))
        loop.load(space, _NONE, np.zeros(0, STOP), _NONE, sweeps[order])
        return self

    def anneal(self, cooling: Cooling, deadline: Deadline) -> int:
        """Make the moves, or as many as time allows, and give their number."""
        space, began, made, share = self._space, time.time(), 0, 0.0
        likely = min(cooling.moves, cooling.seconds * _MOVES_A_SECOND)
        step = _OVERLOAD_DRIFT / max(likely, 10 * _OVERLOAD_DRIFT)
        self._set(**asdict(cooling.mixture), filling=False)
        self._set(overload=self._first_overload_price(), overload_step=step)
        while len(space.movable) and share < 1 and not deadline.passed:
            moves = int(min(_MOVES_A_CALL, math.ceil(min(cooling.moves - made, 1e9))))
            self._set(softness=_between(cooling.softness_s, share) / self._tick_s)
            if cooling.goes_on and share < 1 - _LATEST_SHARE:
                self._set(best_cost=math.inf)
            loop.anneal(space, moves, _between(cooling.temperature_s, share) / self._tick_s)
            made += moves
            share = max(
                made / max(cooling.moves, 1), (time.time() - began) / max(cooling.seconds, 1e-9)
            )
        return made

    def _first_overload_price(self) -> float:
        """A trip may be overloaded along the way, at first for what its salt costs to spread.

        Where work is left undone, its fines would buy any overload, so then none is for sale.
        """
        routes, goal = self._space.routes, self.problem.goal
        if routes["count"].sum() < len(self.problem.tasks):
            return float(self._settings["excess"][0])
        weight = goal.total + (goal.makespan + sum(goal.finish)) / len(routes)
        return float(weight * routes["ticks"].sum() / max(routes["salt"].sum(), 1))

    def _set(self, **values: float) -> None:
        for name, value in values.items():
            self._settings[name] = value

    def _read(self) -> tuple[Ints, Floats]:
        sweeps = np.empty(len(self.problem.tasks), np.int64)
        finishes = np.empty((len(self._space.routes), len(self._space.ranks)))
        return sweeps[: loop.read_best(self._space, sweeps, finishes)], finishes


def hubs(problem: Problem, routes: Routes) -> Floats:
    """The middle of each vehicle's beat; for one with none, that of all the work."""
    xy = problem.xy[problem.tasks["segment"]] if len(problem.tasks) else problem.xy
    middle = xy.mean(axis=0)
    return np.array(
        [problem.xy[problem.segments_of(r)].mean(axis=0) if len(r) else middle for r in routes]
    )


def _between(ends: tuple[float, float], share: float) -> float:
    return ends[0] * (ends[1] / ends[0]) ** share
