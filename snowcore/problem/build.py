"""Turn a network into the task graph of Hajizadeh and Holmberg (2020)."""

import math
from dataclasses import replace

import numpy as np

from snowcore.common.arrays import Flags, Floats, Ints
from snowcore.problem.crew import crew
from snowcore.problem.junctions import junction_shares, junction_times, junctions_due
from snowcore.problem.neighbours import nearest_segments
from snowcore.problem.open_roads import open_roads
from snowcore.problem.problem import Goal, Problem, Vehicle
from snowcore.problem.scope import narrow
from snowcore.problem.tasks import task_table
from snowcore.problem.times import TaskTimes, default_times
from snowcore.problem.travel import Travel
from snowcore.problem.work import Work
from snowcore.schemas.area import Area
from snowcore.schemas.errors import InputError
from snowcore.streets.network import Network
from snowcore.streets.rules import Free
from snowcore.streets.select import named, selected, within_boundary


def build_problem(network: Network, times: TaskTimes | None = None) -> Problem:
    """The task graph of a network, on the area file's times unless others are given."""
    return problem_for(network, times or default_times(network), all_work(network))


def all_work(network: Network) -> Work:
    """Every sweep that the area's rules ask for within its boundary."""
    free, ordered = (network.free > 0).astype(np.int64), network.free == Free.MIDDLE
    return Work(sides=network.sides, free=free, ordered=ordered).only(within_boundary(network))


def priorities(network: Network) -> Ints:
    """By segment: its rule's priority, or 0 where the area puts it first."""
    return np.where(named(network, network.area.first, "first"), 0, network.by_rule("priority", 1))


def problem_for(network: Network, times: TaskTimes, asked: Work) -> Problem:
    """The problem of doing as much of the work asked as the fleet can reach."""
    closed = named(network, network.area.closed, "closed")
    roads = open_roads(network, times, closed)
    vehicles = crew(network, roads)
    salt = network.by_rule("salt_kg_per_km", 0.0) * network.length_m / 1000
    pin = _pins(network, vehicles)
    work, can_plough, left_out = narrow(network, roads, asked, vehicles, closed, salt, pin)
    priority = priorities(network)
    any_time = network.by_rule("any_time", False) & (priority > 0)
    goal, rank = _goal(network, priority, any_time, work.sweeps, len(vehicles))
    tandem = network.by_rule("tandem", False) & (work.sides.reshape(-1, 2).max(axis=1) > 1)
    junction_s = junction_times(network)
    problem = Problem(
        travel=Travel(roads),
        tasks=task_table(work, salt=salt, rank=rank, any_time=any_time, tandem=tandem, pin=pin),
        vehicles=vehicles,
        goal=goal,
        plough_s=np.where(can_plough, times.plough_s, np.inf),
        junction_s=junction_s,
        junction_share_s=np.zeros(0),
        xy=network.middle_xy,
        near=nearest_segments(roads, work.sweeps > 0, rank * goal.ranked),
        swept_before=np.zeros(2 * network.segments, np.bool_),
        left_out=left_out,
    )
    due_s = junctions_due(roads, junction_s, work.sweeps > 0)
    return replace(problem, junction_share_s=junction_shares(roads, due_s, work))


def _pins(network: Network, vehicles: tuple[Vehicle, ...]) -> Ints:
    """By segment: the vehicle that keeps it. The first pin wins; one that is down has none."""
    number = {vehicle.name: index for index, vehicle in enumerate(vehicles)}
    pin = np.full(network.segments, -1)
    in_tandem = network.by_rule("tandem", False) & (network.sides.reshape(-1, 2).max(axis=1) > 1)
    for index, entry in reversed(list(enumerate(network.area.pins))):
        place = f"pins[{index + 1}]"
        picked = selected(network, entry, place)
        if len(both := np.flatnonzero(picked & in_tandem)):
            raise InputError(
                f"{network.area.source}: {place}: {network.name[both[0]] or 'a street'} is "
                "ploughed in tandem, so one vehicle cannot keep it"
            )
        pin[picked] = number.get(entry.vehicle, -1)
    return pin


def _goal(
    network: Network, priority: Ints, any_time: Flags, sweeps: Ints, fleet: int
) -> tuple[Goal, Ints]:
    """The objective's weights, and each segment's rank among the priorities that are due."""
    objective, due = network.area.objective, sweeps > 0
    levels = np.unique(priority[due & ~any_time])
    rank = np.where(any_time, len(levels), np.searchsorted(levels, priority))
    finish = objective.priority * objective.priority_falloff ** np.arange(len(levels))
    if objective.priorities == "ignore":
        finish *= levels == 0
    elif len(levels) == 1 and not (due & any_time).any():
        finish *= 0  # the only priority is clear when the routes end, and the makespan says that
    goal = Goal(
        makespan=objective.makespan,
        total=objective.total_time + objective.mean_time / max(fleet, 1),
        vehicle_s=objective.vehicle_s,
        spread_m=objective.compactness / max(sweeps.sum(), 1),
        finish=(*finish.tolist(), 0.0),
        deadline_s=(*_deadlines_s(network.area, levels).tolist(), math.inf),
        strict=objective.priorities == "strict" and len(levels) > 1,
    )
    return goal, rank


def _deadlines_s(area: Area, levels: Ints) -> Floats:
    deadlines_s = np.full(len(levels), np.inf)
    for rule in area.streets:
        if rule.deadline_h and not rule.any_time:
            level = levels == rule.priority
            deadlines_s[level] = np.minimum(deadlines_s[level], 3600 * rule.deadline_h)
    return deadlines_s
