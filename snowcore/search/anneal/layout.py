"""Lay a problem out on a board."""

import math
from collections.abc import Sequence

import numpy as np

from snowcore.common.arrays import Floats, Ints, Records
from snowcore.common.rng import new_rng
from snowcore.problem.legs import METRE_BITS, METRES, NO_LEG, new_frontier
from snowcore.problem.problem import Problem, Vehicle
from snowcore.problem.roads import Site
from snowcore.search.anneal import board as records
from snowcore.search.anneal.board import UNSERVED, Board

LATE = 20.0  # the cost of a second past a deadline, or short of a vehicle's least work
_SKIP = 200.0  # the cost of leaving a second of the least urgent work undone
_SKIP_RISE = 8.0  # and how many times dearer each more urgent rank is
_MARGIN = 0.999  # of each limit, as legs are rounded


def lay_out(problem: Problem, hubs: Floats, offsets_s: Floats, seed: int) -> Board:
    """A board with empty routes, and all of the problem's work unserved."""
    travel, roads, vehicles = problem.travel, problem.roads, problem.vehicles
    streets = _streets(problem)
    segment = np.repeat(np.arange(len(streets)), streets["count"])
    sweeps, fleet = len(segment), len(vehicles)
    size = sweeps + fleet
    ranks = _ranks(problem)
    rows, outbound, inbound, idle = _site_rows(problem)
    refill_rows, refill_state, to_refill, from_refill = _refill_rows(problem)

    nodes = np.zeros(size, records.NODE)
    nodes["route"][:sweeps] = UNSERVED
    depots = nodes[sweeps:]
    depots["before"] = depots["after"] = np.arange(sweeps, size)
    depots["route"], depots["state"], depots["leg"] = np.arange(fleet), -1 - rows, idle[rows]
    routes = np.zeros(fleet, records.ROUTE)
    routes["ticks"], routes["metres"] = idle[rows] >> METRE_BITS, idle[rows] & METRES
    finishes = np.zeros((fleet, len(ranks) - 1), records.FINISH)
    finishes["node"] = np.arange(sweeps, size)[:, None]
    service = travel.pack(problem.plough_s + problem.junction_share_s, roads.length_m)
    at, states = roads.states_by_arc

    def ints(count: int) -> Ints:
        return np.zeros(count, np.int64)

    return Board(
        settings=_settings(problem, streets, len(ranks) - 1),
        nodes=nodes,
        routes=routes,
        finishes=finishes,
        streets=streets,
        vehicles=_vehicles(problem, hubs, offsets_s, refill_rows),
        ranks=ranks,
        segment=segment,
        mine=np.flatnonzero(~problem.tandem[segment]),
        near=problem.near,
        states_at=at,
        states=states,
        arc=roads.turns.arc,
        service=np.ascontiguousarray(np.where(roads.main, service[:, roads.turns.arc], NO_LEG)),
        share=travel.pack(problem.junction_share_s) >> METRE_BITS,
        graphs=travel.graphs,
        front=new_frontier(travel.graphs),
        memory=travel.memory,
        outbound=outbound,
        inbound=inbound,
        idle=idle,
        refill_state=refill_state,
        to_refill=to_refill,
        from_refill=from_refill,
        touched=ints(size),
        touched_at=ints(size),
        saved_nodes=np.zeros_like(nodes),
        touched_routes=ints(fleet),
        route_touched_at=ints(fleet),
        saved_routes=routes.copy(),
        saved_finishes=finishes.copy(),
        changed=ints(size),
        is_changed=ints(size),
        best_nodes=nodes.copy(),
        rng=new_rng(seed),
        lifted=ints(2 * size),
        sort_keys=np.zeros(size),
        offers=np.zeros(fleet, records.OFFER),
        tried_at=ints(size),
        chain=np.zeros((4, size + fleet * (len(ranks) + 2) + 128), np.int64),
        chain_cost=np.zeros((2, size + 1)),
    )


def _settings(problem: Problem, streets: Records, ranks: int) -> Records:
    goal, tick_s, vehicles = problem.goal, problem.roads.tick_s, problem.vehicles
    settings = np.zeros(1, records.SETTINGS)
    excess = _SKIP * _SKIP_RISE ** min(len(goal.finish), 5) * 100
    values = {
        "sweeps": streets["count"].sum(),
        "ranks": ranks,
        "ranked": goal.ranked,
        "strict": goal.strict,
        "limited": not goal.any_trips and any(map(_is_limited, vehicles)),
        "refills": any(vehicle.refills for vehicle in vehicles),
        "soft_hopper": goal.any_trips,
        "total": max(goal.total, 1e-3 / len(vehicles)),  # driving for nothing is never free
        "vehicle": goal.vehicle_s / tick_s,
        "spread": goal.spread_m / tick_s,
        "change": goal.change,
        "excess": excess,
        "late": LATE,
        "overload": excess * 1e6,
        "softness": 1.0,
        "batch": 1,
        "neighbours": 20,
        "try_ends": True,
        "placing": streets["count"] @ streets["skip_cost"],
    }
    for name, value in values.items():
        settings[name] = value
    return settings


