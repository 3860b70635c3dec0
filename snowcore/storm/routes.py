"""From a rota to every street driven, and when."""

from dataclasses import replace
from itertools import groupby

import numpy as np

from snowcore.common.arrays import Floats, Records
from snowcore.problem.problem import Problem
from snowcore.problem.tasks import STOP, stops
from snowcore.schemas.plan import Route, Step
from snowcore.storm.fleet import Fleet
from snowcore.storm.lanes import Lanes
from snowcore.storm.rota import Rota
from snowcore.timetable.events import Timetable, play
from snowcore.timetable.walks import Call, Walk, walk_of

_SHORTEST_LAP_S = 900  # one that is shorter, and runs straight into another, shares its number


def timetable_of(fleet: Fleet, lanes: Lanes, rota: Rota) -> tuple[Problem, Timetable]:
    """The problem with a task for each lane's interim passes, and the rota played on it."""
    problem = fleet.problem.with_tasks(release_s=max(lanes.snow_ends_s, 0))
    interim, first_id = problem.tasks[lanes.row], problem.tasks["id"].max(initial=-1) + 1
    interim["id"], interim["interim"], interim["release_s"] = (
        first_id + np.arange(len(lanes)),
        True,
        0,
    )
    tasks = np.concatenate([problem.tasks, interim]).astype(interim.dtype)
    problem = replace(problem, tasks=tasks)
    walks = [
        _walk(fleet, rota, number, first_id, lanes.snow_ends_s) for number in range(len(fleet))
    ]
    timetable = play(problem, walks)
    passes = timetable.passes
    # After any wait in its yard a vehicle leaves as it likes, so the turn's time is waited too.
    yards = np.array([vehicle.end.vertex for vehicle in problem.vehicles])[passes["vehicle"]]
    waits = (passes["wait_s"] + passes["call_s"] > 0) | np.roll(passes["lag_s"] > 0, 1)
    free = waits & (problem.roads.tail[passes["arc"]] == yards)
    passes["wait_s"][free] += passes["turn_s"][free]
    passes["turn_s"][free] = 0
    return problem, timetable


def overruns(fleet: Fleet, timetable: Timetable) -> Floats:
    """By vehicle: the seconds by which its longest shift with any ploughing is past its limit."""
    over_s = np.zeros(len(fleet))
    for number, (vehicle, used) in enumerate(zip(fleet.problem.vehicles, fleet.used, strict=True)):
        passes = timetable.of(number)
        if not len(passes):
            continue
        rested_s = passes["call_s"].copy()
        rested_s[0] += (used.rested_s or 0) if used else np.inf
        begins = passes["from_yard"] & (rested_s >= vehicle.rest_s)
        back_s = passes["end_s"] + passes["closing_s"] + passes["refill_s"]
        spent_s = np.diff(back_s, prepend=0) - passes["call_s"] * begins
        shift_s = np.bincount(begins.cumsum(), spent_s)
        shift_s[0] += used.worked_s if used else 0
        ploughs = np.bincount(begins.cumsum(), passes["ploughs"]) > 0
        over_s[number] = np.max(shift_s[ploughs] - vehicle.shift_s, initial=0)
    return over_s


def number_laps(route: Route, laps: Records, tick_s: float) -> None:
    """Give each step its lap. The last clearing is one lap, or one for each shift that it takes."""
    interim = laps[~laps["last"]]
    is_short = np.diff(laps["start"], append=np.inf)[: len(interim)] * tick_s < _SHORTEST_LAP_S
    begins = interim["via_yard"] | ~(is_short | np.roll(is_short, 1))
    firsts = set((interim["end"] - interim["first"]).cumsum()[:-1][begins[1:]].tolist())
    yard = route.steps[-1].nodes[-1:]
    lap, made, was_interim, ahead = 0, 0, None, list[Step]()
    for step in route.steps:
        if step.action == "wait" and step.nodes == yard:
            for homeward in ahead * bool(lap):
                homeward.lap = lap
            ahead = [] if lap else ahead
            is_rest = step.end_s - step.start_s >= _SHORTEST_LAP_S
            was_interim = None if was_interim or is_rest else was_interim
            continue
        ahead.append(step)
        if step.sweep:
            lap += bool(step.interim) != was_interim or (bool(step.interim) and made in firsts)
            for each in ahead:
                each.lap = lap
            made, was_interim, ahead = made + bool(step.interim), bool(step.interim), []
    for homeward in ahead:
        homeward.lap = max(lap, 1)


def _walk(fleet: Fleet, rota: Rota, number: int, first_id: int, snow_ends_s: float) -> Walk:
    """A vehicle's outings, one after another. Each but one that is under way leaves the yard."""
    problem, laps = fleet.problem, rota.of(number)
    vehicle, tick_s = replace(problem.vehicles[number], ready_s=0), problem.roads.tick_s
    outing = laps["via_yard"].cumsum()
    walks = [walk_of(problem.travel, vehicle, _stops(rota, laps[outing == 0], first_id))]
    calls = [Call(0, problem.vehicles[number].ready_s)] * (len(walks[0].states) > 0)
    rested_s = (used.rested_s or 0) if (used := fleet.used[number]) else np.inf
    for _, members in groupby(np.flatnonzero(outing), outing.__getitem__):
        own = laps[list(members)]
        route, place = _stops(rota, own, first_id), sum(len(walk.states) for walk in walks)
        loads = bool(route["refills"][0]) and fleet.has_salt_in_yard(vehicle)
        route["refills"][0] &= not loads
        rest_s = max(vehicle.rest_s - (0 if place else rested_s), 0) if own[0]["rested"] else 0
        calls.append(Call(place, own[0]["leaves"] * tick_s, rest_s, True, loads))
        walks.append(walk_of(problem.travel, replace(vehicle, start=vehicle.end), route))
    states, tasks, refills = (np.concatenate([walk[part] for walk in walks]) for part in range(3))
    # The turn into the first of the last sweeps is part of it, and so waits for the snow's end too.
    for place in np.flatnonzero((tasks >= 0) & (tasks < first_id))[:1].tolist():
        call = next((call for call in calls if call.place == place), Call(place, 0))
        loading_s = call.loads * vehicle.refill_s
        calls.append(call._replace(until_s=max(call.until_s, snow_ends_s - loading_s)))
    return Walk(states, tasks, refills, tuple(calls))


def _stops(rota: Rota, laps: Records, first_id: int) -> Records:
    routes = [np.zeros(0, STOP)]
    for lap in laps:
        passes = rota.passes(lap)
        routes.append(
            stops(passes["task"] if lap["last"] else first_id + passes["lane"], passes["state"])
        )
        routes[-1]["refills"][0] = lap["refilled"]
    return np.concatenate(routes).astype(STOP)
