"""An exact integer model for tiny problems, with hoppers and priorities.

It does the job of the models of Omer (2007) and Perrier et al. (2008) on the turn graph: a route
is a chain of *hops* from sweep to sweep, and the count of sweeps, the salt and the time each flow
along it. It shares no code with the search, so that it can judge it.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import permutations, product
from typing import Any, NamedTuple

import highspy
import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from snowcore.common.arrays import Floats
from snowcore.problem.from_instance import instance_problem
from snowcore.problem.instances import Instance, Solution
from snowcore.problem.problem import Problem, Vehicle
from snowcore.schemas.errors import InputError

MOST_SWEEPS = 25
SECONDS = 60.0


@dataclass(frozen=True)
class Optimum:
    """The best plan found, which is the optimum where `bound` reaches `objective`."""

    objective: float
    bound: float
    route_s: list[float]  # by vehicle
    loads: list[list[list[int]]]  # by vehicle: the arcs swept between refills, in order


class _Visit(NamedTuple):
    """A sweep, made in one state of the turn graph."""

    sweep: int
    state: int


_DEPOT = _Visit(-1, -1)


class _Hop(NamedTuple):
    """From the end of one visit to the end of the next."""

    origin: _Visit
    target: _Visit
    refills: bool
    time_s: float


def optimum(problem: Problem, *, seconds: float | None = None) -> Optimum:
    """Minimise a problem's objective, but for compactness. All work is done, within deadlines.

    `ValueError` if the problem is too large, has no solution, or needs what is not modelled.
    """
    _require_modelled(problem)
    model = _Model(problem)
    model.highs.setOptionValue("time_limit", SECONDS if seconds is None else float(seconds))
    model.highs.setOptionValue("mip_rel_gap", 0.0)
    model.highs.minimize(model.objective())
    info = model.highs.getInfo()
    if model.highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        raise ValueError("the fleet cannot do all of the work within its limits")
    if info.primal_solution_status != highspy.kSolutionStatusFeasible:
        raise ValueError("the exact model found no plan in the time given")
    chains = [route.chain() for route in model.routes]
    return Optimum(
        objective=info.objective_function_value,
        bound=max(info.mip_dual_bound, 0.0),
        route_s=[sum(hop.time_s for hop in chain) for chain in chains],
        loads=[_loads(problem, chain) for chain in chains],
    )


def solve_exactly(instance: Instance, *, seconds: float | None = None) -> Solution:
    """A tiny benchmark instance's optimum, or the best found and a bound when time runs out."""
    problem = instance_problem(instance)
    roads = problem.roads
    try:
        best = optimum(problem, seconds=seconds)
    except ValueError as error:
        raise InputError(f"{instance.source}: {error}; use the method engine") from None
    trips = [[(int(roads.tail[a]), int(roads.head[a])) for a in load] for load in best.loads[0]]
    cost = round(best.route_s[0]) + instance.dumping_cost
    return Solution(cost, trips, min(cost, math.ceil(best.bound - 1e-4)))


def _require_modelled(problem: Problem) -> None:
    work, vehicles = problem.work, problem.vehicles
    if not 1 <= (count := int(work.sweeps.sum())) <= MOST_SWEEPS:
        raise ValueError(f"the exact model takes 1 to {MOST_SWEEPS} sweeps, not {count:,}")
    needs = {
        "tandem": problem.tandem.any(),
        "junction tasks": problem.junction_s.any(),
        "middle sweeps for several vehicles": work.ordered.any() and len(vehicles) > 1,
        "vehicles that start away from a depot": any(v.roams or v.start != v.end for v in vehicles),
        "distance limits": any(v.range_m < math.inf for v in vehicles),
    }
    if lacking := [name for name, needed in needs.items() if needed]:
        raise ValueError(f"the exact model has no {' and no '.join(lacking)}")


def _loads(problem: Problem, chain: list[_Hop]) -> list[list[int]]:
    loads: list[list[int]] = []
    for hop in chain[:-1]:
        if hop.refills or not loads:
            loads.append([])
        loads[-1].append(int(problem.roads.turns.arc[hop.target.state]))
    return loads


