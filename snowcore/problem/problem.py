"""The one problem that the optimisers solve: sweeps on a mixed graph, shared among vehicles."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from snowcore.common.arrays import Flags, Floats, Ints, Records
from snowcore.problem.reason import Reason
from snowcore.problem.roads import Roads, Site
from snowcore.problem.tasks import (
    NOBODY,
    STOP,
    Routes,
    Sweep,
    earlier_equals,
    with_columns,
    work_of,
)
from snowcore.problem.travel import Travel
from snowcore.problem.work import Work


@dataclass(frozen=True, kw_only=True)
class Vehicle:
    """One vehicle, with what is left of its limits."""

    name: str
    kind: int  # its type: the row of `Roads.drive_s` and `Problem.plough_s`
    start: Site
    end: Site
    roams: bool = False  # it has no depot, so the search may move its start and end
    hopper: float = math.inf
    hopper_used: float = 0.0
    refills: tuple[int, ...] = ()  # states at whose end it may refill
    refill_s: float = 0.0
    shift_s: float = math.inf
    range_m: float = math.inf
    least_work_s: float = 0.0
    most_work_s: float = math.inf
    ready_s: float = 0.0  # it cannot set out sooner
    rest_s: float = math.inf  # in a storm, a wait so long at its `end` begins a new shift


@dataclass(frozen=True, kw_only=True)
class Goal:
    """The weights of the objective, which is counted in seconds."""

    makespan: float = 0.0
    total: float = 1.0
    vehicle_s: float = 0.0
    spread_m: float = 0.0  # for each metre between one sweep and its beat's hub
    change: float = 0.0
    finish: tuple[float, ...] = (0.0,)  # by rank
    deadline_s: tuple[float, ...] = (math.inf,)  # by rank
    late: float = 20.0  # for each second past a deadline or due time, or short of the least work
    strict: bool = False

    @property
    def ranked(self) -> bool:
        """Whether the order of the ranks matters."""
        return self.strict or any(self.finish) or min(self.deadline_s) < math.inf


def _by_segment(column: str, default: float) -> "cached_property[np.ndarray]":
    """A column of the task table, for code that thinks in streets."""

    def values(problem: "Problem") -> np.ndarray:
        found = np.full(len(problem.xy), default)
        found[problem.tasks["segment"]] = problem.tasks[column]
        return found

    return cached_property(values)


@dataclass(frozen=True, eq=False, kw_only=True)
class Problem:
    """Maps and benchmark files both load into this. Segment `s` has arcs `2s` and `2s + 1`."""

    travel: Travel
    tasks: Records  # the task table
    vehicles: tuple[Vehicle, ...]
    goal: Goal

    plough_s: Floats  # by type and arc; infinite where the type may not plough
    junction_s: Floats  # by vertex: its task's time, if its streets are swept
    junction_share_s: Floats  # by arc: what the search expects a sweep to spend on junctions

    xy: Floats  # by segment, in metres
    near: Ints  # by segment: itself and its neighbours with work, nearest first; padded with -1

    swept_before: Flags  # by arc, in a re-plan
    left_out: dict[int, Reason] = field(default_factory=dict)  # why a segment lacks some tasks

    @property
    def roads(self) -> Roads:
        """The graph that the vehicles drive on."""
        return self.travel.roads

    @cached_property
    def work(self) -> Work:
        """The tasks, counted by street."""
        return work_of(self.tasks, len(self.xy))

    salt = _by_segment("salt", 0.0)
    rank = _by_segment("rank", 0)
    pin = _by_segment("pin", NOBODY)
    any_time = _by_segment("any_time", False)
    tandem = _by_segment("tandem", False)

    @property
    def streets_swept_before(self) -> Flags:
        """By segment: whether a sweep was made on it before a re-plan."""
        return self.swept_before[::2] | self.swept_before[1::2]

    @property
    def loads(self) -> float:
        """How many of the fleet's mean hoppers the salt fills."""
        return float(self.tasks["salt"].sum() * np.mean([1 / v.hopper for v in self.vehicles]))

    def rows(self, ids: Ints) -> Ints:
        """Where the tasks with these ids stand in the table."""
        return np.searchsorted(self.tasks["id"], ids)

    def tasks_of(self, route: Records) -> Records:
        """The task of each of a route's stops."""
        return self.tasks[self.rows(route["task"])]

    def segments_of(self, route: Records) -> Ints:
        """The segment of each of a route's stops."""
        return self.roads.turns.arc[route["state"]] >> 1

    def no_routes(self) -> Routes:
        """An empty route for each vehicle."""
        return [np.zeros(0, STOP) for _ in self.vehicles]

    def able(self, kind: int) -> Flags:
        """The segments on which a type can make all the sweeps, by segment."""
        can = np.isfinite(self.plough_s[kind])
        sides = can | (self.work.sides == 0)
        return sides[::2] & sides[1::2] & (can[::2] | can[1::2])

    def least_plough_s(self) -> float:
        """The time of all sweeps, each at the quickest that any vehicle makes it."""
        kinds, arc = sorted({vehicle.kind for vehicle in self.vehicles}), self.tasks["arc"]
        ways = [arc, arc + (self.tasks["kind"] != Sweep.SIDE)]
        quickest = self.plough_s[:, ways][kinds].min(axis=(0, 1), initial=np.inf)
        return float(np.nan_to_num(quickest, posinf=0).sum())

    def with_tasks(self, **columns: Any) -> "Problem":
        """The same problem with new values, by row, in some columns of its table."""
        return replace(self, tasks=with_columns(self.tasks, **columns))

    def unlimited(self) -> "Problem":
        """The problem of the least total time, with no limits, priorities, pins or set times."""
        free = (Vehicle(name=v.name, kind=v.kind, start=v.start, end=v.end) for v in self.vehicles)
        plain = self.with_tasks(pin=NOBODY, previous=NOBODY, release_s=0, due_s=math.inf)
        return replace(plain, vehicles=tuple(free), goal=Goal())

    def for_crew(self, crew: Sequence[int], tasks: Records) -> "Problem":
        """The problem of some of the vehicles making some of the tasks."""
        number = np.full(len(self.vehicles) + 1, len(crew))  # one past the last is nobody here
        number[list(crew)], number[NOBODY] = np.arange(len(crew)), NOBODY
        tasks = tasks[np.argsort(tasks["id"])]
        tasks["pin"], tasks["previous"] = number[tasks["pin"]], number[tasks["previous"]]
        return replace(self, tasks=tasks, vehicles=tuple(self.vehicles[index] for index in crew))

    def part(self, crew: Sequence[int], work: Work) -> "Problem":
        """As `for_crew`, with the tasks given as counts."""
        side, arc = self.tasks["kind"] == Sweep.SIDE, self.tasks["arc"]
        wanted = np.where(side, work.sides[arc], work.free[arc >> 1])
        return self.for_crew(crew, self.tasks[earlier_equals(2 * arc + side) < wanted])
