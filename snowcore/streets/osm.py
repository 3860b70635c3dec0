"""Read OpenStreetMap files and Overpass replies."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import osmium

from snowcore.common.text import BLANKS, MEGABYTE, check_file, one_line
from snowcore.common.units import counted
from snowcore.schemas.errors import InputError
from snowcore.streets.account import Account
from snowcore.streets.gis import node_ids
from snowcore.streets.osm_edits import unusual_reply
from snowcore.streets.rules import NODE_KEYS, matters_to_drivers
from snowcore.streets.street_map import Restriction, StreetMap, Way
from snowcore.streets.xml_files import xml_text

MOST_MAP_BYTES = 4000 * MEGABYTE
MOST_WAYS = 2_000_000

_FAILURES = (RuntimeError, ValueError, IndexError, OverflowError, osmium.InvalidLocationError)
_BANNED_TRAFFIC = ("hgv", "motor_vehicle", "vehicle")  # the most particular first
_BAN_KEYS = (*(f"restriction:{traffic}" for traffic in _BANNED_TRAFFIC), "restriction")
_Place = tuple[float, float]


def osm_format(head: bytes) -> str | None:
    """Osmium's name for the format of a file that begins so. Names of files often mislead."""
    if head.startswith(b"\x1f\x8b"):
        return "osm.gz"
    if head.startswith(b"BZh"):
        return "osm.bz2"
    if b"OSMHeader" in head[:32]:
        return "pbf"
    return "osm" if head.lstrip(BLANKS).startswith(b"<") else None


def read_osm(path: Path) -> StreetMap:
    """Read `.osm`, `.osm.gz`, `.osm.bz2` or `.osm.pbf`."""
    check_file(path, MOST_MAP_BYTES)
    with path.open("rb") as file:
        kind = osm_format(file.read(1000)) or "pbf"
    if (reply := unusual_reply(path, kind)) is not None:
        return _from_unusual(reply, str(path))
    try:
        try:
            return _read(osmium.io.File(str(path.absolute()), kind), str(path))
        except RuntimeError:
            if kind != "osm":
                raise
            return _read(osmium.io.FileBuffer(_as_utf8(path), kind), str(path))
    except InputError:
        raise
    except _FAILURES as error:
        raise InputError(f"{path}: not a readable OpenStreetMap file: {error}") from None


def _as_utf8(path: Path) -> bytes:
    check_file(path)
    return xml_text(path.read_bytes(), str(path)).encode()


def _from_unusual(reply: Mapping[str, Any], source: str) -> StreetMap:
    streets = overpass_map(reply, source)
    if count := reply["deleted"]:
        streets.accounts[0].facts.append(f"Left out as deleted: {counted(count, 'way')}.")
    try:
        box = [float(reply["bounds"][key]) for key in ("minlon", "minlat", "maxlon", "maxlat")]
    except (KeyError, TypeError, ValueError):
        return streets
    return replace(streets, extent=(box[0], box[1], box[2], box[3]))


def _read(file: Any, source: str) -> StreetMap:
    ways, restrictions, nodes, node_tags = [], [], {}, {}
    tagged = osmium.filter.KeyFilter("highway", "type", *NODE_KEYS)
    for item in osmium.FileProcessor(file).with_filter(tagged):
        if getattr(item, "deleted", False):
            continue
        if isinstance(item, osmium.osm.Node):
            if matters_to_drivers(tags := dict(item.tags)):
                node_tags[item.id] = tags
        elif isinstance(item, osmium.osm.Way) and "highway" in item.tags:
            tags = _with_one_line_names(dict(item.tags))
            ways.append(Way(item.id, tags, [node.ref for node in item.nodes]))
            if ways[-1].nodes and item.nodes[0].location.valid():  # some files put places on ways
                nodes.update({n.ref: (n.lat, n.lon) for n in item.nodes if n.location.valid()})
            if len(ways) > MOST_WAYS:
                raise InputError(f"{source}: more than {MOST_WAYS:,} ways; use a smaller extract")
        elif isinstance(item, osmium.osm.Relation):
            members = ((m.role, m.type, m.ref) for m in item.members)
            restrictions += _restriction(dict(item.tags), members)
    wanted = {node for way in ways for node in way.nodes}
    for item in osmium.FileProcessor(file, osmium.osm.NODE):
        if item.id in wanted and isinstance(item, osmium.osm.Node) and item.location.valid():
            nodes[item.id] = (item.lat, item.lon)
    node_tags = {node: tags for node, tags in node_tags.items() if node in nodes}
    return _with_streets(
        StreetMap(source, nodes, ways, restrictions, node_tags=node_tags, extent=_extent(file))
    )


def _extent(file: Any) -> tuple[float, float, float, float] | None:
    with osmium.io.Reader(file, osmium.osm.NOTHING) as reader:
        box = reader.header().box()
    if not box.valid():
        return None
    return box.bottom_left.lon, box.bottom_left.lat, box.top_right.lon, box.top_right.lat


