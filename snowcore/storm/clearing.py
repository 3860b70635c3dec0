"""The last clearing: an ordinary clearing, from where the vehicles will be when the snow ends."""

import math
from dataclasses import replace

import numpy as np

from snowcore.common.arrays import Floats, Ints, Records
from snowcore.problem.build import priorities
from snowcore.problem.legs import METRE_BITS, METRES
from snowcore.problem.neighbours import nearest_segments
from snowcore.problem.problem import Problem, Vehicle
from snowcore.problem.roads import Site
from snowcore.problem.tasks import Sweep
from snowcore.search.draft import Draft, draft_of
from snowcore.storm.fleet import Fleet
from snowcore.storm.lanes import Lanes
from snowcore.storm.rota import Rota, new_laps, new_passes, rota_of
from snowcore.streets.network import Network

OVERHEAD = 1.5  # a route's time over its ploughing, as a first guess
_TIME_TO_SPREAD_S = 1200  # with less before the snow ends, vehicles begin where they are


def priced_as_a_storm(network: Network, problem: Problem, lanes: Lanes) -> Problem:
    """The clearing with the storm's weights. Its clock begins when it may: at the snow's end."""
    objective, goal, fleet = network.area.objective, problem.goal, len(problem.vehicles)
    has_first = bool((priorities(network)[problem.tasks["segment"]] == 0).any())
    asked_s = np.maximum(np.array(goal.deadline_s) + min(lanes.snow_ends_s, 0), 0)
    goal = replace(
        goal,
        makespan=objective.finish_after,
        total=objective.work / fleet,
        vehicle_s=0,
        finish=(goal.finish[0] * has_first, *[0.0] * len(goal.finish[1:])),
        deadline_s=tuple(np.minimum(asked_s, _pressing_s(problem, lanes)).tolist()),
    )
    near = nearest_segments(problem.roads, problem.work.sweeps > 0, problem.rank * goal.ranked)
    return replace(problem, goal=goal, near=near)


def _pressing_s(problem: Problem, lanes: Lanes) -> Floats:
    """By rank: a deadline for lanes that even a late lap would not see through the clearing."""
    tasks, fleet, ranks = problem.tasks, len(problem.vehicles), len(problem.goal.deadline_s)
    arcs = np.column_stack([tasks["arc"], tasks["arc"] ^ 1])
    sweep_s = np.nan_to_num(problem.plough_s[:, arcs].min(axis=(0, 2)), posinf=0)
    takes_s = OVERHEAD * np.bincount(tasks["rank"], sweep_s, ranks).cumsum() / fleet
    rank, release_s = tasks["rank"][lanes.row], max(lanes.snow_ends_s, 0)
    passed_s = np.maximum(lanes.snow_ends_s - 2 * takes_s[rank], lanes.latest_s)
    overdue_s = np.full(ranks, np.inf)
    np.minimum.at(overdue_s, rank, lanes.curve.overdue_s(passed_s, *lanes.limits[lanes.standard].T))
    deadline_s = np.maximum(overdue_s - release_s, OVERHEAD * takes_s)
    return np.where(deadline_s < takes_s[-1], deadline_s, np.inf)


def posed(fleet: Fleet, lanes: Lanes, starts: list[int] | None = None) -> Problem:
    """The problem for the search. Shifts set no limit, as a rest begins another.

    Given time, each vehicle drives out to one of the `starts` before the snow ends, fully loaded.
    """

    def vehicle_at(vehicle: Vehicle, start: int) -> Vehicle:
        spare_s = max(lanes.snow_ends_s, 0) - vehicle.ready_s
        vehicle = replace(vehicle, shift_s=math.inf, range_m=math.inf, ready_s=max(-spare_s, 0))
        if spare_s < _TIME_TO_SPREAD_S:
            return vehicle
        used = vehicle.hopper_used * (not vehicle.refills)
        return replace(
            vehicle, start=Site(state=start) if start >= 0 else vehicle.end, hopper_used=used
        )

    vehicles = map(vehicle_at, fleet.problem.vehicles, starts or [-1] * len(fleet))
    return replace(fleet.problem, vehicles=tuple(vehicles))


def far_starts(fleet: Fleet, draft: Draft) -> list[int]:
    """Of each route's first sweeps, the farthest from the yard: the drive out is then spared."""
    starts, ranked = [], draft.problem.goal.ranked
    for number, route in enumerate(draft.routes):
        rank = draft.problem.tasks_of(route)["rank"] * ranked
        states = route["state"][rank == rank.min(initial=99)]
        out, _ = fleet.yard_legs(number, states)
        starts.append(int(states[out.argmax()]) if len(states) else -1)
    return starts


def starts_before(draft: Draft) -> list[int]:
    """For each route: the state that leads most easily into its first sweep."""
    roads, starts = draft.problem.roads, []
    for vehicle, route in zip(draft.problem.vehicles, draft.routes, strict=True):
        turns = np.flatnonzero(np.isin(roads.turns.target, route["state"][:1]))
        turns = turns[roads.main[vehicle.kind, roads.turns.source[turns]]]
        easiest = turns[np.argsort(roads.turn_s[vehicle.kind, turns])[:1]]
        starts.append(int(roads.turns.source[easiest].max(initial=-1)))
    return starts


