"""The storm's search: the last clearing, circuits, and then waves, laps and single sweeps."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from snowcore.common.arrays import Flags
from snowcore.problem.changes import is_worth_changing
from snowcore.problem.problem import Problem
from snowcore.problem.times import TaskTimes
from snowcore.schemas.progress import Progress
from snowcore.schemas.snowfall import Snowfall
from snowcore.search.draft import Draft, within_limits
from snowcore.search.starts import first_draft, resumed_draft
from snowcore.storm import clearing
from snowcore.storm.anneal import loop
from snowcore.storm.anneal.annealer import Night, Prices
from snowcore.storm.bound import DrivingJob
from snowcore.storm.circuits import Circuit, circuit_jobs, library_of
from snowcore.storm.fleet import Fleet, fleet_of
from snowcore.storm.jobs import Priced, cheapest, priced
from snowcore.storm.lanes import Lanes
from snowcore.storm.resume import Earlier, rota_ahead
from snowcore.storm.stages import Stages
from snowcore.streets.network import Network

_LATE_START = {"tandem": 100.0, "deadline": 3.0}  # times the price of work
# Each stage's share of what is left when it begins. The first grows with the last clearing's part
# in the cost, and a re-plan, which has good routes already, gives it half.
_CLEARING, _CLEARING_ALONE = (0.2, 0.6), 0.85
_CIRCUITS, _WAVES, _LAPS, _CLEARING_AGAIN, _LAPS_AGAIN, _SWEEPS = 0.17, 0.22, 0.25, 0.25, 0.15, 0.8


@dataclass(frozen=True, eq=False)
class Storm:
    """A snowfall on a town. `problem` is the last clearing, or what `progress` leaves of it."""

    network: Network
    times: TaskTimes
    problem: Problem
    snowfall: Snowfall
    at_s: float = 0.0
    progress: Progress | None = None


class Found(NamedTuple):
    """The best rota, and what its plan's advice and bound need."""

    night: Night
    circuits: list[Circuit]
    draft: Draft  # of the last clearing, for what it leaves undone
    best: Priced
    driven_s: float
    stays: bool = False  # it carries on as before, since a change would gain too little


def search_storm(
    storm: Storm, problem: Problem, lanes: Lanes, earlier: Earlier | None, stages: Stages
) -> Found:
    """`problem` is the storm's own, with the storm's weights."""
    fleet, first = _first_clearing(storm, problem, lanes, earlier, stages)
    until_s = max(lanes.snow_ends_s, 0) + first.timetable.times_s.max(initial=0)
    tiers, needed = lanes.tiers(until_s), lanes.passes_needed(until_s)
    lane_s = np.nan_to_num(problem.plough_s[:, lanes.arc].min(axis=0), posinf=0) * lanes.width
    last_s = 2 * first.timetable.times_s.sum()  # it counts as work, and again in the finish
    rough_s = max(last_s + clearing.OVERHEAD * needed[lanes.standard] @ lane_s, 1)
    share = float(np.interp(last_s / rough_s, (0, 1), _CLEARING)) if tiers else _CLEARING_ALONE

    laps_ahead = earlier.laps if earlier else None
    if laps_ahead is None:
        starts = clearing.far_starts(fleet, first)
    else:
        starts, share = clearing.starts_before(first), share / 2
    draft = stages.clear(fleet, clearing.posed(fleet, lanes, starts), first, share)

    driven_s, circuits = _circuits(storm, fleet, lanes, tiers, draft, stages)
    night = Night(
        fleet=fleet,
        lanes=lanes,
        library=library_of(fleet, lanes, circuits),
        prices=_prices(storm),
        most_passes=int(needed.max(initial=0)),
    )
    bare, last = night.library.rota, clearing.last_rota(fleet, lanes, draft)
    rivals = stages.lay_waves(night, bare.then(last), rough_s, _WAVES) if tiers else []
    rivals, as_before = [*rivals, priced(night, bare.then(last))], None
    if laps_ahead is not None:
        ahead = bare.then(rota_ahead(fleet, lanes, laps_ahead))
        rivals.insert(0, priced(night, ahead.then(last)))
        if len(first.left) == len(draft.left):
            as_before = priced(night, ahead.then(clearing.last_rota(fleet, lanes, first)))
            rivals[0] = cheapest(as_before, rivals[0])
    best = _improved(night, rivals, draft, stages) if tiers else cheapest(*rivals)
    area = storm.network.area
    if as_before and not is_worth_changing(area, as_before.cost_s - best.cost_s, as_before.cost_s):
        return Found(night, circuits, first, as_before, driven_s, stays=True)
    return Found(night, circuits, draft, best, driven_s)


def _improved(night: Night, rivals: list[Priced], draft: Draft, stages: Stages) -> Priced:
    best = stages.improve(night, rivals, loop.LAPS, _LAPS)
    rivals = [best, stages.clear_again(night, draft, best, _CLEARING_AGAIN)]
    best = stages.improve(night, rivals, loop.LAPS, _LAPS_AGAIN)
    return stages.improve(night, [best], loop.SWEEPS, _SWEEPS)


def _circuits(
    storm: Storm, fleet: Fleet, lanes: Lanes, tiers: list[Flags], draft: Draft, stages: Stages
) -> tuple[float, list[Circuit]]:
    """The bound's relaxation is solved beside the circuits."""
    _, deadline = stages.take(_CIRCUITS if tiers else 1)
    made = storm.problem.tasks[np.sort(draft.timetable.sweeps["row"])]
    bound = DrivingJob(replace(storm.problem, tasks=made), deadline.share(0.6))
    jobs = circuit_jobs(fleet, lanes, tiers, draft.routes, deadline, stages.seed())
    driven_s, *circuits = stages.run([bound, *jobs])
    return driven_s, circuits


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


def _prices(storm: Storm) -> Prices:
    objective, problem = storm.network.area.objective, storm.problem
    has = {
        "tandem": bool(problem.tandem.any()),
        "deadline": min(problem.goal.deadline_s) < math.inf,
    }
    return Prices(
        work=objective.work,
        finish=objective.finish_after * len(problem.vehicles),
        late_start=objective.work * max(_LATE_START[reason] * has[reason] for reason in has),
        new_circuit_s=objective.new_circuit_s,
    )
