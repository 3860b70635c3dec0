"""The stages from an event to its plan, as plain functions."""

from dataclasses import dataclass, replace
from datetime import datetime
from itertools import pairwise
from typing import Any

import numpy as np

from snowcore import planner
from snowcore.common.units import Units
from snowcore.flows.gps import learned_times
from snowcore.flows.maps import FreshMap, fresh_map
from snowcore.flows.maps.snapshots import Snapshot
from snowcore.flows.orders import apply_orders, block_notes
from snowcore.flows.pipeline.request import NothingToPlanError, Request
from snowcore.flows.storms.history import is_replay
from snowcore.flows.storms.lanes import Lanes
from snowcore.flows.storms.record import Record, record_of
from snowcore.flows.storms.words import when
from snowcore.problem.build import build_problem
from snowcore.problem.problem import Problem
from snowcore.problem.times import TaskTimes
from snowcore.schemas.plan import Plan
from snowcore.schemas.progress import Progress
from snowcore.search.options import Runner, Search, Watcher
from snowcore.storage.events import file_events
from snowcore.storage.orders import latest_orders
from snowcore.storage.plans import read_inputs
from snowcore.streets.build import build_network
from snowcore.streets.network import Network
from snowcore.verify import verify

FINISHED = "the plan is finished; orders stand for the next one"


@dataclass(frozen=True)
class Streets:
    """The map, and its network under the standing orders."""

    fresh: FreshMap
    network: Network
    notes: list[str]


@dataclass(frozen=True)
class Times:
    """How long tasks take, and warnings about the logs behind that."""

    tasks: TaskTimes
    notes: list[str]


@dataclass(frozen=True)
class Workload:
    """The task graph of a new plan, or the progress from which a re-plan goes on."""

    problem: Problem | None = None
    progress: Progress | None = None
    starts_at: datetime | None = None
    is_same: bool = False  # the previous plan stands, and only its clock starts again


def read_streets(request: Request) -> Streets:
    """Build the network. A re-plan keeps the map of the plan that it changes."""
    home, event, area = request.home, request.event, request.area
    planned_on = None
    if current := request.current:
        planned_on = Snapshot(
            current.created_at, read_inputs(home.database, current.plan_id)["map"]
        )
    keeps_map = request.history.plans and event.effect in ("revise", "leaving", "late")
    fresh = fresh_map(home, area, fetch=not keeps_map, planned_on=planned_on)
    network = build_network(area, fresh.streets, request.history.snow[0])
    if not network.sweeps.any():
        if event.kind == "snowfall":
            file_events(home.database, [event], None, "none")
        raise NothingToPlanError("no street is due in this snowfall")
    orders = latest_orders(home.database, area.name, request.leaves_at)
    ordered, notes = apply_orders(network, orders)
    network = replace(network, area=ordered)
    return Streets(fresh, network, [*fresh.notes, *notes, *block_notes(network)])


def learn_times(request: Request, streets: Streets) -> Times:
    """Take in new GPS logs."""
    return Times(*learned_times(request.home, streets.network))


def find_work(request: Request, streets: Streets, times: Times) -> Workload:
    """What there is to do: everything, or what the storm's record leaves."""
    history, network, now = request.history, streets.network, request.leaves_at
    record = record_of(request.home, network, history, now)
    if history.plans and (record.counted or not history.awaits_plan):
        _require_a_vehicle(network, record)
        return Workload(progress=record.progress(history.plans[-1], now), starts_at=now)
    if history.snow[1]:
        return Workload()
    if _stands(request, network, times):
        return Workload(starts_at=request.event.since, is_same=True)
    return Workload(problem=build_problem(network, times.tasks), starts_at=request.starts_at)


def allocate(
    request: Request,
    streets: Streets,
    times: Times,
    work: Workload,
    search: Search,
    runner: Runner,
    watch: Watcher,
) -> Plan:
    """Share the work among the vehicles, and route each. The planner verifies the result."""
    network, previous, snowfall = streets.network, request.previous, request.history.snow[1]
    how: Any = {"times": times.tasks, "runner": runner, "watch": watch}
    if previous and work.is_same:
        return previous
    if previous and work.progress:
        if snowfall:
            how |= {"snowfall": snowfall, "starts_at": work.starts_at}
        plan = planner.replan(network, previous, work.progress, search, **how)
        if not any(route.steps for route in plan.routes) and _left(plan) <= _left(previous):
            raise NothingToPlanError(FINISHED)
    elif snowfall and is_replay(request.history.events[0]):
        plan = planner.plan_storm(network, snowfall, search, **how)
        ended = f"{when(snowfall.until, network.area)}, {snowfall.until.year}"
        plan.notes.append(f"This is a replay: the snow ended {ended}. Nobody is to go out.")
    elif snowfall:
        gone_s = max((request.now - snowfall.starts_at).total_seconds(), 0)
        plan = planner.plan_storm(network, snowfall, search, not_before_s=gone_s, **how)
    else:
        plan = planner.make_plan(network, search, problem=work.problem, **how)
    plan.notes += [*streets.notes, *times.notes]
    return plan


def _stands(request: Request, network: Network, times: Times) -> bool:
    """Whether vehicles that are said to be leaving can keep the routes that they have."""
    plan, history = request.previous, request.history
    if request.event.effect != "leaving" or not history.plans or not plan or plan.resumed:
        return False
    made_at = history.plans[-1].created_at
    has_changed = any((order.given_at or made_at) >= made_at for order in history.orders)
    is_alike = plan.snow_cm == network.snow_cm and not plan.storm and not has_changed
    return is_alike and all(fault.drivable for fault in verify(network, plan, times.tasks))


def _require_a_vehicle(network: Network, record: Record) -> None:
    area = network.area
    if any(name not in area.down for vehicle in area.vehicles for name in vehicle.names):
        return
    lanes, everywhere = Lanes(network), np.ones(network.segments, np.bool_)
    last = [each for each in record.counted if not each.interim]
    left_m = sum(lanes.length_m(sweep.nodes) for sweep in lanes.left(everywhere, last))
    raise NothingToPlanError(
        f"every vehicle is out of service. The {Units(area.units).length(left_m)} that is left "
        "to plough will be planned when one is `up`"
        if left_m
        else FINISHED,
        is_for_all=bool(left_m),
    )


def _left(plan: Plan) -> set[frozenset[int]]:
    """The pieces of street that a plan lists as not served."""
    return {frozenset(pair) for street in plan.unserved for pair in pairwise(street.nodes)}
