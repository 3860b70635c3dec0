"""Each segment's nearest segments along the streets: where the search looks to place a sweep."""

import heapq

import numpy as np

from snowcore.common.arrays import Flags, Floats, Ints, kernel, offsets
from snowcore.problem.roads import Roads

NEIGHBOURS = 48
_OTHER_RANK_STEP = 3  # other ranks get one place in so many: they are near, but at other times
_MOST_VERTICES = 500  # looked at for one segment, which matters only for a rare rank


def nearest_segments(roads: Roads, wanted: Flags, rank: Ints) -> Ints:
    """For each wanted segment, itself and then the nearest wanted ones; padded with -1."""
    by_tail = np.argsort(roads.tail, kind="stable")
    first_arc, drive_s = offsets(roads.tail, roads.vertices), roads.drive_s.min(axis=0)
    alike, others = _nearest(first_arc, by_tail, roads.head, drive_s, np.where(wanted, rank, -1))
    places = np.arange(NEIGHBOURS)
    order = np.argsort(
        np.concatenate([places, (places + 1) * (_OTHER_RANK_STEP - 1)]), kind="stable"
    )
    both = np.hstack([alike, others])[:, order]
    listed_first = np.argsort(both < 0, axis=1, kind="stable")[:, :NEIGHBOURS]
    return np.take_along_axis(both, listed_first, axis=1)


@kernel
def _nearest(first_arc: Ints, arcs: Ints, head: Ints, drive_s: Floats, rank: Ints) -> Ints:
    """By segment: the nearest of its own rank, and the nearest of the other ranks."""
    near = np.full((2, len(rank), NEIGHBOURS), -1, np.int64)
    settled_for = np.full(len(first_arc), -1, np.int64)
    listed_for = np.full(len(rank), -1, np.int64)
    for segment in range(len(rank)):
        if rank[segment] < 0:
            continue
        near[0, segment, 0] = listed_for[segment] = segment
        alike, others, settled = 1, 0, 0
        heap = [(0.0, head[2 * segment]), (0.0, head[2 * segment + 1])]
        while heap and alike < NEIGHBOURS and (settled < _MOST_VERTICES or not others):
            seconds, vertex = heapq.heappop(heap)
            if settled_for[vertex] == segment:
                continue
            settled_for[vertex], settled = segment, settled + 1
            for arc in arcs[first_arc[vertex] : first_arc[vertex + 1]]:
                heapq.heappush(heap, (seconds + drive_s[arc], head[arc]))
                found = arc >> 1
                if rank[found] < 0 or listed_for[found] == segment:
                    continue
                listed_for[found] = segment
                if rank[found] == rank[segment] and alike < NEIGHBOURS:
                    near[0, segment, alike], alike = found, alike + 1
                elif others < NEIGHBOURS:
                    near[1, segment, others], others = found, others + 1
    return near
