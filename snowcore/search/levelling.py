"""A flow of work across all beats, which tells each district what to expect from the others."""

import numpy as np
from scipy.sparse import coo_array, csr_array, eye_array
from scipy.sparse.csgraph import laplacian
from scipy.sparse.linalg import spsolve

from snowcore.common.arrays import Floats, Ints
from snowcore.search.draft import Draft

_LEAK = 0.02  # of a border's width: more keeps the flow nearer to where it rises


def inflows_s(draft: Draft, district: Ints) -> Floats:
    """By vehicle: the work that it would take from other districts, were all beats evened out.

    The flow is that of a current between neighbouring beats, with their excess as its sources.
    """
    borders, times_s = _borders(draft), draft.timetable.times_s
    matrix = laplacian(borders) + _LEAK * eye_array(len(times_s))
    level = spsolve(matrix.tocsc(), times_s - times_s.mean())
    own, other = borders.nonzero()
    flows_s = borders[own, other] * (level[other] - level[own]) * (district[own] != district[other])
    return np.bincount(own, flows_s, len(times_s)).astype(np.float64)


def _borders(draft: Draft) -> csr_array:
    """By pair of vehicles: the junctions where their beats meet, over the mean of such counts."""
    roads, sweeps = draft.problem.roads, draft.timetable.sweeps
    places = sweeps["vehicle"], roads.head[sweeps["arc"]]
    shape = len(draft.routes), roads.vertices
    touches = (coo_array((np.ones(len(sweeps)), places), shape).tocsr() > 0).astype(np.float64)
    meets = touches @ touches.T
    meets.setdiag(0)
    meets.eliminate_zeros()
    return csr_array(meets * meets.nnz / max(meets.sum(), 1))
