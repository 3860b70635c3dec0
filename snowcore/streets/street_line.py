"""One street as a line on the ground: its side streets, and the blocks between them."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.spatial import KDTree

from snowcore.common.arrays import Flags, Floats, Ints
from snowcore.streets.network import Network

SAMPLE_M = 10  # closer samples place a block's ends better, and take longer
MEDIAN_M = 60  # more takes in wider medians, but also the far side of a one-way loop
PARALLEL = 0.8  # the least cosine between carriageways; less takes in their crossovers
BESIDE_M = 40  # the other carriageway may lie this far along a block at a skew junction
GAP_M = 120  # a name may break off for this far, at a bridge or a square, and be one street
LINK_M = 60  # a side street may join by a nameless piece of this length


@dataclass(frozen=True)
class Block:
    """A part of a street."""

    segments: Flags
    along_m: float  # from end to end, whatever the number of carriageways
    middle_xy: Floats
    is_divided: bool  # it has more than one carriageway


class StreetLine:
    """A street as samples a few metres apart, so that carriageways pair up wherever nodes lie.

    A roundabout counts as one junction, and belongs to no block: cross traffic needs it.
    """

    def __init__(self, network: Network, street: Flags, *, keep_roundabouts: bool = False) -> None:
        self.network = network
        ring = network.mostly(
            [way.tags.get("junction") in ("roundabout", "circular") for way in network.ways]
        )
        if keep_roundabouts or not (street & ~ring).any():
            ring &= ~street
        self.street, self._others = street & ~ring, ~street
        ends = np.column_stack([network.tail[::2], network.head[::2]])
        points = len(network.node_id)
        rings = _graph(ends[ring, 0], ends[ring, 1], 1, points)
        group = connected_components(rings, directed=False)[1]
        # By segment: its two junctions, each known by one of its points.
        self._ends = np.unique(group, return_index=True)[1][group][ends]
        self.junctions = np.unique(self._ends[self.street])
        samples = [_samples(network, each) for each in np.flatnonzero(self.street).tolist()]
        self._segment, self._step_m, self.xy, self._heading = map(
            np.concatenate, zip(*samples, strict=True)
        )

    @cached_property
    def side_streets(self) -> Flags:
        """By segment: whether it is another street's, and meets this one."""
        return self._others & np.isin(self._ends, [*self.junctions, *self._links[:, 1]]).any(axis=1)

    @cached_property
    def tips(self) -> Ints:
        """The junctions at which the street ends."""
        junctions, count = np.unique(self._ends[self.street], return_counts=True)
        return junctions[count == 1]

    def junctions_with(self, segments: Flags) -> Ints:
        """Where some side streets meet this one."""
        direct = np.intersect1d(self._ends[segments], self.junctions)
        linked = self._links[np.isin(self._links[:, 1], self._ends[segments]), 0]
        return direct if len(direct) else np.unique(linked)

    def side_streets_at(self, junctions: Ints) -> Flags:
        """By segment: whether it is another street's, and ends at one of these junctions."""
        return self._others & np.isin(self._ends, junctions).any(axis=1)

    def junctions_of(self, block: Block) -> Ints:
        """The junctions at a block's ends and within it."""
        return np.unique(self._ends[block.segments])

    def blocks_between(self, starts: Ints, stops: Ints) -> Iterator[Block]:
        """The separate ways along the street between two sets of junctions, the shortest first."""
        first = len(self.network.node_id)  # in the graph, the samples follow the points
        a, b, metres = self._edges
        spent = np.zeros(first + len(self.xy), np.bool_)
        # Where two divided streets cross, the short sides of their box belong to the junction.
        boxed = np.isin(self._ends, starts).all(axis=1) | np.isin(self._ends, stops).all(axis=1)
        while True:
            free = ~spent[a] & ~spent[b]
            graph = _graph(a[free], b[free], metres[free], len(spent))
            far_m, before, _ = dijkstra(graph, False, starts, True, min_only=True)
            trail = [stops[np.argmin(far_m[stops])]]
            while before[trail[-1]] >= 0:
                trail.append(before[trail[-1]])
            passed = np.array([each - first for each in trail if each >= first], np.int64)
            crosses = (np.diff(self._segment[passed]) != 0).any() and len(passed) == len(trail) - 2
            if not len(passed) or (crosses and len(passed) <= 3):
                return  # the two ends face each other across the median
            covered = self._with_opposite(passed)
            along_m = float(self._step_m[passed].sum())
            covered_m = np.bincount(self._segment[covered], self._step_m[covered], len(self._ends))
            enough_m = np.minimum(np.minimum(self.network.length_m, along_m) / 2, BESIDE_M)
            segments = (covered_m > 0) & (covered_m >= enough_m) & ~boxed
            spent[first:] |= covered | segments[self._segment]
            if segments.any():
                yield Block(
                    segments, along_m, self.xy[passed[len(passed) // 2]], self._is_divided(segments)
                )

    def block_at(self, xy: Floats, radius_m: float) -> Block:
        """The street at its nearest to a place, and wherever it comes within a radius of that.

        It runs on to where vehicles can turn round, as they could not clear up to it otherwise.
        """
        far_m = self.distances_m(xy)
        near = np.flatnonzero(far_m <= max(radius_m, far_m.min()))
        segments = np.zeros_like(self.street)
        segments[self._segment[self._with_opposite(near if radius_m else near[:1])]] = True
        while True:
            loose_ends = self._ends[segments][~self.network.corner[self._ends[segments]]]
            onward = np.isin(self._ends, loose_ends).any(axis=1) & ~segments
            if not onward.any():
                length_m = float(self.network.length_m[segments].sum())
                return Block(segments, length_m, xy, self._is_divided(segments))
            segments |= onward

    def distances_m(self, xy: Floats) -> Floats:
        """By sample: how far its few metres of street lie from a place."""
        offset = xy - self.xy
        reach_m = self._step_m / 2
        along_m = np.clip((offset * self._heading).sum(axis=1), -reach_m, reach_m)
        return np.hypot(*(offset - along_m[:, None] * self._heading).T)

    def _with_opposite(self, samples: Ints) -> Flags:
        covered = np.zeros(len(self.xy), np.bool_)
        covered[samples] = True
        covered[self._abreast[covered[self._abreast].any(axis=1)]] = True
        return covered

    def _is_divided(self, segments: Flags) -> bool:
        return bool(segments[self._segment[self._abreast]].all(axis=1).any())

    @cached_property
    def _abreast(self) -> Ints:
        """The pairs of samples that lie side by side on two carriageways."""
        pairs = KDTree(self.xy).query_pairs(MEDIAN_M, output_type="ndarray")
        a, b = pairs.T
        one_way = (self.network.legal[::2] != self.network.legal[1::2])[self._segment]
        cosine = (self._heading[a] * self._heading[b]).sum(axis=1)
        axis = self._heading[a] + np.sign(cosine)[:, None] * self._heading[b]
        apart = self.xy[b] - self.xy[a]
        ahead_m = np.abs((apart * axis).sum(axis=1)) / 2
        is_beside = (ahead_m <= 0.6 * SAMPLE_M) & (
            np.hypot(*apart.T) > np.maximum(1.5 * ahead_m, 2)
        )
        is_beside &= (np.abs(cosine) >= PARALLEL) & (self._segment[a] != self._segment[b])
        return pairs[is_beside & (one_way[a] | one_way[b])]

    @cached_property
    def _links(self) -> Ints:
        """Short nameless pieces that leave the street: their junction on it, and their far end."""
        nameless = np.array([not name for name in self.network.name])
        ends = self._ends[self._others & nameless & (self.network.length_m <= LINK_M)]
        ends = np.concatenate([ends, ends[:, ::-1]])
        return ends[np.isin(ends[:, 0], self.junctions)]

    @cached_property
    def _edges(self) -> tuple[Ints, Ints, Floats]:
        """Both ends and the length of each step along the street, across it, or over a gap."""
        first = len(self.network.node_id)
        sample = first + np.arange(len(self.xy))
        begins = np.diff(self._segment, prepend=-1) != 0
        ends = np.roll(begins, -1)
        before = np.where(begins, self._ends[self._segment, 0], sample - 1)
        a = np.concatenate([before, sample[ends], first + self._abreast[:, 0]])
        b = np.concatenate(
            [sample, self._ends[self._segment[ends], 1], first + self._abreast[:, 1]]
        )
        xy = np.concatenate([self.network.xy, self.xy])
        part = connected_components(_graph(a, b, 1, len(xy)), directed=False)[1]
        gaps = self.junctions[KDTree(xy[self.junctions]).query_pairs(GAP_M, output_type="ndarray")]
        gaps = gaps[(part[gaps[:, 0]] != part[gaps[:, 1]]) & np.isin(gaps, self.tips).any(axis=1)]
        # A gap counts double, so that none is jumped where the street itself goes on.
        weight = np.repeat([1, 2], [len(a), len(gaps)])
        a, b = np.append(a, gaps[:, 0]), np.append(b, gaps[:, 1])
        return a, b, weight * np.hypot(*(xy[a] - xy[b]).T) + 1e-3


def _samples(network: Network, segment: int) -> tuple[Ints, Floats, Floats, Floats]:
    """By sample of a segment: the segment, the sample's metres, its place and its unit heading."""
    line = network.xy[network.points(2 * segment)]
    at_m = np.append(0, np.hypot(*np.diff(line, axis=0).T).cumsum())
    count = int(at_m[-1] // SAMPLE_M) + 1
    marks_m = np.linspace(0, at_m[-1], 2 * count + 1)
    marks = np.column_stack([np.interp(marks_m, at_m, axis) for axis in line.T])
    step = np.diff(marks[::2], axis=0)
    heading = step / np.maximum(np.hypot(*step.T), 1e-9)[:, None]
    return np.full(count, segment), np.full(count, at_m[-1] / count), marks[1::2], heading


def _graph(a: Ints, b: Ints, weight: Floats | int, size: int) -> csr_array:
    ends = (a.astype(np.int32), b.astype(np.int32))
    return coo_array((np.broadcast_to(weight, len(a)), ends), shape=(size, size)).tocsr()
