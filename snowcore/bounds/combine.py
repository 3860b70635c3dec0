"""The least that a weighted sum of a plan's figures can be, given all that is proven of them."""

from collections.abc import Sequence
from itertools import pairwise, product

import numpy as np
from scipy.sparse import csr_array

from snowcore.bounds.proof import MAKESPAN, ROUNDING, TOTAL, Figure, Proof, finish, through
from snowcore.common.deadline import Deadline
from snowcore.route.program import Program

_MOST_CUMULATIVE = 4  # each doubles the cases to try


def least_sum(weights: dict[Figure, float], proofs: Sequence[Proof], fleet: int) -> float:
    """A lower bound on the sum, for a fleet of that many vehicles."""
    named = {figure for proof in proofs for figure in proof.weights} | set(weights)
    marks = sorted(figure.rank for figure in named if figure.name == "through")
    marks = [0, *marks[: _MOST_CUMULATIVE - 1], *marks[_MOST_CUMULATIVE - 1 :][-1:]]
    known = [*proofs, Proof({MAKESPAN: fleet, TOTAL: -1}, 0), _no_earlier(TOTAL, MAKESPAN)]
    known += [_no_earlier(MAKESPAN, figure) for figure in sorted(named - {MAKESPAN, TOTAL})]
    # A lesser rank may finish first. So each of those that can be the last is tried as the last.
    cases = []
    for before, mark in pairwise(marks):
        parts = [through(before), *map(finish, range(before + 1, mark + 1))]
        known += [_no_earlier(through(mark), part) for part in parts]
        cases.append([_no_earlier(part, through(mark)) for part in parts])
    if not set(weights) - {MAKESPAN, TOTAL}:
        cases = []
    return min(_solve(weights, [*known, *case]) for case in product(*cases)) * ROUNDING


def _no_earlier(later: Figure, earlier: Figure) -> Proof:
    return Proof({later: 1, earlier: -1}, 0)


def _solve(weights: dict[Figure, float], proofs: Sequence[Proof]) -> float:
    figures = sorted({figure for proof in proofs for figure in proof.weights} | set(weights))
    rows = np.array([[proof.weights.get(figure, 0.0) for figure in figures] for proof in proofs])
    program = Program(np.array([weights.get(f, 0.0) for f in figures]), np.zeros(len(figures)))
    program.add_rows(csr_array(rows), np.array([proof.least_s for proof in proofs], np.float64))
    if not program.solve(Deadline()):
        raise ArithmeticError("what is proven of the plan's figures has no solution")
    return program.value
