"""Lay a problem out in a workspace. Only its own tasks are copied, however large the map is."""

import math

import numpy as np

from snowcore.common.arrays import Floats, Ints, Records, offsets
from snowcore.common.rng import new_rng
from snowcore.problem.legs import METRE_BITS, METRES, new_frontier
from snowcore.problem.problem import Problem, Vehicle
from snowcore.problem.sites import site_legs
from snowcore.problem.tasks import Sweep
from snowcore.search.anneal import workspace as records
from snowcore.search.anneal.segments import NEVER
from snowcore.search.anneal.workspace import UNSERVED, Workspace

_FINE = 200.0  # the cost of leaving a second of the least urgent work undone
_FINE_RISE, _FINED_RANKS = 8.0, 5  # how much dearer each more urgent rank is; more would overflow
_FIXED_WORTH_S = 600  # times the fine, it outweighs any drive: only a limit leaves work undone
_MARGIN = 0.999  # of each limit, as legs are rounded
_GRAMS = 1000


def lay_out(problem: Problem, hubs: Floats, seed: int) -> Workspace:
    """A workspace with empty routes, and all of the problem's tasks unserved."""
    travel, roads, tasks = problem.travel, problem.roads, problem.tasks
    sweeps, fleet, ranks = len(tasks), len(problem.vehicles), _ranks(problem)
    row, sites = site_legs(travel, problem.vehicles)
    visits, vehicles = _visits(problem, sites.outbound[0]), _vehicles(problem, hubs)
    idle = sites.idle[row]

    nodes = _numbered(sweeps + fleet, records.NODE)
    nodes["route"][:sweeps] = UNSERVED
    nodes["visit"][:sweeps] = np.repeat(np.arange(len(visits)), visits["count"])
    depots = nodes[sweeps:]
    depots["before"] = depots["after"] = depots["id"]
    depots["route"] = depots["trip"] = np.arange(fleet)
    depots["state"], depots["leg"] = -1 - row, idle
    trips = _numbered(fleet + (sweeps + 2) * vehicles["can_refill"].max(), records.TRIP)
    trips["route"] = np.where(trips["id"] < fleet, trips["id"], UNSERVED)
    routes = _numbered(fleet, records.ROUTE)
    routes["ticks"], routes["metres"], routes["trips"] = idle >> METRE_BITS, idle & METRES, 1
    routes["salt"] = trips["salt"][:fleet] = vehicles["hopper_used"]
    finishes = _numbered(fleet * (len(ranks) - 1), records.FINISH)
    finishes["node"] = np.repeat(depots["id"], len(ranks) - 1)
    arcs = 2 * visits["segment"][:, None] + [0, 1]
    junction_s = problem.junction_share_s[arcs]
    service = travel.pack(problem.plough_s[:, arcs] + junction_s, roads.length_m[arcs])

    return Workspace(
        settings=_settings(problem, visits, len(ranks) - 1),
        nodes=nodes,
        trips=trips,
        routes=routes,
        finishes=finishes,
        visits=visits,
        vehicles=vehicles,
        ranks=ranks,
        durations=np.zeros((len(nodes), 2), records.DURATION),
        movable=np.flatnonzero(~tasks["tandem"]),
        near=problem.near,
        sweeps_at=offsets(tasks["segment"], len(problem.xy)),
        states_at=roads.states_by_arc[0],
        states=roads.states_by_arc[1],
        arc=roads.turns.arc,
        main=roads.main,
        service=np.ascontiguousarray(service),
        junction_ticks=travel.pack(junction_s[:, 0]) >> METRE_BITS,
        graphs=travel.graphs,
        frontier=new_frontier(travel.graphs),
        memory=travel.memory,
        **sites._asdict(),
        saved_nodes=np.empty_like(nodes),
        saved_trips=np.empty_like(trips),
        saved_routes=np.empty_like(routes),
        saved_finishes=np.empty_like(finishes),
        changed=np.empty(len(nodes), np.int64),
        best_nodes=nodes.copy(),
        rng=new_rng(seed),
        lifted=np.empty(2 * len(nodes), records.LIFTED),
        scratch=np.empty(2 * len(nodes) + fleet * (len(ranks) + 2), records.SCRATCH),
    )


def _numbered(count: int, record: np.dtype) -> Records:
    rows = np.zeros(count, record)
    rows["id"] = np.arange(count)
    return rows