def _is_limited(vehicle: Vehicle) -> bool:
    hopper = math.inf if vehicle.refills else vehicle.hopper
    limit = min(vehicle.shift_s, vehicle.range_m, vehicle.most_work_s, hopper)
    return limit < math.inf or vehicle.least_work_s > 0


def _streets(problem: Problem) -> Records:
    work = problem.work
    streets = np.zeros(len(work.free), records.STREET)
    streets["count"] = count = work.sweeps
    streets["first"] = np.cumsum(count) - count
    streets["along"], streets["against"] = work.sides[::2], work.sides[1::2]
    streets["free"], streets["ordered"] = work.free, work.ordered
    streets["rank"], streets["timed"] = problem.rank, ~problem.any_time
    streets["locked"], streets["pin"], streets["home"] = problem.tandem, problem.pin, problem.home
    streets["salt"] = problem.salt
    streets["x"], streets["y"] = problem.xy.T
    plough_s = np.nan_to_num(problem.plough_s.min(axis=0).reshape(-1, 2).min(axis=1), posinf=0)
    urgency = np.clip(min(len(problem.goal.finish), 5) - 1 - problem.rank, 0, None)
    # The fixed part outweighs any drive to the street, so that only a limit leaves it unserved.
    worth_s = plough_s + (1e8 if problem.goal.any_trips else 600 + problem.goal.vehicle_s)
    streets["skip_cost"] = np.rint(_SKIP * _SKIP_RISE**urgency * worth_s / problem.roads.tick_s)
    return streets


def _ranks(problem: Problem) -> Records:
    goal = problem.goal
    count = len(goal.finish) if goal.ranked else 0
    ranks = np.zeros(count + 1, records.RANK)
    ranks["weight"] = [*goal.finish[:count], goal.makespan]
    ranks["deadline"] = np.array([*goal.deadline_s[:count], math.inf]) / problem.roads.tick_s
    return ranks


def _vehicles(problem: Problem, hubs: Floats, offsets_s: Floats, refill_rows: Ints) -> Records:
    tick_s = problem.roads.tick_s
    return np.array(
        [
            (
                v.kind,
                *rows,
                v.refill_s / tick_s,
                v.hopper,
                v.hopper_used,
                _MARGIN * v.shift_s / tick_s,
                _MARGIN * v.range_m,
                v.least_work_s / tick_s,
                _MARGIN * v.most_work_s / tick_s,
                offset_s / tick_s,
                *hub,
            )
            for v, hub, offset_s, rows in zip(
                problem.vehicles, hubs, offsets_s, refill_rows, strict=True
            )
        ],
        records.VEHICLE,
    )


def _site_rows(problem: Problem) -> tuple[Ints, Ints, Ints, Ints]:
    """Each vehicle's row, and by row the legs out, back, and straight from start to end."""
    travel, row_of = problem.travel, dict[tuple[int, Site, Site], int]()
    rows = [row_of.setdefault((v.kind, v.start, v.end), len(row_of)) for v in problem.vehicles]
    outbound = [travel.from_site(kind, start).leg for kind, start, _ in row_of]
    inbound = [travel.to_site(kind, end).leg for kind, _, end in row_of]
    idle = [
        back[start.state] if start.state >= 0 else 0
        for (_, start, _), back in zip(row_of, inbound, strict=True)
    ]
    return np.array(rows), np.array(outbound), np.array(inbound), np.array(idle, np.int64)


def _refill_rows(problem: Problem) -> tuple[Ints, Ints, Ints, Ints]:
    """Each vehicle's range of rows, and by row a state and the legs to and from its end."""
    stops: list[tuple[int, int]] = []
    ranges: dict[tuple[int, Sequence[int]], tuple[int, int]] = {}
    for vehicle in problem.vehicles:
        if (vehicle.kind, vehicle.refills) not in ranges:
            ranges[vehicle.kind, vehicle.refills] = len(stops), len(stops) + len(vehicle.refills)
            stops += [(vehicle.kind, state) for state in vehicle.refills]
    travel, shape = problem.travel, (len(stops), len(problem.roads.turns.arc))
    there = [travel.to_site(kind, Site(state=state)).leg for kind, state in stops]
    back = [travel.from_site(kind, Site(state=state)).leg for kind, state in stops]
    return (
        np.array([ranges[vehicle.kind, vehicle.refills] for vehicle in problem.vehicles]),
        np.array([state for _, state in stops], np.int64),
        np.array(there, np.int64).reshape(shape),
        np.array(back, np.int64).reshape(shape),
    )
