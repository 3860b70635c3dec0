"""The stages of a storm's search, and how they share its time or its moves."""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any

import numpy as np

from snowcore.common.deadline import Deadline
from snowcore.problem.problem import Problem
from snowcore.schemas.plan import Milestone, SearchRecord
from snowcore.search.draft import Draft, within_limits
from snowcore.search.options import Job, Runner, Search, Watcher, cores
from snowcore.search.search import run_search
from snowcore.storm import clearing
from snowcore.storm.anneal.annealer import Cooling, Night
from snowcore.storm.anneal.loop import LAPS, SWEEPS, WAVES
from snowcore.storm.fleet import Fleet
from snowcore.storm.jobs import Priced, RotaJob, cheapest, priced
from snowcore.storm.lanes import Lanes
from snowcore.storm.rota import Rota

# With no limit set, a search makes this many of the clearing's moves for each sweep.
_MOVES_A_SWEEP = 150
_MOVES_FOR_ONE = {WAVES: 0.5, LAPS: 1.5, SWEEPS: 8}  # in the time that the clearing makes one
_LEAST_WAVES, _LEAST_WAVES_S = 2000, 0.2  # a plan with no laps at all would be no storm plan
# Of the storm's cost. A hot cooling finds other rhythms of waves, and a cool one times them better.
_WAVE_HEATS, _WAVES_COLD = (0.012, 0.04), 0.0008
_HEAT_S = {LAPS: (300.0, 30.0), SWEEPS: (30.0, 3.0)}
_CREW_VEHICLES, _CREW_ROUNDS = 4, 4
_WORTH_AGAIN = 0.03  # of the cost: with less at stake, the time is better spent on the laps
_LATE = 0.7  # a second past a due time, in the last clearing; at 1 it weighs as the finish does


