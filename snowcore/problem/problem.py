"""The one problem that the optimisers solve: sweeps on a mixed graph, shared among vehicles."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from snowcore.common.arrays import Flags, Floats, Ints
from snowcore.problem.reason import Reason
from snowcore.problem.roads import Roads, Site
from snowcore.problem.travel import Travel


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
    strict: bool = False
    any_trips: bool = False  # vehicles are trips, as many as needed, and all is always served

    @property
    def ranked(self) -> bool:
        """Whether the order of the ranks matters."""
        return self.strict or any(self.finish) or min(self.deadline_s) < math.inf


@dataclass(frozen=True, eq=False, kw_only=True)
class Work:
    """Sweeps to be made."""

    sides: Ints  # by arc: sweeps in that direction
    free: Ints  # by segment: 1 for one more sweep, in either direction
    ordered: Flags  # by segment: the free sweep comes first, and one vehicle makes them all

    @property
    def sweeps(self) -> Ints:
        """All sweeps, by segment."""
        return self.sides[::2] + self.sides[1::2] + self.free

    def only(self, segments: Flags) -> "Work":
        """The work on some segments."""
        return Work(
            sides=self.sides * np.repeat(segments, 2),
            free=self.free * segments,
            ordered=self.ordered & segments,
        )

    def done_by(self, arcs: Ints) -> "Work":
        """The part of this work that sweeps along these arcs do, with the freedom it has."""
        made = np.bincount(arcs, minlength=len(self.sides))
        whole = made[::2] + made[1::2] == self.sweeps
        part = self.only(whole)
        sides = np.where(np.repeat(whole, 2), part.sides, made)
        return Work(sides=sides, free=part.free, ordered=part.ordered)

    def left_by(self, arcs: Ints) -> "Work":
        """What sweeps along these arcs leave of this work."""
        spare = np.bincount(arcs, minlength=len(self.sides)) - self.sides
        free = self.free * (np.maximum(spare[::2], spare[1::2]) <= 0)
        return Work(sides=np.maximum(-spare, 0), free=free, ordered=self.ordered & (free > 0))

    def __add__(self, other: "Work") -> "Work":
        return Work(
            sides=self.sides + other.sides,
            free=self.free + other.free,
            ordered=self.ordered | other.ordered,
        )


@dataclass(frozen=True, eq=False, kw_only=True)
class Problem:
    """Maps and benchmark files both load into this. Segment `s` has arcs `2s` and `2s + 1`."""

    travel: Travel
    work: Work
    vehicles: tuple[Vehicle, ...]
    goal: Goal

    plough_s: Floats  # by type and arc; infinite where the type may not plough
    junction_s: Floats  # by vertex: its task's time, if its streets are swept
    junction_share_s: Floats  # by arc: what the search expects a sweep to spend on junctions

    # By segment
    xy: Floats  # metres
    near: Ints  # itself and the nearest segments with work, nearest first; padded with -1
    salt: Floats  # for each sweep
    rank: Ints  # 0 is the most urgent
    any_time: Flags  # outside the order of the ranks
    tandem: Flags
    pin: Ints  # the vehicle that must clear it, or -1
    home: Ints  # the vehicle that had it before a re-plan, or -1

    swept_before: Flags  # by arc, in a re-plan
    left_out: dict[int, Reason] = field(
        default_factory=dict
    )  # by segment with sweeps not in `work`

    @property
    def roads(self) -> Roads:
        """The graph that the vehicles drive on."""
        return self.travel.roads

    @property
    def streets_swept_before(self) -> Flags:
        """By segment: whether a sweep was made on it before a re-plan."""
        return self.swept_before[::2] | self.swept_before[1::2]

    def able(self, kind: int) -> Flags:
        """The segments on which a type can make all the sweeps, by segment."""
        can = np.isfinite(self.plough_s[kind])
        sides = can | (self.work.sides == 0)
        return sides[::2] & sides[1::2] & (can[::2] | can[1::2])

    def least_plough_s(self) -> float:
        """The time of all sweeps, each at the quickest that any vehicle makes it."""
        kinds = sorted({vehicle.kind for vehicle in self.vehicles})
        quickest = self.plough_s[kinds].min(axis=0, initial=np.inf)
        either = quickest.reshape(-1, 2).min(axis=1)
        return float(
            self.work.sides @ np.nan_to_num(quickest, posinf=0)
            + self.work.free @ np.nan_to_num(either, posinf=0)
        )

    def unlimited(self) -> "Problem":
        """The problem of the least total time, with no limits, priorities or pins."""
        free = (Vehicle(name=v.name, kind=v.kind, start=v.start, end=v.end) for v in self.vehicles)
        nobody = np.full_like(self.pin, -1)
        return replace(self, vehicles=tuple(free), goal=Goal(), pin=nobody, home=nobody)

    def part(self, crew: Sequence[int], work: Work) -> "Problem":
        """The problem of some of the vehicles doing some of the work."""
        number = np.full(len(self.vehicles) + 1, len(crew))  # one past the last is nobody here
        number[list(crew)], number[-1] = np.arange(len(crew)), -1
        return replace(
            self,
            work=work,
            vehicles=tuple(self.vehicles[index] for index in crew),
            pin=number[self.pin],
            home=number[self.home],
        )
