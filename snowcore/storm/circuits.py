"""Circuits for each tier of lanes, routed by branch-and-dive, and the ways to share them out."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, chain, pairwise
from typing import NamedTuple

import numpy as np

from snowcore.common.arrays import Flags, Ints, Records
from snowcore.common.deadline import Deadline
from snowcore.problem.neighbours import nearest_segments
from snowcore.problem.problem import Problem
from snowcore.problem.tasks import Routes, Sweep
from snowcore.route.branch import Branching
from snowcore.search.jobs import ALWAYS_FITS, Routed, RouteJob
from snowcore.storm.anneal.workspace import LAP, PASS, SHARE
from snowcore.storm.fleet import Fleet
from snowcore.storm.lanes import Lanes
from snowcore.storm.rota import Rota, circuit_passes, owner_of

_RULES = Branching(most_branchings=1, root_rounds=12, most_dives=2)
_CREW_SHARES = (0.02, 0.05, 0.08, 0.12, 0.17, 0.25, 0.33, 0.5, 0.66, 0.8, 1)


class Circuit(NamedTuple):
    """A tour of some lanes, which any vehicle of its crew may drive."""

    group: int  # those of one group cover a set of lanes between them
    crew: tuple[int, ...]
    states: Ints


@dataclass(frozen=True, eq=False)
class Library:
    """The circuits' passes, and covers: cover `c` is `shares[shares_at[c]:shares_at[c + 1]]`."""

    pool: Records
    ends: Ints  # by pass: where its circuit ends
    shares: Records
    shares_at: Ints
    crews: Ints

    @property
    def rota(self) -> Rota:
        """With no laps yet."""
        return Rota(self.pool, len(self.pool), np.zeros(0, LAP))


@dataclass(frozen=True)
class CircuitJob:
    """Route one circuit."""

    name: str
    group: int
    crew: tuple[int, ...]
    routing: RouteJob

    def __call__(self) -> Circuit:
        routed: Routed = self.routing()
        return Circuit(self.group, self.crew, routed.route["state"].copy())


def circuit_jobs(
    fleet: Fleet, lanes: Lanes, tiers: list[Flags], last: Routes, deadline: Deadline, seed: int
) -> list[CircuitJob]:
    """Jobs for each run of tiers from the first, each tier alone, and each beat of all tiers.

    A circuit has the lanes that its crew has in the last clearing, so it keeps all the same rules.
    """
    runs = list(accumulate(tiers, np.logical_or))
    groups = [(chosen, ALWAYS_FITS) for chosen in (*runs, *tiers[1:])]
    groups += [(runs[-1], 0)] if runs and len(fleet) > 1 else []
    jobs: list[CircuitJob] = []
    all_sweeps = sum(lanes.width[chosen].sum() for chosen, _ in groups)
    for group, (chosen, most_sweeps) in enumerate(groups):
        problem = _lanes_alone(fleet.problem, lanes, chosen)
        routes = [route[np.isin(route["task"], problem.tasks["id"])] for route in last]
        for crew in _crews(problem, last, routes, most_sweeps):
            known = np.concatenate([routes[number] for number in crew]).astype(routes[0].dtype)
            known["refills"] = False
            alone = problem.for_crew(crew[:1], problem.tasks_of(known)).unlimited()
            seconds = 3 * deadline.left_s * len(known) / all_sweeps
            routing = RouteJob(alone, known, deadline, seconds, _RULES, seed)
            jobs.append(CircuitJob(f"circuit {len(jobs) + 1}", group, crew, routing))
    return jobs


