"""A road that is drawn twice: give both lines the same points, so that it counts once."""

from dataclasses import dataclass

import numpy as np
import shapely

from snowcore.common.arrays import Flags, Floats, Ints
from snowcore.streets.gis_joins import SAME_POINT_M, Lines

PARALLEL_DEGREES = 15
MOST_OF_A_LINE = 0.8
SHARED_M = 50  # less may be a slip road that forks off at a shallow angle
EXACTLY_SHARED_M = 5


@dataclass(frozen=True)
class Twins:
    """Pairs of lines, the earlier first, and the straight pieces along which they run together."""

    pairs: Ints
    pieces: Floats  # each has two ends, on the later line
    pair: Ints  # by piece

    def only(self, kept: Flags) -> "Twins":
        """The pairs flagged."""
        inside = kept[self.pair]
        return Twins(self.pairs[kept], self.pieces[inside], (kept.cumsum() - 1)[self.pair[inside]])

    @property
    def middles(self) -> Floats:
        """By pair: a place on both lines."""
        return self.pieces[np.unique(self.pair, return_index=True)[1]].mean(axis=1)

    @property
    def length_m(self) -> float:
        """Of all the pieces."""
        return float(np.hypot(*(self.pieces[:, 1] - self.pieces[:, 0]).T).sum())


def find_twins(lines: Lines, one_way: Ints, within_m: float) -> Twins:
    """Lines that run together, unless in opposite directions as carriageways do.

    `one_way` is by line: 1 along it, -1 against it, else 0.
    """
    first, pieces = lines.pieces()
    a, b = first[shapely.STRtree(pieces).query(pieces, "dwithin", within_m)]
    a, b = (each[lines.line[a] < lines.line[b]] for each in (a, b))
    ours, theirs = (lines.xy[each + 1] - lines.xy[each] for each in (a, b))
    our_m, their_m = np.hypot(*ours.T), np.hypot(*theirs.T)
    cosine = (ours * theirs).sum(axis=1) / our_m / their_m
    beside = np.abs(cosine) > np.cos(np.radians(PARALLEL_DEGREES))
    beside &= one_way[lines.line[a]] * one_way[lines.line[b]] * cosine >= 0
    a, b, ours, theirs, our_m = (each[beside] for each in (a, b, ours, theirs, our_m))

    # The part of their piece that lies abreast of ours, and how far off its two ends are.
    unit = ours / our_m[:, None]
    from_m, run_m = (((each * unit).sum(axis=1)) for each in (lines.xy[b] - lines.xy[a], theirs))
    shares = np.clip(np.c_[-from_m, our_m - from_m] / run_m[:, None], 0, 1)
    shared = lines.xy[b][:, None] + shares[..., None] * theirs[:, None]
    off = shared - lines.xy[a][:, None]
    off_m = np.abs(off[..., 0] * unit[:, 1:] - off[..., 1] * unit[:, :1]).max(axis=1, initial=0)
    shared_m = np.hypot(*(shared[:, 1] - shared[:, 0]).T)
    close = (off_m <= within_m) & (shared_m > 0.01)

    pairs, pair = np.unique(np.c_[lines.line[a], lines.line[b]][close], axis=0, return_inverse=True)
    pair = pair.ravel()
    total_m = np.bincount(pair, shared_m[close], len(pairs))
    exact_m = np.bincount(pair, (shared_m * (off_m <= SAME_POINT_M))[close], len(pairs))
    line_m = np.bincount(lines.line[first], shapely.length(pieces), len(one_way))
    most_m = np.maximum(MOST_OF_A_LINE * line_m[pairs].min(axis=1, initial=np.inf), 0)
    # A stub no longer than the gap lies near any line that it touches.
    mostly = (total_m >= most_m) & ((total_m > 2 * within_m) | (exact_m >= most_m))
    real = mostly | (total_m >= SHARED_M) | (exact_m >= np.maximum(EXACTLY_SHARED_M, total_m / 2))
    return Twins(pairs, shared[close], pair).only(real)


def merged(lines: Lines, twins: Twins, within_m: float) -> Lines:
    """Move each later twin's points onto the earlier, and give each the points of the other."""
    if not len(twins.pairs):
        return lines
    point, start, foot = _feet(lines, twins.pairs, within_m)
    corners = np.stack([start, start + 1])
    away_m = np.linalg.norm(lines.xy[corners] - foot, axis=2)
    corner, snaps = corners[away_m.argmin(axis=0), np.arange(len(start))], away_m.min(axis=0)
    snaps = snaps <= within_m
    target = np.where(snaps[:, None], lines.xy[corner], foot)
    level = np.where(snaps, lines.level[corner], lines.level[point])

    # Side streets move with their junction, and a point beside several twins goes to the earliest.
    node = lines.nodes()
    order = np.argsort(lines.line[start], kind="stable")
    moved, chosen = np.unique(node[point[order]], return_index=True)
    goes_to = np.full(node.max() + 1, -1)
    goes_to[moved] = order[chosen]
    goes_to = goes_to[node]
    xy = np.where(goes_to[:, None] >= 0, target[goes_to], lines.xy)
    lines = Lines(xy, lines.line, np.where(goes_to >= 0, level[goes_to], lines.level))

    point, start, foot = _feet(lines, np.vstack([twins.pairs, twins.pairs[:, ::-1]]), within_m)
    node = lines.nodes()
    owned = node * (lines.line.max() + 1)
    wanted = owned[point] + lines.line[start]
    inner = np.linalg.norm(lines.xy[np.stack([start, start + 1])] - foot, axis=2).min(axis=0) > 1e-6
    new = np.flatnonzero(inner & ~np.isin(wanted, owned + lines.line))
    new = new[np.unique(wanted[new], return_index=True)[1]]
    return lines.with_points(start[new], lines.xy[point[new]], lines.level[point[new]])


def _feet(lines: Lines, pairs: Ints, within_m: float) -> tuple[Ints, Ints, Floats]:
    """Each point of a pair's second line that is near the first: its nearest piece and spot."""
    first, pieces = lines.pieces()
    count, points = lines.line.max() + 1, np.flatnonzero(np.isin(lines.line, pairs[:, 1]))
    spots = shapely.points(lines.xy[points])
    spot, piece = shapely.STRtree(pieces).query(spots, "dwithin", within_m)
    line = lines.line[first[piece]]
    paired = np.isin(line * count + lines.line[points[spot]], pairs[:, 0] * count + pairs[:, 1])
    spot, piece, line = spot[paired], piece[paired], line[paired]
    order = np.argsort(shapely.distance(spots[spot], pieces[piece]), kind="stable")
    nearest = order[np.unique((spot * count + line)[order], return_index=True)[1]]
    spot, piece = spot[nearest], piece[nearest]
    feet = shapely.get_coordinates(shapely.shortest_line(pieces[piece], spots[spot]))[::2]
    return points[spot], first[piece], feet
