"""An exact integer model for tiny problems, with a fleet, hoppers and priorities.

It does the job of the models of Omer (2007) and Perrier et al. (2008) on the turn graph: a route
is a chain of *hops* from sweep to sweep, and the count of sweeps, the salt and the time each flow
along it. It shares no code with the search, so that it can judge it.
"""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from itertools import pairwise, permutations
from typing import Any

import highspy
import numpy as np

from snowcore.common.arrays import Records
from snowcore.exact.hops import DEPOT, Hop, hops_of
from snowcore.exact.junctions import JunctionColumns
from snowcore.exact.route import RouteColumns
from snowcore.exact.scope import NotSolvedError, require_modelled
from snowcore.problem.from_instance import instance_problem
from snowcore.problem.instances import Instance, Solution
from snowcore.problem.problem import Problem, Vehicle
from snowcore.problem.tasks import STOP, Routes, Sweep
from snowcore.schemas.errors import InputError

SECONDS = 60.0  # unless a limit is given: longer proves more, and keeps the user waiting


@dataclass(frozen=True)
class Optimum:
    """The best plan found, which is the optimum where `bound` reaches `objective`."""

    objective: float
    bound: float
    route_s: list[float]  # by vehicle
    routes: Routes
    interrupted: bool = False


def optimum(problem: Problem, *, seconds: float | None = None) -> Optimum:
    """Minimise a problem's objective, but for compactness. All work is done, within deadlines.

    Ctrl-C gives the best plan so far. Raises `NotSolvedError` where it has none to give.
    """
    require_modelled(problem)
    model, seconds = _Model(problem), SECONDS if seconds is None else seconds
    highs = model.highs
    highs.setOptionValue("time_limit", float(seconds))
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.setObjective(model.objective())
    interrupted, info = _run(highs), highs.getInfo()
    bound = max(info.mip_dual_bound, 0.0)
    if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        raise NotSolvedError("the fleet cannot do all of the work within its limits and deadlines")
    if info.primal_solution_status != highspy.kSolutionStatusFeasible:
        if interrupted:
            raise KeyboardInterrupt
        raise NotSolvedError(f"the exact model found no plan in {seconds:g} s")
    return Optimum(
        objective=info.objective_function_value,
        bound=bound,
        route_s=[float(highs.val(time_s)) for time_s in model.times_s],
        routes=[_stops(problem, route.chain()) for route in model.routes],
        interrupted=interrupted,
    )


def solve_exactly(instance: Instance, *, seconds: float | None = None) -> Solution:
    """A tiny benchmark instance's optimum, or the best found and a bound when time runs out."""
    problem = instance_problem(instance)
    roads = problem.roads
    try:
        best = optimum(problem, seconds=seconds)
    except NotSolvedError as error:
        raise InputError(f"{instance.source}: {error}; use the method engine") from None
    route = best.routes[0]
    loads = np.split(roads.turns.arc[route["state"]], np.flatnonzero(route["refills"]))
    trips = [[(int(roads.tail[a]), int(roads.head[a])) for a in load] for load in loads]
    cost = round(best.route_s[0]) + instance.dumping_cost
    return Solution(cost, trips, min(cost, math.ceil(best.bound - 1e-4)))


def _run(highs: Any) -> bool:
    """Solve on another thread, so that this one hears Ctrl-C, and tell whether it did."""
    highs.HandleUserInterrupt = True
    with ThreadPoolExecutor(1) as pool:
        try:
            pool.submit(highs.run).result()
        except KeyboardInterrupt:
            highs.cancelSolve()
            return True
    return False


def _stops(problem: Problem, chain: list[Hop]) -> Records:
    ids = problem.tasks["id"]
    return np.array([(ids[h.target.sweep], h.target.state, h.refills) for h in chain[:-1]], STOP)


