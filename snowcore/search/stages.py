"""The stages that a search repeats. Each takes a draft, and gives another."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from snowcore.bounds.fleet import BoundJob, Relaxed
from snowcore.common.arrays import Ints
from snowcore.common.deadline import Deadline
from snowcore.route.plain import is_plain
from snowcore.search.anchors import anchored
from snowcore.search.anneal.annealer import Annealer, Cooling
from snowcore.search.budget import Budget
from snowcore.search.districts import District, districts
from snowcore.search.draft import Draft, draft_of
from snowcore.search.jobs import ALWAYS_FITS, AnnealJob, Routed, RouteJob, fits_one_dive
from snowcore.search.options import Job, Runner
from snowcore.search.passing import clear_in_passing
from snowcore.search.starts import resumed_draft

_BOUND_SHARE = 0.3  # of a first stage that is no shaping


@dataclass
class Stages:
    """Hands jobs to the runner, and keeps what they prove and how many moves they make."""

    budget: Budget
    runner: Runner
    rng: np.random.Generator
    moves: int = 0
    relaxed: Relaxed = field(default_factory=Relaxed)
    proves: bool = True
    bounded: bool = False  # the bound has been asked for
    _routed: dict[int, Ints] = field(default_factory=dict)  # by vehicle: its sweeps when routed

    def seed(self) -> int:
        """A seed for one job."""
        return int(self.rng.integers(1 << 31))

    def route(self, draft: Draft, deadline: Deadline) -> Draft:
        """Branch-and-dive for each vehicle whose sweeps have changed, and once for the bound."""
        if not self.budget.dives:
            return draft
        if len(draft.routes) == 1:
            return self._route_alone(draft, deadline)
        routes = list(draft.routes)
        changed = [
            number
            for number, route in enumerate(routes)
            if len(route)
            and not np.array_equal(np.sort(route["state"]), self._routed.get(number, []))
        ]
        # Time may run out, so those never routed go first, and then the longest.
        changed.sort(key=lambda n: (n in self._routed, -draft.timetable.times_s[n]))
        for number, routed in zip(changed, self._run(draft, changed, deadline), strict=True):
            routes[number] = routed.route
            if routed.finished:
                self._routed[number] = np.sort(routed.route["state"])
        return draft_of(draft.problem, routes)

    def _route_alone(self, draft: Draft, deadline: Deadline) -> Draft:
        """Route the only vehicle on each thread. Relaxations that see all give the bound."""
        problem, vehicle = draft.problem, draft.problem.vehicles[0]
        from_depot = not vehicle.roams and vehicle.start.state < 0
        uncut = not (vehicle.refills or problem.goal.ranked or problem.tandem.any())
        everywhere = is_plain(problem) or (problem.work.sweeps > 0).mean() > 0.7
        whole = fits_one_dive(len(draft.routes[0]), deadline) and not len(draft.left)
        own = everywhere and whole and from_depot and uncut
        self.bounded = own
        tries = (
            max(self.budget.threads - (self.proves and not own), 1) if len(draft.routes[0]) else 0
        )
        results = self._run(draft, [0] * tries, deadline)
        if own:
            self.relaxed = Relaxed(max((routed.least_s for routed in results), default=0.0))
        drafts = [draft, *(draft_of(problem, [routed.route]) for routed in results)]
        return min(drafts, key=lambda each: each.cost_s)

    def _run(self, draft: Draft, crew: list[int], deadline: Deadline) -> list[Routed]:
        """Share the time among the vehicles by their sweeps. The bound's job goes first."""
        problem, routes, budget = draft.problem, draft.routes, self.budget
        bounds, sweeps = self._bound_once(draft, deadline), sum(len(routes[n]) for n in crew)
        threads_s = deadline.left_s * (budget.threads - 0.5 * len(bounds))
        jobs = [
            RouteJob(
                problem.for_crew([n], problem.tasks_of(routes[n])),
                routes[n],
                deadline,
                seconds=3 * threads_s * len(routes[n]) / sweeps,
                rules=budget.branching,
                seed=self.seed(),
                by_windows=n in crew[:place] and len(routes[n]) > ALWAYS_FITS,  # a safety net
            )
            for place, n in enumerate(crew)
        ]
        return self._beside(bounds, jobs)

    def _bound_once(self, draft: Draft, deadline: Deadline) -> list[BoundJob]:
        """The bound's job, for the first stage that asks."""
        is_first, self.bounded = self.proves and not self.bounded, True
        problem = draft.judged_by(self.budget.problem.goal).problem
        return [BoundJob(problem, deadline, self.budget.search.integer_bound)] * is_first

    def _beside(self, bounds: list[BoundJob], jobs: Sequence[Job]) -> list[Any]:
        results = self.runner([*bounds, *jobs])
        if bounds:
            self.relaxed = results.pop(0)
        return results

    def shake(self, draft: Draft, deadline: Deadline) -> Draft:
        """The best of the draft and of changes to it that annealing would be slow to find."""
        problem, left, options = draft.problem, draft.left, [draft]
        if any(vehicle.roams for vehicle in problem.vehicles):
            moved = anchored(problem, [problem.segments_of(route) for route in draft.routes], left)
            options.append(draft_of(moved, Annealer(moved, draft.routes).fill().routes()))
        if problem.tandem.any():  # the teams' routes are planned anew
            states = [route["state"] for route in draft.routes]
            options.append(resumed_draft(problem, states, deadline.share(0.5), self.seed()))
        if len(left):
            stays = (problem.tasks["rank"] <= left["rank"].min()) | problem.tasks["tandem"]
            routes = [route[stays[problem.rows(route["task"])]] for route in draft.routes]
            options.append(draft_of(problem, Annealer(problem, routes).fill().routes()))
        elif len(problem.vehicles) > 1 and self.budget.districts == 1:
            options.append(draft_of(problem, clear_in_passing(draft, self.rng)))
        return min(options, key=lambda each: each.cost_s)

    def anneal(self, draft: Draft, cooling: Cooling, deadline: Deadline) -> Draft:
        """Anneal districts side by side; or a small town on each thread, keeping the best."""
        problem, budget, routes = draft.problem, self.budget, list(draft.routes)
        bounds = self._bound_once(
            draft, deadline if budget.shapes else deadline.share(_BOUND_SHARE)
        )
        whole = budget.districts <= 1 + len(bounds)  # the bound takes the second district's thread
        if whole:
            name = "try"
            parts = [District(np.arange(len(routes)), problem, draft.offsets_s)] * budget.threads
        else:
            name = "district"
            parts = districts(draft, budget.districts, cooling.softness_s[0], self.rng)
        cooling = budget.shared_out(cooling, len(parts), 0 if whole else len(bounds), deadline)
        jobs = [
            AnnealJob(
                f"anneal {name} {number}",
                part,
                [routes[vehicle] for vehicle in crew],
                offsets_s,
                cooling,
                deadline,
                self.seed(),
            )
            for number, (crew, part, offsets_s) in enumerate(parts, start=1)
        ]
        results = self._beside(bounds, jobs)
        self.moves += sum(result.moves for result in results)
        if whole:
            drafts = (draft_of(problem, result.routes) for result in results)
            return min(drafts, key=lambda each: each.cost_s)
        for part, result in zip(parts, results, strict=True):
            for vehicle, route in zip(part.crew, result.routes, strict=True):
                routes[vehicle] = route
        return draft_of(problem, routes)
