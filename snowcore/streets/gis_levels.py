"""Which lines pass over which: by columns of bridges and levels, and by the lines' heights."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import shapely

from snowcore.common.arrays import Flags, Floats, Ints
from snowcore.schemas.area import Area
from snowcore.schemas.spelling import loose, words
from snowcore.streets.account import Account, Doubt, listed
from snowcore.streets.gis_columns import column_for
from snowcore.streets.gis_joins import Lines
from snowcore.streets.gis_layer import Layer

HEADROOM_M = 4  # less may be a hill between two distant vertices
MOST_RISE_M = 60  # more is a line whose height is missing
THROUGH_DEGREES = 135

_MARK_COLUMN = re.compile(
    "(?:is|on|in)?(?:(bridge|viaduct|overpass|bro|brücke|pont)|tunnel)(flag|yn)?"
)
_STRUCTURE_COLUMN = re.compile("struct|brunnel|bauwerk|bridgetun|gradesep")
_ABOVE = {"bridge", "viaduct", "overpass", "flyover", "elevated", "brücke"}
_BELOW = {"tunnel", "underpass", "unterführung"}
_UNMARKED = {
    "",
    "no",
    "n",
    "f",
    "false",
    "0",
    "none",
    "null",
    "na",
    "nein",
    "non",
    "nej",
    "unknown",
}
_LEVEL = re.compile(r"[+-]?[0-5](\.0+)?")


def decks(layer: Layer, area: Area, account: Account) -> Ints:
    """By row: the level of the whole line, above 0 for a bridge and below it for a tunnel."""
    deck = np.zeros(len(layer.rows), np.int64)
    chosen = column_for(layer, area, "bridge")
    for column in layer.columns if chosen is None else filter(None, [chosen]):
        found = _MARK_COLUMN.fullmatch(loose(column))
        if not (found or chosen or _STRUCTURE_COLUMN.search(loose(column))):
            continue
        cells = [row.get(column, "") for row in layer.rows]
        sides = {cell: _side(cell) for cell in set(cells)}
        if found or not any(sides.values()):
            mark = (1 if found[1] else -1) if found else int(bool(chosen))
            sides = {c: s or mark * (loose(c) not in _UNMARKED) for c, s in sides.items()}
        if any(sides.values()):
            account.columns[column] = "bridges or tunnels"
            deck = np.where(deck, deck, [sides[cell] for cell in cells])
    level = _levels(layer, area, account)
    return np.where(level, level, deck)


def _side(cell: str) -> int:
    said = set(words(cell))
    return 0 if said & {"no", "not"} else bool(said & _ABOVE) - bool(said & _BELOW)


def _levels(layer: Layer, area: Area, account: Account) -> Ints:
    column = column_for(layer, area, "level") or ""
    cells = [row.get(column, "0") for row in layer.rows]
    unread = Counter(cell for cell in cells if not _LEVEL.fullmatch(cell))
    level = np.array([0 if cell in unread else int(float(cell)) for cell in cells], np.int64)
    # CAD files have a `Layer` too, and `LEVEL` may be one of service.
    if area.map.columns.level is None and (
        unread.total() > len(cells) / 10 or (level == 0).mean() < 1 / 3
    ):
        account.facts.append(f"{column} was not taken for levels; if it is, set map.columns.level.")
        return np.zeros_like(level)
    if column:
        account.columns[column] = "levels"
    if unread:
        account.doubts.append(
            Doubt(f"{column}: {listed(unread)} is no level, and taken as ground.")
        )
    ground = Counter(level.tolist()).most_common(1)[0][0] if level.all() else 0
    return level - ground


@dataclass(frozen=True)
class Stacking:
    """By line: its deck, and where heights count, its shape in metres with those."""

    deck: Ints
    shapes: np.ndarray | None
    metres_a_unit: float = 1

    def rise_m(self, a: Ints, b: Ints, xy: Floats) -> Floats:
        """How far lines `a` lie above lines `b` at these places; 0 where that is not known."""
        if self.shapes is None:
            return np.zeros(len(a))
        spots, heights = shapely.points(xy), []
        for shapes in (self.shapes[a], self.shapes[b]):
            on = shapely.line_interpolate_point(shapes, shapely.line_locate_point(shapes, spots))
            heights.append(shapely.get_coordinates(on, include_z=True)[:, 2])
        return np.nan_to_num(heights[0] - heights[1]) * self.metres_a_unit

    def apart(self, a: Ints, b: Ints, xy: Floats) -> Flags:
        """Whether one of two lines passes over the other at a place."""
        rise_m = np.abs(self.rise_m(a, b, xy))
        return (self.deck[a] != self.deck[b]) | ((rise_m >= HEADROOM_M) & (rise_m <= MOST_RISE_M))

    def has_true_heights(self, lines: Lines) -> bool:
        """Whether the third numbers are heights, as opposed to distances along each road."""
        if self.shapes is None:
            return False
        xyz, line = shapely.get_coordinates(self.shapes, include_z=True, return_index=True)
        steps = np.diff(xyz, axis=0)[np.diff(line) == 0]
        climb_m = np.nansum(np.abs(steps[:, 2])) * self.metres_a_unit
        if (
            not np.nanmax(np.abs(xyz[:, 2]), initial=0)
            or climb_m > np.hypot(*steps.T[:2]).sum() / 4
        ):
            return False
        ends, node = lines.ends, lines.nodes()
        ends = ends[np.argsort(node[ends], kind="stable")]
        meet = np.flatnonzero(np.diff(node[ends]) == 0)
        a, b = ends[meet], ends[meet + 1]
        agree = np.abs(self.rise_m(lines.line[a], lines.line[b], lines.xy[a])) < HEADROOM_M
        return len(agree) < 10 or agree.mean() >= 2 / 3


def unstacked(lines: Lines, stacking: Stacking) -> tuple[Lines, Floats, int]:
    """Part the junctions at which one road runs on above another.

    Also returns their places, and the number of all crossings.
    """
    node, first = lines.nodes(), lines.pieces()[0]
    at, toward = np.append(first, first + 1), np.append(first + 1, first)
    crossings = np.bincount(node[at]) >= 4
    if stacking.shapes is None and not stacking.deck.any():
        return lines, np.empty((0, 2)), int(crossings.sum())
    arms = defaultdict(list)
    for arm in np.flatnonzero(crossings[node[at]]).tolist():
        arms[int(node[at[arm]])].append(arm)
    lead = np.arange(len(at))
    junctions = [np.array(each) for each in arms.values()]
    for own in junctions:
        lead[own] = own[0]
    line, used = lines.line[at], np.flatnonzero(crossings[node[at]])
    differs = np.zeros(len(at), np.bool_)
    differs[used] = stacking.apart(line[used], line[lead[used]], lines.xy[at[used]])

    level, places = lines.level.copy(), []
    for own in (own for own in junctions if differs[own].any()):
        sides = own[~differs[own]], own[differs[own]]
        if all(_runs_through(line[s], lines.xy[toward[s]] - lines.xy[at[s]]) for s in sides):
            here = np.flatnonzero(node == node[at[own[0]]])
            raised = max(sides, key=lambda side: abs(stacking.deck[line[side[0]]]))
            level[here[np.isin(lines.line[here], line[raised])]] += 1
            places.append(lines.xy[here[0]])
    return Lines(lines.xy, lines.line, level), np.reshape(places, (-1, 2)), int(crossings.sum())


def _runs_through(line: Sequence[int] | Ints, heading: Floats) -> bool:
    """Whether two of a junction's arms are of one line, or lead on from each other."""
    unit = heading / np.hypot(*heading.T)[:, None]
    straight = np.cos(np.radians(THROUGH_DEGREES))
    pairs = combinations(range(len(unit)), 2)
    return any(line[a] == line[b] or unit[a] @ unit[b] < straight for a, b in pairs)