def overpass_map(reply: Mapping[str, Any], source: str) -> StreetMap:
    """The streets in a parsed Overpass reply, whether `out body` or `out geom` made it."""
    if not isinstance(reply, Mapping) or not isinstance(reply.get("elements"), list):
        raise InputError(f"{source}: not an Overpass reply: it has no list of `elements`")
    _refuse_partial(str(reply.get("remark", "")), source)
    ways: dict[int, Way] = {}
    nodes: dict[int, _Place] = {}
    restrictions, node_tags = [], {}
    for number, item in enumerate(reply["elements"], start=1):
        try:
            given, kind = item.get("tags") or {}, item["type"].strip().lower()
            tags = _with_one_line_names(
                {key: str(value) for key, value in given.items() if value is not None}
            )
            if kind == "node":
                nodes[_id(item["id"])] = _place(item)
                if matters_to_drivers(tags):
                    node_tags[_id(item["id"])] = tags
            elif kind == "way" and "highway" in tags:
                way = ways[_id(item["id"])] = Way(_id(item["id"]), tags, _way_nodes(item))
                points = zip(way.nodes, item.get("geometry") or (), strict=False)
                nodes.update({node: _place(point) for node, point in points if point})
            elif kind == "relation":
                members = (
                    (m["role"], m["type"][0], _id(m["ref"])) for m in item.get("members", [])
                )
                restrictions += _restriction(tags, members)
            elif kind not in ("way", "area", "count"):
                raise ValueError(f"unknown type {kind!r:.40}")
        except KeyError as key:
            raise InputError(f"{source}: element {number}: {key} is missing") from None
        except (ArithmeticError, AttributeError, IndexError, TypeError, ValueError) as error:
            raise InputError(f"{source}: element {number}: not readable: {error}") from None
    streets = StreetMap(source, nodes, list(ways.values()), restrictions, node_tags=node_tags)
    streets = _with_streets(streets)
    if not any(item["type"].strip().lower() == "node" for item in reply["elements"]):
        streets.accounts[0].facts.append("It lists no nodes, so it has no gates or bollards.")
    return streets


def _way_nodes(way: Mapping[str, Any]) -> list[int]:
    """`out tags geom` gives no ids, so there the places stand for them. 0 is a missing node."""
    if "nodes" in way or not way.get("geometry"):
        return [*map(_id, way["nodes"])]
    return [int(node_ids(*np.array(_place(point)))) if point else 0 for point in way["geometry"]]


def _with_one_line_names(tags: dict[str, str]) -> dict[str, str]:
    return tags | {key: one_line(tags[key]) for key in ("name", "ref") if key in tags}


def _id(value: Any) -> int:
    if abs(int(value)) >= 2**63:
        raise ValueError("an id is too large")
    return int(value)


def _place(point: Mapping[str, Any]) -> _Place:
    lat, lon = float(point["lat"]), float(point["lon"])
    if not (abs(lat) <= 90 and abs(lon) <= 180):
        raise ValueError(f"latitude {lat} and longitude {lon} are not on the globe")
    return lat, lon


def _refuse_partial(remark: str, source: str) -> None:
    if re.search("error|timed out|out of memory", remark, re.IGNORECASE):
        raise InputError(f"{source}: Overpass gave only part of the map: {remark.strip()[:300]}")


def _with_streets(streets: StreetMap) -> StreetMap:
    if not streets.ways:
        raise InputError(f"{streets.source}: the map has no streets (ways with a highway tag)")
    if not any(node in streets.nodes for way in streets.ways for node in way.nodes):
        raise InputError(f"{streets.source}: the map has ways but not their nodes; export both")
    return replace(streets, accounts=(Account(),))


def _restriction(
    tags: Mapping[str, str], members: Iterable[tuple[str, str, int]]
) -> list[Restriction]:
    """The turn ban that a relation holds, if any. Members are (role, `n` or `w`, id)."""
    if not (kind := _ban_kind(tags)):
        return []
    ids: dict[tuple[str, str], list[int]] = {}
    for role, sort, ref in members:
        ids.setdefault((role, sort), []).append(ref)
    roles = (("from", "w"), ("via", "n"), ("via", "w"), ("to", "w"))
    return [Restriction(kind, *(ids.get(role, []) for role in roles))]


def _ban_kind(tags: Mapping[str, str]) -> str | None:
    """Such as `no_left_turn`, if it binds a truck. A plan has no clock time, so all hours count."""
    exempt = {traffic.strip() for traffic in tags.get("except", "").split(";")}
    if tags.get("type") not in _BAN_KEYS or not exempt.isdisjoint(_BANNED_TRAFFIC):
        return None
    keys = (*_BAN_KEYS, *(f"{key}:conditional" for key in _BAN_KEYS))
    ban = next(filter(None, map(tags.get, keys)), "")
    binds = ban.startswith(("no_", "only_")) and "_on_red" not in ban
    return ban.partition("@")[0].strip() if binds else None
