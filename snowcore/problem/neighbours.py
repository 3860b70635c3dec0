"""Each segment's nearest segments along the streets: where the search looks to place a sweep."""

import heapq

import numpy as np

from snowcore.common.arrays import Flags, Floats, Ints, kernel, offsets
from snowcore.problem.roads import Roads

NEIGHBOURS = 48


def nearest_segments(roads: Roads, wanted: Flags) -> Ints:
    """For each wanted segment, itself and then the nearest wanted ones; padded with -1."""
    by_tail = np.argsort(roads.tail, kind="stable")
    drive_s = roads.drive_s.min(axis=0)
    return _nearest(offsets(roads.tail, roads.vertices), by_tail, roads.head, drive_s, wanted)


@kernel
def _nearest(first_arc: Ints, arcs: Ints, head: Ints, drive_s: Floats, wanted: Flags) -> Ints:
    near = np.full((len(wanted), NEIGHBOURS), -1, np.int64)
    settled_for = np.full(len(first_arc), -1, np.int64)
    listed_for = np.full(len(wanted), -1, np.int64)
    for segment in np.flatnonzero(wanted):
        near[segment, 0] = listed_for[segment] = segment
        found = 1
        heap = [(0.0, head[2 * segment]), (0.0, head[2 * segment + 1])]
        while heap and found < NEIGHBOURS:
            seconds, vertex = heapq.heappop(heap)
            if settled_for[vertex] == segment:
                continue
            settled_for[vertex] = segment
            for arc in arcs[first_arc[vertex] : first_arc[vertex + 1]]:
                heapq.heappush(heap, (seconds + drive_s[arc], head[arc]))
                if wanted[arc >> 1] and listed_for[arc >> 1] != segment and found < NEIGHBOURS:
                    listed_for[arc >> 1] = segment
                    near[segment, found] = arc >> 1
                    found += 1
    return near
