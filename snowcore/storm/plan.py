"""From a snowfall and a clearing's problem to the plan of the whole storm."""

import math
from dataclasses import replace

import numpy as np

from snowcore.advice.notes import advise
from snowcore.bounds.attach import FAULT
from snowcore.common.deadline import Deadline
from snowcore.schemas.plan import LowerBound, Plan, Resumed, StormFigures
from snowcore.search.options import Runner, Search, Watcher
from snowcore.snow.curve import HOUR_S, Curve
from snowcore.storm import clearing
from snowcore.storm.bound import storm_bound
from snowcore.storm.figures import set_figures
from snowcore.storm.jobs import priced
from snowcore.storm.lanes import lanes_of
from snowcore.storm.more_vehicles import more_vehicles
from snowcore.storm.resume import Earlier
from snowcore.storm.routes import number_laps, overruns, timetable_of
from snowcore.storm.search import Found, Storm, search_storm
from snowcore.storm.stages import Stages
from snowcore.timetable.steps import routes_of
from snowcore.timetable.summary import summary
from snowcore.timetable.unserved import unserved

_WRITING_S_A_PASS = 1.2e-4  # held back from the search, to write and verify the plan
_MOST_MENDS = 8
_LEAST_ADVICE_S = 1.0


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
    lanes = lanes_of(network, storm.problem, curve, storm.progress)
    problem = clearing.priced_as_a_storm(network, storm.problem, lanes)
    passes = int(lanes.passes_needed(lanes.snow_ends_s)[lanes.standard] @ lanes.width)
    deadline = deadline.within(
        max(deadline.left_s - _WRITING_S_A_PASS * passes, deadline.left_s / 2)
    )
    stages = Stages(search, deadline, runner, watch, len(problem.tasks))
    found = search_storm(storm, problem, lanes, earlier, stages)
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


def _written(storm: Storm, found: Found) -> Plan:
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


def _attach_bound(storm: Storm, plan: Plan, found: Found) -> None:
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
