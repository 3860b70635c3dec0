"""A robust fit of factors to sums: each span's time is the sum of its terms, each times factors.

Every factor has a log-normal prior around 1. So a street with few passes stays near its class,
and a class with few stays near the fleet.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, diags_array
from scipy.sparse.linalg import LinearOperator, cg

from snowcore.common.arrays import Floats, Ints

ROUNDS = 8  # of reweighting; more cost time and move the fit little
LEAST_SPREAD = 0.12  # else very even data would make outliers of small differences
OUTLIER_SPREADS = 2.4  # Cauchy's weight halves here, which costs 5 % of the precision
MOST_FACTOR = 8.0  # limits the harm that a few bad observations can do


class Level(NamedTuple):
    """One factor for each group of things, such as for each street."""

    group: Ints  # by thing; -1 for none
    spread: float  # the prior deviation of the factor's logarithm


def fit_factors(
    terms: csr_array, seconds: Floats, weight: Floats, levels: Sequence[Level]
) -> Floats:
    """The product of each thing's factors. `terms` has default seconds by span and thing."""
    seen = np.unique(terms.indices)
    design = _design(levels, seen)
    terms, seen_design = terms[:, seen], design[seen]
    unknowns = np.zeros(design.shape[1])
    for _ in range(ROUNDS):
        timed = terms @ diags_array(_factors(seen_design, unknowns))
        predicted = timed.sum(axis=1)
        error = np.log(seconds / predicted)
        off = error - np.median(error)
        spread = max(1.4826 * float(np.median(np.abs(off))), LEAST_SPREAD)
        trust = np.sqrt(weight / (1 + (off / (OUTLIER_SPREADS * spread)) ** 2)) / spread
        # A Gauss-Newton step. The unknowns are in prior deviations, so the prior is a damping of 1.
        slope = diags_array(trust / predicted) @ timed @ seen_design
        unknowns = _damped_solution(slope, trust * error + slope @ unknowns, unknowns)

    # Logarithms find the typical time, but a route takes the sum, which slow spans pull up.
    predicted = terms @ _factors(seen_design, unknowns)
    usual = weight * (np.abs(np.log(seconds / predicted)) < 3 * spread)
    scale = (usual @ seconds + 1) / (usual @ predicted + 1)
    return scale * _factors(design, unknowns)


def _factors(design: csr_array, unknowns: Floats) -> Floats:
    return np.exp(np.clip(design @ unknowns, -np.log(MOST_FACTOR), np.log(MOST_FACTOR)))


def _design(levels: Sequence[Level], seen: Ints) -> csr_array:
    """By thing and unknown, the prior deviation. Only groups that were seen have an unknown."""
    rows, columns, spreads, count = [], [], [], 0
    for group, spread in levels:
        known = np.setdiff1d(group[seen], [-1])
        things = np.flatnonzero(np.isin(group, known))
        rows.append(things)
        columns.append(count + np.searchsorted(known, group[things]))
        spreads.append(np.full(len(things), spread))
        count += len(known)
    places = np.concatenate(rows), np.concatenate(columns)
    return csr_array((np.concatenate(spreads), places), shape=(len(levels[0].group), count))


def _damped_solution(slope: csr_array, wanted: Floats, start: Floats) -> Floats:
    """The x that minimises |slope x - wanted|² + |x|², by conjugate gradients."""
    scale = 1 / (1 + slope.power(2).sum(axis=0))
    shape, across = (len(start), len(start)), slope.T.tocsr()
    normal = LinearOperator(shape, lambda x: across @ (slope @ x) + x, dtype=np.float64)
    return cg(normal, across @ wanted, start, rtol=1e-6, maxiter=60, M=diags_array(scale))[0]
