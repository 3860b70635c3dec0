"""The stages that a search repeats. Each takes a draft, and gives another."""

from dataclasses import dataclass, field

import numpy as np

from snowcore.bounds.fleet import BoundJob, Relaxed
from snowcore.common.arrays import Ints
from snowcore.common.deadline import Deadline
from snowcore.route.plain import is_plain
from snowcore.search.anchors import anchored
from snowcore.search.anneal.annealer import Annealer, Cooling
from snowcore.search.districts import districts
from snowcore.search.draft import Draft, draft_of
from snowcore.search.jobs import ALWAYS_FITS, AnnealJob, Routed, RouteJob, fits_one_dive
from snowcore.search.options import Runner
from snowcore.search.pace import Pace
from snowcore.search.passing import clear_in_passing
from snowcore.search.tidy import tidy


@dataclass
class Stages:
    """Hands jobs to the runner, and keeps what they prove and how many moves they make."""

    pace: Pace
    runner: Runner
    rng: np.random.Generator
    moves: int = 0
    relaxed: Relaxed = field(default_factory=Relaxed)
    _bounded: bool = False
    _routed: dict[int, Ints] = field(default_factory=dict)  # by vehicle: its sweeps when routed

    def seed(self) -> int:
        """A seed for one job."""
        return int(self.rng.integers(1 << 31))

    def route(self, draft: Draft, deadline: Deadline) -> Draft:
        """Branch-and-dive for each vehicle whose sweeps have changed, and once for the bound."""
        if len(draft.routes) == 1:
            return self._route_alone(draft, deadline)
        routes = list(draft.routes)
        changed = [
            number
            for number, route in enumerate(routes)
            if len(route) and not np.array_equal(np.sort(route), self._routed.get(number, []))
        ]
        # Time may run out, so those never routed go first, and then the longest.
        changed.sort(key=lambda n: (n in self._routed, -draft.timetable.times_s[n]))
        for number, routed in zip(changed, self._run(draft, changed, deadline), strict=True):
            routes[number] = routed.sweeps
            if routed.finished:
                self._routed[number] = np.sort(routed.sweeps)
        return draft_of(draft.problem, routes)

    def _route_alone(self, draft: Draft, deadline: Deadline) -> Draft:
        """Route the only vehicle in each lane. Relaxations that see all give the bound."""
        problem, vehicle = draft.problem, draft.problem.vehicles[0]
        from_depot = not vehicle.roams and vehicle.start.state < 0
        uncut = not (vehicle.refills or problem.goal.ranked or problem.tandem.any())
        everywhere = is_plain(problem) or (problem.work.sweeps > 0).mean() > 0.7
        whole = fits_one_dive(len(draft.routes[0]), deadline) and not draft.left.sweeps.any()
        self._bounded = own = everywhere and whole and from_depot and uncut
        tries = max(self.pace.lanes - (not own), 1) if len(draft.routes[0]) else 0
        results = self._run(draft, [0] * tries, deadline)
        if own:
            self.relaxed = Relaxed(max((routed.least_s for routed in results), default=0.0))
        drafts = [draft, *(draft_of(problem, [routed.sweeps]) for routed in results)]
        return min(drafts, key=lambda each: each.cost_s)

    def _run(self, draft: Draft, crew: list[int], deadline: Deadline) -> list[Routed]:
        """Share the time among the vehicles by their sweeps. The bound's job goes first."""
        problem, routes, pace = draft.problem, draft.routes, self.pace
        bounds = [] if self._bounded else [BoundJob(problem, deadline, pace.search.integer_bound)]
        self._bounded, sweeps = True, sum(len(routes[number]) for number in crew)
        lanes_s = deadline.left_s * (pace.lanes - 0.5 * len(bounds))
        jobs = [
            RouteJob(
                problem.part([n], problem.work.done_by(problem.roads.turns.arc[routes[n]])),
                routes[n],
                deadline,
                seconds=3 * lanes_s * len(routes[n]) / sweeps,
                rules=pace.branching,
                seed=self.seed(),
                by_windows=n in crew[:place] and len(routes[n]) > ALWAYS_FITS,  # a safety net
            )
            for place, n in enumerate(crew)
        ]
        results = self.runner([*bounds, *jobs])
        if bounds:
            self.relaxed = results[0]
        return results[len(bounds) :]

    def shake(self, draft: Draft) -> Draft:
        """The best of the draft and of changes to it that annealing would be slow to find."""
        problem, arc = draft.problem, draft.problem.roads.turns.arc
        options = [draft]
        if any(vehicle.roams for vehicle in problem.vehicles):
            moved = anchored(problem, [arc[route] >> 1 for route in draft.routes], draft.left)
            options.append(draft_of(moved, Annealer(moved, draft.routes).fill().routes()))
        if (left := draft.left.sweeps > 0).any():
            stays = (problem.rank <= problem.rank[left].min()) | problem.tandem
            routes = [route[stays[arc[route] >> 1]] for route in draft.routes]
            options.append(draft_of(problem, Annealer(problem, routes).fill().routes()))
        elif len(problem.vehicles) > 1 and self.pace.districts == 1 and not problem.goal.ranked:
            options.append(draft_of(problem, tidy(problem, clear_in_passing(draft, self.rng))))
        return min(options, key=lambda each: each.cost_s)

    def anneal(self, draft: Draft, cooling: Cooling, deadline: Deadline) -> Draft:
        """Anneal districts side by side; or a small town in each lane, keeping the best."""
        problem, pace, routes = draft.problem, self.pace, list(draft.routes)
        if pace.districts > 1:
            name, parts = (
                "district",
                districts(draft, pace.districts, cooling.softness_s[0], self.rng),
            )
        else:
            name, parts = "try", [(np.arange(len(routes)), problem)] * pace.lanes
        cooling = pace.shared_out(cooling, len(parts), deadline)
        jobs = [
            AnnealJob(
                f"anneal {name} {number}",
                part,
                [routes[vehicle] for vehicle in crew],
                draft.offsets_s[crew],
                cooling,
                deadline,
                self.seed(),
            )
            for number, (crew, part) in enumerate(parts, start=1)
        ]
        results = self.runner(jobs)
        self.moves += sum(result.moves for result in results)
        if pace.districts == 1:
            drafts = (draft_of(problem, result.routes) for result in results)
            return min(drafts, key=lambda each: each.cost_s)
        for (crew, _), result in zip(parts, results, strict=True):
            for vehicle, route in zip(crew, result.routes, strict=True):
                routes[vehicle] = route
        return draft_of(problem, routes)
