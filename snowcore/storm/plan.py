"""From a snowfall and a clearing's problem to the plan of the whole storm."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from snowcore.advice.notes import advise
from snowcore.bounds.attach import FAULT
from snowcore.common.deadline import Deadline
from snowcore.problem.problem import Problem
from snowcore.problem.resume import is_worth_changing
from snowcore.problem.times import TaskTimes
from snowcore.schemas.plan import LowerBound, Plan, Resumed, StormFigures
from snowcore.schemas.progress import Progress
from snowcore.schemas.snowfall import Snowfall
from snowcore.search.draft import Draft, within_limits
from snowcore.search.options import Runner, Search, Watcher
from snowcore.search.starts import first_draft, resumed_draft
from snowcore.snow.curve import HOUR_S, Curve
from snowcore.storm import clearing
from snowcore.storm.anneal import loop
from snowcore.storm.anneal.annealer import Night, Prices
from snowcore.storm.bound import DrivingJob, storm_bound
from snowcore.storm.circuits import Circuit, circuit_jobs, library_of
from snowcore.storm.figures import set_figures
from snowcore.storm.fleet import Fleet, fleet_of
from snowcore.storm.jobs import Priced, cheapest, priced
from snowcore.storm.lanes import Lanes, lanes_of
from snowcore.storm.more_vehicles import more_vehicles
from snowcore.storm.resume import Earlier, rota_ahead
from snowcore.storm.routes import number_laps, overruns, timetable_of
from snowcore.storm.search import Stages
from snowcore.streets.network import Network
from snowcore.timetable.steps import routes_of
from snowcore.timetable.summary import summary
from snowcore.timetable.unserved import unserved

_WRITING_S_A_PASS = 1.2e-4  # held back from the search, to write and verify the plan
_LAP_OVERHEAD = 1.5  # a lap's time over its ploughing, as a first guess
_LATE_START = {"tandem": 100.0, "deadline": 3.0}  # times the price of work
_MOST_MENDS = 8
_LEAST_ADVICE_S = 1.0


@dataclass(frozen=True, eq=False)
class Storm:
    """A snowfall on a town. `problem` is the last clearing, or what `progress` leaves of it."""

    network: Network
    times: TaskTimes
    problem: Problem
    snowfall: Snowfall
    at_s: float = 0.0
    progress: Progress | None = None


class _Found(NamedTuple):
    night: Night
    circuits: list[Circuit]
    draft: Draft  # of the last clearing, for what it leaves undone
    best: Priced
    driven_s: float
    stays: bool


def storm_plan(
    storm: Storm,
    earlier: Earlier | None,
    search: Search,
    deadline: Deadline,
    runner: Runner,
    watch: Watcher | None,
) -> tuple[Plan, bool]:
    """The plan, and whether it carries on with the earlier one, as a change would gain little."""
    network, curve = storm.network, Curve.of(storm.snowfall, storm.at_s)
    ends_s = curve.ends_s(network.area.storm.leave_cm)
    problem = clearing.priced_as_a_storm(network, storm.problem, ends_s)
    lanes = lanes_of(network, problem, curve, storm.progress)
    passes = lanes.passes_needed(ends_s)[lanes.standard] @ lanes.width
    deadline = deadline.within(
        max(deadline.left_s - _WRITING_S_A_PASS * passes, deadline.left_s / 2)
    )
    stages = Stages(search, deadline, runner, watch, len(problem.tasks))
    found = _search(storm, problem, lanes, earlier, stages)
    plan = _written(storm, found)
    set_figures(network, plan, curve)
    plan.search = stages.record
    advised_by = Deadline().within(max(stages.deadline.left_s, _LEAST_ADVICE_S))
    if plan.storm and any(service.overdue_km for service in plan.storm.service):
        plan.storm.more_vehicles = more_vehicles(*found[:2], found.best, advised_by, runner)
    plan.summary.vehicles_needed, plan.notes = advise(
        network, storm.times, found.draft, plan, advised_by
    )
    if not network.area.has_standard:
        plan.notes.append(
            "No street rule has a max_cm, so nothing is ploughed before the snow ends."
        )
    _attach_bound(storm, plan, found)
    return plan, found.stays


def _search(
    storm: Storm, problem: Problem, lanes: Lanes, earlier: Earlier | None, stages: Stages
) -> _Found:
    fleet, first = _first_clearing(storm, problem, lanes, earlier, stages)
    until_s = max(lanes.snow_ends_s, 0) + first.timetable.times_s.max(initial=0)
    tiers, needed = lanes.tiers(until_s), lanes.passes_needed(until_s)
    lane_s = np.nan_to_num(problem.plough_s[:, lanes.arc].min(axis=0), posinf=0) * lanes.width
    laps_s, last_s = (
        _LAP_OVERHEAD * needed[lanes.standard] @ lane_s,
        2 * first.timetable.times_s.sum(),
    )
    share = 0.2 + 0.4 * last_s / max(last_s + laps_s, 1) if tiers else 0.85

    is_resumed = earlier is not None and earlier.laps is not None
    starts = clearing.starts_before(first) if is_resumed else clearing.far_starts(fleet, first)
    sweeps = [route["state"].copy() for route in first.routes]
    draft = stages.clear(
        fleet, clearing.posed(fleet, lanes, starts), sweeps, share / (1 + is_resumed)
    )

    _, ends = stages.take(0.17 if tiers else 1)
    owed = replace(
        storm.problem,
        tasks=problem.tasks[draft.timetable.sweeps["row"]][
            np.argsort(draft.timetable.sweeps["row"])
        ],
    )
    jobs = circuit_jobs(fleet, lanes, tiers, draft.routes, ends, stages.seed())
    driven_s, *circuits = stages.runner([DrivingJob(owed, ends.share(0.6)), *jobs])
    library = library_of(fleet, lanes, circuits)
    most_passes = int(needed.max(initial=0))
    night = Night(
        fleet=fleet,
        lanes=lanes,
        library=library,
        prices=_prices(storm, problem),
        most_passes=most_passes,
    )
    last = clearing.last_rota(fleet, lanes, draft)
    rivals = [priced(night, library.rota.then(last))]
    if tiers:
        rivals[:0] = stages.lay_waves(night, rivals[0].rota, last_s + laps_s, 0.22)
    as_before = None
    if earlier and earlier.laps is not None:
        ahead = library.rota.then(rota_ahead(fleet, lanes, earlier.laps))
        as_before = priced(night, ahead.then(clearing.last_rota(fleet, lanes, first)))
        rivals.insert(0, cheapest(as_before, priced(night, ahead.then(last))))
    best = stages.improve(night, rivals, loop.LAPS, 0.25)
    if tiers:
        rivals = [best, stages.clear_again(night, draft, best, 0.25)]
        best = stages.improve(night, rivals, loop.LAPS, 0.15)
        best = stages.improve(night, [best], loop.SWEEPS, 0.8)
    if as_before and len(first.left) <= len(draft.left):
        gain_s = as_before.cost_s - best.cost_s
        if not is_worth_changing(storm.network.area, gain_s, as_before.cost_s):
            return _Found(night, circuits, first, as_before, driven_s, True)
    return _Found(night, circuits, draft, best, driven_s, False)


def _first_clearing(
    storm: Storm, problem: Problem, lanes: Lanes, earlier: Earlier | None, stages: Stages
) -> tuple[Fleet, Draft]:
    """First routes for the last clearing. They settle the yard of each vehicle with no depot."""
    positions = storm.progress.positions if storm.progress else {}
    fleet, deadline = fleet_of(storm.network.area, problem, positions), stages.deadline.share(0.15)
    if not any(vehicle.roams for vehicle in problem.vehicles):
        fleet = clearing.within_reach(fleet)
    posed = clearing.posed(fleet, lanes)
    if earlier:
        draft = resumed_draft(posed, earlier.sweeps, deadline, stages.seed())
    else:
        start = stages.search.start
        if not isinstance(start, str) or start == "auto":
            start = "by-priority" if problem.goal.ranked else "balanced"
        draft = first_draft(posed, start, deadline, stages.seed()).draft
    vehicles = (
        replace(own, start=placed.end, end=placed.end, roams=False) if own.roams else own
        for own, placed in zip(fleet.problem.vehicles, draft.problem.vehicles, strict=True)
    )
    fleet = Fleet(replace(fleet.problem, vehicles=tuple(vehicles)), fleet.used)
    return fleet, clearing.drivable(fleet, within_limits(draft))


def _prices(storm: Storm, problem: Problem) -> Prices:
    objective = storm.network.area.objective
    has = {"tandem": problem.tandem.any(), "deadline": min(problem.goal.deadline_s) < math.inf}
    return Prices(
        work=objective.work,
        finish=objective.finish_after * len(problem.vehicles),
        late_start=objective.work * max(_LATE_START[reason] * has[reason] for reason in has),
        new_circuit_s=objective.new_circuit_s,
    )


def _written(storm: Storm, found: _Found) -> Plan:
    network, night, rota = storm.network, found.night, found.best.rota
    problem, timetable = timetable_of(night.fleet, night.lanes, rota)
    for _ in range(_MOST_MENDS):
        # Who clears a junction, and who waits for a partner, is known only now.
        over_s = overruns(night.fleet, timetable)
        if not over_s.any():
            break
        fleet = replace(night.fleet, spare_s=night.fleet.spare_s + over_s + 60 * (over_s > 0))
        night = replace(night, fleet=fleet)
        rota = priced(night, clearing.cut_again(fleet, rota)).rota
        problem, timetable = timetable_of(fleet, night.lanes, rota)
    plan = Plan(
        area=network.area.name,
        snow_cm=storm.snowfall.total_cm,
        summary=summary(network, problem, timetable, storm.times, LowerBound()),
        routes=routes_of(network, problem, timetable),
        unserved=unserved(network, problem, timetable),
        resumed=Resumed(progress=storm.progress) if storm.progress else None,
        storm=StormFigures(
            snowfall=storm.snowfall, at_s=storm.at_s, snow_ends_s=night.lanes.snow_ends_s
        ),
    )
    plan.summary.unserved_km = round(sum(street.length_m for street in plan.unserved) / 1000, 3)
    number_of = {vehicle.name: number for number, vehicle in enumerate(problem.vehicles)}
    for route in plan.routes:
        number_laps(route, rota.of(number_of[route.vehicle]), problem.roads.tick_s)
    return plan


def _attach_bound(storm: Storm, plan: Plan, found: _Found) -> None:
    made = np.sort(found.best.rota.pool["task"][found.best.rota.pool["task"] >= 0])
    problem = replace(storm.problem, tasks=storm.problem.tasks[storm.problem.rows(made)])
    driven_s = found.driven_s * (len(made) == len(storm.problem.tasks))
    bound = storm_bound(problem, found.night.lanes, found.night.prices, driven_s)
    cost_s, makespan_s = (math.floor(seconds * 0.9999) for seconds in bound)
    if cost_s > plan.summary.objective or makespan_s > plan.summary.makespan_s:
        plan.notes.append(f"No lower bound is given, as it came out above the plan. {FAULT}")
        return
    plan.summary.lower_bound = LowerBound(
        makespan_s=makespan_s,
        total_s=makespan_s,
        objective=cost_s,
        storm_cost=math.floor(1000 * cost_s / HOUR_S) / 1000,
    )
    plan.summary.gap = round(plan.summary.makespan_s / makespan_s - 1, 5) if makespan_s else 0
