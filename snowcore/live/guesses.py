"""Where on its route a vehicle is: Viterbi's algorithm, one fix at a time.

A route crosses and repeats itself, so a fix has several explanations, and "off the route" is always
one of them. Costs are minus the logarithm of a likelihood.
"""

import math
from typing import NamedTuple

from snowcore.live.course import Course, Spot

NOISE_M = 7.0
REACH_NOISES = 4.5
ASTRAY = 6.0  # for each fix off the route: as one that lies 3.5 noises beside it
LEAVING = 3.0
JOINING = 6.0  # elsewhere than the route leads
MARGIN = 7.0  # a worse explanation than the best by this much is given up
STANDING_WEIGHT = 0.1  # a fix from the same place tells little that is new
MOST_TRAILS = 8
MOST_UNDECIDED = 20  # fixes
GAP_S = 75.0  # after a longer silence, only a straight way counts as seen
LONGEST_STRAIGHT_M = 600.0
BACKWARDS_M = 25.0  # what noise can make of standing still
WILD_SPAN_S = 35.0  # one fix astray within this time is a bad fix, and no detour
LATE_START_S = 1800.0
YARD_M = 200.0  # how far from the route's node a vehicle may park


class Point(NamedTuple):
    """A fix, in metres from the map's middle and on the plan's clock."""

    time_s: float
    x: float
    y: float
    working: int
    noise_m: float

    def metres_to(self, x: float, y: float) -> float:
        """The straight distance to a place."""
        return math.hypot(self.x - x, self.y - y)


class Guess(NamedTuple):
    """One explanation of a fix. Off the route, `spot` and `last_on` say where it was left."""

    point: Point
    spot: Spot
    last_on: Point | None
    astray: int  # fixes since then
    followed: bool  # it surely came here along the route
    late_s: float
    pace: float  # its speed over the planned one
    was_back: bool = False  # it has been at the route's end, and is still near


class Trail(NamedTuple):
    """The best explanation that ends in `last`."""

    cost: float
    last: Guess
    undecided: tuple[Guess, ...]


def first_trails(course: Course) -> list[Trail]:
    """Before its first fix, a vehicle is expected at the start of its route."""
    nowhere = Point(-math.inf, math.inf, math.inf, -1, NOISE_M)
    return [Trail(0, Guess(nowhere, course.spot(0), None, 1, False, 0, 1), ())]


def advance(
    course: Course, trails: list[Trail], point: Point, is_parked: bool
) -> tuple[list[Trail], list[Guess]]:
    """The trails after one more fix, the best first, and the guesses that all of them now share."""
    best = trails[0]
    moved_m = point.metres_to(best.last.point.x, best.last.point.y)
    weight = STANDING_WEIGHT if is_parked or moved_m < 2 * NOISE_M else 1
    cost = best.cost + weight * ASTRAY + LEAVING * (not best.last.astray)
    options = [(cost, _astray(course, best.last, point), best)]
    spots = course.spots(point.x, point.y, REACH_NOISES * point.noise_m)
    if best.last.spot.at_m <= YARD_M / 2 and (is_parked or not best.last.last_on):
        spots = _in_the_yard(spots)
    for spot in spots:
        moves = [(*_move(course, trail.last, point, spot), trail) for trail in trails]
        cost, guess, trail = min(moves, key=lambda move: move[0] + move[2].cost)
        cost *= weight if guess.followed else 1
        cost += weight * (spot.off_m / point.noise_m) ** 2 / 2
        options.append((trail.cost + cost, guess, trail))
    options.sort(key=lambda option: option[0])
    least = options[0][0]
    trails = [
        Trail(cost - least, guess, (*trail.undecided, guess))
        for cost, guess, trail in options[:MOST_TRAILS]
        if cost - least <= MARGIN
    ]
    leading = trails[0].undecided
    if len(leading) > MOST_UNDECIDED:
        trails = [trail for trail in trails if trail.undecided[0] is leading[0]]
    shared = 0
    while shared < len(leading) and all(t.undecided[shared] is leading[shared] for t in trails):
        shared += 1
    trails = [trail._replace(undecided=trail.undecided[shared:]) for trail in trails]
    return trails, list(leading[:shared])


