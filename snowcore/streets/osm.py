"""Read OpenStreetMap files and Overpass replies."""

import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import osmium

from snowcore.common.text import BLANKS, MEGABYTE, check_file, one_line, read_text
from snowcore.schemas.errors import InputError
from snowcore.streets.rules import NODE_KEYS, matters_to_drivers
from snowcore.streets.street_map import Restriction, StreetMap, Way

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
        file.seek(max(path.stat().st_size - 2000, 0))
        if kind == "osm" and (remark := re.search(rb"<remark>([^<]*)", file.read())):
            _refuse_partial(remark[1].decode(errors="replace"), str(path))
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
    """XML that an editor has saved in another encoding than it declares."""
    with path.open("rb") as file:
        declared = re.search(rb"encoding=.((?:windows|iso)[\w-]+)", file.read(200), re.IGNORECASE)
    text = read_text(path, encoding=declared[1].decode() if declared else None)
    return re.sub(r"<\?xml[^>]*>", "", text, count=1).encode()


def _read(file: Any, source: str) -> StreetMap:
    ways, restrictions, nodes, node_tags = [], [], {}, {}
    tagged = osmium.filter.KeyFilter("highway", "type", *NODE_KEYS)
    for item in osmium.FileProcessor(file).with_filter(tagged):
        if isinstance(item, osmium.osm.Node):
            if matters_to_drivers(tags := dict(item.tags)):
                node_tags[item.id] = tags
        elif isinstance(item, osmium.osm.Way) and "highway" in item.tags:
            tags = _with_one_line_names(dict(item.tags))
            ways.append(Way(item.id, tags, [node.ref for node in item.nodes]))
            if ways[-1].nodes and item.nodes[0].location.valid():  # as Overpass's `out geom` has it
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
                way = ways[_id(item["id"])] = Way(_id(item["id"]), tags, [*map(_id, item["nodes"])])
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
    return _with_streets(streets)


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
    return streets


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
