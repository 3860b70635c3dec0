"""The hidden Markov model of Newson and Krumm (2009), decoded on the turn graph.

Costs are negative log probabilities. A fix costs the square of its distance from the street, and
a move costs the difference between its route's length and the straight line. Since that is linear
in the route's length, one search from all of a fix's guesses at once finds every best move.
Beyond the paper, a vehicle may turn mid-street, a wild fix may be skipped, and a drive may break.
"""

import heapq
from typing import NamedTuple

import numpy as np

from snowcore.common.arrays import Floats, Ints, kernel, step
from snowcore.gps.roads import MOST_NEAR, NEAR, StreetIndex, streets_near

MID_STREET_TURN_COST = 8.0  # less takes noise for turning; more misses real turns
SKIP_COST = 9.0  # less drops true fixes at corners; more follows wild ones into side streets
OFF_STREET_COST = 7.0  # for each fix; more drags a drive in a yard onto the nearest street
BREAK_COST = 22.0  # less cuts drives short; more invents detours to keep one whole
START_COST = 6.0  # of a drive that opens the log, or follows a gap in it
BEAM = 14.0  # guesses this far behind the best are dropped; wider is surer and slower
DETOUR_M, DETOUR_M_PER_S = 4.0, 0.8  # the paper's beta grows with the time between fixes
TOP_M_PER_S = 40.0  # bounds the search between two fixes
LONGEST_GAP_S = 300.0  # past this, the way between two fixes would be a guess
LONGEST_SKIP_S = 65.0
LONGEST_MOVE_M = 3000.0
MOST_SKIPPED = 3  # in a row; each more multiplies the guesses kept

# Where the vehicle may have been at a fix. `state` is -1 off the streets. A guess whose `fix` is
# older than its layer has skipped the fixes since. `back` is the guess before it.
GUESS = np.dtype(
    [("cost", "f8"), ("at_m", "f8"), ("state", "i4"), ("fix", "i4"), ("back", "i4"), ("how", "i4")]
)
BEGAN, STAYED, DROVE, TURNED = range(4)  # `how`: STAYED is on one arc, TURNED is mid-street

# The best way found to the start of a state, in the search numbered `search`.
LABEL = np.dtype(
    [("key", "f8"), ("route_m", "f8"), ("search", "i8"), ("guess", "i4"), ("before", "i4")]
)


class Fixes(NamedTuple):
    """One vehicle's fixes, with those close together merged into one."""

    xy: Floats
    arrive_s: Floats
    leave_s: Floats
    noise_m: Floats


@kernel
def decode(roads: StreetIndex, fixes: Fixes, radius_m: float, labels: np.ndarray) -> np.ndarray:
    """The likeliest run of guesses, in order. `labels` is work space: a `LABEL` for each state."""
    guesses, near = np.empty(4096, GUESS), np.empty(MOST_NEAR, NEAR)
    room = 2 * MOST_NEAR * (np.diff(roads.states_at).max() + 1) * (MOST_SKIPPED + 2)
    labels["search"][:] = -1
    _set(guesses[0], 0.0, 0.0, -1, -1, -1, BEGAN)
    first, end = 0, 1
    for fix in range(len(fixes.xy)):
        if end + room > len(guesses):
            guesses = np.concatenate((guesses, np.empty(end + room, GUESS)))
        best = _cheapest(guesses, first, end)
        count = streets_near(roads, fixes.xy[fix, 0], fixes.xy[fix, 1], radius_m, near)
        unheard = fix == 0 or fixes.arrive_s[fix] - fixes.leave_s[fix - 1] > LONGEST_GAP_S
        cost = guesses[best].cost + (START_COST if unheard else BREAK_COST)
        last = _begin(roads, near[:count], guesses, cost, best, end, fix)
        if count and fix:
            _move(roads, fixes, guesses, first, end, last, labels)
        _add_distance_costs(roads, near[:count], guesses[end:last], fixes.noise_m[fix])
        last = _turn_mid_street(roads, guesses, end, last)
        last = _skip_or_leave(fixes, guesses, first, end, last, best, fix)
        first, end = end, end + _prune(guesses[end:last], end)
    return _trace(guesses, _cheapest(guesses, first, end))


@step
def _cheapest(guesses: np.ndarray, first: int, end: int) -> int:
    best = first
    for index in range(first, end):
        best = index if guesses[index].cost < guesses[best].cost else best
    return best