def _settings(problem: Problem, visits: Records, ranks: int) -> Records:
    goal, tick_s, vehicles = problem.goal, problem.roads.tick_s, problem.vehicles
    values = {
        "sweeps": len(problem.tasks),
        "ranks": ranks,
        "strict": goal.strict,
        "has_tandem": visits["tandem"].any(),
        "limited": any(map(_is_limited, vehicles)),
        "has_windows": visits["release"].any() or (visits["due"] < NEVER).any(),
        "has_refills": any(vehicle.refills for vehicle in vehicles),
        "total": max(goal.total, 1e-3 / len(vehicles)),  # driving for nothing is never free
        "vehicle": goal.vehicle_s / tick_s,
        "spread": goal.spread_m / tick_s,
        "change": goal.change,
        "excess": 100 * _FINE * _FINE_RISE ** min(len(goal.finish), _FINED_RANKS),
        "late": goal.late,
        "fines": visits["count"] @ visits["fine"],
        "trips": len(vehicles),
        "softness": 1.0,
        "move": 1,
        "batch": 1,
    }
    settings = np.zeros(1, records.SETTINGS)
    for name, value in values.items():
        settings[name] = value
    return settings


def _is_limited(vehicle: Vehicle) -> bool:
    hopper = math.inf if vehicle.refills else vehicle.hopper
    limit = min(vehicle.shift_s, vehicle.range_m, vehicle.most_work_s, hopper)
    return limit < math.inf or vehicle.least_work_s > 0


def _visits(problem: Problem, outbound: Ints) -> Records:
    tasks, goal, tick_s = problem.tasks, problem.goal, problem.roads.tick_s
    first = np.flatnonzero(np.diff(tasks["visit"], prepend=-1))
    visits, heads = np.zeros(len(first), records.VISIT), tasks[first]
    visits["first"], visits["count"] = first, np.diff(first, append=len(tasks))
    visits["free"], visits["ordered"] = heads["kind"] != Sweep.SIDE, heads["kind"] == Sweep.MIDDLE
    visits["against"] = np.diff(
        np.append(0, np.cumsum(tasks["arc"] & 1))[np.append(first, len(tasks))]
    )
    visits["along"] = visits["count"] - visits["free"] - visits["against"]
    for name in ("segment", "rank", "tandem", "pin", "previous"):
        visits[name] = heads[name]
    visits["timed"], visits["salt"] = ~heads["any_time"], np.ceil(_GRAMS * heads["salt"] - 1e-6)
    visits["release"] = np.ceil(heads["release_s"] / tick_s)
    visits["due"] = np.minimum(heads["due_s"] / tick_s, NEVER)
    visits["x"], visits["y"] = problem.xy[heads["segment"]].T
    arcs = 2 * heads["segment"][:, None] + [0, 1]
    visits["remoteness"] = outbound[arcs].min(axis=1) >> METRE_BITS
    plough_s = np.nan_to_num(problem.plough_s[:, arcs].min(axis=(0, 2)), posinf=0)
    urgency = np.clip(min(len(goal.finish), _FINED_RANKS) - 1 - heads["rank"], 0, None)
    worth_s = plough_s + _FIXED_WORTH_S + goal.vehicle_s
    visits["fine"] = np.rint(_FINE * _FINE_RISE**urgency * worth_s / tick_s)
    return visits


def _ranks(problem: Problem) -> Records:
    goal = problem.goal
    count = len(goal.finish) - 1 if goal.ranked else 0  # the last rank is for `any_time`
    ranks = np.zeros(count + 1, records.RANK)
    ranks["weight"] = [*goal.finish[:count], goal.makespan]
    ranks["deadline"] = np.array([*goal.deadline_s[:count], math.inf]) / problem.roads.tick_s
    return ranks


def _vehicles(problem: Problem, hubs: Floats) -> Records:
    def column(name: str) -> Floats:
        return np.array([getattr(vehicle, name) for vehicle in problem.vehicles])

    vehicles, tick_s = np.zeros(len(hubs), records.VEHICLE), problem.roads.tick_s
    vehicles["kind"], vehicles["can_refill"] = (
        column("kind"),
        [bool(v.refills) for v in problem.vehicles],
    )
    vehicles["refill_ticks"] = np.rint(column("refill_s") / tick_s)
    vehicles["hopper"] = np.minimum(_GRAMS * column("hopper") + 1e-6, NEVER)
    vehicles["hopper_used"] = np.minimum(
        np.ceil(_GRAMS * column("hopper_used")), vehicles["hopper"]
    )
    vehicles["shift"] = _MARGIN * column("shift_s") / tick_s
    vehicles["range"] = _MARGIN * column("range_m")
    vehicles["least_work"] = column("least_work_s") / tick_s
    vehicles["most_work"] = _MARGIN * column("most_work_s") / tick_s
    vehicles["x"], vehicles["y"] = hubs.T
    return vehicles
