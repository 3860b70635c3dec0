"""The search: share the streets, then anneal the shares and route each vehicle, by turns."""

import time
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from snowcore.bounds.fleet import Relaxed
from snowcore.common.arrays import Ints
from snowcore.common.deadline import Deadline
from snowcore.problem.problem import Problem
from snowcore.schemas.plan import Milestone, SearchRecord
from snowcore.search.budget import Budget
from snowcore.search.draft import Draft
from snowcore.search.options import Runner, Search, Watcher
from snowcore.search.stages import Stages
from snowcore.search.starts import first_draft, redrawn, resumed_draft
from snowcore.timetable.summary import objective


class Found(NamedTuple):
    """The best draft, what relaxations have proven, and how it was found."""

    draft: Draft
    relaxed: Relaxed
    record: SearchRecord
    notes: tuple[str, ...] = ()


def run_search(
    problem: Problem,
    search: Search,
    deadline: Deadline,
    runner: Runner,
    watch: Watcher | None = None,
    earlier: list[Ints] | None = None,
) -> Found:
    """Search until a limit is reached, gains end, or the user presses Ctrl-C."""
    budget = Budget(problem, search, deadline)
    stages = Stages(budget, runner, np.random.default_rng(abs(search.seed)))
    if earlier is None:
        starts = budget.starts
        first, notes = first_draft(problem, starts[0], budget.for_start(), search.seed)
    else:
        starts, notes = ["plan"], ()
        first = resumed_draft(problem, earlier, budget.for_start(), search.seed)
    run = _Run(stages, watch, first, SearchRecord(seed=search.seed, start=starts[0]))
    try:
        run.improve(starts)
    except KeyboardInterrupt:
        budget.deadline.cancel()
        run.record.interrupted = True
    run.record.iterations = stages.moves
    return Found(run.best, stages.relaxed, run.record, notes)


@dataclass
class _Run:
    stages: Stages
    watch: Watcher | None
    best: Draft
    record: SearchRecord

    def improve(self, starts: list[str]) -> None:
        """Race the starts, cool the winner, and settle its balance."""
        stages, budget = self.stages, self.stages.budget
        draft = self._note(self.best)
        if not budget.sweeps or budget.deadline.passed:
            return
        draft = self._note(stages.route(draft, budget.for_first_routing()))
        if starts == ["balanced"] and budget.redraws:
            draft = redrawn(draft, budget.for_start(), budget.search.seed)
            draft = self._note(stages.route(draft, budget.for_first_routing()))
        if len(starts) > 1:
            draft = self._race(draft, starts)
        for cooling, deadline in budget.rounds(lambda: self.best.cost_s):
            draft = self._note(stages.anneal(stages.shake(draft), cooling, deadline))
            if budget.shares and not budget.deadline.passed:
                draft = self._note(stages.route(draft, budget.for_routing(deadline)))
        # Annealing cannot see a junction pass to another vehicle, so the last steps are short.
        draft = self.best
        for cooling, deadline in budget.settling():
            draft = self._note(stages.anneal(draft, cooling, deadline))

    def _race(self, draft: Draft, starts: list[str]) -> Draft:
        """Give each start a short search. The first has been routed already."""
        stages, budget, problem = self.stages, self.stages.budget, self.best.problem
        for heat, (cooling, deadline) in enumerate(budget.heats()):
            start, before = starts[heat % len(starts)], self.best
            if heat:
                draft = first_draft(problem, start, deadline.share(0.3), stages.seed()).draft
                draft = stages.route(draft, deadline.share(0.4))
            self._note(stages.anneal(draft, cooling, deadline))
            if self.best is not before:
                self.record.start = start
        return self.best

    def _note(self, draft: Draft) -> Draft:
        budget = self.stages.budget
        if draft.cost_s < self.best.cost_s:
            self.best = draft
        times_s = self.best.timetable.times_s
        milestone = Milestone(
            seconds=round(time.time() - budget.began, 2),
            makespan_s=round(times_s.max(), 2),
            total_s=round(times_s.sum(), 2),
            objective=round(objective(self.best.problem, self.best.timetable), 2),
        )
        self.record.convergence.append(milestone)
        if self.watch:
            self.watch(budget.share_done(self.stages.moves), milestone)
        return draft