@dataclass
class Stages:
    """Each stage takes a share of the time that is left, or of the moves."""

    search: Search
    deadline: Deadline
    runner: Runner
    watch: Watcher | None
    sweeps: int
    record: SearchRecord = field(init=False)

    def __post_init__(self) -> None:
        search, self._began = self.search, time.time()
        self.rng = np.random.default_rng(abs(search.seed))
        self.record = SearchRecord(seed=search.seed, start="storm")
        # A plan made by the count of moves must not depend on the machine.
        self.threads = 2 if search.seconds is None else cores()
        self._moves = math.inf if search.iterations is None else float(search.iterations)
        if search.seconds is None and search.iterations is None:
            self._moves = _MOVES_A_SWEEP * (self.sweeps + 10)
            self.deadline = self.deadline.within(60 + self.sweeps / 120)
        self.deadline, self._left = self.deadline.within(math.inf), 1.0

    def seed(self) -> int:
        """A seed for one job."""
        return int(self.rng.integers(1 << 31))

    def take(self, share: float) -> tuple[float, Deadline]:
        """A share of what is left: the moves, and when they must end."""
        moves, self._left = self._moves * self._left * share, self._left * (1 - share)
        return moves, self.deadline.share(share)

    def clear(self, fleet: Fleet, problem: Problem, start: Draft, share: float) -> Draft:
        """Search for the last clearing, as for any other."""
        done, (moves, deadline) = 1 - self._left, self.take(share)
        search = replace(
            self.search,
            iterations=int(moves) if math.isfinite(moves) else None,
            seconds=self.search.seconds and deadline.left_s,
            seed=self.seed(),
            start="auto",
        )

        def watch(part: float, best: Milestone) -> None:
            if self.watch:
                self.watch(done + part * (1 - self._left - done), best)

        earlier = [route["state"].copy() for route in start.routes]
        found = run_search(problem, search, deadline, self.runner, watch, earlier, prove=False)
        self.record.iterations += found.record.iterations
        if found.record.interrupted:
            self.stop()
        return clearing.drivable(fleet, within_limits(found.draft))

    def stop(self) -> None:
        """Make do with what there is."""
        self.deadline.cancel()
        self.record.interrupted = True

    def run(self, jobs: Sequence[Job]) -> list[Any]:
        """After Ctrl-C the jobs run again, and find their deadline passed."""
        try:
            return self.runner(jobs)
        except KeyboardInterrupt:
            self.stop()
            return self.runner(jobs)

    def lay_waves(self, night: Night, bare: Rota, cost_s: float, share: float) -> list[Priced]:
        """Rotas of whole waves, from several coolings; the cheapest comes first."""
        moves, deadline = self.take(share)
        seconds = max(deadline.left_s, _LEAST_WAVES_S)
        tries = self.threads * int(np.clip(min(seconds, moves / 40_000), 1, 4))
        moves = max(_MOVES_FOR_ONE[WAVES] * moves / tries, _LEAST_WAVES)
        heats = (_WAVE_HEATS[number % len(_WAVE_HEATS)] * cost_s for number in range(tries))
        each_s = seconds * self.threads / tries
        coolings = [Cooling(WAVES, hot_s, _WAVES_COLD * cost_s, moves, each_s) for hot_s in heats]
        ends = Deadline() if seconds == _LEAST_WAVES_S else deadline.outer or deadline
        jobs = [
            RotaJob(f"waves {number}", night, bare, (cooling,), ends, self.seed())
            for number, cooling in enumerate(coolings, start=1)
        ]
        return sorted(self._run(night, jobs), key=lambda each: each.cost_s)

    def improve(self, night: Night, starts: list[Priced], grain: int, share: float) -> Priced:
        """Anneal rival rotas side by side; or in a large fleet, the best one's crews."""
        moves, deadline = self.take(share)
        moves *= _MOVES_FOR_ONE[grain] / self.threads
        best, name = cheapest(*starts), "laps" if grain == LAPS else "sweeps"
        if deadline.passed:
            return best
        if len(night.fleet) < _CREW_VEHICLES * self.threads * (1 if grain == SWEEPS else 3):
            cooling = Cooling(grain, *_HEAT_S[grain], moves)
            jobs = [
                RotaJob(
                    f"{name} {n + 1}",
                    night,
                    starts[n % len(starts)].rota,
                    (cooling,),
                    deadline,
                    self.seed(),
                )
                for n in range(self.threads)
            ]
            return cheapest(best, *self._run(night, jobs))
        rounds, now = int(np.clip(deadline.left_s / 2, 1, _CREW_ROUNDS)), best
        for done, heats_s in enumerate(pairwise(np.geomspace(*_HEAT_S[grain], rounds + 1))):
            cooling = Cooling(grain, heats_s[0], heats_s[1], moves / rounds)
            now = self._by_crews(
                night, now.rota, name, cooling, deadline.share(1 / (rounds - done))
            )
        return cheapest(best, now)

    def clear_again(self, night: Night, draft: Draft, best: Priced, share: float) -> Priced:
        """Route the last clearing for the laps before it: their due times, and who is late."""
        fleet, lanes, tick_s = night.fleet, night.lanes, draft.problem.roads.tick_s
        problem = clearing.posed(fleet, lanes, clearing.starts_before(draft))
        late_s, last = np.zeros(len(fleet)), best.rota.laps[best.rota.laps["last"]][::-1]
        late_s[last["vehicle"]] = (last["start"] - last["not_before"]) * tick_s
        if lanes.snow_ends_s > 0:
            waiting = (replace(v, ready_s=s) for v, s in zip(problem.vehicles, late_s, strict=True))
            problem = replace(problem, vehicles=tuple(waiting))
        problem = _with_due_times(problem, lanes, draft, best.rota)
        sweeps = draft.timetable.sweeps
        overdue_s = (
            sweeps["end_s"] + late_s[sweeps["vehicle"]] - problem.tasks["due_s"][sweeps["row"]]
        )
        weight = np.append(lanes.weight, 0)[lanes.lane_of[sweeps["arc"]]]
        at_stake_s = weight @ np.maximum(overdue_s, 0) + night.prices.finish * np.ptp(late_s)
        if at_stake_s < _WORTH_AGAIN * best.cost_s:
            return best
        again = self.clear(fleet, problem, draft, share)
        if len(again.left) > len(draft.left):
            return best
        return priced(night, best.rota.interim.then(clearing.last_rota(fleet, lanes, again)))

    def _by_crews(
        self, night: Night, rota: Rota, name: str, cooling: Cooling, deadline: Deadline
    ) -> Priced:
        """Each crew's laps are annealed while the others' stand. Then they are put together."""
        roads, angle = night.fleet.problem.roads, self.rng.uniform(0, np.pi)
        middles = rota.pool["state"][(rota.laps["first"] + rota.laps["end"]) // 2]
        along = night.fleet.problem.xy[roads.turns.arc[middles] >> 1] @ [
            np.cos(angle),
            np.sin(angle),
        ]
        counts = np.maximum(np.bincount(rota.laps["vehicle"], minlength=len(night.fleet)), 1)
        hubs = np.bincount(rota.laps["vehicle"], along, len(counts)) / counts
        crews = np.array_split(np.argsort(hubs), self.threads)
        jobs = [
            RotaJob(
                f"{name} of crew {number}", night, rota, (cooling,), deadline, self.seed(), crew
            )
            for number, crew in enumerate(crews, start=1)
        ]
        results, joined = self._run(night, jobs), night.library.rota
        for crew, result in zip(crews, results, strict=True):
            joined = joined.then(result.rota.only(np.isin(result.rota.laps["vehicle"], crew)))
        return cheapest(priced(night, joined), *results)

    def _run(self, night: Night, jobs: list[RotaJob]) -> list[Priced]:
        results: list[Priced] = self.run(jobs)
        self.record.iterations += sum(result.moves for result in results)
        self._note(night, cheapest(*results))
        return results

    def _note(self, night: Night, best: Priced) -> None:
        pool, laps, tick_s = best.rota.pool, best.rota.laps, night.fleet.problem.roads.tick_s
        ticks = pool["end"][laps["end"] - 1] - pool["begin"][laps["first"]]
        milestone = Milestone(
            seconds=round(time.time() - self._began, 2),
            makespan_s=round(tick_s * (laps["start"] + ticks).max(initial=0), 2),
            total_s=round(tick_s * ticks.sum(), 2),
            objective=round(best.cost_s, 2),
        )
        if milestone.objective < min(
            (m.objective for m in self.record.convergence), default=np.inf
        ):
            self.record.convergence.append(milestone)
        if self.watch:
            self.watch(1 - self._left, self.record.convergence[-1])


def _with_due_times(problem: Problem, lanes: Lanes, draft: Draft, rota: Rota) -> Problem:
    """Due times for the lanes that might be overdue before the last clearing ends."""
    due_s = clearing.due_times_s(problem, lanes, rota)
    due_s = np.where(due_s < draft.timetable.times_s.max(), np.maximum(due_s, 0), np.inf)
    return replace(
        problem.with_tasks(due_s=due_s),
        goal=replace(problem.goal, late=_LATE / len(problem.vehicles)),
    )
