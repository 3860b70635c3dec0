"""The search: share the streets, then anneal the shares and route each vehicle, by turns."""

import time
from dataclasses import dataclass, replace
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
from snowcore.search.starts import first_draft, resumed_draft
from snowcore.timetable.summary import objective

_MOST_SETBACK = 0.01  # of the cost, in one step of shaping: less would stop the heat's own drift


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
    *,
    prove: bool = True,
) -> Found:
    """Search until a limit is reached, gains end, or the user presses Ctrl-C."""
    budget = Budget(problem, search, deadline)
    stages = Stages(budget, runner, np.random.default_rng(abs(search.seed)), proves=prove)
    if earlier is None:
        start, strict = budget.start, search.start == "auto" and budget.shapes
        posed = _in_order(problem) if strict else problem
        first, notes = first_draft(posed, start, budget.for_start(), search.seed)
    else:
        start, notes = "plan", ()
        first = resumed_draft(problem, earlier, budget.for_start(), search.seed)
        if len(earlier) > 1 and not all(map(len, first.routes)):
            # Annealing is slow to give a whole beat to a vehicle that has none.
            fresh = first_draft(problem, budget.start, budget.for_start(), search.seed).draft
            first = min(first, fresh, key=lambda draft: draft.cost_s)
    record = SearchRecord(seed=search.seed, start=start)
    run = _Run(stages, watch, first.judged_by(problem.goal), record)
    try:
        run.improve(first)
    except KeyboardInterrupt:
        budget.deadline.cancel()
        run.record.interrupted = True
    run.record.iterations = stages.moves
    return Found(run.best, stages.relaxed, run.record, notes)


def _in_order(problem: Problem) -> Problem:
    """The problem with strict priorities, where their finishes have weights, for the first step.

    Left free from the start, routes often settle with the second priority done before the first.
    No small move mends that.
    """
    goal = problem.goal
    return replace(problem, goal=replace(goal, strict=goal.strict or any(goal.finish)))


@dataclass
class _Run:
    stages: Stages
    watch: Watcher | None
    best: Draft
    record: SearchRecord

    def improve(self, draft: Draft) -> None:
        """Shape the routes, anneal and route them by turns, and settle their balance."""
        stages, budget = self.stages, self.stages.budget
        self._note(draft)
        if not budget.sweeps or budget.deadline.passed:
            return
        draft = self._note(stages.route(self._shaped(draft), budget.for_first_routing()))
        if self.record.start == "greedy":
            draft = self._restarted(draft)
        for cooling, deadline in budget.rounds(lambda: self.best.cost_s):
            draft = self._note(stages.anneal(stages.shake(draft, deadline), cooling, deadline))
            if budget.shares and not budget.deadline.passed:
                draft = self._note(stages.route(draft, budget.for_routing(deadline)))
        # Annealing cannot see a junction pass to another vehicle, so the last steps are short.
        draft = self.best
        for cooling, deadline in budget.settling():
            draft = self._note(stages.anneal(draft, cooling, deadline))

    def _shaped(self, draft: Draft) -> Draft:
        """Cool once and slowly. A step that sets the search far back is not kept."""
        goal = self.best.problem.goal
        for step, (cooling, deadline) in enumerate(self.stages.budget.shaping()):
            annealed = self._note(self.stages.anneal(draft, cooling, deadline))
            if not step or annealed.cost_s < draft.cost_s * (1 + _MOST_SETBACK):
                draft = annealed.judged_by(goal)
        return draft.judged_by(goal)

    def _restarted(self, draft: Draft) -> Draft:
        """Omer's GRASP: build routes and improve them, again and again. The first are built."""
        stages, problem = self.stages, self.best.problem
        for restart, (cooling, deadline) in enumerate(stages.budget.restarts()):
            if restart:
                draft = first_draft(problem, "greedy", deadline.share(0.3), stages.seed()).draft
                draft = stages.route(draft, deadline.share(0.4))
            self._note(stages.anneal(draft, cooling, deadline))
        return self.best

    def _note(self, draft: Draft) -> Draft:
        budget = self.stages.budget
        if draft.cost_s < self.best.cost_s:
            self.best = draft.judged_by(budget.problem.goal)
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
