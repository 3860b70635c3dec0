"""Our problems as LKH and PyVRP take them. This reaches past the public API, for the task graph."""

from typing import NamedTuple

import numpy as np

from snowcore import Network
from snowcore.common.arrays import Floats, Ints
from snowcore.problem.build import build_problem
from snowcore.problem.problem import Problem, Vehicle
from snowcore.problem.roads import Site
from snowcore.search.anneal.annealer import Annealer
from snowcore.search.assign import routes_along, states_for
from snowcore.search.draft import draft_of

UNITS_A_SECOND = 10
BARRED = 2_000_000
GROUP_TOLL = 100_000  # paid on leaving a task, so that a tour takes a group's tasks in one go


class Tasks(NamedTuple):
    """Task 0 is the depot. A sweep that may go either way is two tasks, each the other's twin."""

    state: Ints
    twin: Ints
    is_free: Ints
    seconds: Floats  # from the end of one task to the end of another


def lkh_tour_s(network: Network) -> float:
    """The time of LKH's tour on Hajizadeh and Holmberg's ATSP, retasked to be legal."""
    import elkai

    problem = build_problem(network).with_tasks(rank=0).unlimited()
    tasks = _tasks(problem, problem.vehicles[0])
    costs = np.rint(tasks.seconds * UNITS_A_SECOND).astype(np.int64)
    street = np.append(-1, problem.roads.turns.arc[tasks.state[1:]] >> 1)
    costs[(street[:, None] == street) & (tasks.is_free > 0)] = BARRED  # no side just before middle
    # Noon and Bean: a pair is a free cycle, and is left as from the task by which it was entered.
    costs, paired = (
        costs[tasks.twin] + GROUP_TOLL,
        np.flatnonzero(tasks.twin != np.arange(len(costs))),
    )
    costs[paired, tasks.twin[paired]] = 0
    np.fill_diagonal(costs, 0)
    order = np.array(elkai.DistanceMatrix(costs.tolist()).solve_tsp(runs=1))
    entered = order[1:-1][tasks.twin[order[1:-1]] != order[:-2]]
    routes = Annealer(problem, routes_along(problem, [tasks.state[entered]])).fill().routes()
    return float(draft_of(problem, routes).timetable.times_s[0])


def pyvrp_times_s(network: Network, seconds: float, shift_s: float) -> Floats:
    """The times of PyVRP's routes for the least total within a shift; none if it finds no plan.

    The vehicles share one depot, and refill only there.
    """
    import pyvrp

    problem = build_problem(network)
    models = {vehicle.kind: vehicle for vehicle in problem.vehicles}
    tables = [_tasks(problem, vehicle) for vehicle in models.values()]
    tasks, count = tables[0], len(tables[0].state)
    places = np.append(np.arange(count), 0)  # the last is the depot again, as a place to refill
    matrices = []
    for table, vehicle in zip(tables, models.values(), strict=True):
        legs_s = table.seconds[np.ix_(places, places)]
        legs_s[:, -1] += vehicle.refill_s
        matrices.append(np.rint(legs_s * UNITS_A_SECOND).astype(np.int64))
        np.fill_diagonal(matrices[-1], 0)
    grams = np.rint(1000 * problem.salt[problem.roads.turns.arc[tasks.state] >> 1]).astype(int)
    firsts = [task for task, twin in enumerate(tasks.twin) if task < twin]
    group_of = {task: n for n, first in enumerate(firsts) for task in (first, tasks.twin[first])}
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in places],
        clients=[
            pyvrp.Client(
                task, [grams[task]], required=task not in group_of, group=group_of.get(task)
            )
            for task in range(1, count)
        ],
        depots=[pyvrp.Depot(0), pyvrp.Depot(count)],
        vehicle_types=[
            pyvrp.VehicleType(
                network.area.vehicles[kind].count,
                [int(min(1000 * vehicle.hopper, grams.sum() + 1))],
                max_distance=int(shift_s * UNITS_A_SECOND),
                profile=kind,
                reload_depots=[1] if grams.any() else [],
            )
            for kind, vehicle in models.items()
        ],
        distance_matrices=matrices,
        duration_matrices=[np.zeros_like(each) for each in matrices],
        groups=[pyvrp.ClientGroup([first - 1, tasks.twin[first] - 1]) for first in firsts],
    )
    best = pyvrp.solve(data, pyvrp.stop.MaxRuntime(seconds), seed=0).best
    routes = best.routes() if best.is_feasible() else []
    return np.array([route.distance() / UNITS_A_SECOND for route in routes])


def _tasks(problem: Problem, vehicle: Vehicle) -> Tasks:
    work, travel, kind = problem.work, problem.travel, vehicle.kind
    sides = np.repeat(np.arange(len(work.sides)), work.sides)
    free = np.flatnonzero(np.repeat(work.free > 0, 2) & np.isfinite(problem.plough_s[kind]))
    arcs = np.concatenate([sides, free])
    states, twin = states_for(problem, kind, arcs), np.arange(len(arcs) + 1)
    pairs = 1 + len(sides) + np.flatnonzero(free[:-1] >> 1 == free[1:] >> 1)
    twin[pairs], twin[pairs + 1] = pairs + 1, pairs
    sites = [vehicle.start, *(Site(state=state) for state in states.tolist())]
    seconds = np.zeros((len(sites), len(sites)))
    seconds[:, 1:] = [travel.seconds(travel.from_site(kind, site).leg[states]) for site in sites]
    seconds[:, 1:] += problem.plough_s[kind, arcs]
    seconds[1:, 0] = travel.seconds(travel.to_site(kind, vehicle.end).leg[states])
    is_free = np.concatenate([np.zeros(len(sides) + 1, np.int64), work.ordered[free >> 1]])
    return Tasks(np.append(-1, states), twin, is_free, seconds)
