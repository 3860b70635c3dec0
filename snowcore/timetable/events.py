"""Play all walks on one clock, which settles who clears each junction and who waits for whom."""

import heapq
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from snowcore.common.arrays import Floats, Ints, Records, kernel, offsets
from snowcore.problem.junctions import junctions_due
from snowcore.problem.problem import Problem
from snowcore.timetable.walks import Walk

TANDEM_SLACK_S = 30  # how far ahead of its partner a vehicle may get along one street

# In order, a vehicle makes any `call` and its `loading`, clears the junction at the `opening` of a
# pass, waits, turns, makes the pass (and `lag`s, to stay by a slower partner), clears the `closing`
# junction, and refills. A call lasts to `until_s` at least. `end_s` is when the pass itself ends,
# and `row` is its task's place in the table if it ploughs.
_WHOLE = ("vehicle", "state", "arc", "head", "row")
_SECONDS = ("opening_s", "wait_s", "turn_s", "pass_s", "lag_s", "closing_s", "refill_s", "end_s")
_CALL = ("call_s", "until_s", "loading_s")
PASS = np.dtype(
    [(name, np.int64) for name in _WHOLE]
    + [(name, np.float64) for name in (*_SECONDS, *_CALL)]
    + [(name, np.bool_) for name in ("ploughs", "refills", "interim", "from_yard")],
    align=True,
)


@dataclass(frozen=True)
class Timetable:
    """Vehicle `v` makes `passes[at[v]:at[v + 1]]`, and is done after `times_s[v]`."""

    passes: Records
    at: Ints
    times_s: Floats

    def of(self, vehicle: int) -> Records:
        """One vehicle's passes."""
        return self.passes[self.at[vehicle] : self.at[vehicle + 1]]

    @property
    def sweeps(self) -> Records:
        """The passes that plough."""
        return self.passes[self.passes["ploughs"]]


def play(problem: Problem, walks: Sequence[Walk]) -> Timetable:
    """The times of the vehicles' walks."""
    roads = problem.roads
    passes = np.concatenate([_passes(problem, *numbered) for numbered in enumerate(walks)])
    sweeps = np.flatnonzero(passes["ploughs"] & ~passes["interim"])
    arcs = passes["arc"][sweeps]
    made = np.bincount(arcs, minlength=len(roads.head))
    swept = (made[::2] + made[1::2] > 0) | problem.streets_swept_before
    due_s = junctions_due(roads, problem.junction_s, swept)
    arrivals = np.bincount(roads.head[arcs], minlength=len(due_s))
    # Where no sweep arrives, the junction falls to a vehicle that ploughs away from it.
    tails, first = np.unique(roads.tail[arcs], return_index=True)
    passes["opening_s"][sweeps[first]] = due_s[tails] * (arrivals[tails] == 0)
    at = offsets(passes["vehicle"], len(walks))
    release_s = np.append(problem.tasks["release_s"], 0)
    times_s = _play(passes, at, due_s, arrivals, made * np.repeat(problem.tandem, 2), release_s)
    return Timetable(passes, at, times_s)


def _passes(problem: Problem, number: int, walk: Walk) -> Records:
    roads, vehicle = problem.roads, problem.vehicles[number]
    passes = np.zeros(len(walk.states), PASS)
    arcs = roads.turns.arc[walk.states]
    passes["vehicle"], passes["state"] = number, walk.states
    passes["arc"], passes["head"] = arcs, roads.head[arcs]
    passes["ploughs"], passes["refills"] = walk.tasks >= 0, walk.refills
    passes["row"] = np.where(passes["ploughs"], problem.rows(walk.tasks), -1)
    passes["interim"] = np.append(problem.tasks["interim"], False)[passes["row"]]
    for call in walk.calls:
        coming = passes[call.place]
        coming["call_s"], coming["until_s"] = call.least_s, call.until_s
        coming["from_yard"], coming["loading_s"] = call.in_yard, call.loads * vehicle.refill_s
    turned = np.flatnonzero(~passes["from_yard"][1:])
    turns = roads.turns_between(walk.states[turned], walk.states[turned + 1])
    passes["turn_s"][turned + 1] = roads.turn_s[vehicle.kind, turns]
    passes["pass_s"] = np.where(
        passes["ploughs"], problem.plough_s[vehicle.kind, arcs], roads.drive_s[vehicle.kind, arcs]
    )
    passes["refill_s"] = walk.refills * vehicle.refill_s
    return passes


@kernel
def _play(
    passes: Records, at: Ints, due_s: Floats, arrivals: Ints, team: Ints, release_s: Floats
) -> Floats:
    """Take the passes in the order in which they end. `team` is by arc: its sweeps in tandem."""
    clock_s, place = np.zeros(len(at) - 1), at[:-1].copy()
    waiting = np.zeros_like(team)
    ending = [(0.0, 0)][:0]
    ready = list(range(len(clock_s)))
    while ready or ending:
        if not ready:
            now_s, vehicle = heapq.heappop(ending)
            done = passes[place[vehicle]]
            if done.ploughs and not done.interim:
                arrivals[done.head] -= 1
                done.closing_s = due_s[done.head] * (arrivals[done.head] == 0)
            done.end_s, clock_s[vehicle] = now_s, now_s + done.closing_s + done.refill_s
            place[vehicle] += 1
        else:
            vehicle = ready.pop()
        if place[vehicle] == at[vehicle + 1]:
            continue
        coming = passes[place[vehicle]]
        coming.call_s = max(coming.call_s, coming.until_s - clock_s[vehicle])
        clock_s[vehicle] += coming.call_s + coming.loading_s + coming.opening_s + coming.turn_s
        coming.wait_s = max(release_s[coming.row] - clock_s[vehicle], 0.0)
        clock_s[vehicle] += coming.wait_s
        if coming.ploughs and not coming.interim and team[coming.arc] > 1:
            waiting[coming.arc] += 1
            if waiting[coming.arc] == team[coming.arc]:
                _set_off_together(passes, at, place, clock_s, coming.arc, ending)
        else:
            heapq.heappush(ending, (clock_s[vehicle] + coming.pass_s, vehicle))
    return clock_s


@kernel
def _set_off_together(
    passes: Records,
    at: Ints,
    place: Ints,
    clock_s: Floats,
    arc: int,
    ending: list[tuple[float, int]],
) -> None:
    team, start_s, slowest_s = [0][:0], 0.0, 0.0
    for vehicle in range(len(place)):
        coming = passes[min(place[vehicle], len(passes) - 1)]
        joins = coming.ploughs and not coming.interim and coming.arc == arc
        if place[vehicle] < at[vehicle + 1] and joins:
            team.append(vehicle)
            start_s, slowest_s = max(start_s, clock_s[vehicle]), max(slowest_s, coming.pass_s)
    for vehicle in team:
        coming = passes[place[vehicle]]
        coming.wait_s += start_s - clock_s[vehicle]
        if slowest_s - coming.pass_s > TANDEM_SLACK_S:
            coming.lag_s = slowest_s - coming.pass_s
        heapq.heappush(ending, (start_s + coming.pass_s + coming.lag_s, vehicle))