def _in_the_yard(spots: list[Spot]) -> list[Spot]:
    """A vehicle at the start of its route is not driving past there, as it will be later."""
    if spots and spots[0].at_m <= YARD_M / 2:
        return [spot for spot in spots if spot.rests or spot.at_m <= YARD_M / 2]
    return spots


def _astray(course: Course, last: Guess, point: Point) -> Guess:
    """Off the route a vehicle gains no ground, unless it is parked where it should be."""
    spot = last.spot
    if point.metres_to(*course.xy[-1].tolist()) <= YARD_M:
        spot = course.spot(spot.at_m, reach_m=YARD_M)
    late_s = _late_s(course, last, point, spot)
    return last._replace(point=point, astray=last.astray + 1, followed=False, late_s=late_s)


def _late_s(course: Course, last: Guess, point: Point, spot: Spot) -> float:
    """Within a planned stop a vehicle stays as late as it came; at the route's end, for good."""
    if _stays_back(course, last, spot):
        return last.late_s
    planned_s = point.time_s if spot.rests else point.time_s - last.late_s
    return point.time_s - min(max(planned_s, spot.earliest_s), spot.latest_s)


def _stays_back(course: Course, last: Guess, spot: Spot) -> bool:
    return has_arrived(course, last) and course.length_m - spot.at_m <= YARD_M


def has_arrived(course: Course, guess: Guess) -> bool:
    """Whether the route has been driven to its end."""
    reach_m = 3 * BACKWARDS_M if guess.astray else BACKWARDS_M
    return guess.was_back or course.length_m - guess.spot.at_m <= min(reach_m, course.length_m / 3)


def _move(course: Course, last: Guess, point: Point, spot: Spot) -> tuple[float, Guess]:
    """The cost of coming to a spot, and what that would mean."""
    late_s, before = _late_s(course, last, point, spot), last.last_on
    ahead_m, slip_s = spot.at_m - last.spot.at_m, abs(late_s - last.late_s)
    was_back = _stays_back(course, last, spot)
    seconds = point.time_s - before.time_s if before else math.inf
    if before and (not last.astray or (last.astray == 1 and seconds <= WILD_SPAN_S)):
        straight_m, pace = point.metres_to(before.x, before.y), last.pace
        run_s, cost = spot.run_s - last.spot.run_s, abs(ahead_m - straight_m) / 8
        is_straight = -BACKWARDS_M <= ahead_m <= min(1.1 * straight_m + 25, LONGEST_STRAIGHT_M)
        had_time = ahead_m > 0 and seconds <= GAP_S and run_s <= 1.5 * max(pace, 1) * seconds + 4
        if is_straight and ahead_m > BACKWARDS_M:
            pace += 0.2 * (run_s / seconds - pace)
        if is_straight or had_time:
            cost = min(cost, 3) if had_time else cost
            cost += min(slip_s / (30 + seconds / 2), 1.5) * (ahead_m > BACKWARDS_M)
            return cost, Guess(point, spot, point, 0, True, late_s, pace, was_back)
    # The likeliest place to join is just ahead of where it left, or where the timetable now is.
    by_place = math.log1p(abs(ahead_m) / 200) + (ahead_m < -BACKWARDS_M)
    cost = min(by_place, 1 + math.log1p(slip_s / 120), MARGIN - 0.5)
    if before is None:  # a phone may be switched on in a later rest
        cost += math.log1p(slip_s / LATE_START_S)
    if point.time_s - last.point.time_s > GAP_S:
        cost += LEAVING
    else:
        cost += JOINING + LEAVING * (not last.astray)
    return cost, Guess(point, spot, point, 0, False, late_s, last.pace, was_back)
