"""The problem that is left of a plan in mid-storm."""

from collections import Counter
from dataclasses import replace
from itertools import pairwise

import numpy as np

from snowcore.common.arrays import Ints
from snowcore.problem.build import all_work, problem_for
from snowcore.problem.changes import ploughed_arcs
from snowcore.problem.junctions import junction_shares, junctions_due
from snowcore.problem.problem import Problem, Vehicle
from snowcore.problem.roads import Site
from snowcore.problem.tasks import NOBODY
from snowcore.problem.times import TaskTimes
from snowcore.problem.work import Work
from snowcore.schemas.plan import Plan, Route
from snowcore.schemas.progress import DoneSweep, Position, Progress
from snowcore.streets.network import Network


def since_the_start(previous: Plan, progress: Progress) -> Progress:
    """Progress on a plan that is itself a re-plan, with all that was done before that."""
    if previous.resumed is None or progress.whole:
        return progress
    before = previous.resumed.progress
    return progress.model_copy(
        update={
            "done": [_earlier(sweep, before.at_s) for sweep in before.done] + progress.done,
            "junctions": before.junctions + progress.junctions,
            "positions": before.positions | progress.positions,
        }
    )


def _earlier(sweep: DoneSweep, seconds: float) -> DoneSweep:
    """A sweep on a clock that begins so much later."""
    times = {key: getattr(sweep, key) for key in ("start_s", "end_s")}
    return sweep.model_copy(
        update={k: round(t - seconds, 2) for k, t in times.items() if t is not None}
    )


def remaining_problem(
    network: Network, times: TaskTimes, previous: Plan, progress: Progress
) -> tuple[Problem, Progress]:
    """The work still due, from where the vehicles are, and the progress with its junctions."""
    progress = _with_added_nodes(network, progress)
    sides, free = (_made(network, progress, side=side) for side in (True, False))
    asked = all_work(network)
    free_left = asked.free * ~free.reshape(-1, 2).any(axis=1)
    left = Work(
        sides=np.maximum(asked.sides - sides, 0),
        free=free_left,
        ordered=asked.ordered & (free_left > 0),
    )
    problem = replace(problem_for(network, times, left), swept_before=sides + free > 0)
    roads, ahead = problem.roads, problem.work.sweeps > 0
    # A junction is done once no sweep is left to meet it, and is not while one is yet to arrive.
    is_done = np.isin(network.node_id, progress.junctions)
    is_done[roads.head[(problem.work.sides > 0) | np.repeat(problem.work.free > 0, 2)]] = False
    behind = junctions_due(roads, problem.junction_s, problem.streets_swept_before) > 0
    behind[roads.head[np.repeat(ahead, 2)]] = False
    is_done |= behind
    junction_s = problem.junction_s * ~is_done
    due_s = junctions_due(roads, junction_s, ahead | problem.streets_swept_before)
    routes = {route.vehicle: route for route in previous.routes}
    vehicles = [
        _under_way(network, problem, vehicle, routes.get(vehicle.name), position)
        if (position := progress.positions.get(vehicle.name))
        else vehicle
        for vehicle in problem.vehicles
    ]
    owner = np.full(network.segments, NOBODY)
    for number, vehicle in enumerate(vehicles):
        owner[ploughed_arcs(network, routes.get(vehicle.name)) >> 1] = number
    problem = replace(
        problem.with_tasks(previous=owner[problem.tasks["segment"]]),
        vehicles=tuple(vehicles),
        goal=replace(problem.goal, change=network.area.objective.change),
        junction_s=junction_s,
        junction_share_s=junction_shares(roads, due_s, problem.work),
    )
    return problem, progress.model_copy(update={"junctions": network.node_id[is_done].tolist()})


def _with_added_nodes(network: Network, progress: Progress) -> Progress:
    """A correction made in mid-storm must not undo the work on its street."""
    progress = progress.model_copy(deep=True)
    for sweep in progress.done:
        sweep.nodes = network.with_added_nodes(sweep.nodes)
    for position in progress.positions.values():
        position.nodes = network.with_added_nodes(position.nodes)
    return progress


def _made(network: Network, progress: Progress, *, side: bool) -> Ints:
    """By arc: the side sweeps, or the others, that have been made along the whole of it."""
    pieces = Counter(
        pair
        for sweep in progress.done
        if (sweep.sweep == "side") == side and not sweep.interim
        for pair in pairwise(sweep.nodes)
    )
    made = np.zeros(2 * network.segments, np.int64)
    for arc in {network.arc_of[pair] for pair in pieces if pair in network.arc_of}:
        nodes = network.nodes(arc)
        made[arc] = min(pieces[pair] for pair in pairwise(nodes))
    return made


def _under_way(
    network: Network, problem: Problem, vehicle: Vehicle, route: Route | None, position: Position
) -> Vehicle:
    """The vehicle at the end of the street that it is on, with what it has left of its limits."""
    vehicle = replace(
        vehicle,
        hopper_used=min(position.salt_used_kg, vehicle.hopper),
        shift_s=vehicle.shift_s - position.worked_s,
        range_m=vehicle.range_m - position.driven_m,
        least_work_s=max(vehicle.least_work_s - position.ploughed_s, 0),
        most_work_s=vehicle.most_work_s - position.ploughed_s,
    )
    arcs = network.arcs_along(position.nodes)
    if not arcs:
        return vehicle
    roads, end = problem.roads, vehicle.end
    if vehicle.roams:
        began = network.point_of.get(route.steps[-1].nodes[-1], -1) if route and route.steps else -1
        ends = (began, int(roads.head[arcs[-1]]), end.vertex)
        end = Site(next((v for v in ends if len(roads.arriving(vehicle.kind, v))), end.vertex))
    vehicle = replace(vehicle, ready_s=position.busy_s)
    if position.rested_s is not None:
        return replace(vehicle, start=end, end=end, roams=False)
    state = _state_after(problem, arcs)
    if not np.isfinite(
        problem.travel.seconds(problem.travel.to_site(vehicle.kind, end).leg)[state]
    ):
        return vehicle
    return replace(vehicle, start=Site(state=state), end=end, roams=False)


def _state_after(problem: Problem, arcs: list[int]) -> int:
    """The state of a vehicle that has driven these arcs, which knows of any ban it has entered."""
    turns, state = problem.roads.turns, arcs[0]
    first_turn = turns.first_turn
    for arc in arcs[1:]:
        onward = turns.target[first_turn[state] : first_turn[state + 1]]
        state = next((int(each) for each in onward if turns.arc[each] == arc), arc)
    return state
