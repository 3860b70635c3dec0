"""A rota: who drives which lap. Laps are stretches of one pool of passes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from snowcore.common.arrays import Flags, Floats, Ints, Records
from snowcore.problem.legs import METRE_BITS, METRES
from snowcore.problem.problem import Problem
from snowcore.storm.anneal.workspace import LAP, NONE, PASS
from snowcore.storm.lanes import Lanes

GRAMS = 1000


@dataclass(frozen=True, eq=False)
class Rota:
    """The pool begins with the `shared` passes of the circuits. Laps are by vehicle, in order."""

    pool: Records
    shared: int
    laps: Records

    def passes(self, lap: np.void) -> Records:
        """What a lap drives."""
        return self.pool[lap["first"] : lap["end"]]

    def of(self, vehicle: int) -> Records:
        """One vehicle's laps."""
        return self.laps[self.laps["vehicle"] == vehicle]

    def only(self, laps: Flags) -> "Rota":
        """Some of the laps, with no more of the pool than they and the circuits need."""
        kept = self.laps[laps]
        own = kept["first"] >= self.shared
        ranges = np.column_stack([kept["first"], kept["end"]])[own]
        ranges, which = np.unique(ranges, axis=0, return_inverse=True)
        parts = [self.pool[: self.shared], *(_from_zero(self.pool[a:b]) for a, b in ranges)]
        at = np.cumsum([len(part) for part in parts])
        kept["first"][own], kept["end"][own] = at[which.ravel()], at[which.ravel() + 1]
        return Rota(np.concatenate(parts).astype(PASS), self.shared, kept)

    @property
    def interim(self) -> "Rota":
        """Without the last clearing."""
        return self.only(~self.laps["last"])

    def then(self, other: "Rota") -> "Rota":
        """With another rota's laps after each vehicle's own. It has these circuits, or none."""
        added = other.laps.copy()
        for name in ("first", "end"):
            added[name][other.laps["first"] >= other.shared] += len(self.pool) - other.shared
        laps = np.concatenate([self.laps, added]).astype(LAP)
        pool = np.concatenate([self.pool, other.pool[other.shared :]]).astype(PASS)
        return Rota(pool, self.shared, laps[np.argsort(laps["vehicle"], kind="stable")])


def new_laps(vehicle: int, ranges: Sequence[tuple[int, int]], **columns: object) -> Records:
    """A vehicle's laps along these stretches of a pool."""
    laps = np.zeros(len(ranges), LAP)
    laps["vehicle"], laps["owner"], laps["wave"] = vehicle, NONE, NONE
    laps["first"], laps["end"] = np.reshape(ranges, (-1, 2)).T
    for name, values in columns.items():
        laps[name] = values
    return laps


def rota_of(routes: Sequence[tuple[Records, Records]]) -> Rota:
    """A rota with no circuits, from pairs of passes and the laps along them."""
    at = np.cumsum([0, *(len(passes) for passes, _ in routes)])
    laps = np.concatenate([np.zeros(0, LAP), *(each for _, each in routes)]).astype(LAP)
    for name in ("first", "end"):
        laps[name] += np.repeat(at[:-1], [len(each) for _, each in routes])
    return Rota(np.concatenate([np.zeros(0, PASS), *(p for p, _ in routes)]).astype(PASS), 0, laps)


def new_passes(
    states: Ints, lane: Ints, ticks: tuple[Ints, Ints], metres: tuple[Ints, Ints], salt_kg: Floats
) -> Records:
    """Passes in a row, given when and how far along each begins and ends."""
    passes, salt = np.zeros(len(states), PASS), np.ceil(GRAMS * salt_kg - 1e-6)
    passes["state"], passes["lane"], passes["task"], passes["skip"] = states, lane, NONE, 1
    (passes["begin"], passes["end"]), (passes["begin_m"], passes["end_m"]) = ticks, metres
    passes["salt_before"], passes["salt_after"] = salt.cumsum() - salt, salt.cumsum()
    return _from_zero(passes)


def circuit_passes(problem: Problem, lanes: Lanes, kind: int, states: Ints) -> Records:
    """Interim passes along these states, joined by the quickest drives."""
    roads, travel = problem.roads, problem.travel
    walk, places = travel.walk(kind, np.ascontiguousarray(states))
    arcs, legs = roads.turns.arc[states], travel.graphs.drive[kind, walk]
    legs[places] = service = travel.pack(problem.plough_s[kind, arcs], roads.length_m[arcs])
    legs[1:] += travel.graphs.turn[kind, roads.turns_along(walk)]
    end, end_m = (legs >> METRE_BITS).cumsum()[places], (legs & METRES).cumsum()[places]
    ticks, metres = (end - (service >> METRE_BITS), end), (end_m - (service & METRES), end_m)
    return new_passes(states, lanes.lane_of[arcs], ticks, metres, problem.salt[arcs >> 1])


def owner_of(problem: Problem, passes: Records) -> int:
    """The vehicle that any of these passes is pinned to."""
    return int(problem.pin[problem.roads.turns.arc[passes["state"]] >> 1].max(initial=NONE))


def _from_zero(passes: Records) -> Records:
    """A copy that begins at 0, by which a circuit's beginning is known."""
    passes = passes.copy()
    for first, second in (("begin", "end"), ("begin_m", "end_m"), ("salt_before", "salt_after")):
        origin = passes[first][:1].copy()
        passes[first], passes[second] = passes[first] - origin, passes[second] - origin
    return passes
