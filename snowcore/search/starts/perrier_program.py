"""An integer program in HiGHS, built from blocks of columns and rows."""

import highspy
import numpy as np
from scipy.sparse import coo_array

from snowcore.common.arrays import Floats, Ints
from snowcore.common.deadline import Deadline

Term = tuple[Ints | int, Ints | int, Floats | Ints | float]  # rows, columns, coefficients

_GAP = 0.02  # closer takes far longer, for less than the search gains afterwards
_MOST_NODES = 30  # more find better; unlike a time limit, this gives every machine the same plan


class IntegerProgram:
    """Minimise a cost over columns that are not negative."""

    def __init__(self) -> None:
        self._highs = highs = highspy.Highs()
        highs.silent()
        highs.setOptionValue("threads", 1)
        highs.setOptionValue("mip_rel_gap", _GAP)
        highs.setOptionValue("mip_max_nodes", _MOST_NODES)

    def columns(self, count: int, *, most: float = np.inf, whole: bool = True) -> Ints:
        """Add columns that cost nothing, and give their numbers."""
        numbers = self._highs.getNumCol() + np.arange(count)
        self._highs.addVars(count, np.zeros(count), np.full(count, float(most)))
        if whole:
            kinds = np.full(count, highspy.HighsVarType.kInteger)
            self._highs.changeColsIntegrality(count, numbers.astype(np.int32), kinds)
        return numbers

    def price(self, columns: Ints, cost: Floats | float) -> None:
        """Set the cost of some columns."""
        costs = np.full(len(columns), cost, np.float64)
        self._highs.changeColsCost(len(columns), columns.astype(np.int32), costs)

    def require(
        self, count: int, *terms: Term, least: Floats | float = 0, most: Floats | float = np.inf
    ) -> None:
        """Add rows, numbered from 0, in which the terms sum to between `least` and `most`."""
        parts = zip(*(np.broadcast_arrays(*map(np.atleast_1d, t)) for t in terms), strict=True)
        rows, columns, values = map(np.concatenate, parts)
        shape = count, self._highs.getNumCol()
        matrix = coo_array((values.astype(np.float64), (rows, columns)), shape).tocsr()
        matrix.eliminate_zeros()
        lower, upper = (np.full(count, limit, np.float64) for limit in (least, most))
        starts, columns = matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32)
        self._highs.addRows(count, lower, upper, matrix.nnz, starts, columns, matrix.data)

    def solve(self, deadline: Deadline) -> Ints | None:
        """The best values found within the limits, if any, rounded to whole numbers."""
        if deadline.passed:
            return None
        highs = self._highs
        highs.setOptionValue("time_limit", deadline.left_s)
        highs.run()
        if highs.getInfo().primal_solution_status != highspy.kSolutionStatusFeasible:
            return None
        return np.rint(highs.getSolution().col_value).astype(np.int64)
