"""Read a town's street centrelines as its map."""

from dataclasses import replace
from itertools import groupby
from pathlib import Path

import numpy as np
import shapely

from snowcore.common.arrays import Floats, Ints
from snowcore.common.units import M_PER_FOOT, Units, counted
from snowcore.schemas.area import Area
from snowcore.schemas.errors import InputError
from snowcore.streets.account import Account
from snowcore.streets.geometry import flatten
from snowcore.streets.gis_columns import as_rules_spell, cells, require_a_match, street_tags
from snowcore.streets.gis_doubts import Sheet
from snowcore.streets.gis_intake import opened_account
from snowcore.streets.gis_joins import Lines
from snowcore.streets.gis_layer import LINES, Layer, projected
from snowcore.streets.gis_levels import Stacking, decks
from snowcore.streets.gis_network import connected
from snowcore.streets.gis_points import vertex_tags
from snowcore.streets.street_map import StreetMap, Way

_GRID_BITS = 25


def centreline_map(layer: Layer, area: Area) -> StreetMap:
    """Each line is a way, whose tags are its columns."""
    shapes, row = layer.parts(LINES)
    drawn = shapely.length(shapes) > 0
    shapes, row = shapes[drawn], row[drawn]
    if not len(shapes):
        raise InputError(f"{layer.source}: holds no lines, so it cannot be the map of the streets")
    columns = [*layer.columns, "highway", "name", "oneway", "maxspeed", "lanes"]
    units, name = Units(area.units), Path(layer.source).name
    account = opened_account("Map", layer, LINES, units)
    account.tags = layer.columns
    tags = as_rules_spell(street_tags(layer, area, account), columns, area)
    if not area.map.overlay:
        require_a_match(tags, columns, area, layer.source)

    lon_lat, line = shapely.get_coordinates(shapes, return_index=True)
    # Whole degrees, so that an edit to one line does not shift the others' rounding.
    origin = (float(np.median(lon_lat[:, 1]).round()), float(np.median(lon_lat[:, 0]).round()))
    lines = Lines(flatten(lon_lat[:, 1], lon_lat[:, 0], origin), line, np.zeros_like(line))
    levels = _levels(cells(layer, area, "from_level") + cells(layer, area, "to_level"))
    start, end = levels.reshape(2, -1)[:, row]
    lines.level[lines.ends] = np.append(start, end)
    marked = decks(layer, area, account)[row]
    stacking = Stacking(np.where(marked, marked, np.where(start == end, start, 0)), None)
    if area.map.heights and shapely.has_z(shapes).any():
        flat = projected(shapes, lambda xy: flatten(xy[:, 1], xy[:, 0], origin))
        stacking = Stacking(stacking.deck, flat, M_PER_FOOT if layer.is_in_feet else 1)
    own = [tags[index] for index in row]
    lines = connected(lines, own, stacking, area, Sheet(name, origin, units), account)

    metres_a_degree = flatten(origin[0] + 1, origin[1] + 1, origin)
    lon, lat = (lines.xy / metres_a_degree + origin[::-1]).round(7).T
    ids = node_ids(lat, lon, lines.level).tolist()
    ways = [
        Way(number, tags[index], [node for node, _ in groupby(ids[run])])
        for number, (index, run) in enumerate(zip(row, lines.runs(), strict=True), start=1)
    ]
    ways = _two_way_where_drawn_each_way(ways, account)
    nodes = dict(zip(ids, zip(lat.tolist(), lon.tolist(), strict=True), strict=True))
    at_vertex = vertex_tags(layer, tags, lines.xy, origin, account)
    node_tags = {ids[at]: each for at, each in at_vertex.items()}
    credit = f"Streets from {name}"
    return StreetMap(
        layer.source, nodes, ways, credit=credit, node_tags=node_tags, accounts=(account,)
    )


def _two_way_where_drawn_each_way(ways: list[Way], account: Account) -> list[Way]:
    """Of two lines on the same points only one counts, and it must not bar the other's traffic."""
    steps = {"yes": 1, "-1": -1}
    flows = {
        w.id: tuple(w.nodes[:: steps[tag]])
        for w in ways
        if (tag := w.tags.get("oneway", "")) in steps
    }
    drawn = set(flows.values())
    both = {way for way, nodes in flows.items() if nodes[1:] and nodes[::-1] in drawn}
    if both:
        account.facts.append(f"Two-way, as drawn once each way: {counted(len(both), 'line')}.")
    return [replace(w, tags=w.tags | {"oneway": "no"}) if w.id in both else w for w in ways]


def node_ids(lat: Floats, lon: Floats, level: Ints | int = 0) -> Ints:
    """Ids made of a place's millionths of a degree, so they outlast edits elsewhere in a file.

    They lie above OpenStreetMap's ids and below 2**53, which JavaScript still counts exactly.
    """
    north, east = (np.round(each * 1e6).astype(np.int64) % 2**_GRID_BITS for each in (lat, lon))
    return ((4 + np.mod(level, 4)) << _GRID_BITS | north) << _GRID_BITS | east


def _levels(values: list[str]) -> Ints:
    """Levels above the commonest one, which is the ground."""
    names, level = np.unique([value or "0" for value in values], return_inverse=True)
    return (level - np.bincount(level, minlength=len(names)).argmax()).astype(np.int64)
