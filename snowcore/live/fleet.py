"""Follow all vehicles of one plan by their positions."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from snowcore.common.arrays import Floats
from snowcore.gps.made import Followed, Pass, PlannedArc, best_fit, is_spare, progress_of
from snowcore.gps.usage import SHORTEST_STAY_S, loading_nodes, sites_of
from snowcore.live.course import LEG, Course
from snowcore.live.follower import Follower, VehicleState
from snowcore.live.guesses import NOISE_M, has_arrived
from snowcore.live.strays import positions_of, stray_passes
from snowcore.schemas.live import Fix
from snowcore.schemas.plan import Plan
from snowcore.streets.geometry import flatten, unflatten
from snowcore.streets.network import Network

POOREST_M = 60.0  # a fix that owns to a larger error says little of the street
MARGIN_M = 5000.0  # around the map; a fix beyond is wild, or of another area's vehicle
SAME_PASS_S = 30.0


@dataclass
class Extras:
    """Passes that no follower has counted: off a vehicle's route, or from a log."""

    made: dict[int, Pass] = field(default_factory=dict)  # by row of `Fleet.sweeps`
    spare: list[Pass] = field(default_factory=list)
    seen: dict[tuple[str, int], list[Pass]] = field(default_factory=dict)  # by vehicle and arc