@step
def _set(
    guess: np.record, cost: float, at_m: float, state: int, fix: int, back: int, how: int
) -> None:
    guess.cost, guess.at_m, guess.state = cost, at_m, state
    guess.fix, guess.back, guess.how = fix, back, how


@step
def _begin(
    roads: StreetIndex,
    near: np.ndarray,
    guesses: np.ndarray,
    cost: float,
    best: int,
    last: int,
    fix: int,
) -> int:
    """Add a guess for each state near the fix, as the start of a new drive."""
    for point in near:
        segment = roads.segment[point.piece]
        for arc in (2 * segment, 2 * segment + 1):
            if roads.legal[arc]:
                at_m = roads.length_m[segment] - point.along_m if arc & 1 else point.along_m
                for place in range(roads.states_at[arc], roads.states_at[arc + 1]):
                    _set(guesses[last], cost, at_m, roads.states[place], fix, best, BEGAN)
                    last += 1
    return last


@step
def _add_distance_costs(
    roads: StreetIndex, near: np.ndarray, fresh: np.ndarray, noise_m: float
) -> None:
    """Gaussian up to 2.5 deviations, and linear beyond, as real fixes have long tails."""
    guess = 0
    for point in near:
        z = point.off_m / noise_m
        cost = z * z / 2 if z < 2.5 else 2.5 * z - 3.125
        segment = roads.segment[point.piece]
        for arc in (2 * segment, 2 * segment + 1):
            for _ in range(roads.legal[arc] * (roads.states_at[arc + 1] - roads.states_at[arc])):
                fresh[guess].cost += cost
                guess += 1


@step
def _gap(fixes: Fixes, old: int, new: int) -> tuple[float, float]:
    """The straight line between two fixes, and the longest route that the time allows."""
    line_m = np.hypot(fixes.xy[new, 0] - fixes.xy[old, 0], fixes.xy[new, 1] - fixes.xy[old, 1])
    seconds = fixes.arrive_s[new] - fixes.leave_s[old]
    if seconds > LONGEST_GAP_S or line_m > LONGEST_MOVE_M:
        return line_m, 60.0
    return line_m, 100 + TOP_M_PER_S * seconds if seconds > 0 else LONGEST_MOVE_M


@step
def detour_m(fixes: Fixes, fix: int) -> float:
    """The detour on the way to a fix that costs 1. Without times, distance stands in for them."""
    seconds = fixes.arrive_s[fix] - fixes.leave_s[fix - 1]
    if seconds <= 0:
        seconds = _gap(fixes, fix - 1, fix)[0] / 6
    return DETOUR_M + DETOUR_M_PER_S * min(seconds, 90.0)


@kernel
def _move(
    roads: StreetIndex,
    fixes: Fixes,
    guesses: np.ndarray,
    first: int,
    end: int,
    last: int,
    labels: np.ndarray,
) -> None:
    """Give each of the guesses `end:last` its best move from one of `first:end`."""
    fix, fresh = guesses[end].fix, guesses[end:last]
    scale_m, best = detour_m(fixes, fix), fresh[0].cost - BEAM
    heap = [(0.0, 0) for _ in range(0)]
    for old in range(first, end):
        guess = guesses[old]
        if guess.state < 0:
            continue
        line_m, most_m = _gap(fixes, guess.fix, fix)
        for new in fresh:
            if new.state == guess.state and abs(new.at_m - guess.at_m) <= most_m:
                cost = guess.cost + abs(new.at_m - guess.at_m - line_m) / scale_m
                best = min(best, _offer(new, cost, old, STAYED))
        rest_m = roads.length_m[roads.arc[guess.state] >> 1] - guess.at_m
        key = guess.cost + (rest_m - line_m) / scale_m
        _turn(roads, labels, heap, fix, old, -1, guess.state, key, rest_m)

    while heap:
        key, state = heapq.heappop(heap)
        if key > best + BEAM:
            break
        label = labels[state]
        if key > label.key:
            continue
        line_m, most_m = _gap(fixes, guesses[label.guess].fix, fix)
        for new in fresh:
            if new.state == state and label.route_m + new.at_m <= most_m:
                short_m = max(line_m - label.route_m - new.at_m, 0.0)
                cost = key + (new.at_m + 2 * short_m) / scale_m
                best = min(best, _offer(new, cost, label.guess, DROVE))
        length_m = roads.length_m[roads.arc[state] >> 1]
        key, route_m = key + length_m / scale_m, label.route_m + length_m
        if route_m <= most_m and key <= best + BEAM:
            _turn(roads, labels, heap, fix, label.guess, state, state, key, route_m)