class _Distances:
    """One vehicle's quickest ways between states. State -1 is its depot, before it leaves."""

    def __init__(self, problem: Problem, vehicle: Vehicle) -> None:
        roads, kind = problem.roads, vehicle.kind
        turns, size = roads.turns, len(roads.turns.arc) + 1
        leaving, open_ = roads.leaving(kind, vehicle.start.vertex), np.isfinite(roads.turn_s[kind])
        self.source = np.r_[turns.source[open_], np.full(len(leaving), size - 1)]
        self.target = np.r_[turns.target[open_], leaving]
        self.turn_s = np.r_[roads.turn_s[kind, open_], np.zeros(len(leaving))]
        step_s = self.turn_s + roads.drive_s[kind, turns.arc[self.target]]
        self.graph = csr_array((step_s, (self.source, self.target)), shape=(size, size))
        self.home = roads.arriving(kind, vehicle.end.vertex)
        self._known: dict[int, Floats] = {}

    def driven_s(self, origin: int) -> Floats:
        """By state: until it has been driven to its end."""
        if origin not in self._known:
            self._known[origin] = dijkstra(self.graph, indices=origin % self.graph.shape[0])
        return self._known[origin]

    def entered_s(self, origin: int, state: int) -> float:
        """Until the turn into a state has been made."""
        into = self.target == state
        return (self.driven_s(origin)[self.source[into]] + self.turn_s[into]).min(initial=np.inf)


def _hops(problem: Problem, number: int, sweeps: list[tuple[int, ...]]) -> Iterator[_Hop]:
    vehicle, arc = problem.vehicles[number], problem.roads.turns.arc
    ways, plough_s = _Distances(problem, vehicle), problem.plough_s[vehicle.kind, arc]
    visits = [
        _Visit(sweep, state)
        for sweep, arcs in enumerate(sweeps)
        for state in np.flatnonzero(np.isin(arc, arcs) & np.isfinite(plough_s)).tolist()
        if problem.pin[arcs[0] >> 1] in (-1, number)
    ]
    for origin, target in product([_DEPOT, *visits], visits):
        if origin.sweep == target.sweep:
            continue
        sweep_s = plough_s[target.state]
        yield _Hop(origin, target, False, ways.entered_s(origin.state, target.state) + sweep_s)
        if vehicle.refills and origin != _DEPOT:
            to_site_s = ways.driven_s(origin.state)
            by_site_s = min(to_site_s[s] + ways.entered_s(s, target.state) for s in vehicle.refills)
            yield _Hop(origin, target, True, by_site_s + vehicle.refill_s + sweep_s)
    for origin in visits:
        yield _Hop(origin, _DEPOT, False, ways.driven_s(origin.state)[ways.home].min())


class _Route:
    """One vehicle's variables: which hops it takes, and so which sweeps it makes."""

    def __init__(self, highs: Any, hops: list[_Hop], sweeps: int) -> None:
        self.highs, self.sweeps = highs, sweeps
        self.takes = {hop: highs.addBinary() for hop in hops}
        self.into, self.out_of = defaultdict(list), defaultdict(list)  # by sweep
        balance = defaultdict(list)
        for hop, taken in self.takes.items():
            self.into[hop.target.sweep].append(hop)
            self.out_of[hop.origin.sweep].append(hop)
            balance[hop.target].append(1 * taken)
            balance[hop.origin].append(-1 * taken)
        for terms in balance.values():
            highs.addConstr(highs.qsum(terms) == 0)
        self.makes = [self.total(lambda _: 1, self.into[sweep]) for sweep in range(sweeps)]
        self.leaves = self.total(lambda _: 1, self.out_of[_DEPOT.sweep])
        self.time_s = self.total(lambda hop: hop.time_s, hops)
        highs.addConstr(self.leaves <= 1)
        # Counting also rules out cycles that miss the depot.
        self.place = self.flow(lambda _: 1, sweeps)

    def total(self, amount: Callable[[_Hop], float], hops: list[_Hop]) -> Any:
        """The sum of an amount over those of some hops that are taken."""
        return self.highs.qsum(float(amount(hop)) * self.takes[hop] for hop in hops)

    def flow(
        self, amount: Callable[[_Hop], float], most: float, *, resets: bool = False
    ) -> list[Any]:
        """By sweep: an amount summed up to its end, or 0 if another vehicle makes it."""
        highs = self.highs
        carried = {hop: highs.addVariable() for hop in self.takes if hop.origin != _DEPOT}
        for hop, variable in carried.items():
            highs.addConstr(variable <= most * self.takes[hop])
        reached = []
        for sweep in range(self.sweeps):
            kept = (h for h in self.into[sweep] if h in carried and not (resets and h.refills))
            before = highs.qsum(carried[hop] for hop in kept)
            reached.append(highs.qsum(carried[hop] for hop in self.out_of[sweep]))
            highs.addConstr(reached[-1] == before + self.total(amount, self.into[sweep]))
        return reached

    def chain(self) -> list[_Hop]:
        """The hops of the solution, in order."""
        values = self.highs.getSolution().col_value
        onward = {hop.origin: hop for hop, taken in self.takes.items() if values[taken.index] > 0.5}
        chain, at = [], _DEPOT
        while at in onward:
            chain.append(onward.pop(at))
            at = chain[-1].target
        return chain


