"""Which legs of its route a vehicle has been seen to drive from end to end."""

import math
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from snowcore.common.arrays import Floats
from snowcore.gps.follow import MOST_BLADE_UP
from snowcore.gps.states import CLEARING, DRIVING
from snowcore.live.course import Course
from snowcore.live.guesses import GAP_S, Guess, Point

SLACK_M = 15.0  # of a leg, which noise may hide
CONVINCING_M = 250.0  # less, after a jump, may be a short cut along a street of the route
CREEP_M, CREEP_S = 30.0, 15.0
SMALL_JUMP_M = 400.0
FIRST_FIX_M = 60.0  # a vehicle may have come so far before it first reports


class Driven(NamedTuple):
    """A whole leg, and how its blade was."""

    leg: int
    start_s: float
    end_s: float
    blade_down: bool
    blade_up: bool


@dataclass
class Evidence:
    """Reads decided guesses in order. A *run* is a length of the route that was seen unbroken."""

    last: Guess | None = None  # on the route
    stray: Point | None = None  # the latest fix off it since
    run_from_m: float = 0
    reached_m: float = 0
    trusted_m: float = 0  # where the last convincing run has come
    is_trusted: bool = False
    held: list[Driven] = field(default_factory=list)  # until the run convinces
    leg: int = -1
    leg_start_s: float = 0
    leg_end_s: float = math.inf
    seen_m: float = 0  # of that leg
    up_m: float = 0
    down_m: float = 0

    def copy(self) -> "Evidence":
        """The same state, to come back to."""
        return replace(self, held=list(self.held))

    def read(self, course: Course, guess: Guess) -> list[Driven]:
        """The legs that are now known to be driven. One may come again, with a later end."""
        point, last = guess.point, self.last
        if last and not self.stray and not guess.followed:
            self._finish_leg(course, last, point)
        driven = self._release()
        if guess.astray:
            self.stray = point
            return driven
        if last and guess.followed:
            self._cover(course, guess.spot.at_m, last.point, point)
        else:
            self._begin_run(course, guess, self.stray or (last.point if last else None))
        self.last, self.stray = guess, None
        return driven + self._release()

    def partly_m(self, course: Course) -> float:
        """How much of the present leg is ploughed, if it is a sweep."""
        is_sweep = self.leg >= 0 and self.is_trusted and course.legs["ploughs"][self.leg]
        return self.seen_m if is_sweep and self.up_m <= MOST_BLADE_UP * self.seen_m else 0

    def _release(self) -> list[Driven]:
        self.is_trusted |= self.reached_m - self.run_from_m >= CONVINCING_M
        if not self.is_trusted:
            return []
        driven, self.held, self.trusted_m = self.held, [], self.reached_m
        return driven

    def _begin_run(self, course: Course, guess: Guess, before: Point | None) -> None:
        """It came in at the leg's start, if that lies on its way from the fix before."""
        at_m, point = guess.spot.at_m, guess.point
        leg = course.legs[course.leg_at(at_m)]
        from_m = at_m
        if before and _leads_through(before, point, course.xy[leg["first"]], at_m - leg["from_m"]):
            from_m = float(leg["from_m"])
        elif not self.last and at_m <= FIRST_FIX_M:
            from_m = 0
        self.is_trusted = -SMALL_JUMP_M / 4 <= from_m - self.trusted_m <= SMALL_JUMP_M
        self.held, self.leg = [], -1
        self.run_from_m = self.reached_m = from_m
        self._cover(course, at_m, before if before and from_m < at_m else point, point)

    def _finish_leg(self, course: Course, last: Guess, point: Point) -> None:
        """It left at the leg's end, if that lies on its way to the next fix."""
        leg = course.legs[course.leg_at(last.spot.at_m)]
        if _leads_through(point, last.point, course.xy[leg["last"]], leg["to_m"] - last.spot.at_m):
            self._cover(course, float(leg["to_m"]), last.point, point)

    def _cover(self, course: Course, to_m: float, before: Point, after: Point) -> None:
        from_m = self.reached_m
        if to_m <= from_m:
            return
        self.reached_m, pace = to_m, (after.time_s - before.time_s) / (to_m - from_m)
        for number in range(course.leg_at(from_m + 1e-6), course.leg_at(to_m) + 1):
            leg = course.legs[number]
            begins_m, ends_m = float(leg["from_m"]), float(leg["to_m"])
            low_m, high_m = max(from_m, begins_m), min(to_m, ends_m)
            if number != self.leg:
                self.leg, self.leg_end_s = number, math.inf
                self.seen_m = self.up_m = self.down_m = 0
            # A vehicle that is parked at either end of the leg creeps along it by noise alone.
            if not self.seen_m or (
                self.seen_m < CREEP_M and before.time_s > self.leg_start_s + CREEP_S
            ):
                self.leg_start_s = before.time_s + pace * (low_m - from_m)
            self.seen_m += high_m - low_m
            # A blade moves somewhere between two fixes, so only two alike tell.
            self.up_m += (high_m - low_m) * (before.working == after.working == DRIVING)
            self.down_m += (high_m - low_m) * (before.working == after.working == CLEARING)
            length_m = ends_m - begins_m
            if self.seen_m >= length_m - min(SLACK_M, length_m / 3):
                is_down = self.down_m >= (1 - MOST_BLADE_UP) * length_m
                end_s = before.time_s + pace * (high_m - from_m)
                self.leg_end_s = self.leg_end_s if end_s > self.leg_end_s + CREEP_S else end_s
                is_up = self.up_m > MOST_BLADE_UP * length_m
                self.held.append(Driven(number, self.leg_start_s, self.leg_end_s, is_down, is_up))


def _leads_through(outside: Point, inside: Point, end: Floats, along_m: float) -> bool:
    """Whether a leg's end, `along_m` from a fix on the leg, lies between that fix and another."""
    straight_m = outside.metres_to(inside.x, inside.y)
    way_m = along_m + outside.metres_to(*end)
    is_near = along_m <= straight_m + SLACK_M and way_m <= math.sqrt(2) * straight_m + SLACK_M
    is_sane = straight_m <= 25 * abs(outside.time_s - inside.time_s) <= 25 * GAP_S
    return is_near and is_sane
