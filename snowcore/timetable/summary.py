"""A plan's figures."""

import numpy as np

from snowcore.common.arrays import Floats
from snowcore.problem.build import priorities
from snowcore.problem.problem import Problem
from snowcore.problem.times import TaskTimes
from snowcore.schemas.plan import LowerBound, Summary
from snowcore.streets.network import Network
from snowcore.streets.turning import count_u_turns
from snowcore.timetable.events import Timetable


def finishes_s(problem: Problem, timetable: Timetable) -> Floats:
    """By vehicle and rank: when its last sweep ends."""
    sweeps = timetable.sweeps[~problem.tasks["any_time"][timetable.sweeps["row"]]]
    ends_s = np.zeros((len(problem.vehicles), len(problem.goal.finish)))
    np.maximum.at(
        ends_s, (sweeps["vehicle"], problem.tasks["rank"][sweeps["row"]]), sweeps["end_s"]
    )
    return ends_s


def spread_m(problem: Problem, timetable: Timetable) -> Floats:
    """By sweep: the distance to the middle of its vehicle's beat."""
    sweeps = timetable.sweeps
    xy, vehicle = problem.xy[sweeps["arc"] >> 1], sweeps["vehicle"]
    hubs = np.column_stack([np.bincount(vehicle, axis) for axis in xy.T])
    return np.hypot(*(xy - hubs[vehicle] / np.bincount(vehicle)[vehicle, None]).T)


def objective(problem: Problem, timetable: Timetable) -> float:
    """The weighted sum that the area file describes, without fines for what is late or left."""
    goal, sweeps = problem.goal, timetable.sweeps
    previous = problem.tasks["previous"][sweeps["row"]]
    return float(
        goal.makespan * timetable.times_s.max(initial=0)
        + goal.total * timetable.times_s.sum()
        + goal.vehicle_s * len(np.unique(sweeps["vehicle"]))
        + goal.spread_m * spread_m(problem, timetable).sum()
        + goal.change * sweeps["pass_s"][(previous >= 0) & (previous != sweeps["vehicle"])].sum()
        + np.array(goal.finish) @ finishes_s(problem, timetable).max(axis=0)
    )


def summary(
    network: Network, problem: Problem, timetable: Timetable, times: TaskTimes, bound: LowerBound
) -> Summary:
    """All figures but those of the streets left."""
    passes, sweeps = timetable.passes, timetable.sweeps
    segments, makespan_s = sweeps["arc"] >> 1, timetable.times_s.max(initial=0)
    plough_km = network.length_m[segments].sum() / 1000
    priority = priorities(network)[segments]
    measured_s = passes["pass_s"] @ times.measured[passes["arc"]]
    at_junctions, at_dead_ends = count_u_turns(
        network, [(v.kind, timetable.of(n)["arc"]) for n, v in enumerate(problem.vehicles)]
    )
    return Summary(
        makespan_s=round(makespan_s, 2),
        total_s=round(timetable.times_s.sum(), 2),
        lower_bound=bound,
        gap=round(max(makespan_s / bound.makespan_s - 1, 0), 5) if bound.makespan_s else 0,
        objective=round(objective(problem, timetable), 2),
        vehicles=np.count_nonzero(np.diff(timetable.at)),
        plough_km=round(plough_km, 3),
        drive_km=round(network.length_m[passes["arc"] >> 1].sum() / 1000 - plough_km, 3),
        salt_kg=round(problem.tasks["salt"][sweeps["row"]].sum(), 1),
        priority_done_s={
            level: round(sweeps["end_s"][priority == level].max(), 2)
            for level in np.unique(priority).tolist()
        },
        u_turns_at_junctions=at_junctions,
        u_turns_at_dead_ends=at_dead_ends,
        spread_m=round(spread_m(problem, timetable).sum() / max(len(sweeps), 1), 1),
        overlap=round(_overlap(problem, timetable), 4),
        measured_share=round(measured_s / max(passes["pass_s"].sum(), 1e-9), 4),
    )


def _overlap(problem: Problem, timetable: Timetable) -> float:
    sweeps = timetable.sweeps
    ends = np.concatenate([sweeps["head"], problem.roads.tail[sweeps["arc"]]])
    visits = np.unique(ends * len(problem.vehicles) + np.tile(sweeps["vehicle"], 2))
    _, beats = np.unique(visits // len(problem.vehicles), return_counts=True)
    return np.count_nonzero(beats > 1) / max(len(beats), 1)