class _Model:
    """The fleet's routes, and what binds them together."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.highs, sweeps = problem, highspy.Highs(), len(problem.tasks)
        self.highs.silent()
        self.highs.setOptionValue("threads", 1)
        self.routes = []
        for number in range(len(problem.vehicles)):
            hops = [hop for hop in hops_of(problem, number) if hop.time_s < math.inf]
            self.routes.append(RouteColumns(self.highs, hops, sweeps))
        for sweep in range(sweeps):
            self.highs.addConstr(self.highs.qsum(r.makes[sweep] for r in self.routes) == 1)
        self.junctions = JunctionColumns(problem, self.highs, self.routes)
        self.times_s = [
            route.hops_s + self.highs.qsum(junctions_s)
            for route, junctions_s in zip(self.routes, self.junctions.spent_s, strict=True)
        ]
        for route, time_s, vehicle in zip(self.routes, self.times_s, problem.vehicles, strict=True):
            self._add_limits(route, time_s, vehicle)
            self._add_order(route)
        self._tell_twins_apart()

    def _add_limits(self, route: RouteColumns, time_s: Any, vehicle: Vehicle) -> None:
        problem, arc = self.problem, self.problem.roads.turns.arc
        if vehicle.hopper < math.inf:
            salt = problem.tasks["salt"]
            route.flow(lambda hop: salt[hop.target.sweep], vehicle.hopper, resets=True)
        if vehicle.shift_s < math.inf:
            self.highs.addConstr(time_s <= vehicle.shift_s)
        if vehicle.most_work_s < math.inf or vehicle.least_work_s:
            plough_s = problem.plough_s[vehicle.kind, arc]
            hops = [hop for hop in route.takes if hop.target != DEPOT]
            work_s = route.total(lambda hop: plough_s[hop.target.state], hops)
            self.highs.addConstr(work_s <= min(vehicle.most_work_s, route.longest_s))
            self.highs.addConstr(work_s >= vehicle.least_work_s * route.leaves)

    def _add_order(self, route: RouteColumns) -> None:
        """A vehicle follows a middle sweep with its sides, and keeps to strict priorities."""
        problem = self.problem
        for (a, first), (b, second) in permutations(enumerate(problem.tasks), 2):
            is_middle = first["kind"] == Sweep.MIDDLE and first["visit"] == second["visit"]
            is_urgent = first["rank"] < second["rank"] and not second["any_time"]
            if is_middle:
                self.highs.addConstr(route.makes[a] == route.makes[b])
            if is_middle or (problem.goal.strict and is_urgent):
                unless_made = route.sweeps * (1 - route.makes[b])
                self.highs.addConstr(route.place[a] <= route.place[b] + unless_made)

    def _tell_twins_apart(self) -> None:
        """Like vehicles take their routes in the order of their first sweeps by number."""
        vehicles = [replace(vehicle, name="") for vehicle in self.problem.vehicles]
        for a, b in pairwise(range(len(vehicles))):
            if vehicles[a] == vehicles[b] and not np.isin((a, b), self.problem.pin).any():
                for sweep, makes in enumerate(self.routes[b].makes):
                    self.highs.addConstr(makes <= self.highs.qsum(self.routes[a].makes[:sweep]))

    def objective(self) -> Any:
        """The weighted sum, with the variables and rows that its maxima need."""
        highs, goal = self.highs, self.problem.goal
        makespan_s = highs.addVariable()
        finish_s = [highs.addVariable(ub=deadline_s) for deadline_s in goal.deadline_s]
        terms = [goal.makespan * makespan_s]
        terms += [weight * clear_s for weight, clear_s in zip(goal.finish, finish_s, strict=True)]
        for route, time_s in zip(self.routes, self.times_s, strict=True):
            highs.addConstr(time_s <= makespan_s)
            terms += [goal.total * time_s, goal.vehicle_s * route.leaves]
        timed = any(goal.finish) or min(goal.deadline_s) < math.inf
        if timed or (self.junctions.are_due and len(self.routes) > 1):
            ends_s = self.junctions.sweeps_end_s()
            for end_s, rank in zip(ends_s, self.problem.tasks["rank"], strict=True):
                highs.addConstr(end_s <= finish_s[rank])
        if timed:
            self._add_least_finishes(finish_s)
        return highs.qsum(terms)

    def _add_least_finishes(self, finish_s: list[Any]) -> None:
        """The last of some ranks ends after each route's hops to them, which flows barely show."""
        highs, rank = self.highs, self.problem.tasks["rank"]
        ranks = np.unique(rank).tolist()
        prefixes = [ranks[:count] for count in range(2, len(ranks) + 1)]
        for group in [[each] for each in ranks] + prefixes:
            sweeps = np.flatnonzero(np.isin(rank, group)).tolist()
            is_last = [highs.addBinary() for _ in group]
            highs.addConstr(highs.qsum(is_last) == 1)
            for route in self.routes:
                hops = [hop for sweep in sweeps for hop in route.into[sweep]]
                least_s = route.total(lambda hop: hop.time_s, hops)
                for each, last in zip(group, is_last, strict=True):
                    highs.addConstr(finish_s[each] >= least_s - route.longest_s * (1 - last))
