"""The search: share the streets, then anneal the shares and route each vehicle, by turns."""

import time
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from snowcore.bounds.fleet import Relaxed
from snowcore.common.deadline import Deadline
from snowcore.problem.problem import Problem
from snowcore.schemas.plan import Milestone, SearchRecord
from snowcore.search.anneal.annealer import Routes
from snowcore.search.draft import Draft
from snowcore.search.options import Runner, Search, Watcher
from snowcore.search.pace import Pace
from snowcore.search.stages import Stages
from snowcore.search.starts import first_draft, redrawn, resumed_draft
from snowcore.timetable.summary import objective


class Found(NamedTuple):
    """The best draft, what relaxations have proven, and how it was found."""

    draft: Draft
    relaxed: Relaxed
    record: SearchRecord


def run_search(
    problem: Problem,
    search: Search,
    deadline: Deadline,
    runner: Runner,
    watch: Watcher | None = None,
    earlier: Routes | None = None,
) -> Found:
    """Search until a limit is reached, gains end, or the user presses Ctrl-C."""
    pace = Pace(problem, search, deadline)
    stages = Stages(pace, runner, np.random.default_rng(abs(search.seed)))
    if earlier is None:
        starts = pace.starts
        first = first_draft(problem, starts[0], pace.for_start(), search.seed)
    else:
        starts = ["plan"]
        first = resumed_draft(problem, earlier, pace.for_start(), search.seed)
    run = _Run(stages, watch, first, SearchRecord(seed=search.seed, start=starts[0]))
    try:
        run.improve(starts)
    except KeyboardInterrupt:
        pace.deadline.cancel()
        run.record.interrupted = True
    run.record.iterations = stages.moves
    return Found(run.best, stages.relaxed, run.record)


@dataclass
class _Run:
    stages: Stages
    watch: Watcher | None
    best: Draft
    record: SearchRecord

    def improve(self, starts: list[str]) -> None:
        """Race the starts, cool the winner, and settle its balance."""
        stages, pace = self.stages, self.stages.pace
        draft = self._note(self.best)
        if not pace.sweeps or pace.deadline.passed:
            return
        if pace.routes:
            draft = self._note(stages.route(draft, pace.for_first_routing()))
        if starts == ["balanced"] and pace.redraws:
            draft = redrawn(draft, pace.for_start(), pace.search.seed)
            draft = self._note(stages.route(draft, pace.for_first_routing()))
        if len(starts) > 1:
            draft = self._race(draft, starts)
        for cooling, deadline in pace.rounds(lambda: self.best.cost_s):
            draft = self._note(stages.anneal(stages.shake(draft), cooling, deadline))
            if pace.shares and not pace.deadline.passed:
                draft = self._note(stages.route(draft, pace.for_routing(deadline)))
        # Annealing cannot see a junction pass to another vehicle, so the last steps are short.
        draft = self.best
        for cooling, deadline in pace.settling():
            draft = self._note(stages.anneal(draft, cooling, deadline))

    def _race(self, draft: Draft, starts: list[str]) -> Draft:
        """Give each start a short search. The first has been routed already."""
        stages, pace, problem = self.stages, self.stages.pace, self.best.problem
        for heat, (cooling, deadline) in enumerate(pace.heats()):
            start, before = starts[heat % len(starts)], self.best
            if heat:
                draft = first_draft(problem, start, deadline.share(0.3), stages.seed())
                draft = stages.route(draft, deadline.share(0.4))
            self._note(stages.anneal(draft, cooling, deadline))
            if self.best is not before:
                self.record.start = start
        return self.best

    def _note(self, draft: Draft) -> Draft:
        pace = self.stages.pace
        if draft.cost_s < self.best.cost_s:
            self.best = draft
        times_s = self.best.timetable.times_s
        milestone = Milestone(
            seconds=round(time.time() - pace.began, 2),
            makespan_s=round(times_s.max(), 2),
            total_s=round(times_s.sum(), 2),
            objective=round(objective(self.best.problem, self.best.timetable), 2),
        )
        self.record.convergence.append(milestone)
        if self.watch:
            self.watch(pace.share_done(self.stages.moves), milestone)
        return draft
