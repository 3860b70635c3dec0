"""Join drawn lines into a network: at loose ends, at T-junctions and at crossings."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from snowcore.common.arrays import Floats, Ints
from snowcore.streets.nearby import linked, within_reach

SAME_POINT_M = 0.25  # above the rounding of coordinates, and below any real gap


@dataclass(frozen=True)
class Lines:
    """The points of all lines in order, in metres. Points at one place and level are one node."""

    xy: Floats
    line: Ints
    level: Ints  # 0 on the ground

    @property
    def ends(self) -> Ints:
        """Each line's first point, then each line's last."""
        last = np.flatnonzero(np.diff(self.line, append=-1))
        return np.concatenate([[0], last[:-1] + 1, last])

    @property
    def run_m(self) -> Floats:
        """By point: a distance whose differences within a line are lengths along it."""
        return np.append(0, np.cumsum(np.hypot(*np.diff(self.xy, axis=0).T)))

    def nodes(self) -> Ints:
        """By point: a number that it shares with those at the same place and level."""
        order = np.lexsort((self.level, *self.xy.T))
        differs = np.diff(np.c_[self.xy, self.level][order], axis=0).any(axis=1)
        node = np.empty(len(order), np.int64)
        node[order] = np.append(0, np.cumsum(differs))
        return node

    def pieces(self) -> tuple[Ints, np.ndarray]:
        """The first point of each straight piece, and the pieces as shapes."""
        first = np.flatnonzero((np.diff(self.line) == 0) & np.diff(self.xy, axis=0).any(axis=1))
        return first, shapely.linestrings(np.stack([self.xy[first], self.xy[first + 1]], axis=1))

    def with_points(self, after: Ints, xy: Floats, level: Ints) -> "Lines":
        """The lines with more points, each on the piece that begins at `after`."""
        order = np.lexsort((np.hypot(*(xy - self.xy[after]).T), after))
        at = after[order] + 1
        return Lines(
            np.insert(self.xy, at, xy[order], axis=0),
            np.insert(self.line, at, self.line[at]),
            np.insert(self.level, at, level[order]),
        )

    def runs(self) -> list[slice]:
        """The points of each line."""
        starts = np.flatnonzero(np.diff(self.line, prepend=-1, append=-1)).tolist()
        return [slice(start, stop) for start, stop in pairwise(starts)]


def joined(lines: Lines, deck: Ints, within_m: float) -> Lines:
    """Give lines that end on or near others a common point. `deck` is each line's level."""
    within_m = max(within_m, 0.01)
    lines, meeting = _gather_ends(lines, within_m)
    return _attach_ends(lines, meeting, deck, within_m)


def _gather_ends(lines: Lines, within_m: float) -> tuple[Lines, Ints]:
    """Move ends that lie close together to one place; also return each end's meeting."""
    ends = lines.ends
    level = lines.level[ends]
    places, place = np.unique(np.column_stack([lines.xy[ends], level]), axis=0, return_inverse=True)
    place, count = place.ravel(), len(places)
    ends_at = np.bincount(place)
    a, b = KDTree(places[:, :2]).query_pairs(within_m, output_type="ndarray").T
    same_level = places[a, 2] == places[b, 2]
    # An end with no partner on its own level has the wrong level: bridges do not stop in mid-air.
    lonely = (ends_at == 1) & ~np.isin(np.arange(count), [a[same_level], b[same_level]])
    meet = same_level | lonely[a] | lonely[b]
    links = coo_array((np.ones(meet.sum()), (a[meet], b[meet])), shape=(count, count))
    group = connected_components(links, directed=False)[1]
    line_m = np.diff(lines.run_m[ends].reshape(2, -1), axis=0)[0]
    drawn = (*place.reshape(2, -1), line_m)
    group = _unchained(group, places[:, :2], np.c_[a, b][meet], drawn, within_m)
    busiest_first = np.lexsort((-ends_at, group))
    leader = busiest_first[np.unique(group[busiest_first], return_index=True)[1]]
    meeting = group[place].astype(np.int64)
    xy, levels = lines.xy.copy(), lines.level.copy()
    xy[ends], levels[ends] = places[leader[meeting], :2], places[leader[meeting], 2]
    return Lines(xy, lines.line, levels), meeting


def _unchained(
    group: Ints, xy: Floats, pairs: Ints, drawn: tuple[Ints, Ints, Floats], within_m: float
) -> Ints:
    """Part the groups of ends that sprawl, as those of a bend in short pieces do.

    There, the nearest ends meet first, and none meet that a short way links already.
    `drawn` has each line's first and last place, and its length.
    """
    low, high = np.full((2, group.max() + 1, 2), [[[np.inf]], [[-np.inf]]])
    np.minimum.at(low, group, xy)
    np.maximum.at(high, group, xy)
    sprawls = (np.hypot(*(high - low).T) > within_m)[group]
    pairs = pairs[sprawls[pairs[:, 0]]]
    gap_m = np.hypot(*(xy[pairs[:, 0]] - xy[pairs[:, 1]]).T)
    short = sprawls[drawn[0]] & (drawn[2] <= 2 * within_m)
    links, met = linked(*(each[short].tolist() for each in drawn)), []
    for a, b in pairs[np.argsort(gap_m, kind="stable")].tolist():
        if b not in within_reach(links, a, 2 * within_m):
            links[a].append((b, 0))
            links[b].append((a, 0))
            met.append((a, b))
    a, b = np.reshape(met, (-1, 2)).T.astype(np.int64)
    graph = coo_array((np.ones(len(a)), (a, b)), shape=(len(xy), len(xy)))
    finer = connected_components(graph, directed=False)[1]
    return np.unique(np.where(sprawls, len(xy) + finer, group), return_inverse=True)[1]


