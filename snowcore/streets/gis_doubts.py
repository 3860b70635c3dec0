"""The places of a file of centrelines that its owner should look at."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import shapely

from snowcore.common.arrays import Floats, Ints
from snowcore.common.units import Units, counted
from snowcore.streets.account import Doubt, LatLon, at
from snowcore.streets.geometry import unflatten
from snowcore.streets.gis_joins import Lines
from snowcore.streets.gis_levels import Stacking
from snowcore.streets.gis_twins import Twins
from snowcore.streets.nearby import linked, within_reach

NEAR_MISS_M = 10  # streets seldom end this near another on purpose
AROUND_M = 30  # a line that is reached within this is joined already


@dataclass(frozen=True)
class Sheet:
    """The plane on which a file's lines lie, and the words for its places."""

    name: str
    origin: LatLon
    units: Units

    def places(self, xy: Floats) -> list[LatLon]:
        """Latitudes and longitudes."""
        return [unflatten(each, self.origin) for each in xy]

    def spots(self, title: str, text: str, xy: Floats, advice: str) -> Iterator[Doubt]:
        """A doubt about these places, if there are any."""
        if dots := self.places(xy):
            where = f"{'such as ' * (len(dots) > 1)}at {at(dots[0])}"
            yield Doubt(f"{self.name}: {text}, {where}. {advice}", title, dots=dots)

    def stretches(self, title: str, text: str, twins: Twins, advice: str) -> Iterator[Doubt]:
        """A doubt about these lines, if there are any."""
        if lines := [self.places(piece) for piece in twins.pieces]:
            text = f"{self.units.length(twins.length_m)} {text}, such as at {at(lines[0][0])}"
            yield Doubt(f"{self.name}: {text}. {advice}", title, lines)


def near_misses(lines: Lines, stacking: Stacking, join_m: float, sheet: Sheet) -> Iterator[Doubt]:
    """Dead ends that stop just short of another line."""
    xy, gap_m = _gaps(lines, stacking, max(NEAR_MISS_M, 1.5 * join_m))
    if len(gap_m):
        order = np.argsort(gap_m, kind="stable")
        span = " to ".join(dict.fromkeys(f"{gap:.0f}" for gap in (gap_m.min(), gap_m.max())))
        text = f"at {counted(len(xy), 'dead end')}, a line stops {span} m short of another"
        advice = (
            "If such a near miss is a junction, mend the line, or raise map.join_m "
            f"(now {join_m:g}) above the gap."
        )
        yield from sheet.spots("Near misses", text, xy[order], advice)


def _gaps(lines: Lines, stacking: Stacking, within_m: float) -> tuple[Floats, Floats]:
    node, (first, pieces) = lines.nodes(), lines.pieces()
    pairs = np.unique(np.sort(np.c_[node[first], node[first + 1]]), axis=0)
    ends = lines.ends
    loose = ends[np.bincount(pairs.ravel(), minlength=node.max() + 1)[node[ends]] == 1]
    spots = shapely.points(lines.xy[loose])
    spot, piece = shapely.STRtree(pieces).query(spots, "dwithin", within_m)
    end, start = loose[spot], first[piece]
    other = (node[start] != node[end]) & (node[start + 1] != node[end])
    other &= ~stacking.apart(lines.line[end], lines.line[start], lines.xy[end])
    spot, piece = spot[other], piece[other]
    gap_m = shapely.distance(spots[spot], pieces[piece])
    into_m = shapely.line_locate_point(pieces[piece], spots[spot])
    piece_m = shapely.length(pieces)
    links = linked(node[first].tolist(), node[first + 1].tolist(), piece_m.tolist())

    found: dict[int, float] = {}
    told: set[int] = set()  # two ends that face each other are one gap
    for each in np.argsort(gap_m, kind="stable").tolist():
        end_at, a = loose[spot[each]], first[piece[each]]
        if node[end_at] in told:
            continue
        reach_m = max(AROUND_M, 3 * gap_m[each])
        near = within_reach(links, int(node[end_at]), reach_m)
        to_m = {int(node[a]): into_m[each], int(node[a + 1]): piece_m[piece[each]] - into_m[each]}
        if all(near.get(corner, np.inf) + metres > reach_m for corner, metres in to_m.items()):
            found[end_at] = gap_m[each]
            told |= {int(node[end_at]), *(corner for corner, m in to_m.items() if m < 0.01)}
    points: Ints = np.array(list(found), np.int64)
    return lines.xy[points], np.array(list(found.values()))
