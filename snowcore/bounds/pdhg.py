"""A linear program solved roughly, by steps that each cost one pass over its matrix.

This is the primal-dual hybrid gradient method with Halpern's anchor and restarts. Its prices are
never exact, so they prove nothing until `lagrange` has mended them.
"""

import math

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array, vstack

from snowcore.common.arrays import Flags, Floats, hot_kernel

Indices = NDArray[np.uint32]  # unsigned, which spares the kernel a test for each look-up

_SMOOTHING = 0.3  # how quickly the balance of the steps follows the last run; more may swing


class RoughProgram:
    """Minimise `cost @ values`, values being 0 or more. The first rows are equal to their side.

    The others are at least their side, and may be added and dropped between runs.
    """

    def __init__(self, equalities: csr_array, sides: Floats) -> None:
        self.cost, self.matrix, self.sides = np.zeros(equalities.shape[1]), equalities, sides
        self.equalities = len(sides)
        self.values, self.prices = np.zeros(len(self.cost)), np.zeros(len(sides))
        self._balance = self._first_balance = 1.0
        self._columns: tuple[Indices, Indices, Floats] | None = None
        self._value_steps = self._price_steps = np.zeros(0)

    def reweigh(self, cost: Floats, balance: float) -> None:
        """Take another cost. `balance` is about the size of a price over that of a value."""
        self.prices *= balance / self._first_balance
        self.cost, self._balance, self._first_balance = cost, balance, balance

    def add_rows(self, rows: csr_array, sides: Floats) -> None:
        """Require `rows @ values >= sides`."""
        self.matrix, self._columns = vstack([self.matrix, rows], format="csr"), None
        self.sides = np.append(self.sides, sides)
        self.prices = np.append(self.prices, np.zeros(len(sides)))

    def keep_rows(self, kept: Flags) -> None:
        """Drop the other rows."""
        self.matrix, self._columns = self.matrix[np.flatnonzero(kept)], None
        self.sides, self.prices = self.sides[kept], self.prices[kept]

    def run(self, steps: int) -> None:
        """Go on from the last values and prices."""
        if self._columns is None:
            by_column, sizes = self.matrix.tocsc(), abs(self.matrix)
            at, rows = by_column.indptr.astype(np.uint32), by_column.indices.astype(np.uint32)
            self._columns = at, rows, by_column.data
            # Pock and Chambolle's steps, which are safe for any matrix.
            self._value_steps = 1 / np.maximum(sizes.sum(axis=0), 1e-9)
            self._price_steps = 1 / np.maximum(sizes.sum(axis=1), 1e-9)
        x = np.column_stack(
            [self.values, self.values, self._value_steps / self._balance, self.cost]
        )
        y = np.column_stack([self.prices, self._price_steps * self._balance, self.sides])
        prices = self.prices.copy()
        _steps(*self._columns, x, y, prices, np.zeros(len(y)), self.equalities, steps)
        moved = np.square(x[:, 0] - self.values) @ (1 / self._value_steps)
        repriced = np.square(prices - self.prices) @ (1 / self._price_steps)
        if min(moved, repriced) > 1e-12:
            self._balance *= (math.sqrt(repriced / moved) / self._balance) ** _SMOOTHING
        self.values, self.prices = x[:, 0].copy(), prices


@hot_kernel
def _steps(
    at: Indices,
    rows: Indices,
    entries: Floats,
    x: Floats,
    y: Floats,
    prices: Floats,
    activity: Floats,
    equalities: int,
    steps: int,
) -> None:
    """Update `prices` and `x[:, 0]`.

    `x` is by column: value, anchor, step and cost. `y` is by row: anchor, step and side.
    """
    for step in range(steps):
        last, pull = step == steps - 1, 1 / (step + 2)
        for column in range(len(x)):
            reduced = x[column, 3]
            for entry in range(at[column], at[column + 1]):
                reduced -= entries[entry] * prices[rows[entry]]
            value = max(x[column, 0] - x[column, 2] * reduced, 0.0)
            ahead = 2 * value - x[column, 0]
            x[column, 0] = value if last else ahead + pull * (x[column, 1] - ahead)
            if ahead != 0:
                for entry in range(at[column], at[column + 1]):
                    activity[rows[entry]] += entries[entry] * ahead
        for row in range(len(y)):
            price = prices[row] + y[row, 1] * (y[row, 2] - activity[row])
            if row >= equalities:
                price = max(price, 0.0)
            ahead = 2 * price - prices[row]
            prices[row] = price if last else ahead + pull * (y[row, 0] - ahead)
            activity[row] = 0