def within_reach(fleet: Fleet) -> Fleet:
    """The fleet, with no type sent to a street that it cannot clear and leave within a shift."""
    problem, roads = fleet.problem, fleet.problem.roads
    arcs, can = roads.turns.arc, np.zeros(problem.plough_s.shape, np.bool_)
    junctions_s = (problem.junction_s[roads.head] + problem.junction_s[roads.tail])[arcs]
    metres = np.ceil(roads.length_m[arcs]).astype(np.int64)
    for number in np.unique(fleet.sites[0], return_index=True)[1].tolist():
        kind = problem.vehicles[number].kind
        ticks = problem.travel.pack(problem.plough_s[kind, arcs] + junctions_s) >> METRE_BITS
        fits = fleet.fits(number, np.arange(len(arcs)), ticks + 1, metres)
        can[kind, arcs[fits]] = True
    beyond = np.isfinite(problem.plough_s) & ~can
    whole_streets = np.repeat(beyond[:, ::2] | beyond[:, 1::2], 2, axis=1)
    plough_s = np.where(whole_streets, np.inf, problem.plough_s)
    return Fleet(replace(problem, plough_s=plough_s), fleet.used)


def drivable(fleet: Fleet, draft: Draft) -> Draft:
    """The draft less any street that its vehicle cannot clear and leave within a shift."""
    while True:
        lost = []
        for number, route in enumerate(draft.routes):
            passes = _passes(draft, None, number)
            ticks, metres = passes["end"] - passes["begin"], passes["end_m"] - passes["begin_m"]
            fits = fleet.fits(number, passes["state"], ticks, metres)
            lost += draft.problem.segments_of(route)[~fits].tolist()
        if not lost:
            return draft
        routes = [route[~np.isin(draft.problem.segments_of(route), lost)] for route in draft.routes]
        draft = draft_of(draft.problem, routes)


def last_rota(fleet: Fleet, lanes: Lanes, draft: Draft) -> Rota:
    """A draft's routes as laps, cut at their refills and where a shift must end."""
    routes, release = [], math.ceil(max(lanes.snow_ends_s, 0) / draft.problem.roads.tick_s)
    for number, route in enumerate(draft.routes):
        passes = _passes(draft, lanes, number)
        is_out = lanes.snow_ends_s < _TIME_TO_SPREAD_S and fleet.records[number]["state"] >= 0
        routes.append((passes, last_laps(fleet, number, passes, route["refills"], is_out)))
        routes[-1][1]["not_before"] = release
    return rota_of(routes)


def last_laps(
    fleet: Fleet, number: int, passes: Records, refills: np.ndarray, spent: bool
) -> Records:
    """One vehicle's laps along its passes. Each knows how much of its shift is still to come."""
    _, back = fleet.yard_legs(number, passes["state"])
    laps = [new_laps(number, [])]
    for first, end in fleet.cut(number, passes, by_salt=False, spent=spent):
        firsts = np.union1d(first, first + np.flatnonzero(refills[first:end]))
        ends = np.append(firsts[1:], end)
        shift = new_laps(number, list(zip(firsts, ends, strict=True)), last=True, owner=number)
        shift["refills"] = refills[firsts]
        shift["more_ticks"] = (
            passes["end"][end - 1] - passes["end"][ends - 1] + (back[end - 1] >> METRE_BITS)
        )
        shift["more_m"] = (
            passes["end_m"][end - 1] - passes["end_m"][ends - 1] + (back[end - 1] & METRES)
        )
        laps.append(shift)
    return np.concatenate(laps).astype(laps[0].dtype)


def cut_again(fleet: Fleet, rota: Rota) -> Rota:
    """The rota with each lap of its last clearing cut to fit the fleet's shifts as they are now."""
    routes = []
    for lap in rota.laps[rota.laps["last"]]:
        passes = rota.passes(lap)
        parts = last_laps(fleet, lap["vehicle"], passes, np.zeros(len(passes), np.bool_), False)
        parts["not_before"], parts["rests"][:1] = lap["not_before"], lap["rests"]
        routes.append((passes, parts))
    return rota.interim.then(rota_of(routes))


def due_times_s(problem: Problem, lanes: Lanes, rota: Rota) -> Floats:
    """By task: when its lane is overdue after the rota's laps, on the last clearing's clock."""
    cleared_s = lanes.latest_s.copy()
    for lap in rota.laps[~rota.laps["last"]]:
        passes = rota.passes(lap)
        times_s = (passes["end"] - passes["begin"][0] + lap["start"]) * problem.roads.tick_s
        np.maximum.at(cleared_s, passes["lane"], times_s)
    due_s = lanes.curve.overdue_s(cleared_s, *lanes.limits[lanes.standard].T)
    by_segment_s = np.full(len(problem.xy), np.inf)
    np.minimum.at(by_segment_s, lanes.arc >> 1, due_s - max(lanes.snow_ends_s, 0))
    return by_segment_s[problem.tasks["segment"]]


def _passes(draft: Draft, lanes: Lanes | None, number: int) -> Records:
    """A route's sweeps, each with its junctions and waits."""
    problem, tick_s, driven = draft.problem, draft.problem.roads.tick_s, draft.timetable.of(number)
    length_m, sweeps = problem.roads.length_m[driven["arc"]], driven[driven["ploughs"]]
    end_m, tasks = length_m.cumsum()[driven["ploughs"]], problem.tasks[sweeps["row"]]
    begin_s = sweeps["end_s"] - sum(sweeps[n] for n in ("pass_s", "lag_s", "wait_s", "opening_s"))
    ticks = _rounded(begin_s / tick_s), _rounded((sweeps["end_s"] + sweeps["closing_s"]) / tick_s)
    metres = _rounded(end_m - length_m[driven["ploughs"]]), _rounded(end_m)
    lane = lanes.lane_of[sweeps["arc"]] if lanes else sweeps["arc"]
    lane = np.where(tasks["kind"] == Sweep.MIDDLE, -1, lane)
    passes = new_passes(sweeps["state"], lane, ticks, metres, tasks["salt"])
    passes["task"] = tasks["id"]
    return passes


def _rounded(amounts: Floats) -> Ints:
    return np.rint(amounts).astype(np.int64)
