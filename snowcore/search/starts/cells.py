"""Beats that grow along the streets from seeds, with head starts that even out their work."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from snowcore.common.arrays import Floats, Ints, offsets
from snowcore.common.deadline import Deadline
from snowcore.problem.problem import Problem
from snowcore.search.starts.shares import halve

_STEPS = 90
_MOVES_OF_SEEDS = (8, 16, 28)  # the steps after which each seed moves to the middle of its beat


class Cells:
    """Divides segments by the driving time from seeds, so that each beat hangs together."""

    def __init__(self, problem: Problem, deadline: Deadline, rng: np.random.Generator) -> None:
        self.problem, self.deadline = problem, deadline
        self._shear = np.eye(2) + rng.normal(0, 0.25, (2, 2))  # so that each seed cuts anew
        roads = problem.roads
        # A graph of vertices, then of segments' middles, each joined to its two ends.
        self._middles = roads.vertices + np.arange(len(problem.xy))
        middles, half_s = np.repeat(self._middles, 2), roads.drive_s.min(axis=0) / 2 + 1e-3
        tails = np.concatenate([middles, roads.head])
        order = np.argsort(tails, kind="stable")
        self._heads = np.concatenate([roads.head, middles])[order]
        self._seconds = np.tile(half_s, 2)[order]
        self._first = offsets(tails, len(self._middles) + roads.vertices)

    def balanced(self, segments: Ints, weights: Floats, quotas: Floats, hubs: Floats) -> Ints:
        """Grow from the middles of parts cut straight across the map."""
        xy = self.problem.xy[segments]
        part = halve(xy @ self._shear, weights, quotas, hubs @ self._shear)
        grown = self._grow(segments, weights, quotas, _middles(xy, weights, part, hubs))
        return part if self.deadline.passed else grown  # half-grown beats are far from even

    def _grow(self, segments: Ints, weights: Floats, quotas: Floats, seeds: Ints) -> Ints:
        xy, count = self.problem.xy[segments], len(quotas)
        best, least_error = np.zeros(len(segments), np.int64), np.inf
        delay_s, last_error = np.zeros(count), np.zeros(count)
        stride_s = np.full(count, self._seconds.mean() * np.sqrt(len(self._middles) / count) / 8)
        for step in range(_STEPS if count > 1 else 0):
            part = self._nearest(segments, seeds, delay_s - delay_s.min())
            error = (np.bincount(part, weights, count) - quotas) / quotas.mean()
            if error @ error < least_error:
                best, least_error = part, error @ error
            if self.deadline.passed:
                break
            if step in _MOVES_OF_SEEDS:
                seeds = _middles(xy, weights, part, xy[seeds])
            stride_s *= np.where(error * last_error < 0, 0.6, 1.1)
            delay_s += stride_s * np.clip(5 * error, -1, 1)
            last_error = error
        return best

    def _nearest(self, segments: Ints, seeds: Ints, delay_s: Floats) -> Ints:
        """By segment: the seed that reaches it first. Each seed hangs on a source of its own."""
        size, count = len(self._first) - 1, len(seeds)
        graph = csr_array(
            (
                np.concatenate([self._seconds, delay_s + 1e-3]),
                np.concatenate([self._heads, self._middles[segments[seeds]]]),
                np.concatenate([self._first, self._first[-1] + 1 + np.arange(count)]),
            ),
            shape=(size + count, size + count),
        )
        sources = size + np.arange(count)
        found = dijkstra(graph, indices=sources, min_only=True, return_predecessors=True)[2]
        return np.maximum(found[self._middles[segments]] - size, 0).astype(np.int64)


def _middles(xy: Floats, weights: Floats, part: Ints, otherwise: Floats) -> Ints:
    """The point nearest to the middle of each part."""
    count = len(otherwise)
    sums = np.column_stack([np.bincount(part, weights * axis, count) for axis in xy.T])
    mass = np.bincount(part, weights, count)[:, None]
    return KDTree(xy).query((sums + 1e-9 * otherwise) / (mass + 1e-9))[1]