class _Model:
    """The fleet's routes, and what binds them together."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.highs, work = problem, highspy.Highs(), problem.work
        self.highs.silent()
        # Each sweep is the arcs along which it may be made.
        free = np.flatnonzero(work.free).tolist()
        sweeps: list[tuple[int, ...]] = [(2 * s, 2 * s + 1) for s in free]
        self.either_way = len(free)
        sweeps += [(arc,) for arc in np.repeat(np.arange(len(work.sides)), work.sides).tolist()]
        self.segment = [arcs[0] >> 1 for arcs in sweeps]
        self.routes = []
        for number, vehicle in enumerate(problem.vehicles):
            hops = [hop for hop in _hops(problem, number, sweeps) if hop.time_s < math.inf]
            self.routes.append(_Route(self.highs, hops, len(sweeps)))
            self._add_limits(self.routes[-1], vehicle)
            self._add_order(self.routes[-1])
        for sweep in range(len(sweeps)):
            self.highs.addConstr(self.highs.qsum(r.makes[sweep] for r in self.routes) == 1)

    def _add_limits(self, route: _Route, vehicle: Vehicle) -> None:
        problem, arc = self.problem, self.problem.roads.turns.arc
        if vehicle.hopper < math.inf:
            salt = problem.salt[self.segment]
            route.flow(lambda hop: salt[hop.target.sweep], vehicle.hopper, resets=True)
        if vehicle.shift_s < math.inf:
            self.highs.addConstr(route.time_s <= vehicle.shift_s)
        if vehicle.most_work_s < math.inf:
            plough_s = problem.plough_s[vehicle.kind, arc]
            hops = [hop for hop in route.takes if hop.target != _DEPOT]
            work_s = route.total(lambda hop: plough_s[hop.target.state], hops)
            self.highs.addConstr(work_s <= vehicle.most_work_s)

    def _add_order(self, route: _Route) -> None:
        """Middle sweeps come before their sides, and under strict priorities the urgent first."""
        problem = self.problem
        for (a, first), (b, second) in permutations(enumerate(self.segment), 2):
            is_middle = first == second and a < self.either_way and problem.work.ordered[first]
            is_urgent = problem.rank[first] < problem.rank[second] and not problem.any_time[second]
            if is_middle or (problem.goal.strict and is_urgent):
                unless_made = route.sweeps * (1 - route.makes[b])
                self.highs.addConstr(route.place[a] <= route.place[b] + unless_made)

    def objective(self) -> Any:
        """The weighted sum, with the variables and rows that its maxima need."""
        highs, goal = self.highs, self.problem.goal
        makespan_s = highs.addVariable()
        finish_s = [highs.addVariable(ub=deadline_s) for deadline_s in goal.deadline_s]
        terms = [goal.makespan * makespan_s]
        terms += [weight * clear_s for weight, clear_s in zip(goal.finish, finish_s, strict=True)]
        for route in self.routes:
            highs.addConstr(route.time_s <= makespan_s)
            terms += [goal.total * route.time_s, goal.vehicle_s * route.leaves]
        if any(goal.finish) or min(goal.deadline_s) < math.inf:
            ends_s = [route.flow(lambda h: h.time_s, _longest_s(route)) for route in self.routes]
            for sweep, rank in enumerate(self.problem.rank[self.segment]):
                highs.addConstr(highs.qsum(each[sweep] for each in ends_s) <= finish_s[rank])
        return highs.qsum(terms)


def _longest_s(route: _Route) -> float:
    return float(sum(max((h.time_s for h in hops), default=0) for hops in route.into.values()))
