"""Plan a network's clearing, re-plan it in mid-storm, or solve a benchmark instance."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime

import numpy as np
from threadpoolctl import threadpool_limits

from snowcore.advice.notes import advise
from snowcore.bounds.attach import attach_bound
from snowcore.bounds.fleet import BoundJob, Relaxed, lower_bound
from snowcore.common.arrays import Ints
from snowcore.common.deadline import Deadline
from snowcore.exact.model import optimum
from snowcore.exact.proof import attach_proof
from snowcore.exact.scope import NotSolvedError, require_modelled
from snowcore.problem.build import build_problem, priorities
from snowcore.problem.changes import is_worth_changing, keeps_routes, resumed, shut_in
from snowcore.problem.from_instance import instance_problem
from snowcore.problem.instances import Instance, Solution, cost_of
from snowcore.problem.problem import Problem
from snowcore.problem.resume import remaining_problem, since_the_start
from snowcore.problem.times import TaskTimes, default_times
from snowcore.schemas.errors import InputError
from snowcore.schemas.plan import LowerBound, Plan, SearchRecord
from snowcore.schemas.progress import Progress
from snowcore.schemas.snowfall import Snowfall
from snowcore.search.assign import routes_along
from snowcore.search.draft import draft_of, is_overrun, within_limits
from snowcore.search.options import Runner, Search, Watcher, run_on_threads
from snowcore.search.search import Found, run_search
from snowcore.search.starts.earlier import sweeps_ahead, sweeps_in
from snowcore.search.warm import warm_up
from snowcore.storm.plan import storm_plan
from snowcore.storm.resume import Earlier, in_storm, laps_ahead, storm_clock_s
from snowcore.storm.search import Storm
from snowcore.storm.warm import warm_up_storms
from snowcore.streets.network import Network
from snowcore.timetable.steps import routes_of
from snowcore.timetable.summary import summary
from snowcore.timetable.unserved import unserved
from snowcore.verify import verify

_DEFAULT = Search()
_WRITING_S_A_SWEEP = 1e-4  # held back from the search, to write and verify the plan
_ADVICE_SHARE = 0.4  # of the seconds again, where the fleet is too small: more finds fewer vehicles
_SAME_TIMES_S = 900  # a storm plan that ends within this of the last keeps its times
_BOUND_S = 5  # for an exact plan's bounds on single figures: a large map may need more


def make_plan(
    network: Network,
    search: Search = _DEFAULT,
    *,
    times: TaskTimes | None = None,
    runner: Runner = run_on_threads,
    watch: Watcher | None = None,
    problem: Problem | None = None,
) -> Plan:
    """A verified plan. Ctrl-C ends the search, and gives the best plan so far.

    `times` replaces the area file's speeds, and `problem` is a task graph already built on them.
    """
    began, times = _start_clock(), times or default_times(network)
    problem = problem or build_problem(network, times)
    earlier = search.start if isinstance(search.start, Plan) else None
    plan = _plan(network, times, problem, earlier, search, began, runner, watch)
    return _verified(network, plan, times)


def plan_storm(
    network: Network,
    snowfall: Snowfall,
    search: Search = _DEFAULT,
    *,
    not_before_s: float = 0,
    times: TaskTimes | None = None,
    runner: Runner = run_on_threads,
    watch: Watcher | None = None,
) -> Plan:
    """A verified plan of a whole storm: laps while it snows, and then the last clearing.

    Its second 0 is the snowfall's start, and no vehicle leaves before `not_before_s`.
    """
    _require_streets_of(network, snowfall)
    began, times = _start_clock(warm_up_storms), times or default_times(network)
    problem = build_problem(network, times)
    waiting = (replace(vehicle, ready_s=max(not_before_s, 0)) for vehicle in problem.vehicles)
    storm = Storm(network, times, replace(problem, vehicles=tuple(waiting)), snowfall)
    earlier = sweeps_in(network, problem, search.start) if isinstance(search.start, Plan) else None
    plan, _ = _storm_plan(
        storm, Earlier(earlier) if earlier else None, search, began, runner, watch
    )
    return _verified(network, plan, times)


def replan(
    network: Network,
    previous: Plan,
    progress: Progress,
    search: Search = _DEFAULT,
    *,
    snowfall: Snowfall | None = None,
    starts_at: datetime | None = None,
    times: TaskTimes | None = None,
    runner: Runner = run_on_threads,
    watch: Watcher | None = None,
) -> Plan:
    """A verified plan for what `progress` leaves, which changes the drivers' routes little.

    The area's `down`, `closed` and `first` say what has happened since the previous plan, and
    `snowfall` is the whole storm as it is now known. Where that turns one clearing into a storm
    plan, `starts_at` says when the re-plan begins.
    """
    snowfall = snowfall or (previous.storm.snowfall if previous.storm else None)
    began = _start_clock(warm_up_storms if snowfall else warm_up)
    times, so_far = times or default_times(network), since_the_start(previous, progress)
    if snowfall:
        _require_streets_of(network, snowfall)
        at_s = storm_clock_s(previous, progress, snowfall, starts_at)
        progress, so_far = (in_storm(network, each, snowfall, at_s) for each in (progress, so_far))
    problem, so_far = remaining_problem(network, times, previous, so_far)
    sweeps = sweeps_ahead(network, problem, previous, progress)
    if snowfall:
        storm = Storm(network, times, problem, snowfall, at_s, so_far)
        earlier = Earlier(sweeps, laps_ahead(network, problem, previous, progress))
        plan, stays = _storm_plan(storm, earlier, search, began, runner, watch)
    else:
        plan, stays = _replanned(network, times, problem, sweeps, search, began, runner, watch)
    plan.resumed = resumed(network, previous, plan, progress, so_far)
    plan.resumed.kept = stays and keeps_routes(previous, plan)
    if plan.storm:
        plan.resumed.kept &= abs(plan.resumed.delay_s) < _SAME_TIMES_S
    plan.notes += shut_in(network, problem, plan)
    return _verified(network, plan, times)


def exact_plan(
    network: Network, *, seconds: float | None = None, times: TaskTimes | None = None
) -> Plan:
    """A tiny area's best plan by the exact model, verified. Its last note says what is proven.

    Ctrl-C or `seconds`, by default a minute, ends the proof, and gives the best plan so far.
    """
    times = times or default_times(network)
    problem = build_problem(network, times)
    try:
        require_modelled(problem)  # before a first run spends its time on compiling
        began, best = _start_clock(), optimum(problem, seconds=seconds)
    except NotSolvedError as error:
        raise InputError(f"{network.area.source}: {error}; use the ordinary search") from None
    draft, relaxed = (
        draft_of(problem, best.routes),
        BoundJob(problem, Deadline().within(_BOUND_S))(),
    )
    record = SearchRecord(start="exact", interrupted=best.interrupted)
    plan = _written(network, times, problem, Found(draft, relaxed, record), began, Deadline())
    _verified(network, plan, times)
    attach_proof(plan, problem, draft.timetable, best.bound)
    return plan


def solve(instance: Instance, search: Search = _DEFAULT) -> Solution:
    """The best trips found. Their cost is worked out afresh from the instance."""
    began, problem = _start_clock(), instance_problem(instance)
    found = run_search(problem, search, _deadline(search, began, problem), run_on_threads)
    tail, head = problem.roads.tail.tolist(), problem.roads.head.tolist()
    route = found.draft.routes[0]
    loads = np.split(route["state"], np.flatnonzero(route["refills"]))
    trips = [[(tail[arc], head[arc]) for arc in load] for load in loads if len(load)]
    least = math.ceil(lower_bound(problem, found.relaxed).objective)
    return Solution(cost_of(instance, trips), trips, least, found.notes)


def _require_streets_of(network: Network, snowfall: Snowfall) -> None:
    built_cm = math.inf if network.snow_cm is None else network.snow_cm
    for rule in network.area.streets:
        if rule.sweeps and (built_cm >= rule.from_cm) != (snowfall.total_cm >= rule.from_cm):
            raise InputError(
                f"{network.area.source}: the streets of {rule.name!r} depend on the snowfall, so "
                f"load the network with snow_cm={snowfall.total_cm:g}"
            )


def _start_clock(warm: Callable[[], bool] = warm_up) -> float:
    """The moment from which `seconds` count. Compiling, on a first run, is not counted."""
    began = time.time()
    return time.time() if warm() else began


def _deadline(search: Search, began: float, problem: Problem) -> Deadline:
    if search.seconds is None:
        return Deadline()
    return Deadline(began + 0.99 * search.seconds - _WRITING_S_A_SWEEP * len(problem.tasks))


# BLAS would start threads for each long dot product, and they would fight the jobs for the cores.
_one_blas_thread = threadpool_limits.wrap(limits=1, user_api="blas")


@_one_blas_thread
def _plan(
    network: Network,
    times: TaskTimes,
    problem: Problem,
    earlier: Plan | None,
    search: Search,
    began: float,
    runner: Runner,
    watch: Watcher | None,
) -> Plan:
    sweeps = sweeps_in(network, problem, earlier) if earlier else None
    found = run_search(problem, search, _deadline(search, began, problem), runner, watch, sweeps)
    return _written(network, times, problem, found, began, _advised_by(search))


@_one_blas_thread
def _replanned(
    network: Network,
    times: TaskTimes,
    problem: Problem,
    sweeps: list[Ints],
    search: Search,
    began: float,
    runner: Runner,
    watch: Watcher | None,
) -> tuple[Plan, bool]:
    """The plan, and whether it carries on as before because a change would gain too little."""
    found = run_search(problem, search, _deadline(search, began, problem), runner, watch, sweeps)
    as_before = draft_of(problem, routes_along(problem, sweeps))
    gain_s = as_before.cost_s - found.draft.cost_s
    stays = not (len(as_before.left) or problem.tandem.any() or is_overrun(as_before))
    stays &= not is_worth_changing(network.area, gain_s, as_before.cost_s)
    found = found._replace(draft=as_before) if stays else found
    return _written(network, times, problem, found, began, _advised_by(search)), stays


@_one_blas_thread
def _storm_plan(
    storm: Storm,
    earlier: Earlier | None,
    search: Search,
    began: float,
    runner: Runner,
    watch: Watcher | None,
) -> tuple[Plan, bool]:
    plan, stays = storm_plan(
        storm, earlier, search, _deadline(search, began, storm.problem), runner, watch
    )
    plan.search.seconds = round(time.time() - began, 2)
    return plan, stays


def _advised_by(search: Search) -> Deadline:
    advice_s = math.inf if search.seconds is None else max(search.seconds * _ADVICE_SHARE, 1)
    return Deadline().within(advice_s)


def _written(
    network: Network,
    times: TaskTimes,
    problem: Problem,
    found: Found,
    began: float,
    advised_by: Deadline,
) -> Plan:
    """The plan of a draft, with its advice and its bound."""
    draft = within_limits(found.draft)
    timetable = draft.timetable
    done, relaxed = problem, found.relaxed
    if len(draft.left):
        made = problem.tasks[timetable.sweeps["row"]]
        done, relaxed = problem.for_crew(range(len(problem.vehicles)), made), Relaxed()
    plan = Plan(
        area=network.area.name,
        snow_cm=network.snow_cm,
        summary=summary(network, problem, timetable, times, LowerBound()),
        routes=routes_of(network, problem, timetable),
        unserved=unserved(network, problem, timetable),
        search=found.record,
    )
    plan.summary.unserved_km = round(sum(street.length_m for street in plan.unserved) / 1000, 3)
    plan.summary.vehicles_needed, plan.notes = advise(network, times, draft, plan, advised_by)
    plan.notes += found.notes
    attach_bound(plan, done, relaxed, priorities(network))
    plan.search.seconds = round(time.time() - began, 2)
    return plan


def _verified(network: Network, plan: Plan, times: TaskTimes) -> Plan:
    for fault in verify(network, plan, times):
        if not fault.drivable:
            raise RuntimeError(f"the planner made a plan that is not legal: {fault}")
        plan.notes.append(f"{fault}. A longer search may mend that.")
    return plan
