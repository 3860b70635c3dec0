"""How a plan stands at one moment: its vehicles, its lanes, and when each priority should end."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from snowcore.common.arrays import Flags, Floats, Ints
from snowcore.gps.pace import Pace, finish_range, fit_pace
from snowcore.live.fleet import Fleet
from snowcore.live.follower import VehicleState
from snowcore.live.lanes import PASS, Lanes, lanes_at
from snowcore.problem.build import priorities

PASSED_BY_M = 300.0  # a sweep so far behind its vehicle, and not made, was left out
PACE_SWEEPS = 10  # make one piece of work, so that turns and short stops are in it
PACE_PIECES = 30  # of each vehicle, the latest


class PriorityState(NamedTuple):
    """One priority's sweeps, those of earlier plans included. Times count from 1970."""

    priority: int
    done_km: float
    planned_km: float
    planned_s: float | None  # None once nothing is left on any route
    expected_s: float | None
    early_s: float | None  # the end falls between these two in four nights of five
    late_s: float | None


@dataclass(frozen=True, eq=False)
class Standing:
    """It keeps its own copy of all that the fleet goes on to change. Arrays are by sweep."""

    fleet: Fleet
    now_s: float
    vehicles: dict[str, VehicleState]
    made_s: Floats
    trusted_m: dict[str, float]
    partly_m: float
    other_passes: np.ndarray  # `PASS` rows: of earlier plans, and spare ones

    @classmethod
    def of(cls, fleet: Fleet, earlier: np.ndarray, now_s: float) -> "Standing":
        """A fleet as it is now."""
        spare = [(p.arc, p.start_s, p.end_s, False, True, True) for p in fleet.extras.spare]
        journeys = {name: each.memory.journey for name, each in fleet.followers.items()}
        return cls(
            fleet=fleet,
            now_s=now_s,
            vehicles={name: fleet.state(name) for name in {**fleet.courses, **fleet.followers}},
            made_s=fleet.made_s(),
            trusted_m={name: journey.evidence.trusted_m for name, journey in journeys.items()},
            partly_m=sum(each.memory.partly_m for each in fleet.followers.values()),
            other_passes=np.concatenate([earlier, np.array(spare, PASS)]),
        )

    @cached_property
    def made(self) -> Flags:
        """Whether each sweep has been seen made."""
        return ~np.isnan(self.made_s[:, 0])

    @property
    def ploughed_km(self) -> float:
        """Of this plan, with the part behind each vehicle of the street that it is on."""
        return float(self.fleet.sweep_m[self.made].sum() + self.partly_m) / 1000

    @property
    def planned_km(self) -> float:
        """All sweeps of this plan."""
        return float(self.fleet.sweep_m.sum()) / 1000

    @cached_property
    def left_out(self) -> Flags:
        """The sweeps that their vehicle has gone past without being seen to make them."""
        reached_m = np.zeros(len(self.made))
        for name, rows in self.fleet.rows.items():
            reached_m[rows] = self.trusted_m.get(name, 0)
            if self.vehicles[name].finished:
                reached_m[rows] += PASSED_BY_M
        return ~self.made & (self.fleet.sweeps["to_m"] < reached_m - PASSED_BY_M)

    @cached_property
    def assumed(self) -> Flags:
        """The sweeps that should be made by now, of vehicles that send no positions."""
        unheard = np.zeros(len(self.made), np.bool_)
        for name, rows in self.fleet.rows.items():
            unheard[rows] = self.vehicles[name].seen_s is None
        return unheard & ~self.made & (self.fleet.sweeps["end_s"] <= self._at_s)

    @cached_property
    def ahead(self) -> Flags:
        """The sweeps that are still to come."""
        return ~(self.made | self.left_out | self.assumed)

    @cached_property
    def expected_s(self) -> Floats:
        """When each sweep should end, on the plan's clock, if its vehicle loses no more time."""
        expected_s = self.fleet.sweeps["end_s"].copy()
        for name, course in self.fleet.courses.items():
            state = self.vehicles[name]
            if state.seen_s is not None and state.late_s is not None:
                planned_s = state.seen_s - self.fleet.start_s - state.late_s
                delays_s = course.delays_s(state.along_m, state.late_s, planned_s)
                expected_s[self.fleet.rows[name]] += delays_s[course.legs["ploughs"]]
        return np.where(self.ahead, np.maximum(expected_s, self._at_s), expected_s)

    @cached_property
    def lanes(self) -> Lanes:
        """Each lane's state now."""
        return self.lanes_at(self.now_s)

    def lanes_at(self, time_s: float) -> Lanes:
        """Each lane's state now or earlier."""
        fleet, passes = self.fleet, np.zeros(len(self.made), PASS)
        for name in ("arc", "start_s", "middle", "interim"):
            passes[name] = fleet.sweeps[name]
        passes["end_s"], passes["seen"] = self.expected_s, self.made
        passes["start_s"][self.made], passes["end_s"][self.made] = self.made_s[self.made].T
        made = np.concatenate([self.other_passes, passes[self.made | self.assumed]])
        at_s = time_s - fleet.start_s
        return lanes_at(fleet.network, fleet.plan, made, passes[self.ahead], fleet.start_s, at_s)

    @cached_property
    def priorities(self) -> list[PriorityState]:
        """The most urgent first."""
        fleet, earlier = self.fleet, self.other_passes[self.other_passes["end_s"] <= 0]
        own, before = fleet.sweeps["priority"], priorities(fleet.network)[earlier["arc"] >> 1]
        before_m, states = fleet.network.length_m[earlier["arc"] >> 1], []
        for priority in np.union1d(own, before).tolist():
            done_m = before_m[before == priority].sum()
            lengths_m = (fleet.sweep_m[(own == priority) & of].sum() for of in (self.made, True))
            done_km, planned_km = (float(done_m + length_m) / 1000 for length_m in lengths_m)
            ends_s: list[float | None] = [None] * 4
            if len(ahead := np.flatnonzero(self.ahead & (own == priority))):
                planned_s = fleet.sweeps["end_s"][own == priority].max()
                ends_s = [float(fleet.start_s + s) for s in (planned_s, *self._ends_s(ahead))]
            states.append(PriorityState(priority, done_km, planned_km, *ends_s))
        return states

    def evenly_shared_s(self, sweeps: Flags, vehicles: int) -> float:
        """When so many vehicles would end some sweeps in equal shares, since 1970."""
        fleet, took_s = self.fleet, self.pace.fleet * self.fleet.took_s
        end_s = self.now_s + took_s[sweeps].sum() / vehicles
        if storm := fleet.plan.storm:
            last_s = took_s[sweeps & ~fleet.sweeps["interim"]].sum() / vehicles
            end_s = max(end_s, fleet.start_s + storm.snow_ends_s + last_s)
        return float(end_s)

    @property
    def _at_s(self) -> float:
        return self.now_s - self.fleet.start_s

    def _ends_s(self, rows: Ints) -> Floats:
        """The likely, early and late end of these sweeps, at tonight's pace."""
        fleet, ends_s = self.fleet, []
        for name, own in fleet.rows.items():
            first, end = np.searchsorted(rows, (own.start, own.stop))
            if first == end:
                continue
            row, rests = rows[end - 1], fleet.courses[name].rests
            rested_s = rests[rests[:, 0] <= fleet.sweeps["from_m"][row], 2].max()
            left_s = min(self.expected_s[row] - self._at_s, fleet.sweeps["end_s"][row] - rested_s)
            if self.vehicles[name].seen_s is None:
                ends_s.append(np.full(3, self.expected_s[row]))
            else:
                finish = finish_range(float(left_s), self.pace, name)
                from_s = self.expected_s[row] - left_s
                ends_s.append(from_s + np.array([finish.likely_s, finish.early_s, finish.late_s]))
        return np.max(ends_s, axis=0)

    @cached_property
    def pace(self) -> Pace:
        """Real time over planned time, by the latest sweeps."""
        names: list[str] = []
        pieces = [np.zeros((0, 3))]
        for name, rows in self.fleet.rows.items():
            made = rows.start + np.flatnonzero(self.made[rows])[::PACE_SWEEPS][-PACE_PIECES:]
            sweeps, end_s = self.fleet.sweeps[made], self.made_s[made, 1]
            piece = np.column_stack([end_s[1:], np.diff(sweeps["end_s"]), np.diff(end_s)])
            rests = np.searchsorted(self.fleet.courses[name].rests[:, 0], sweeps["from_m"], "right")
            pieces.append(piece[(np.diff(rests) == 0) & (piece[:, 2] > 0)])
            names += [name] * len(pieces[-1])
        return fit_pace(names, *np.concatenate(pieces).T)