def _attach_ends(lines: Lines, meeting: Ints, deck: Ints, within_m: float) -> Lines:
    """Move each meeting of ends onto the lines that pass it, and give those a point there."""
    ends = lines.ends
    sample = ends[np.unique(meeting, return_index=True)[1]]
    spots = shapely.points(lines.xy[sample])
    first, pieces = lines.pieces()
    spot, piece = shapely.STRtree(pieces).query(spots, "dwithin", within_m)
    start, line = first[piece], lines.line[first[piece]]
    into_m = shapely.line_locate_point(pieces[piece], spots[spot])

    # A line does not pass its own end, or one a few short pieces on, unless it loops back.
    run_m, reach_m, tips = lines.run_m, 4 * within_m, meeting.reshape(2, -1)
    line_m = np.diff(run_m[ends].reshape(2, -1), axis=0)[0]
    links = linked(*(each[line_m <= reach_m].tolist() for each in (*tips, line_m)))
    near = {each: within_reach(links, each, reach_m) for each in links}
    passes, its_level = np.ones(len(spot), np.bool_), deck[line]
    for end, its_meeting in zip(ends.reshape(2, -1), tips, strict=True):
        from_end_m = np.abs(run_m[start] + into_m - run_m[end[line]])
        to_end_m = np.where(its_meeting[line] == spot, 0, np.inf)
        for each in np.flatnonzero(np.isin(spot, list(near))).tolist():
            to_end_m[each] = near[spot[each]].get(its_meeting[line[each]], np.inf)
        passes &= to_end_m + from_end_m > reach_m
        its_level = np.where(from_end_m <= reach_m, lines.level[end[line]], its_level)
    passes &= (its_level == lines.level[sample[spot]]) | (np.bincount(meeting)[spot] == 1)

    foot = shapely.get_coordinates(shapely.line_interpolate_point(pieces[piece], into_m))
    for corner in (lines.xy[start], lines.xy[start + 1]):
        foot = np.where(np.hypot(*(foot - corner).T)[:, None] < SAME_POINT_M, corner, foot)
    nearest_first = np.argsort(np.hypot(*(foot - lines.xy[sample[spot]]).T), kind="stable")
    nearest_first = nearest_first[passes[nearest_first]]
    pairs = spot[nearest_first] * len(deck) + line[nearest_first]
    on_each_line = nearest_first[np.unique(pairs, return_index=True)[1]]
    moved, nearest = np.unique(spot[nearest_first], return_index=True)

    place, level = lines.xy[sample], lines.level[sample]
    place[moved], level[moved] = foot[nearest_first[nearest]], 0
    xy, levels = lines.xy.copy(), lines.level.copy()
    xy[ends], levels[ends] = place[meeting], level[meeting]
    added = spot[on_each_line]
    return Lines(xy, lines.line, levels).with_points(
        start[on_each_line], place[added], level[added]
    )


def join_crossings(lines: Lines, deck: Ints, asked: bool | None) -> tuple[Lines, Floats, bool]:
    """The lines, the crossings that had no common point, and whether those now have one.

    Unasked, where most crossings have a common point, the few without one stay bridges.
    """
    first, pieces = lines.pieces()
    a, b = shapely.STRtree(pieces).query(pieces, "intersects")
    apart = (first[a] + 1 < first[b]) & (deck[lines.line[first[a]]] == deck[lines.line[first[b]]])
    a, b = a[apart], b[apart]
    spots = shapely.intersection(pieces[a], pieces[b])
    single = shapely.get_type_id(spots) == shapely.GeometryType.POINT
    a, b, xy = first[a[single]], first[b[single]], shapely.get_coordinates(spots[single])
    has_point = [(xy == lines.xy[at]).all(axis=1) for at in (a, a + 1, b, b + 1)]
    bare = ~((has_point[0] | has_point[1]) & (has_point[2] | has_point[3]))
    a, b, xy = a[bare], b[bare], xy[bare]
    arms = np.unique(lines.xy[np.append(first, first + 1)], axis=0, return_counts=True)[1]
    if not (len(xy) > (arms >= 4).sum() if asked is None else asked):
        return lines, xy, False
    ground = np.zeros(2 * len(a), np.int64)
    return lines.with_points(np.append(a, b), np.vstack([xy, xy]), ground), xy, True
