"""Which shapes of an overlay lie along which blocks of the map."""

from dataclasses import dataclass

import numpy as np
import shapely

from snowcore.common.arrays import Flags, Floats, Ints

SAMPLE_M = 15  # shorter follows bends and short blocks better, and takes longer
PARALLEL_DEGREES = 35  # more lets a cross street claim a block; less loses roughly drawn lines
AS_NEAR_M = 1.5  # lines whose distances from a street differ by less are drawn over each other
NONE = -1


@dataclass(frozen=True)
class Samples:
    """Short straight pieces of lines, in metres: the two ends of each, and whose it is."""

    ends: Floats
    owner: Ints

    @classmethod
    def of(cls, lines: np.ndarray, owner: Ints) -> "Samples":
        """`owner` is by line."""
        drawn = shapely.length(lines) > 0
        lines, owner = lines[drawn], owner[drawn]
        xy, line = shapely.get_coordinates(shapely.segmentize(lines, SAMPLE_M), return_index=True)
        first = np.flatnonzero((np.diff(line) == 0) & np.diff(xy, axis=0).any(axis=1))
        return cls(np.stack([xy[first], xy[first + 1]], axis=1), owner[line[first]])

    @property
    def length_m(self) -> Floats:
        """By sample."""
        return np.hypot(*(self.ends[:, 1] - self.ends[:, 0]).T)


def beside(ours: Floats, theirs: Floats, within_m: float) -> tuple[Ints, Ints, Floats]:
    """Each pair of parallel pieces and the metres between them, the nearest first."""
    middles, shapes = shapely.points(ours.mean(axis=1)), shapely.linestrings(theirs)
    a, b = shapely.STRtree(shapes).query(middles, "dwithin", within_m)
    our_way, their_way = (np.arctan2(*(ends[:, 1] - ends[:, 0]).T) for ends in (ours, theirs))
    parallel = np.abs(np.sin(our_way[a] - their_way[b])) < np.sin(np.radians(PARALLEL_DEGREES))
    a, b = a[parallel], b[parallel]
    away_m = shapely.distance(middles[a], shapes[b])
    order = np.argsort(away_m, kind="stable")
    return a[order], b[order], away_m[order]


def overshoot_m(ours: Floats, theirs: Floats) -> Floats:
    """By pair of pieces: how far our middle lies past an end of theirs; below 0 if abreast."""
    along = theirs[:, 1] - theirs[:, 0]
    length_m = np.hypot(*along.T)
    off_m = ((ours.mean(axis=1) - theirs.mean(axis=1)) * along).sum(axis=1) / length_m
    return np.abs(off_m) - length_m / 2


def lines_along(
    streets: Samples, public: Flags, lines: Samples, within_m: float
) -> tuple[Ints, Ints]:
    """Pairs of a street's sample and the row of a line along it, the nearest first.

    A farther line counts too unless another street is nearer to it. A minor road gets no line
    that a public road may claim.
    """
    sample, piece, away_m = beside(streets.ends, lines.ends, within_m)
    minor = np.unique(sample[~public[sample]])
    claimed = minor[beside(streets.ends[minor], streets.ends[public], 2 * within_m)[0]]
    free = ~np.isin(sample, claimed)
    sample, piece, away_m = sample[free], piece[free], away_m[free]

    least_m, home = np.full(len(public), np.inf), np.full(len(lines.owner), NONE)
    np.minimum.at(least_m, sample, away_m)
    pieces, nearest = np.unique(piece, return_index=True)
    home[pieces] = streets.owner[sample[nearest]]
    # A line that only ends near a sample is the one before or after it, and no rival.
    rival = (away_m <= least_m[sample] + AS_NEAR_M) | (home[piece] == streets.owner[sample])
    rival &= overshoot_m(streets.ends[sample], lines.ends[piece]) <= 0
    kept = (away_m == least_m[sample]) | rival
    return sample[kept], lines.owner[piece[kept]]


def polygons_around(
    streets: Samples, public: Flags, polygons: np.ndarray, row: Ints
) -> tuple[Ints, Ints]:
    """Pairs of a public road's sample and the row of a polygon around it, the last row first."""
    middles = shapely.points(streets.ends.mean(axis=1))
    sample, polygon = shapely.STRtree(polygons).query(middles, "intersects")
    sample, polygon = sample[public[sample]], polygon[public[sample]]
    order = np.argsort(-polygon, kind="stable")
    return sample[order], row[polygon[order]]
