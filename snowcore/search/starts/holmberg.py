"""The starting allocations of Holmberg (2018, section 5.1). Each gives a part for each segment."""

import warnings

import numpy as np
from scipy.cluster.vq import kmeans2

from snowcore.common.arrays import Floats, Ints
from snowcore.problem.problem import Problem


def by_kmeans(
    problem: Problem, segments: Ints, count: int, rule: str, rng: np.random.Generator
) -> Ints:
    """Cluster the junctions. `rule` settles a street whose ends are in different clusters."""
    ends = problem.roads.head.reshape(-1, 2)[segments]
    junctions, ends = np.unique(ends, return_inverse=True)
    sums = [np.bincount(ends.ravel(), np.repeat(axis, 2)) for axis in problem.xy[segments].T]
    xy = np.column_stack(sums) / np.bincount(ends.ravel())[:, None]
    with warnings.catch_warnings(action="ignore"):  # of empty clusters, which do no harm
        first = xy[rng.permutation(len(junctions))[:count]]
        centres, cluster = kmeans2(xy, first, iter=20, minit="matrix")
    choices = cluster[ends].astype(np.int64)
    costs = {
        "kmeans": np.linalg.norm(centres[choices] - xy[ends[:, ::-1]], axis=2),
        "kmeans-highest": -choices,
        "kmeans-lowest": choices,
        "kmeans-random": rng.random(choices.shape),
    }
    return choices[np.arange(len(choices)), costs[rule].argmin(axis=1)]


def by_sorting(keys: Floats, weights: Floats, quotas: Floats) -> Ints:
    """Fill one quota after another, in the order of the keys."""
    order, part = np.argsort(keys, kind="stable"), np.empty(len(keys), np.int64)
    reached = np.cumsum(weights[order]) - weights[order] / 2
    part[order] = np.searchsorted(np.cumsum(quotas)[:-1], reached)
    return part