class Fleet:
    """`start_s` is the plan's second 0. `sweeps` holds every route's ploughed legs."""

    def __init__(self, network: Network, plan: Plan, start_s: float) -> None:
        self.network, self.plan, self.start_s = network, plan, start_s
        self.courses = {
            route.vehicle: Course(network, route)
            for route in plan.routes
            if Course.is_drivable(network, route)
        }
        ploughed = [course.legs[course.legs["ploughs"]] for course in self.courses.values()]
        self.sweeps = np.concatenate([np.zeros(0, LEG), *ploughed])
        self.sweep_m = network.length_m[self.sweeps["arc"] >> 1]
        self.took_s = np.concatenate([[], *(each.sweeps_s() for each in self.courses.values())])
        ends = np.cumsum([len(legs) for legs in ploughed]).tolist()
        self.rows = dict(zip(self.courses, map(slice, [0, *ends], ends), strict=False))
        self.owners = [name for name, r in self.rows.items() for _ in range(r.start, r.stop)]
        self.followers: dict[str, Follower] = {}
        self.extras = Extras()
        self._box = network.xy.min(axis=0) - MARGIN_M, network.xy.max(axis=0) + MARGIN_M

    def take(self, vehicle: str, fixes: Sequence[Fix]) -> None:
        """Follow further fixes of a vehicle, in any order."""
        time_s, lat, lon, working, accuracy_m = np.array(fixes, np.float64).reshape(-1, 5).T
        xy = flatten(lat, lon, self.network.origin)
        usable = ((xy >= self._box[0]) & (xy <= self._box[1])).all(axis=1)
        usable &= accuracy_m <= POOREST_M
        if usable.any():
            noise_m = np.clip(accuracy_m / 1.5, NOISE_M, 2 * NOISE_M)
            follower = self._follower(vehicle)
            follower.take(np.column_stack([time_s - self.start_s, xy, working, noise_m])[usable])
            self.take_passes(follower.memory.unplanned)
            follower.memory.unplanned.clear()

    def match_strays(self) -> None:
        """Count what was cleared off the routes. This takes the matcher, so it is not quick."""
        self.take_passes(stray_passes(self.network, self.followers.values(), self.start_s))

    def take_passes(self, passes: Iterable[Pass]) -> None:
        """Count passes from elsewhere. One that is known already counts once."""
        for each in sorted(passes, key=lambda each: each[:4]):
            rows = self._rows_on.get(each.arc >> 1, [])
            known = self.extras.seen.setdefault((each.vehicle, each.arc), [])
            own = [own for row in rows if (own := self._own_pass(row)) and own[2:4] == each[2:4]]
            if any(_overlap(each, other) for other in (*own, *known)):
                continue
            known.append(each)
            due = {self._planned(row): row for row in rows if not self._pass(row)}
            if (best := best_fit(self.plan, due, each)) and best.interim:
                best = next((planned for planned in due if planned[:3] == best[:3]), None)
            if best:
                self.extras.made[due[best]] = each
            elif is_spare(self.network, self.plan, each):
                self.extras.spare.append(each)

    def made_s(self) -> Floats:
        """By sweep: when it began and ended, on the plan's clock; NaN where it is not made."""
        made_s = np.full((len(self.sweeps), 2), np.nan)
        for name, follower in self.followers.items():
            if follower.course:
                made_s[self.rows[name]] = follower.memory.made_s[follower.course.legs["ploughs"]]
        for row, each in self.extras.made.items():
            if math.isnan(made_s[row, 0]):
                made_s[row] = each[:2]
        return made_s

    def state(self, vehicle: str) -> VehicleState:
        """How a vehicle was at its last position."""
        journey = self.followers[vehicle].memory.journey if vehicle in self.followers else None
        if not (journey and journey.last and journey.stopped):
            return VehicleState(vehicle)
        last, stay, guess = journey.last, journey.staying, journey.guess
        lat, lon = unflatten(np.array([last.x, last.y]), self.network.origin)
        in_yard = bool(stay and stay.in_yard and stay.left_s - stay.came_s >= SHORTEST_STAY_S)
        seen_s, stood_s = self.start_s + last.time_s, last.time_s - journey.stopped.time_s
        if not (guess and (course := self.courses.get(vehicle))):
            return VehicleState(vehicle, seen_s, lat, lon, in_yard=in_yard)
        return VehicleState(
            *(vehicle, seen_s, lat, lon, guess.late_s),
            on_route=guess.last_on is not None and guess.astray < 2,
            step=int(course.legs["step"][course.leg_at(guess.spot.at_m)]),
            along_m=guess.spot.at_m,
            finished=has_arrived(course, guess),
            in_yard=in_yard,
            stood_s=max(min(stood_s, guess.late_s - journey.stopped_late_s), 0),
        )

    def followed(self, at_s: float, logged: Followed | None = None) -> Followed:
        """The progress for a re-plan, together with what the logs show."""
        self.match_strays()
        if logged:
            self.take_passes([*logged.made.values(), *logged.spare])
        sweeps = [self._planned(row) for row in range(len(self.sweeps))]
        passes = zip(sweeps, map(self._pass, range(len(sweeps))), strict=True)
        made = {planned: each for planned, each in passes if each and each.start_s < at_s}
        work = defaultdict(list)
        for each in (*made.values(), *self.extras.spare):
            work[each.vehicle].append(each)
        positions: dict[str, Any] = dict(logged.progress.positions) if logged else {}
        seen_s = dict(logged.seen_s) if logged else {}
        later = [
            follower
            for name, follower in self.followers.items()
            if (last := follower.memory.journey.last) and last.time_s >= seen_s.get(name, -math.inf)
        ]
        positions |= positions_of(self.network, self.plan, later, work, self.start_s, at_s)
        seen_s |= {each.name: each.memory.fixes[-1, 0] for each in later}
        spare = self.extras.spare
        progress = progress_of(self.network, self.plan, sweeps, made, spare, positions, at_s)
        return Followed(progress, made, spare, seen_s)

    def remembered(self) -> object:
        """All that the fixes have shown, for `pickle`."""
        return {name: each.memory for name, each in self.followers.items()}, self.extras

    def recall(self, remembered: Any) -> None:
        """Go on from what `remembered` gave for the same plan and map."""
        memories, self.extras = remembered
        for name, memory in memories.items():
            self._follower(name).memory = memory

    def _follower(self, vehicle: str) -> Follower:
        if vehicle not in self.followers:
            sites = sites_of(self.network, self.plan, vehicle, self._loading_nodes)
            self.followers[vehicle] = Follower(vehicle, self.courses.get(vehicle), *sites)
        return self.followers[vehicle]

    @cached_property
    def _loading_nodes(self) -> set[int]:
        return loading_nodes(self.plan)

    @cached_property
    def _rows_on(self) -> dict[int, list[int]]:
        rows = defaultdict(list)
        for row, arc in enumerate(self.sweeps["arc"].tolist()):
            rows[arc >> 1].append(row)
        return rows

    @cached_property
    def _legs(self) -> list[int]:
        """By sweep: its leg on its own course."""
        courses = self.courses.values()
        return [
            leg for course in courses for leg in np.flatnonzero(course.legs["ploughs"]).tolist()
        ]

    def _planned(self, row: int) -> PlannedArc:
        owner, (arc, number) = self.owners[row], self.sweeps[row].item()[:2]
        step = self.courses[owner].route.steps[number]
        return PlannedArc(owner, number + 1, arc, step.sweep, bool(step.interim), step.start_s)

    def _own_pass(self, row: int) -> Pass | None:
        if not (follower := self.followers.get(self.owners[row])):
            return None
        start_s, end_s = follower.memory.made_s[self._legs[row]].tolist()
        if math.isnan(start_s):
            return None
        planned = self._planned(row)
        interim = planned if planned.interim else None
        return Pass(start_s, end_s, follower.name, planned.arc, False, interim)

    def _pass(self, row: int) -> Pass | None:
        return self._own_pass(row) or self.extras.made.get(row)


def _overlap(one: Pass, other: Pass) -> bool:
    return one.start_s < other.end_s + SAME_PASS_S and other.start_s < one.end_s + SAME_PASS_S
