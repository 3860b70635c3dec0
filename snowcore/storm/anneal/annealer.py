"""The typed face of the storm's kernels."""

import math
import time
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from snowcore.common.arrays import Floats, Ints, Records, offsets
from snowcore.common.deadline import Deadline
from snowcore.common.rng import new_rng
from snowcore.problem.legs import new_frontier
from snowcore.problem.neighbours import nearest_segments
from snowcore.storm.anneal import loop
from snowcore.storm.anneal import workspace as records
from snowcore.storm.anneal.workspace import CELL_BITS, LONGEST_STRING, NEVER, NONE, Workspace
from snowcore.storm.circuits import Library
from snowcore.storm.fleet import Fleet
from snowcore.storm.lanes import Lanes
from snowcore.storm.rota import GRAMS, Rota

_MOVES_A_CALL = 200  # between looks at the clock
_HURRY = 0.1  # of a vehicle's part in the finish: the latest alone would give the others no slope
_SAMPLES_A_VEHICLE, _LEAST_SAMPLES = 15, 90  # of each standard's lanes, for waves and laps
_SPARE_PASSES = 100_000


class Prices(NamedTuple):
    """The cost of a second of each, but for a new circuit's whole cost."""

    work: float
    finish: float
    late_start: float  # of a last clearing, where that would hold up partners or miss deadlines
    new_circuit_s: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Night:
    """All that stays the same while a rota is annealed."""

    fleet: Fleet
    lanes: Lanes
    library: Library
    prices: Prices
    most_passes: int  # that any lane is likely to need

    @cached_property
    def tables(self) -> dict[str, np.ndarray]:
        """The workspace's tables that no annealer changes."""
        problem, lanes, library = self.fleet.problem, self.lanes, self.library
        roads, sites = problem.roads, self.fleet.sites[1]._asdict()
        cells = np.arange((3600 * len(lanes.curve.fallen_cm) / roads.tick_s) // 2**CELL_BITS)
        cleared_s = cells * 2**CELL_BITS * roads.tick_s - lanes.curve.at_s
        overdue_s = lanes.curve.overdue_s(cleared_s, *lanes.limits.T[:, :, None])
        wanted = lanes.lane_of.reshape(-1, 2).max(axis=1) >= 0
        return {name: legs for name, legs in sites.items() if name != "idle"} | {
            "overdue": np.minimum(overdue_s / roads.tick_s, NEVER).astype(np.int64),
            "shares": library.shares,
            "shares_at": library.shares_at,
            "crews": library.crews,
            "lane_of": lanes.lane_of,
            "seen": np.argsort(library.pool["lane"], kind="stable"),
            "seen_at": offsets(library.pool["lane"], len(lanes)),
            "circuit_ends": library.ends,
            "near": nearest_segments(roads, wanted, np.zeros(len(wanted), np.int64)),
            "xy": np.rint(problem.xy[roads.turns.arc >> 1]).astype(np.int64),
            "arc": roads.turns.arc,
            "main": roads.main,
            "service": problem.travel.pack(problem.plough_s, roads.length_m),
        }


class Cooling(NamedTuple):
    """So many moves of one grain, or so many seconds of them. Temperatures are in seconds."""

    grain: int
    hot_s: float
    cold_s: float
    moves: float = math.inf
    seconds: float = math.inf


class Annealer:
    """A rota in a workspace. A vehicle loses the laps that it cannot drive."""

    def __init__(
        self,
        night: Night,
        rota: Rota,
        seed: int = 0,
        *,
        sampled: bool = False,
        crew: Ints | None = None,
    ) -> None:
        self._night, self._tick_s = night, night.fleet.problem.roads.tick_s
        self._weight = _sample(night, rota, seed) if sampled else night.lanes.weight
        self._crew = np.arange(len(night.fleet)) if crew is None else crew
        self._lay_out(rota, new_rng(seed))

    @property
    def cost_s(self) -> float:
        """The storm's cost, with what breaks near-ties."""
        now, vehicles = self._space.settings[0], self._space.vehicles
        hurry = now["hurry"] * (vehicles["back"] - now["snow_ends"]).sum()
        finish = now["finish"] * (now["latest"] - now["snow_ends"])
        return float(vehicles["cost"].sum() - hurry + finish) * self._tick_s + self.overdue_s

    @property
    def overdue_s(self) -> float:
        """The overdue lanes' part in it."""
        return float(self._space.lanes["cost"].sum()) * self._tick_s

    def rota(self) -> Rota:
        """The laps as they stand, with their times."""
        space = self._space
        laps = space.laps[np.arange(space.laps.shape[1]) < space.vehicles["count"][:, None]]
        pool = space.pool[: space.settings[0]["top"]].copy()
        arcs = space.arc[pool["state"]]
        pool["lane"], pool["skip"] = np.where(pool["lane"] == NONE, NONE, space.lane_of[arcs]), 1
        return Rota(pool, self._shared, laps).only(np.ones(len(laps), np.bool_))

    def anneal(self, cooling: Cooling, deadline: Deadline) -> int:
        """Make the moves, or as many as time allows, and give their number."""
        began, made, share = time.time(), 0, 0.0
        seconds = max(min(cooling.seconds, deadline.left_s), 1e-9)
        while share < 1 and len(self._space.shares) and not deadline.passed:
            temperature_s = cooling.hot_s * (cooling.cold_s / cooling.hot_s) ** share
            loop.anneal(self._space, cooling.grain, _MOVES_A_CALL, temperature_s / self._tick_s)
            made += _MOVES_A_CALL
            share = max(made / max(cooling.moves, 1), (time.time() - began) / seconds)
            if len(self._space.pool) - self._space.settings[0]["top"] < _SPARE_PASSES / 4:
                self._lay_out(self.rota(), self._space.rng)
        return made

    def _lay_out(self, rota: Rota, rng: np.ndarray) -> None:
        night, travel = self._night, self._night.fleet.problem.travel
        lanes, times = self._lanes()
        slots = (
            2 * np.bincount(rota.laps["vehicle"], minlength=1).max() + 4 * night.most_passes + 16
        )
        laps = np.zeros((len(night.fleet), slots), records.LAP)
        self._shared = rota.shared
        self._space = Workspace(
            settings=self._settings(rota),
            vehicles=night.fleet.records.copy(),
            laps=laps,
            tried_laps=laps.copy(),
            tried=np.zeros(len(laps), np.int64),
            movable=self._crew,
            pool=self._pool(rota),
            lanes=lanes,
            times=times,
            saved=np.zeros(len(lanes), records.SAVED),
            saved_times=np.empty_like(times),
            cab=np.zeros(1, records.CAB),
            string=np.zeros(LONGEST_STRING, records.STRING),
            rng=rng,
            graphs=travel.graphs,
            frontier=new_frontier(travel.graphs),
            memory=travel.memory,
            **night.tables,
        )
        for number in range(len(laps)):
            own = rota.of(number)
            while not loop.load(self._space, number, own):
                own = np.delete(own, np.flatnonzero(~own["last"])[-1])

    def _pool(self, rota: Rota) -> Records:
        """Passes along lanes that do not count are skipped; their `lane` is -2."""
        pool = np.zeros(2 * len(rota.pool) + _SPARE_PASSES, records.PASS)
        pool[: len(rota.pool)], lane = rota.pool, rota.pool["lane"]
        if self._weight is not self._night.lanes.weight:
            counts = (lane >= 0) & (self._weight[lane] > 0)
            counted, places = np.append(np.flatnonzero(counts), len(lane)), np.arange(len(lane))
            pool["lane"][: len(lane)] = np.where(counts | (lane < 0), lane, -2)
            pool["skip"][: len(lane)] = counted[np.searchsorted(counted, places, "right")] - places
        return pool

    def _lanes(self) -> tuple[Records, Ints]:
        given, tasks = self._night.lanes, self._night.fleet.problem.tasks
        lanes = np.zeros(len(given), records.LANE)
        lanes["width"] = lanes["count"] = given.width
        lanes["standard"], lanes["weight"] = given.standard, self._weight
        lanes["salt"] = np.ceil(GRAMS * tasks["salt"][given.row] - 1e-6)
        lanes["pin"] = tasks["pin"][given.row]
        counts = (self._weight > 0) | (self._weight is given.weight)
        lanes["room"] = given.width * (1 + counts * (2 * self._night.most_passes + 8))
        lanes["first"] = lanes["room"].cumsum() - lanes["room"]
        times = np.zeros(lanes["room"].sum() + 1, np.int64)
        places = np.repeat(lanes["first"] - given.cleared_at[:-1], given.width)
        times[places + np.arange(len(places))] = given.cleared_s / self._tick_s
        return lanes, times

    def _settings(self, rota: Rota) -> Records:
        night, prices, tick_s = self._night, self._night.prices, self._tick_s
        ends = math.ceil(night.lanes.snow_ends_s / tick_s)
        values = {
            "snow_ends": ends,
            "latest": ends,
            "table_from": -night.lanes.curve.at_s / tick_s,
            "horizon": max(ends, 1),
            "top": len(rota.pool),
            "waves": rota.laps["wave"].max(initial=0),
            "work": prices.work,
            "finish": prices.finish,
            "hurry": _HURRY * prices.finish / len(night.fleet),
            "late_start": prices.late_start,
            "new_circuit": prices.new_circuit_s / tick_s,
        }
        settings = np.zeros(1, records.SETTINGS)
        for name, value in values.items():
            settings[name] = value
        return settings


def _sample(night: Night, rota: Rota, seed: int) -> Floats:
    """Weights that lay each standard's whole weight on some lanes, evenly along the circuits."""
    lanes, shift = night.lanes, np.random.default_rng(seed).random()
    passed = np.concatenate([rota.pool["lane"][rota.pool["lane"] >= 0], np.arange(len(lanes))])
    order = np.argsort(np.unique(passed, return_index=True)[1])
    weight, count = np.zeros(len(lanes)), max(_SAMPLES_A_VEHICLE * len(night.fleet), _LEAST_SAMPLES)
    for standard in np.flatnonzero(np.isfinite(lanes.limits[:, 0])):
        own = order[lanes.standard[order] == standard]
        sums = lanes.weight[own].cumsum()
        drawn = np.searchsorted(sums, (np.arange(count) + shift) / count * sums[-1])
        np.add.at(weight, own[drawn], sums[-1] / count)
    return weight
