"""Which relaxations to solve in the time that there is, the most telling first."""

from dataclasses import dataclass, field, replace
from itertools import groupby

import numpy as np

from snowcore.bounds.chore import Chore, merged
from snowcore.bounds.combine import cheapest_order, least_sum, objective_weights
from snowcore.bounds.counting import counted
from snowcore.bounds.flow import NONE, CrewFlow, Staging
from snowcore.bounds.phased import PhasedProgram
from snowcore.bounds.pooled import least_driven_s
from snowcore.bounds.proof import MAKESPAN, TOTAL, Figure, Proof, Relaxed, finish
from snowcore.common.deadline import Deadline
from snowcore.problem.problem import Problem

_MOST_TURNS_POOLED = 5000  # up to which the simplex method is exact, and no slower than rough steps
_COLUMNS_A_SECOND = 60_000  # a flow that is larger for its time gets too few steps to prove much
_MOST_COLUMNS = 2_500_000  # each takes about 0.6 kB
_MOST_ORDERS = 3


def relax(problem: Problem, chore: Chore, deadline: Deadline, *, integer: bool) -> Relaxed:
    """What the relaxations prove by the deadline."""
    ranked = any(problem.goal.finish) or problem.goal.strict
    plain = chore.fleet == 1 and not ranked and chore.crews[0].hopper == np.inf
    # Only the pooled flow knows that a route with no depot is closed.
    pooled = integer or len(chore.roads.turns.source) <= _MOST_TURNS_POOLED
    pooled |= all(crew.roams for crew in chore.crews)
    driven_s = 0.0
    if pooled:
        share = 1 if plain else 0.5 if integer or not ranked else 0.2
        driven_s = least_driven_s(chore, deadline.share(share), integer=integer)
    if (plain and pooled) or deadline.passed:
        return Relaxed(driven_s)
    agenda = _Agenda(problem, chore, list(counted(problem, chore, driven_s)))
    if ranked:
        agenda.finish_of(chore.due_ranks[:1], deadline.share(0.15))
        agenda.objective(deadline.share(0.65))
    agenda.whole(deadline.share(0.85), total=not pooled, objective=not ranked)
    agenda.finish_of(chore.leading_ranks[1:] if ranked else [], deadline)
    return Relaxed(driven_s, tuple(agenda.proven))


@dataclass
class _Agenda:
    problem: Problem
    chore: Chore
    counted: list[Proof]
    proven: list[Proof] = field(default_factory=list)

    def finish_of(self, ranks: list[int], deadline: Deadline) -> None:
        """Bound each rank's finish, as if there were no other work."""
        for done, rank in enumerate(ranks):
            own = deadline.share(1 / (len(ranks) - done))
            if program := self._program(self._stages([rank], timed=True, home=False), own):
                self.proven.append(program.solve({finish(rank): 1}, own))

    def objective(self, deadline: Deadline) -> None:
        """Bound the objective in the natural order of the ranks, then in any that seems cheaper."""
        weights = objective_weights(self.problem.goal, self.chore)
        order = tuple(rank for rank in self.chore.leading_ranks if finish(rank) in weights)
        tried: list[tuple[int, ...]] = []
        while order and order not in tried and len(tried) < _MOST_ORDERS:
            own = deadline.share(0.8)
            stages = self._stages(list(order), timed=True, home=True)
            if not (program := self._program(stages, own)):
                return
            joint = {finish(*order[: n + 1]): weights[finish(rank)] for n, rank in enumerate(order)}
            self.proven.append(
                program.solve(joint | {f: weights[f] for f in (MAKESPAN, TOTAL)}, own)
            )
            tried.append(order)
            _, order = cheapest_order(weights, [*self.counted, *self.proven], self.chore)

    def whole(self, deadline: Deadline, *, total: bool, objective: bool) -> None:
        """Bound the makespan, and as asked the total time and their weighted sum."""
        goal = self.problem.goal
        ranks = self.chore.leading_ranks if goal.strict else []
        program = self._program(self._stages(ranks, timed=False, home=True), deadline)
        if ranks and not program:
            program = self._program(self._stages([], timed=False, home=True), deadline)
        sums: list[dict[Figure, float]] = [{MAKESPAN: 1}] if self.chore.fleet > 1 else []
        if sums and objective and goal.makespan and goal.total:
            sums.append({MAKESPAN: goal.makespan, TOTAL: goal.total})
        if total or goal.strict or any(crew.hopper < np.inf for crew in self.chore.crews):
            sums.append({TOTAL: 1})
        for done, weights in enumerate(sums, start=1):
            if program and not deadline.passed:
                self.proven.append(
                    program.solve(weights, deadline.share(0.6 if sums[done:] else 1))
                )

    def _stages(self, ranks: list[int], *, timed: bool, home: bool) -> Staging:
        """A stage for each of these ranks; and to follow routes `home`, one for all other work."""
        chore, due = self.chore, self.chore.work.sweeps > 0
        of = np.where(due & home, len(ranks), NONE)
        for stage, rank in enumerate(ranks):
            of[due & (chore.rank == rank)] = stage
        figures = [finish(*ranks[: n + 1]) if timed else None for n in range(len(ranks))]
        in_order = self.problem.goal.strict and ranks == chore.due_ranks[: len(ranks)]
        return Staging(
            of=of,
            figures=(*figures, None) if (of == len(ranks)).any() else tuple(figures),
            early=(chore.rank == chore.ranks) | (not in_order),
            home=home,
        )

    def _program(self, stages: Staging, deadline: Deadline) -> PhasedProgram | None:
        """The program with as many crews apart as there is time for, if there is time for any."""
        crews = sorted(self.chore.crews, key=lambda crew: crew.vehicles[0].kind)
        kinds = groupby(crews, key=lambda crew: crew.vehicles[0].kind)
        turns = self.chore.roads.turns
        copy = len(stages) * (len(turns.source) + 4 * len(turns.arc))
        most = min(deadline.left_s * _COLUMNS_A_SECOND, _MOST_COLUMNS)
        for groups in ([[crew] for crew in crews], [list(kind) for _, kind in kinds], [crews]):
            if copy * len(groups) <= most:
                chore = replace(self.chore, crews=tuple(map(merged, groups)))
                return PhasedProgram(CrewFlow(chore, stages), self._least_s)
        return None

    def _least_s(self, figure: Figure) -> float:
        return least_sum({figure: 1}, [*self.counted, *self.proven], self.chore.fleet)
