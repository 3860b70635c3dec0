"""What a re-plan in mid-storm takes over: the storm's clock, the passes made, the laps ahead."""

from collections import Counter
from collections.abc import Sequence
from datetime import datetime
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from snowcore.common.arrays import Ints, Records
from snowcore.problem.problem import Problem
from snowcore.schemas.errors import InputError
from snowcore.schemas.plan import Plan, Route, Step
from snowcore.schemas.progress import DoneSweep, Progress
from snowcore.schemas.snowfall import Snowfall
from snowcore.search.assign import states_for
from snowcore.snow.curve import Curve
from snowcore.storm.fleet import Fleet
from snowcore.storm.lanes import Lanes
from snowcore.storm.rota import Rota, circuit_passes, new_laps, owner_of, rota_of
from snowcore.streets.network import Network

_ROUNDING_S = 0.05


class LapAhead(NamedTuple):
    """What is left of one of a plan's laps, or of one load in it."""

    vehicle: int
    start_s: float
    refills: bool
    states: Ints


class Earlier(NamedTuple):
    """An earlier plan's last clearing, by vehicle; and in a re-plan, its laps before that."""

    sweeps: list[Ints]
    laps: Sequence[LapAhead] | None = None


def storm_clock_s(
    previous: Plan, progress: Progress, snowfall: Snowfall, starts_at: datetime | None
) -> float:
    """How long after the snowfall's start the re-plan begins."""
    if previous.storm:
        return previous.storm.starts_at.timestamp() + progress.at_s - snowfall.starts_at.timestamp()
    if starts_at is None:
        raise InputError("starts_at: to turn one clearing into a storm plan, say when that begins")
    return starts_at.timestamp() - snowfall.starts_at.timestamp()


def in_storm(network: Network, progress: Progress, snowfall: Snowfall, at_s: float) -> Progress:
    """A sweep made before the snow's end, or beside such a middle sweep, was an interim pass.

    Of those, only each lane's latest are kept.
    """
    ends_s = Curve.of(snowfall, at_s - progress.at_s).ends_s(network.area.storm.leave_cm)

    def is_early(sweep: DoneSweep) -> bool:
        began_s = sweep.end_s if sweep.start_s is None else sweep.start_s
        return bool(sweep.interim) or (began_s or 0) < ends_s - _ROUNDING_S

    def pieces(sweep: DoneSweep) -> set[frozenset[int]]:
        return set(map(frozenset, pairwise(sweep.nodes)))

    middles = [sweep for sweep in progress.done if sweep.sweep == "middle"]
    again = {piece for sweep in middles if is_early(sweep) for piece in pieces(sweep)}
    again -= {piece for sweep in middles if not is_early(sweep) for piece in pieces(sweep)}
    done, seen, widest = [], Counter[tuple[int, ...]](), max(network.sides.max(), 1)
    for sweep in sorted(progress.done, key=lambda each: -(each.end_s or 0)):
        is_interim = is_early(sweep) or bool(again and again & pieces(sweep))
        seen[*sweep.nodes] += sweep.sweep != "middle"
        if not is_interim:
            done.append(sweep)
        elif sweep.sweep != "middle" and seen[*sweep.nodes] <= widest:
            done.append(sweep if sweep.interim else sweep.model_copy(update={"interim": True}))
    return progress.model_copy(update={"done": done[::-1]})


def laps_ahead(
    network: Network, problem: Problem, plan: Plan, progress: Progress
) -> list[LapAhead]:
    """The interim passes that a plan still holds for the vehicles in service."""
    routes, laps = {route.vehicle: route for route in plan.routes}, []
    for number, vehicle in enumerate(problem.vehicles):
        runs: list[tuple[Step, bool, list[int]]] = []
        refills = has_stopped = False
        for step in _steps_ahead(routes.get(vehicle.name), progress):
            if not step.interim:
                refills |= step.action == "refill"
                has_stopped |= len(step.nodes) == 1
                continue
            if not runs or has_stopped or step.lap != runs[-1][0].lap:
                runs.append((step, refills, []))
            runs[-1][2].extend(network.arcs_along(step.nodes))
            refills = has_stopped = False
        for first, loads, arcs in runs:
            states = states_for(problem, vehicle.kind, np.array(arcs, np.int64))
            laps.append(LapAhead(number, first.start_s - progress.at_s, loads, states))
    return laps


def rota_ahead(fleet: Fleet, lanes: Lanes, laps: Sequence[LapAhead]) -> Rota:
    """Those laps, less the lanes that their vehicles may no longer plough."""
    problem, routes = fleet.problem, list[tuple[Records, Records]]()
    for number, start_s, refills, states in laps:
        kind, arcs = problem.vehicles[number].kind, problem.roads.turns.arc[states]
        is_open = (lanes.lane_of[arcs] >= 0) & np.isfinite(problem.plough_s[kind, arcs])
        states = states[is_open & np.isin(problem.pin[arcs >> 1], (-1, number))]
        if len(states):
            passes = circuit_passes(problem, lanes, kind, states)
            own = new_laps(number, fleet.cut(number, passes), owner=owner_of(problem, passes))
            own["not_before"], own["refills"][:1] = start_s / problem.roads.tick_s, refills
            routes.append((passes, own))
    return rota_of(routes)


def _steps_ahead(route: Route | None, progress: Progress) -> list[Step]:
    """Those after the last that positions show its vehicle to have made; else by the clock."""
    if route is None:
        return []
    own = [s for s in progress.done if s.vehicle == route.vehicle and (s.end_s or 0) > 0]
    if progress.source == "gps" and own:
        last = max(own, key=lambda sweep: sweep.end_s or 0)
        alike = [
            n for n, s in enumerate(route.steps) if s.sweep and s.nodes[-2:] == last.nodes[-2:]
        ]
        if alike:
            place = min(alike, key=lambda n: abs(route.steps[n].end_s - (last.end_s or 0)))
            return route.steps[place + 1 :]
    return [step for step in route.steps if step.start_s >= progress.at_s]