def library_of(fleet: Fleet, lanes: Lanes, circuits: Sequence[Circuit]) -> Library:
    """Each group of circuits, cut evenly among few or many of their crews."""
    problem = fleet.problem
    kinds = [problem.vehicles[circuit.crew[0]].kind for circuit in circuits]
    pools = [
        circuit_passes(problem, lanes, k, c.states) for k, c in zip(kinds, circuits, strict=True)
    ]
    at = np.cumsum([0, *map(len, pools)])
    crews_at = np.cumsum([0, *(len(circuit.crew) for circuit in circuits)])

    def shares(number: int, parts: int) -> Iterator[tuple[int, ...]]:
        crew, pool = circuits[number].crew, pools[number]
        for place, first, end in _shared_out(fleet, crew[0], pool, parts):
            owner = owner_of(problem, pool[first:end])
            yield at[number] + first, at[number] + end, owner, crews_at[number], len(crew), place

    covers = []
    for group in dict.fromkeys(circuit.group for circuit in circuits):
        members = [number for number, circuit in enumerate(circuits) if circuit.group == group]
        sizes = np.outer(_CREW_SHARES, [len(circuits[number].crew) for number in members])
        for parts in np.unique(np.ceil(sizes - 0.05).clip(1).astype(int), axis=0).tolist():
            covers.append([*chain.from_iterable(map(shares, members, parts))])
    return Library(
        pool=np.concatenate([np.zeros(0, PASS), *pools]).astype(PASS),
        ends=np.repeat(at[1:], np.diff(at)).astype(np.int64),
        shares=np.array([share for cover in covers for share in cover], SHARE),
        shares_at=np.cumsum([0, *map(len, covers)]),
        crews=np.array([number for circuit in circuits for number in circuit.crew], np.int64),
    )


def _shared_out(
    fleet: Fleet, number: int, passes: Records, count: int
) -> Iterator[tuple[int, int, int]]:
    """Even parts for so many vehicles like this one: each lap's place, first pass and end."""
    edges = np.searchsorted(passes["end"], np.linspace(0, passes["end"][-1], count + 1), "right")
    edges[0], edges[-1] = 0, len(passes)
    for place, (begin, end) in enumerate(pairwise(edges.tolist())):
        yield from ((place, begin + a, begin + b) for a, b in fleet.cut(number, passes[begin:end]))


def _lanes_alone(problem: Problem, lanes: Lanes, chosen: Flags) -> Problem:
    """One pass along each of some lanes, from the yard, with no junction or partner to mind."""
    tasks = problem.tasks[problem.tasks["kind"] != Sweep.MIDDLE]
    tasks = tasks[chosen[lanes.lane_of[tasks["arc"]]]]
    tasks["tandem"], tasks["rank"] = False, 0
    wanted = np.bincount(tasks["segment"], minlength=len(problem.xy)) > 0
    return replace(
        problem,
        tasks=tasks,
        vehicles=tuple(replace(vehicle, start=vehicle.end) for vehicle in problem.vehicles),
        junction_s=0 * problem.junction_s,
        junction_share_s=0 * problem.junction_share_s,
        near=nearest_segments(problem.roads, wanted, np.zeros(len(wanted), np.int64)),
    )


def _crews(
    problem: Problem, last: Routes, routes: Routes, most_sweeps: int
) -> Iterator[tuple[int, ...]]:
    """Vehicles of one type with beats side by side. One with pinned lanes keeps to itself."""
    hubs = np.array(
        [
            problem.xy[problem.roads.turns.arc[r["state"]] >> 1].sum(axis=0) / max(len(r), 1)
            for r in last
        ]
    )
    sweeps, alike = np.array([len(route) for route in routes]), dict[tuple[int, int], list[int]]()
    for number, vehicle in enumerate(problem.vehicles):
        keeps = number if number in problem.tasks["pin"] else -1
        alike.setdefault((vehicle.kind, keeps), []).append(number)
    waiting = [np.array(crew) for crew in alike.values()]
    while waiting:
        crew = waiting.pop()
        if len(crew) > 1 and sweeps[crew].sum() > most_sweeps:
            axis = np.ptp(hubs[crew], axis=0).argmax()
            waiting += np.array_split(crew[np.argsort(hubs[crew, axis], kind="stable")], 2)
        elif sweeps[crew].any():
            yield tuple(crew.tolist())
