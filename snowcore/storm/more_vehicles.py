"""How many more vehicles would meet the standard: an estimate, from short searches."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from snowcore.common.arrays import Records
from snowcore.common.deadline import Deadline
from snowcore.search.options import Runner
from snowcore.storm.anneal.annealer import Cooling, Night
from snowcore.storm.anneal.loop import LAPS, SWEEPS, WAVES
from snowcore.storm.circuits import Circuit, library_of
from snowcore.storm.clearing import last_laps
from snowcore.storm.jobs import Priced, RotaJob
from snowcore.storm.rota import Rota, rota_of

_KEEN = 30  # times the usual weight of overdue lanes
_TOLERATED_S = 120  # for the mean lane, over the whole storm
_GROWTH = (0, 0.1, 0.2, 0.35, 0.5, 0.75, 1, 1.5, 2, 3)  # the larger fleets that are tried
_MOVES = {WAVES: 6000, LAPS: 8000, SWEEPS: 30_000}
_ENOUGH_LANES = 1000  # with fewer, fewer moves do


def more_vehicles(
    night: Night, circuits: Sequence[Circuit], best: Priced, deadline: Deadline, runner: Runner
) -> int | None:
    """The first number with which lanes are hardly overdue, however much work that takes."""
    lanes, fleet = night.lanes, night.fleet
    has_limit = np.isfinite(lanes.limits[lanes.standard, 0])
    tolerated_s = _TOLERATED_S * (lanes.weight * has_limit) @ lanes.width
    if best.overdue_s <= tolerated_s:
        return 0 if tolerated_s else None
    keen = replace(night, lanes=replace(lanes, weight=_KEEN * lanes.weight))
    work = np.bincount(best.rota.laps["vehicle"], best.rota.laps["end"] - best.rota.laps["first"])
    busiest = [n for n in np.argsort(-work, kind="stable") if n not in fleet.problem.tasks["pin"]]
    counts = np.unique(np.ceil(len(fleet) * np.array(_GROWTH)).astype(int)) if busiest else [0]
    effort = min(len(lanes) / _ENOUGH_LANES, 1) ** 0.5
    for tried, more in enumerate(counts):
        if deadline.passed:
            break
        larger, bare = _with_twins(keen, circuits, best.rota, np.resize(busiest, more).tolist())
        seconds = deadline.left_s / min(len(counts) - tried, 4) / 3
        heats_s = {WAVES: 0.1 * best.cost_s, LAPS: 1000.0, SWEEPS: 100.0}
        coolings = [
            Cooling(g, heats_s[g], heats_s[g] / 30, effort * _MOVES[g], seconds) for g in _MOVES
        ]
        as_planned = best.rota.interim.then(bare)
        jobs = [
            RotaJob(f"{more} more vehicles, afresh", larger, bare, tuple(coolings), deadline, 1),
            RotaJob(f"{more} more vehicles", larger, as_planned, tuple(coolings[1:]), deadline, 2),
        ]
        if min(result.overdue_s for result in runner(jobs)) <= _KEEN * tolerated_s:
            return int(more)
    return None


def _with_twins(
    night: Night, circuits: Sequence[Circuit], rota: Rota, of: list[int]
) -> tuple[Night, Rota]:
    """Each twin joins its vehicle's crews, and takes an even part of its last clearing."""
    count, fleet = len(night.fleet), night.fleet.with_twins(of)

    def with_twins(crew: Sequence[int]) -> tuple[int, ...]:
        return (*crew, *(count + twin for twin, number in enumerate(of) if number in crew))

    library = library_of(
        fleet, night.lanes, [c._replace(crew=with_twins(c.crew)) for c in circuits]
    )
    routes: list[tuple[Records, Records]] = []
    for number in range(count):
        sharers = with_twins([number])
        laps = rota.of(number)[rota.of(number)["last"]]
        for lap in laps:
            edges = np.linspace(lap["first"], lap["end"], len(sharers) + 1).astype(int)
            for sharer, (first, end) in zip(sharers, pairwise(edges), strict=True):
                passes = rota.pool[first:end]
                parts = last_laps(fleet, sharer, passes, np.zeros(len(passes), np.bool_), False)
                parts["not_before"] = lap["not_before"]
                routes.append((passes, parts))
    return replace(night, fleet=fleet, library=library), library.rota.then(rota_of(routes))