@step
def _offer(guess: np.record, cost: float, back: int, how: int) -> float:
    if cost < guess.cost:
        guess.cost, guess.back, guess.how = cost, back, how
    return cost


@kernel
def _turn(
    roads: StreetIndex,
    labels: np.ndarray,
    heap: list[tuple[float, int]],
    search: int,
    guess: int,
    before: int,
    state: int,
    key: float,
    route_m: float,
) -> None:
    """Label the states that follow `state`, where this way is their best."""
    for turn in range(roads.first_turn[state], roads.first_turn[state + 1]):
        label, turned = labels[roads.target[turn]], key + roads.turn_cost[turn]
        if label.search != search or turned < label.key:
            label.key, label.route_m, label.search = turned, route_m, search
            label.guess, label.before = guess, before
            heapq.heappush(heap, (turned, roads.target[turn]))


@step
def _turn_mid_street(roads: StreetIndex, guesses: np.ndarray, end: int, last: int) -> int:
    """Add each guess facing the other way."""
    for index in range(end, last):
        guess = guesses[index]
        arc = roads.arc[guess.state]
        if roads.legal[arc ^ 1] and guess.how != BEGAN:
            cost, at_m = guess.cost + MID_STREET_TURN_COST, roads.length_m[arc >> 1] - guess.at_m
            _set(guesses[last], cost, at_m, arc ^ 1, guess.fix, index, TURNED)
            last += 1
    return last


@step
def _skip_or_leave(
    fixes: Fixes, guesses: np.ndarray, first: int, end: int, last: int, best: int, fix: int
) -> int:
    """Add the guesses that the fix is wild, and the guess that the vehicle is off the streets."""
    after = min(fix + 1, len(fixes.xy) - 1)
    for old in range(first, end):
        guess = guesses[old]
        recent = guess.state >= 0 and fix - guess.fix <= MOST_SKIPPED
        if recent and fixes.arrive_s[after] - fixes.leave_s[guess.fix] <= LONGEST_SKIP_S:
            cost = guess.cost + SKIP_COST
            _set(guesses[last], cost, guess.at_m, guess.state, guess.fix, old, STAYED)
            last += 1
    _set(guesses[last], guesses[best].cost + OFF_STREET_COST, 0.0, -1, fix, best, BEGAN)
    return last + 1


@kernel
def _prune(layer: np.ndarray, start: int) -> int:
    """Keep the likely guesses at the front of a layer that begins at `start`. Returns how many."""
    # A guess off the streets has yet to pay for its next drive's start, so it is no yardstick.
    limit = layer[-1].cost + BREAK_COST
    for guess in layer[:-1]:
        limit = min(limit, guess.cost + BEAM)
    moved_to, kept = np.empty(len(layer), np.int64), 0
    for index in range(len(layer)):
        if layer[index].cost <= limit:
            moved_to[index], layer[kept] = start + kept, layer[index]
            if layer[kept].how == TURNED:
                layer[kept].back = moved_to[layer[kept].back - start]
            kept += 1
    return kept


@kernel
def _trace(guesses: np.ndarray, last: int) -> np.ndarray:
    """The guesses on streets that lead to `last`, without those that only skip a fix."""
    run = []
    while last > 0:
        guess = guesses[last]
        if guess.state >= 0 and (guess.how == TURNED or guess.fix != guesses[guess.back].fix):
            run.append(last)
        last = guess.back
    return guesses[np.array(run[::-1], np.int64)]


@kernel
def route(
    roads: StreetIndex, labels: np.ndarray, search: int, source: int, target: int, scale_m: float
) -> Ints:
    """The states of the cheapest route after `source`, up to `target`, which can be reached."""
    heap = [(0.0, 0) for _ in range(0)]
    _turn(roads, labels, heap, search, 0, -1, source, 0.0, 0.0)
    while heap[0][1] != target:
        key, state = heapq.heappop(heap)
        if key <= labels[state].key:
            key += roads.length_m[roads.arc[state] >> 1] / scale_m
            _turn(roads, labels, heap, search, 0, state, state, key, 0.0)
    states = [target]
    while labels[states[-1]].before >= 0:
        states.append(labels[states[-1]].before)
    return np.array(states[::-1])
