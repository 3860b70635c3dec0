"""Turn rough prices into a proof, by Lagrange's argument.

Put any price of 0 or more on each inequality, and charge it to the columns. No plan then costs
less than the cheapest flow that fills the pools. That is bounded in turn by giving each node a
cost to go that no way on from it undercuts.
"""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from snowcore.bounds.flow import END, NONE, CrewFlow
from snowcore.common.arrays import Floats, Ints, hot_kernel, offsets

_VISITS, _MOST_SWEEPS = 4, 100  # of each node between two looks for loops, and the most looks
_NOISE = 1e-9  # for each column; far below what `ROUNDING` takes off a bound


class Lagrangian:
    """The cheapest way to fill a flow's pools, at given costs."""

    def __init__(self, flow: CrewFlow) -> None:
        self._flow = flow
        open_ = np.flatnonzero(flow["pool"] == NONE)
        self._open = open_[np.argsort(flow["head"][open_], kind="stable")]
        self._at = offsets(flow["head"][open_], flow.nodes)
        self._tail = flow["tail"][self._open].astype(np.int64)
        pooled = np.flatnonzero(flow["pool"] != NONE)
        self._pooled = pooled[np.argsort(flow["pool"][pooled], kind="stable")]
        self._pools, self._pool_at = np.unique(flow["pool"][self._pooled], return_index=True)

    def least(self, cost: Floats, to_go: Floats) -> float | csr_array:
        """A lower bound, from a guess at the nodes' costs to go.

        Where there is none, it gives loops that cost less than nothing, as rows over the columns.
        """
        flow, to_go = self._flow, to_go.copy()
        to_go[END] = 0
        notes = np.column_stack([np.arange(flow.nodes), np.full((flow.nodes, 2), [1, NONE])])
        taken, added = 0, flow.nodes
        for _ in range(_MOST_SWEEPS):
            taken, added = _settle(
                self._at, self._tail, cost[self._open], to_go, notes, taken, added
            )
            if taken == added:
                to_go, columns = np.append(to_go, 0), self._pooled  # the last stands for `NONE`
                reduced = (
                    cost[columns] + to_go[flow["head"][columns]] - to_go[flow["tail"][columns]]
                )
                return float(
                    np.minimum.reduceat(reduced, self._pool_at) @ flow.amounts[self._pools]
                )
            if (loops := self._loops(notes[:, 2])).shape[0]:
                break
        return loops

    def _loops(self, via: Ints) -> csr_array:
        """The loops among the columns that last lowered each node."""
        flow, tails = self._flow, np.flatnonzero(via != NONE)
        columns = self._open[via[tails]]
        heads = flow["head"][columns]
        graph = csr_array((np.ones(len(tails)), (tails, heads)), (flow.nodes, flow.nodes))
        _, part = connected_components(graph, connection="strong")
        looped = part[tails] == part[heads]
        ids, rows = np.unique(part[tails[looped]], return_inverse=True)
        return csr_array((np.ones(len(rows)), (rows, columns[looped])), (len(ids), flow.size))


@hot_kernel
def _settle(
    at: Ints, tail: Ints, cost: Floats, to_go: Floats, notes: Ints, taken: int, added: int
) -> tuple[int, int]:
    """Lower `to_go` where a column undercuts it, as Bellman and Ford do, for a while.

    `notes` holds a ring of waiting nodes, from `taken` up to `added`; and by node, whether it
    waits, and the column that last lowered it.
    """
    nodes = len(to_go)
    stop = taken + _VISITS * nodes
    while taken < min(added, stop):
        head = notes[taken % nodes, 0]
        taken, notes[head, 1] = taken + 1, 0
        for column in range(at[head], at[head + 1]):
            node, through = tail[column], cost[column] + to_go[head]
            if through < to_go[node] - _NOISE:
                to_go[node], notes[node, 2] = through, column
                if not notes[node, 1]:
                    notes[added % nodes, 0] = node
                    added, notes[node, 1] = added + 1, 1
    return taken, added
