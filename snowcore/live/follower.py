"""Follow one vehicle, at a cost for each fix that does not grow with the night."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from snowcore.common.arrays import Floats
from snowcore.gps.made import Pass
from snowcore.gps.states import CLEARING
from snowcore.gps.usage import SHORTEST_STAY_S, SITE_M, Stay
from snowcore.live.course import Course
from snowcore.live.evidence import Evidence
from snowcore.live.guesses import Guess, Point, Trail, advance, first_trails

KEPT_FIXES = 2000  # a fix that comes later than so many newer ones is not followed
MARK_EVERY = 100  # fixes; a late one is followed from the mark before it
FASTEST_M_PER_S = 45.0
STEP_M, STEP_S = 15.0, 9.5  # fixes that lie closer in both add only noise
STANDING_M = 40.0
PARKED_S = 60.0
LIKELY = 4.0  # a trail that costs more is over fifty times less likely than the best


@dataclass(frozen=True)
class VehicleState:
    """How a vehicle was at its last position. Times count from 1970."""

    vehicle: str
    seen_s: float | None = None
    lat: float | None = None
    lon: float | None = None
    late_s: float | None = None  # None also where it has no route
    on_route: bool = False
    step: int = 0  # index in its route's steps
    along_m: float = 0
    finished: bool = False
    in_yard: bool = False
    stood_s: float = 0  # beyond what the plan has it stand there


@dataclass
class Journey:
    """All that the fixes so far have shown, but for the sweeps."""

    trails: list[Trail]
    evidence: Evidence = field(default_factory=Evidence)
    first_s: float = math.inf
    last: Point | None = None
    doubted: Point | None = None  # too far from `last` to be believed alone
    stopped: Point | None = None  # where it last came from farther than `STANDING_M`
    stopped_late_s: float = 0
    driven_m: float = 0
    stays: list[Stay] = field(default_factory=list)
    staying: Stay | None = None

    def copy(self) -> "Journey":
        """The same state, to come back to."""
        return replace(self, evidence=self.evidence.copy(), stays=list(self.stays))

    def is_at(self, point: Point) -> bool:
        """Whether a fix is from where the vehicle is parked."""
        if not self.stopped or point.metres_to(self.stopped.x, self.stopped.y) > STANDING_M:
            return False
        return not self.driven_m or point.time_s - self.stopped.time_s > PARKED_S

    @property
    def guess(self) -> Guess | None:
        """The best explanation of the last fix, for a vehicle with a route."""
        return self.trails[0].last if self.trails and self.last else None


@dataclass
class Memory:
    """What a follower has learned. It can be pickled."""

    journey: Journey
    made_s: Floats  # by leg: when its sweep began and ended, or NaN
    fixes: Floats  # the latest, as rows of `Point`
    marks: list[tuple[float, Journey]]  # each with the time of the last fix that it has read
    unplanned: list[Pass] = field(default_factory=list)  # blade down, where it was only to drive
    strayed_s: float = math.inf  # the first fix off the route, blade down, that is not matched
    partly_m: float = 0  # of the sweep that is under way
    unmarked: int = 0


class Follower:
    """Takes fixes in any order, and repeats. `course` is None for a vehicle with no route."""

    def __init__(self, name: str, course: Course | None, yard: Floats, refills: Floats) -> None:
        self.name, self.course = name, course
        self._sites = [(*xy, True) for xy in yard.tolist()]
        self._sites += [(*xy, False) for xy in refills.tolist()]
        journey = Journey(first_trails(course) if course else [])
        made_s = np.full((len(course.legs) if course else 0, 2), np.nan)
        self.memory = Memory(journey, made_s, np.zeros((0, 5)), [(-math.inf, journey.copy())])

    def take(self, rows: Floats) -> None:
        """Follow further fixes, given as rows of `Point`."""
        memory = self.memory
        rows = rows[np.unique(rows[:, 0], return_index=True)[1]]
        known_s = memory.fixes[:, 0]
        if len(known_s) and rows[0, 0] <= known_s[-1]:
            rows = rows[~np.isin(rows[:, 0], known_s) & (rows[:, 0] > memory.marks[0][0])]
        if not len(rows):
            return
        memory.fixes = np.concatenate([memory.fixes, rows])
        if len(known_s) and rows[0, 0] < known_s[-1]:
            memory.fixes = memory.fixes[memory.fixes[:, 0].argsort()]
            rows = memory.fixes[memory.fixes[:, 0] > self._rewind(rows[0, 0])]
        for time_s, x, y, working, noise_m in rows.tolist():
            self._follow(Point(time_s, x, y, int(working), noise_m))
            memory.unmarked = (memory.unmarked + 1) % MARK_EVERY
            if not memory.unmarked:
                memory.marks.append((time_s, memory.journey.copy()))
        if self.course:
            self._credit_undecided(self.course)
        if len(memory.marks) > KEPT_FIXES // MARK_EVERY + 1:
            del memory.marks[: -(KEPT_FIXES // MARK_EVERY + 1)]
            memory.fixes = memory.fixes[memory.fixes[:, 0] > memory.marks[0][0]]

    def _rewind(self, before_s: float) -> float:
        """Go back to the last mark before a moment, and give its time."""
        memory = self.memory
        memory.marks = [mark for mark in memory.marks if mark[0] < before_s]
        marked_s, journey = memory.marks[-1]
        memory.journey, memory.unmarked = journey.copy(), 0
        memory.made_s[memory.made_s[:, 0] > marked_s] = np.nan
        return marked_s

    def _follow(self, point: Point) -> None:
        journey = self.memory.journey
        if not _can_reach(journey.last, point):
            is_confirmed = journey.doubted and _can_reach(journey.doubted, point)
            journey.doubted = point
            if not is_confirmed:
                return
        journey.last, journey.doubted = point, None
        journey.first_s = min(journey.first_s, point.time_s)
        guess = journey.guess
        if self.course and guess and _is_a_step(guess.point, point):
            journey.trails, decided = advance(
                self.course, journey.trails, point, journey.is_at(point)
            )
            for each in decided:
                self._credit(self.course, each)
        elif not self.course and point.working == CLEARING:
            self.memory.strayed_s = min(self.memory.strayed_s, point.time_s)
        self._note_stops(journey, point)

    def _credit(self, course: Course, guess: Guess) -> None:
        memory, evidence = self.memory, self.memory.journey.evidence
        if guess.astray > 1 and guess.point.working == CLEARING:
            memory.strayed_s = min(memory.strayed_s, guess.point.time_s)
        for number, start_s, end_s, blade_down, blade_up in evidence.read(course, guess):
            leg = course.legs[number]
            if leg["ploughs"] and not blade_up:
                memory.made_s[number] = start_s, end_s
            elif blade_down and leg["arc"] >= 0:
                memory.unplanned.append(Pass(start_s, end_s, self.name, int(leg["arc"]), True))

    def _credit_undecided(self, course: Course) -> None:
        """Where all likely trails keep to the route, it has come as far as the shortest."""
        memory = self.memory
        trails = [trail for trail in memory.journey.trails if trail.cost <= LIKELY]
        evidence = memory.journey.evidence.copy()
        if all(guess.followed for trail in trails for guess in trail.undecided):
            for guess in min(trails, key=lambda trail: trail.last.spot.at_m).undecided:
                for number, start_s, end_s, _, blade_up in evidence.read(course, guess):
                    if course.legs["ploughs"][number] and not blade_up:
                        memory.made_s[number] = start_s, end_s
        is_made = evidence.leg < 0 or not math.isnan(memory.made_s[evidence.leg, 0])
        memory.partly_m = 0 if is_made else evidence.partly_m(course)

    def _note_stops(self, journey: Journey, point: Point) -> None:
        stopped, guess = journey.stopped, journey.guess
        moved_m = point.metres_to(stopped.x, stopped.y) if stopped else 0
        if not stopped or moved_m > STANDING_M:
            journey.stopped, journey.stopped_late_s = point, guess.late_s if guess else 0
            journey.driven_m += moved_m
        near = (in_yard for x, y, in_yard in self._sites if point.metres_to(x, y) < SITE_M)
        in_yard, staying = next(near, None), journey.staying
        if staying and in_yard is None and staying.left_s - staying.came_s >= SHORTEST_STAY_S:
            journey.stays.append(staying)
        came_s = staying.came_s if staying else point.time_s
        stay = Stay(came_s, point.time_s, bool(in_yard), journey.driven_m)
        journey.staying = None if in_yard is None else stay


def _can_reach(before: Point | None, point: Point) -> bool:
    if before is None:
        return True
    reach_m = FASTEST_M_PER_S * (point.time_s - before.time_s) + 5 * point.noise_m
    return point.metres_to(before.x, before.y) <= reach_m


def _is_a_step(before: Point, point: Point) -> bool:
    return point.time_s - before.time_s >= STEP_S or point.metres_to(before.x, before.y) >= STEP_M
