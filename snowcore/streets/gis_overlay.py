"""Lay the columns of a town's GIS file over the streets of another map."""

from collections import Counter, defaultdict
from dataclasses import replace
from itertools import count, groupby, pairwise
from pathlib import Path

import numpy as np
import shapely

from snowcore.common.units import Units, counted
from snowcore.schemas.area import Area
from snowcore.schemas.errors import InputError
from snowcore.schemas.map import Overlay
from snowcore.schemas.spelling import loose
from snowcore.streets.account import Account, Doubt
from snowcore.streets.geometry import flatten
from snowcore.streets.gis_columns import as_rules_spell, find_column, name_column, with_limits
from snowcore.streets.gis_doubts import Sheet
from snowcore.streets.gis_files import read_layer
from snowcore.streets.gis_intake import opened_account
from snowcore.streets.gis_layer import LINES, POLYGONS, Layer, Row
from snowcore.streets.overlay_account import Laid
from snowcore.streets.overlay_choice import Urgency, choose_rows
from snowcore.streets.overlay_cover import NONE, Samples, lines_along, polygons_around
from snowcore.streets.rules import PUBLIC_ROADS
from snowcore.streets.street_map import OVERLAID, SPLIT_FROM, StreetMap, Way

# Paths that run beside a road would otherwise take its columns, and so be ploughed as roads.
_MINOR_ROADS = ("service", "track", "cycleway", "pedestrian", "busway")
_MAPS_OWN_TAGS = ("highway", "oneway", "junction", "area")

Block = tuple[Way, list[int]]  # a way's nodes from one junction to the next


def with_overlay(streets: StreetMap, overlay: Overlay, area: Area) -> StreetMap:
    """Each block takes the columns of the line along it, or the polygon around it.

    The map's own tags win; a column of the same name is kept as `overlay:NAME`. A way whose blocks
    differ is split, and its turn bans follow.
    """
    layer = read_layer(overlay.file, overlay)
    sheet = Sheet(overlay.file.name, next(iter(streets.nodes.values())), Units(area.units))
    dimension = LINES if len(layer.parts(LINES)[0]) else POLYGONS
    account = opened_account("Overlay", layer, dimension, sheet.units)
    rows, columns = _rows(layer, streets, area, account)

    def in_metres(shapes: np.ndarray) -> np.ndarray:
        return shapely.transform(shapes, lambda xy: flatten(xy[:, 1], xy[:, 0], sheet.origin))

    blocks = _blocks(streets)
    ways = [way for way, _ in blocks]
    known = [[streets.nodes[n][::-1] for n in nodes if n in streets.nodes] for _, nodes in blocks]
    drawn = np.array([shapely.LineString(line if line[1:] else None) for line in known], object)
    samples = Samples.of(in_metres(drawn), np.arange(len(blocks)))
    public = np.array([way.tags["highway"] in PUBLIC_ROADS for way in ways], bool)[samples.owner]
    shapes, row = layer.parts(dimension)
    if dimension == LINES:
        lines = Samples.of(in_metres(shapes), row)
        cover = lines_along(samples, public, lines, overlay.within_m)
    else:
        cover = polygons_around(samples, public, in_metres(shapes), row)
    urgency, keys = Urgency(area, rows, columns), _keys_in_use(area, columns, account)
    choice = choose_rows(ways, samples, cover, urgency, keys)
    if all(index == NONE for index in choice.rows):
        raise InputError(
            f"{area.source}: map.overlay: nothing in {overlay.file} lies along a street of "
            f"{streets.source}; check its projection"
        )

    label = [
        name_column(layer),
        *(find_column(k.removeprefix(OVERLAID), layer.columns) for k in keys),
    ]
    labels = [next((each[key] for key in label if key in each), "") for each in layer.rows]
    laid = Laid(sheet, ways, samples, choice, urgency, labels)
    laid.tell_of_blocks(account)
    if dimension == LINES:
        inside = np.ones(len(lines.owner), np.bool_)
        if streets.boundary is not None:
            town = in_metres(np.array([streets.boundary]))[0]
            inside = shapely.intersects_xy(town, *lines.ends.mean(axis=1).T)
        laid.tell_of_lines(account, lines, inside, overlay.within_m)
    elif len(empty := np.flatnonzero(~np.isin(row, cover[1]))):
        rings = [shapely.get_coordinates(each.exterior)[:, ::-1].tolist() for each in shapes[empty]]
        text = f"{sheet.name}: no street of the map lies in {counted(len(empty), 'polygon')}."
        account.doubts.append(Doubt(text, "Polygons with no street", rings))
    streets = replace(streets, accounts=(*(streets.accounts or [Account()]), account))
    return _split_ways(streets, blocks, [rows[at] if at != NONE else {} for at in choice.rows])


def _rows(
    layer: Layer, streets: StreetMap, area: Area, account: Account
) -> tuple[list[Row], list[str]]:
    """The tags that each row adds to a street, and all the keys that they stand for."""
    own_keys = {key for way in streets.ways for key in way.tags} | set(_MAPS_OWN_TAGS)
    taken = {loose(key) for key in own_keys}
    twice = {column: OVERLAID + column for column in layer.columns if loose(column) in taken}
    hidden = set(_MAPS_OWN_TAGS)
    if area.beats and (column := find_column(area.beats.column, layer.columns)):
        twice[column] = OVERLAID + column
        hidden |= {column} & {"name", "ref"}  # a beat must not name a street that has no name
    rows = [
        {key: value for key, value in row.items() if key not in hidden}
        | {key: row[column] for column, key in twice.items() if column in row}
        for row in with_limits(layer, area, account, area.map.overlay)
    ]
    _refuse_hidden_values(layer, streets, area, own_keys)
    columns = [*(column for column in layer.columns if column not in hidden), *twice.values()]
    account.tags = [column for column in layer.columns if column not in hidden]
    spelt = [key for rule in area.streets for key in rule.match if find_column(key, columns)]
    return as_rules_spell(rows, columns, area), [*spelt, *columns]


def _refuse_hidden_values(layer: Layer, streets: StreetMap, area: Area, own_keys: set[str]) -> None:
    """A rule that asks for the overlay's values in a tag of the map would match next to nothing."""
    for number, rule in enumerate(area.streets, start=1):
        for key, values in rule.match.items():
            column, wanted = find_column(key, layer.columns), set(map(loose, values))
            if not column or key not in ("name", "ref", *_MAPS_OWN_TAGS) or key not in own_keys:
                continue
            on_map = {loose(way.tags.get(key, "")) for way in streets.ways}
            in_file = {loose(row.get(column, "")) for row in layer.rows}
            if key != "highway" and wanted.isdisjoint(on_map) and not wanted.isdisjoint(in_file):
                raise InputError(
                    f"{area.source}: streets[{number}].match: the map's own {key} hides that of "
                    f'{Path(layer.source).name}; write match."{OVERLAID}{column}" for the latter'
                )


def _keys_in_use(area: Area, columns: list[str], account: Account) -> list[str]:
    """The overlay's columns that the area reads."""
    uses = {key: "street rules" for rule in area.streets for key in rule.match}
    for role, picks in (("pins", area.pins), ("exclusions", area.exclude)):
        uses |= {key: role for pick in picks for key in pick.match if key not in uses}
    if area.beats:
        uses.pop(area.beats.column, None)
        uses[OVERLAID + area.beats.column] = "beats"
    found = {column: role for key, role in uses.items() if (column := find_column(key, columns))}
    account.columns |= {key.removeprefix(OVERLAID): role for key, role in found.items()}
    return list(found)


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
