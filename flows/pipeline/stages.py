"""The stages from an event to its plan, as plain functions."""

from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path

from snowcore.area.file import load_area
from snowcore.flows.gps import learned_times, progress_from_logs
from snowcore.flows.home import Home
from snowcore.flows.maps import FreshMap, fresh_map
from snowcore.flows.maps.snapshots import Snapshot
from snowcore.flows.orders import apply_orders, block_notes
from snowcore.planner import make_plan, replan
from snowcore.problem.build import build_problem
from snowcore.problem.problem import Problem
from snowcore.problem.times import TaskTimes
from snowcore.schemas.area import Area
from snowcore.schemas.errors import InputError
from snowcore.schemas.event import PlanRecord, StoredEvent
from snowcore.schemas.plan import Plan
from snowcore.schemas.progress import Progress
from snowcore.search.options import Runner, Search, Watcher
from snowcore.storage.orders import latest_orders
from snowcore.storage.plans import current_plan, read_inputs, read_plan
from snowcore.streets.build import build_network
from snowcore.streets.network import Network
from snowcore.timetable.clock import progress_by_clock


class NothingToPlanError(Exception):
    """The event is sound, and needs no plan."""


@dataclass(frozen=True)
class Request:
    """An event, with its area and the plan that is current there."""

    home: Home
    event: StoredEvent
    area: Area
    current: PlanRecord | None
    previous: Plan | None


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


def take_event(home: Home, area_file: Path, event: StoredEvent) -> Request:
    """Read the area, and see that the event is still wanted."""
    area = load_area(area_file)
    if area.name != event.area:
        raise InputError(f"{area_file}: name: the event is for {event.area!r}, not {area.name!r}")
    current = current_plan(home.database, area.name)
    if current and current.arrival > event.arrival:
        raise NothingToPlanError("a later request has been planned already")
    if event.kind == "replan" and not current:
        raise NothingToPlanError("there is no plan to change; orders stand for the next one")
    previous = read_plan(home.database, current.plan_id) if current else None
    return Request(home, event, area, current, previous)


def read_streets(request: Request) -> Streets:
    """Build the network. A re-plan keeps the map and the snowfall of the plan that it changes."""
    home, event, area = request.home, request.event, request.area
    resumed = request.current if event.kind == "replan" else None
    planned_on = None
    if current := request.current:
        planned_on = Snapshot(
            current.created_at, read_inputs(home.database, current.plan_id)["map"]
        )
    fresh = fresh_map(home, area, fetch=not resumed, planned_on=planned_on)
    network = build_network(area, fresh.streets, (resumed or event).snow_cm)
    if not network.sweeps.any():
        raise NothingToPlanError("no street is due in this snowfall")
    ordered, notes = apply_orders(network, latest_orders(home.database, area.name))
    network = replace(network, area=ordered)
    return Streets(fresh, network, [*fresh.notes, *notes, *block_notes(network)])


def learn_times(request: Request, streets: Streets) -> Times:
    """Take in new GPS logs."""
    return Times(*learned_times(request.home, streets.network))


def find_work(request: Request, streets: Streets, times: Times) -> Workload:
    """What there is to do. A re-plan asks the GPS logs what is done, and else the clock."""
    event, current, previous = request.event, request.current, request.previous
    network = streets.network
    if event.kind == "snowfall":
        return Workload(problem=build_problem(network, times.tasks), starts_at=event.starts_at)
    assert current and previous
    now = max(event.starts_at or datetime.now(UTC), current.starts_at)
    progress = progress_from_logs(
        request.home, network, previous, current.plan_id, current.starts_at, now
    ) or progress_by_clock(network, previous, (now - current.starts_at).total_seconds())
    return Workload(progress=progress, starts_at=now)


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
    network, tasks = streets.network, times.tasks
    if request.previous and work.progress:
        plan = replan(
            network,
            request.previous,
            work.progress,
            search,
            times=tasks,
            runner=runner,
            watch=watch,
        )
        if not any(route.steps for route in plan.routes):
            raise NothingToPlanError("the plan is finished; orders stand for the next one")
    else:
        plan = make_plan(
            network, search, times=tasks, runner=runner, watch=watch, problem=work.problem
        )
    plan.notes += [*streets.notes, *times.notes]
    return plan
