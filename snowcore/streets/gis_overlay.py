"""Lay the columns of a town's GIS file over the streets of another map."""

from collections import Counter, defaultdict
from dataclasses import replace
from itertools import count, groupby, pairwise

import numpy as np
import shapely

from snowcore.common.arrays import Flags, Floats, Ints
from snowcore.schemas.area import Area
from snowcore.schemas.errors import InputError
from snowcore.schemas.map import Overlay
from snowcore.streets.geometry import flatten
from snowcore.streets.gis_columns import as_rules_spell, with_limits
from snowcore.streets.gis_files import LINES, POLYGONS, Layer, Row, read_layer
from snowcore.streets.rules import PUBLIC_ROADS
from snowcore.streets.street_map import SPLIT_FROM, StreetMap, Way

SAMPLE_M = 15  # shorter follows bends and short blocks better, and takes longer
PARALLEL_DEGREES = 35  # more lets a cross street claim a block; less loses roughly drawn lines
NONE = -1
# Paths that run beside a road would otherwise take its columns, and so be ploughed as roads.
_MINOR_ROADS = ("service", "track", "cycleway", "pedestrian", "busway")
_MAPS_OWN_TAGS = ("highway", "oneway", "junction", "area")

Block = tuple[Way, list[int]]  # a way's nodes from one junction to the next


def with_overlay(streets: StreetMap, overlay: Overlay, area: Area) -> StreetMap:
    """Each block takes the columns of the line along it, or the polygon around it.

    The map's own tags win. A way whose blocks differ is split, and its turn bans follow.
    """
    layer = read_layer(overlay.file, overlay)
    blocks = _blocks(streets)
    chosen = _choose_rows(streets, blocks, layer, overlay.within_m) if blocks else []
    if all(index == NONE for index in chosen):
        raise InputError(
            f"{area.source}: map.overlay: nothing in {overlay.file} lies along a street of "
            f"{streets.source}; check its projection"
        )
    columns = [column for column in layer.columns if column not in _MAPS_OWN_TAGS]
    rows = with_limits(layer, area, overlay)
    rows = [{k: v for k, v in row.items() if k not in _MAPS_OWN_TAGS} for row in rows]
    rows = [*as_rules_spell(rows, columns, area), {}]
    return _split_ways(streets, blocks, [rows[index] for index in chosen])


def _blocks(streets: StreetMap) -> list[Block]:
    roads = [w for w in streets.ways if w.tags["highway"] in (*PUBLIC_ROADS, *_MINOR_ROADS)]
    uses = Counter(node for way in roads for node in way.nodes)
    whole = {way for ban in streets.restrictions for way in ban.via_ways}
    blocks = []
    for way in roads:
        inner = () if way.id in whole else range(1, len(way.nodes) - 1)
        cuts = [0, *(i for i in inner if uses[way.nodes[i]] > 1), len(way.nodes) - 1]
        blocks += [(way, way.nodes[start : stop + 1]) for start, stop in pairwise(cuts)]
    return blocks


