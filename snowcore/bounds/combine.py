"""The least that a weighted sum of a plan's figures can be, given all that is proven of them."""

from collections.abc import Sequence
from itertools import pairwise, permutations

import numpy as np
from scipy.sparse import csr_array

from snowcore.bounds.chore import Chore
from snowcore.bounds.proof import MAKESPAN, ROUNDING, TOTAL, Figure, Proof, finish
from snowcore.common.deadline import Deadline
from snowcore.problem.problem import Goal
from snowcore.route.program import Program


def objective_weights(goal: Goal, chore: Chore) -> dict[Figure, float]:
    """The objective, less what vehicles, compactness and changes cost."""
    finishes = {finish(rank): goal.finish[rank] for rank in chore.due_ranks if goal.finish[rank]}
    return {MAKESPAN: goal.makespan, TOTAL: goal.total, **finishes}


def least_sum(weights: dict[Figure, float], proofs: Sequence[Proof], fleet: int) -> float:
    """A lower bound on the sum, for a fleet of that many vehicles."""
    finishes = sorted(_named(weights, proofs) - {MAKESPAN, TOTAL})
    known = [*proofs, Proof({MAKESPAN: fleet, TOTAL: -1}, 0), _no_earlier(TOTAL, MAKESPAN)]
    known += [_no_earlier(MAKESPAN, figure) for figure in finishes]
    known += [
        _no_earlier(each, finish(rank))
        for each in finishes
        for rank in each.ranks
        if each.ranks[1:]
    ]
    return _solve(weights, known) * ROUNDING


def cheapest_order(
    weights: dict[Figure, float], proofs: Sequence[Proof], chore: Chore
) -> tuple[float, tuple[int, ...]]:
    """A stronger bound on the sum, and the order of the leading ranks' finishes that allows it.

    A lesser rank may well finish first. In each order, several ranks finish as the last of them.
    """
    ranks = [rank for rank in chore.leading_ranks if finish(rank) in weights]
    joint = [
        each for each in sorted(_named({}, proofs)) if each.ranks[1:] and {*each.ranks} <= {*ranks}
    ]

    def least_s(order: tuple[int, ...]) -> float:
        case = [_no_earlier(finish(later), finish(rank)) for rank, later in pairwise(order)]
        case += [_no_earlier(finish(max(each.ranks, key=order.index)), each) for each in joint]
        return least_sum(weights, [*proofs, *case], chore.fleet)

    return min((least_s(order), order) for order in permutations(ranks))


def _named(weights: dict[Figure, float], proofs: Sequence[Proof]) -> set[Figure]:
    return {figure for proof in proofs for figure in proof.weights} | set(weights)


def _no_earlier(later: Figure, earlier: Figure) -> Proof:
    return Proof({later: 1, earlier: -1}, 0)


def _solve(weights: dict[Figure, float], proofs: Sequence[Proof]) -> float:
    figures = sorted(_named(weights, proofs))
    rows = np.array([[proof.weights.get(figure, 0.0) for figure in figures] for proof in proofs])
    program = Program(np.array([weights.get(f, 0.0) for f in figures]), np.zeros(len(figures)))
    program.add_rows(csr_array(rows), np.array([proof.least_s for proof in proofs], np.float64))
    if not program.solve(Deadline()):
        raise ArithmeticError("what is proven of the plan's figures has no solution")
    return program.value
