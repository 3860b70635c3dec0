"""A linear program in HiGHS that is re-solved warm as rows and bounds change."""

import highspy
import numpy as np
from scipy.sparse import csc_array, csr_array

from snowcore.common.arrays import Floats, Ints
from snowcore.common.deadline import Deadline

_MOST_NODES = 200
_MOST_PRESOLVED = 20_000  # columns; a presolved run that is cut short leaves nothing to go on from
_SLICE_S = 2.0  # HiGHS runs this long at most before it looks whether the work was cancelled


class Program:
    """Minimise `cost` over columns with lower bounds and no upper ones."""

    def __init__(self, cost: Floats, lower: Floats) -> None:
        self.cost, self.lower = cost, lower.copy()
        self.values = np.zeros(len(cost))
        self.value = 0.0
        self._highs = highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("threads", 1)
        highs.setOptionValue("simplex_dual_edge_weight_strategy", 1)  # Devex restarts at no cost
        if len(cost) > _MOST_PRESOLVED:
            highs.setOptionValue("presolve", "off")
        highs.addVars(len(cost), lower, np.full(len(cost), np.inf))
        highs.changeColsCost(len(cost), np.arange(len(cost), dtype=np.int32), cost)

    @property
    def rows(self) -> int:
        """The number of rows."""
        return self._highs.getNumRow()

    def add_rows(self, matrix: csr_array, lower: Floats, upper: Floats | None = None) -> None:
        """Require `lower <= matrix @ values <= upper`."""
        upper = np.full(len(lower), np.inf) if upper is None else upper
        starts, columns = matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32)
        self._highs.addRows(len(lower), lower, upper, matrix.nnz, starts, columns, matrix.data)

    def drop_slack_rows(self, first: int) -> None:
        """Remove the rows from `first` on that the last solution does not lean on."""
        statuses = self._highs.getBasis().row_status[first:]
        rows = first + np.flatnonzero(
            [each == highspy.HighsBasisStatus.kBasic for each in statuses]
        )
        self._highs.deleteRows(len(rows), rows.astype(np.int32))

    def basis(self) -> highspy.HighsBasis:
        """Where the simplex method stands."""
        return self._highs.getBasis()

    def go_back_to(self, basis: highspy.HighsBasis) -> None:
        """Remove the rows added since a basis was taken, and go on from it."""
        if basis.valid:
            rows = np.arange(len(basis.row_status), self.rows, dtype=np.int32)
            self._highs.deleteRows(len(rows), rows)
            self._highs.setBasis(basis)

    def set_lower(self, columns: Ints, lower: Floats) -> None:
        """Change the lower bounds of some columns."""
        self.lower[columns] = lower
        columns = np.unique(columns)
        upper = np.full(len(columns), np.inf)
        self._highs.changeColsBounds(
            len(columns), columns.astype(np.int32), self.lower[columns], upper
        )

    def solve(self, deadline: Deadline) -> bool:
        """Update `values` and `value`. False if time ran out, or no solution exists."""
        highs = self._highs
        while not deadline.passed:
            highs.setOptionValue("time_limit", highs.getRunTime() + min(deadline.left_s, _SLICE_S))
            highs.run()
            status = highs.getModelStatus()
            if status == highspy.HighsModelStatus.kOptimal:
                self.values = np.array(highs.getSolution().col_value)
                self.value = highs.getObjectiveValue()
                return True
            if status != highspy.HighsModelStatus.kTimeLimit:
                break
            highs.setOptionValue("presolve", "off")  # or the next slice would start afresh
        return False

    def unfinished_bound(self, least_mean_cost: float) -> float:
        """A lower bound from the prices of a solve that was cut short, by Lagrange's argument.

        Prices may leave a column slightly underpaid. That is charged against `least_mean_cost`,
        which no solution's cost falls below for each unit of its columns' sum.
        """
        model, prices = self._highs.getLp(), np.array(self._highs.getSolution().row_dual)
        if len(prices) != self.rows or least_mean_cost <= 0:
            return 0.0
        lower, upper, entries = (
            np.array(model.row_lower_),
            np.array(model.row_upper_),
            model.a_matrix_,
        )
        prices[np.isinf(upper) & (prices < 0)] = 0
        by_column = entries.format_ == highspy.MatrixFormat.kColwise
        matrix = (csc_array if by_column else csr_array)(
            (entries.value_, entries.index_, entries.start_), (self.rows, len(self.cost))
        )
        reduced = self.cost - prices @ matrix
        value = prices @ np.where(prices < 0, upper, lower) + np.maximum(reduced, 0) @ self.lower
        return float(value / (1 + max(-reduced.min(), 0) / least_mean_cost))

    def integer_bound(self, deadline: Deadline) -> float:
        """A lower bound on the program in whole numbers, from a copy that HiGHS branches on."""
        highs, count = highspy.Highs(), len(self.cost)
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("threads", 1)
        highs.setOptionValue("time_limit", min(deadline.left_s, 3600.0))
        highs.setOptionValue("mip_max_nodes", _MOST_NODES)
        highs.passModel(self._highs.getLp())
        whole = np.full(count, highspy.HighsVarType.kInteger)
        highs.changeColsIntegrality(count, np.arange(count, dtype=np.int32), whole)
        highs.run()
        bound = highs.getInfo().mip_dual_bound
        return bound if np.isfinite(bound) else 0.0