def _choose_rows(
    streets: StreetMap, blocks: list[Block], layer: Layer, within_m: float
) -> list[int]:
    """The row that most of each block lies along, where half of it lies along any."""
    origin = next(iter(streets.nodes.values()))

    def in_metres(shapes: np.ndarray) -> np.ndarray:
        return shapely.transform(shapes, lambda xy: flatten(xy[:, 1], xy[:, 0], origin))

    known = [[streets.nodes[n][::-1] for n in nodes if n in streets.nodes] for _, nodes in blocks]
    drawn = np.array([shapely.LineString(line if len(line) > 1 else None) for line in known])
    samples, block = _pieces(shapely.segmentize(in_metres(drawn), SAMPLE_M))
    public = np.array([way.tags["highway"] in PUBLIC_ROADS for way, _ in blocks])[block]
    lines, row = layer.parts(LINES)
    if len(lines):
        pieces, line = _pieces(in_metres(lines))
        found = np.append(row[line], NONE)[_lines_along(samples, public, pieces, within_m)]
    else:
        polygons, row = layer.parts(POLYGONS)
        middles = shapely.points(samples.mean(axis=1))
        sample, polygon = shapely.STRtree(in_metres(polygons)).query(middles, "intersects")
        found = np.full(len(samples), NONE)
        found[sample] = np.where(public[sample], row[polygon], NONE)

    votes: list[dict[int, float]] = [defaultdict(float) for _ in blocks]
    lengths = np.hypot(*(samples[:, 1] - samples[:, 0]).T)
    for voter, index, metres in zip(block.tolist(), found.tolist(), lengths.tolist(), strict=True):
        votes[voter][index] += metres
    missed = [vote.pop(NONE, 0.0) for vote in votes]
    return [
        max(vote, key=vote.__getitem__) if sum(vote.values()) > missed_m else NONE
        for vote, missed_m in zip(votes, missed, strict=True)
    ]


def _pieces(lines: np.ndarray) -> tuple[Floats, Ints]:
    """The two ends of each straight piece, and its line."""
    xy, line = shapely.get_coordinates(lines, return_index=True)
    first = np.flatnonzero((np.diff(line) == 0) & np.diff(xy, axis=0).any(axis=1))
    return np.stack([xy[first], xy[first + 1]], axis=1), line[first]


def _lines_along(samples: Floats, public: Flags, pieces: Floats, within_m: float) -> Ints:
    """The GIS piece along each sample. A minor road gets none that a public road may claim."""
    found = _nearest_parallel(samples, pieces, within_m)
    minor = np.flatnonzero(~public & (found != NONE))
    claimed = _nearest_parallel(samples[minor], samples[public], 2 * within_m) != NONE
    found[minor[claimed]] = NONE
    return found


def _nearest_parallel(samples: Floats, pieces: Floats, within_m: float) -> Ints:
    middles, shapes = shapely.points(samples.mean(axis=1)), shapely.linestrings(pieces)
    sample, piece = shapely.STRtree(shapes).query(middles, "dwithin", within_m)
    ours, theirs = (np.arctan2(*(ends[:, 1] - ends[:, 0]).T) for ends in (samples, pieces))
    parallel = np.abs(np.sin(ours[sample] - theirs[piece])) < np.sin(np.radians(PARALLEL_DEGREES))
    sample, piece = sample[parallel], piece[parallel]
    order = np.argsort(shapely.distance(middles[sample], shapes[piece]), kind="stable")
    matched, nearest = np.unique(sample[order], return_index=True)
    found = np.full(len(samples), NONE)
    found[matched] = piece[order[nearest]]
    return found


def _split_ways(streets: StreetMap, blocks: list[Block], rows: list[Row]) -> StreetMap:
    new_ids = count(max(way.id for way in streets.ways) + 1)
    parts: dict[int, list[Way]] = defaultdict(list)
    for (way, row), run in groupby(zip(blocks, rows, strict=True), lambda e: (e[0][0], e[1])):
        lines = [nodes for (_, nodes), _ in run]
        nodes = lines[0] + [node for line in lines[1:] for node in line[1:]]
        if parts[way.id]:
            part = Way(next(new_ids), row | way.tags | {SPLIT_FROM: str(way.id)}, nodes)
        else:
            part = Way(way.id, row | way.tags, nodes)
        parts[way.id].append(part)

    def tips(ways: list[int]) -> list[int]:
        split = [part.id for way in ways for part in parts.get(way, [])[1:][-1:]]
        return ways + split

    return replace(
        streets,
        ways=[part for way in streets.ways for part in parts.get(way.id, [way])],
        restrictions=[
            replace(ban, from_ways=tips(ban.from_ways), to_ways=tips(ban.to_ways))
            for ban in streets.restrictions
        ],
    )
