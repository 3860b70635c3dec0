"""Build an area's network from its map."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from snowcore.common.arrays import Flags, Floats, Ints
from snowcore.schemas.area import Area
from snowcore.schemas.errors import InputError
from snowcore.streets.bans import banned_runs
from snowcore.streets.carriageways import doubling_back
from snowcore.streets.corrections import corrected
from snowcore.streets.edges import cut_ends
from snowcore.streets.geometry import distance_m, flatten, heading, spatial_order
from snowcore.streets.left_out import left_out_ways
from snowcore.streets.map_account import with_accounts
from snowcore.streets.network import Network
from snowcore.streets.pieces import Pieces, cut_into_pieces, street_name
from snowcore.streets.rules import speed_limit_kmh
from snowcore.streets.shares import cut_for_sharing
from snowcore.streets.street_map import StreetMap
from snowcore.streets.turns import Run, TurnGraph, plain_turns, turn_kinds, without_bans

MOST_SEGMENTS = 250_000
NO_NODE_TAGS = (
    "This copy of the map was saved by release 1.0, which kept no barriers and no limits at single "
    "spots. Routes may pass them until a new map is fetched."
)


def build_network(area: Area, streets: StreetMap, snow_cm: float | None = None) -> Network:
    """Apply the area's rules to a map. With no snowfall given, every rule's streets are due."""
    streets, notes = corrected(streets, area)
    if streets.lost_node_tags:
        notes.append(NO_NODE_TAGS)
    pieces = cut_into_pieces(streets, area, snow_cm)
    _require_a_match(area, streets, pieces)
    bans = banned_runs(pieces, streets.restrictions)
    lines = _segment_lines(area, streets, pieces, bans)

    point_of = {node: point for point, node in enumerate(pieces.links)}
    lat, lon = np.array([streets.nodes[node] for node in point_of]).T.copy()
    degree = np.array([len(onward) for onward in pieces.links.values()])
    corner = np.array([pieces.is_corner(node) for node in point_of])
    path = np.array([point_of[node] for line in lines for node in line])
    path_at = np.cumsum([0, *map(len, lines)])
    piece_m = np.append(distance_m(lat[path[:-1]], lon[path[:-1]], lat[path[1:]], lon[path[1:]]), 0)
    piece_m[path_at[1:] - 1] = 0
    piece_way = np.array(
        [pieces.links[a][b][0] for line in lines for a, b in [*pairwise(line), line[-2:]]]
    )
    usage = np.array([pieces.links[line[0]][line[1]][1] for line in lines], np.int64)
    sides = usage[:, 1:3].ravel()
    # By arc: its first, second, last but one and last point.
    first, last = path_at[:-1], path_at[1:] - 1
    tips = path[np.column_stack([first, first + 1, last - 1, last])]
    tips = np.stack([tips, tips[:, ::-1]], axis=1).reshape(-1, 4)
    plain = _plain_turn_graph(tips, sides >= 0, lat, lon, degree, corner)
    network = Network(
        area=area,
        snow_cm=snow_cm,
        ways=pieces.ways,
        node_tags={node: tags for node, tags in streets.node_tags.items() if node in point_of},
        restrictions=streets.restrictions,
        left_out=left_out_ways(streets, area, pieces, snow_cm),
        boundary=streets.boundary,
        credit=streets.credit,
        notes=notes,
        added_nodes=streets.added_nodes,
        node_id=np.array(list(point_of), np.int64),
        lat=lat,
        lon=lon,
        degree=degree,
        corner=corner,
        map_edge=np.isin(list(point_of), cut_ends(streets, pieces, area.map.margin_m)),
        path_at=path_at,
        path=path,
        piece_m=piece_m,
        piece_limit_kmh=np.array([speed_limit_kmh(way.tags) for way in pieces.ways])[piece_way],
        piece_way=piece_way,
        name=[street_name(pieces.ways[way]) for way in piece_way[first]],
        length_m=np.add.reduceat(piece_m, first),
        rule=usage[:, 0].copy(),
        free=usage[:, 3].copy(),
        tail=tips[:, 0].copy(),
        head=tips[:, 3].copy(),
        legal=sides >= 0,
        sides=np.maximum(sides, 0),
        turns=plain,
        doubles_back=np.zeros(len(plain.source), np.bool_),
        doubling_runs=frozenset(),
    )
    runs = doubling_back(network)
    barred = runs if area.turns.u_turn_at == "dead_ends" else ()
    turns, doubles_back = without_bans(plain, _as_arcs(bans, lines), barred)
    network = replace(network, turns=turns, doubles_back=doubles_back, doubling_runs=runs)
    return with_accounts(network, streets)


def _require_a_match(area: Area, streets: StreetMap, pieces: Pieces) -> None:
    rules = (usage.rule for onward in pieces.links.values() for _, usage in onward.values())
    if any(rule < len(area.streets) for rule in rules):
        return
    kinds = sorted({way.tags["highway"] for way in streets.ways})
    has = f"its ways have highway = {', '.join(kinds[:12])}" if kinds else "it has no streets"
    raise InputError(f"{area.source}: streets: no rule matches a street of {streets.source}; {has}")


def _segment_lines(
    area: Area, streets: StreetMap, pieces: Pieces, bans: list[Run]
) -> list[list[int]]:
    """Each segment's nodes, with neighbours on the map close together in the list."""
    ban_ends = {node for run in bans for node in (run[1], run[-2])}
    ban_ends |= {
        b for run in bans for a, b, c in zip(run, run[1:], run[2:], strict=False) if a == c
    }
    joined = pieces.segments(
        lambda node: pieces.is_corner(node) or node in ban_ends or pieces.changes_name(node)
    )
    lines = [part for line in joined for part in _salt_loads(line, area, streets, pieces)]
    lines = cut_for_sharing(lines, area, streets, pieces)
    if len(lines) > MOST_SEGMENTS:
        raise InputError(
            f"{streets.source}: {len(lines):,} street segments are past the limit of "
            f"{MOST_SEGMENTS:,}; use a smaller extract"
        )
    lat, lon = np.array([streets.nodes[line[len(line) // 2]] for line in lines]).T
    return [lines[i] for i in spatial_order(flatten(lat, lon, (lat[0], lon[0])))]


def _salt_loads(
    line: list[int], area: Area, streets: StreetMap, pieces: Pieces
) -> Iterator[list[int]]:
    """Cut a segment so that no sweep needs more than half of the smallest hopper."""
    rule = pieces.links[line[0]][line[1]][1].rule
    kg_per_km = area.streets[rule].salt_kg_per_km if rule < len(area.streets) else 0
    hopper_kg = min(vehicle.salt_kg or math.inf for vehicle in area.vehicles)
    start = 0
    if kg_per_km and hopper_kg < math.inf:
        lat, lon = np.array([streets.nodes[node] for node in line]).T
        piece_kg = distance_m(lat[:-1], lon[:-1], lat[1:], lon[1:]) * kg_per_km / 1000
        used_kg = 0.0
        for place, kg in enumerate(piece_kg.tolist()):
            if used_kg and used_kg + kg > hopper_kg / 2:
                yield line[start : place + 1]
                start, used_kg = place, 0.0
            used_kg += kg
    yield line[start:]


def _plain_turn_graph(
    tips: Ints, legal: Flags, lat: Floats, lon: Floats, degree: Ints, corner: Flags
) -> TurnGraph:
    tail, second, before_last, head = tips.T
    source, target = plain_turns(tail, head, legal)
    allowed = (target != source ^ 1) | corner[head[source]]
    source, target = source[allowed], target[allowed]
    leaving = heading(lat[tail], lon[tail], lat[second], lon[second])
    arriving = heading(lat[before_last], lon[before_last], lat[head], lon[head])
    kind = turn_kinds(
        leaving[target] - arriving[source], degree[head[source]] > 2, target == source ^ 1
    )
    return TurnGraph(np.arange(len(tail)), source, target, kind)


def _as_arcs(bans: list[Run], lines: list[list[int]]) -> list[Run]:
    """Banned runs of nodes as runs of arcs. Their second and last but one nodes end segments."""
    ending, beginning = {}, {}
    for segment, line in enumerate(lines):
        for arc, nodes in ((2 * segment, line), (2 * segment + 1, line[::-1])):
            beginning[nodes[0], nodes[1]] = ending[nodes[-2], nodes[-1]] = arc
    return [
        (
            ending[run[0], run[1]],
            *(beginning[pair] for pair in pairwise(run[1:]) if pair in beginning),
        )
        for run in bans
    ]
