"""Pick the reader for an area's map, and apply its boundary and overlay."""

import gzip
import re
import zlib
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely

from snowcore.common.text import (
    BLANKS,
    MEGABYTE,
    MOST_BYTES,
    check_file,
    decode,
    parse_json,
    read_text,
)
from snowcore.schemas.area import Area
from snowcore.schemas.errors import InputError
from snowcore.schemas.spelling import nearest
from snowcore.streets.geometry import flatten
from snowcore.streets.gis import centreline_map
from snowcore.streets.gis_files import (
    GEOPACKAGE,
    GIS_FORMATS,
    KML_ROOTS,
    SHAPEFILE,
    ZIP,
    geojson_layer,
    is_geodatabase,
    read_layer,
    read_polygon,
)
from snowcore.streets.gis_layer import LINES, POLYGONS, Layer, Row, in_degrees
from snowcore.streets.gis_overlay import with_overlay
from snowcore.streets.osm import MOST_MAP_BYTES, osm_format, overpass_map, read_osm
from snowcore.streets.street_map import StreetMap
from snowcore.streets.xml_files import HEAD_BYTES, root_name

MOST_OUTLINE_BYTES = 20 * MEGABYTE
FORMATS = f"OSM XML or PBF, Overpass JSON, {GIS_FORMATS}"


def read_map(area: Area) -> StreetMap:
    """Read the file that the area names as its map."""
    found = _read_file(area)
    return with_layers(area, centreline_map(found, area) if isinstance(found, Layer) else found)


def with_layers(area: Area, streets: StreetMap) -> StreetMap:
    """A map from any source, cut to the area's `map.boundary` and under its `map.overlay`."""
    if area.map.boundary:
        boundary = read_polygon(existing(area.map.boundary, area, "map.boundary"))
        streets = _within_margin(replace(streets, boundary=boundary), area)
    if area.map.overlay:
        existing(area.map.overlay.file, area, "map.overlay")
        streets = with_overlay(streets, area.map.overlay, area)
    return streets


def read_rows(area: Area) -> Iterator[list[Row]]:
    """The columns or tags in each of the area's own files: the overlay, then the map."""
    if overlay := area.map.overlay:
        yield read_layer(existing(overlay.file, area, "map.overlay"), overlay).rows
    if area.map.file:
        found = _read_file(area)
        yield found.rows if isinstance(found, Layer) else [way.tags for way in found.ways]


def is_outline(path: Path) -> bool:
    """Whether a file holds polygons and no lines, as a town's boundary does."""
    if not is_geodatabase(path):
        check_file(path, MOST_MAP_BYTES)
    try:
        layer = read_layer(path) if path.stat().st_size < MOST_OUTLINE_BYTES else None
    except InputError:
        return False  # reading it as a map tells what is wrong
    return bool(layer and len(layer.parts(POLYGONS)[0]) and not len(layer.parts(LINES)[0]))


def existing(path: Path, area: Area, key: str) -> Path:
    """The path that a key of the area names, if a file is there."""
    try:
        if path.is_file() or is_geodatabase(path):
            return path
        close = nearest(path.name, (each.name for each in path.parent.iterdir() if each.is_file()))
    except (OSError, ValueError):
        close = []
    hint = f"; did you mean {close[0]!r}?" if close else ""
    raise InputError(f"{area.source}: {key}: there is no file {path}{hint}")


def _read_file(area: Area) -> StreetMap | Layer:
    if area.map.file is None:
        raise InputError(f"{area.source}: map: this map must be fetched, as it has no `file`")
    path = existing(area.map.file, area, "map.file")
    if is_geodatabase(path):
        return read_layer(path, area.map)
    check_file(path, MOST_MAP_BYTES)
    with path.open("rb") as file:
        head = file.read(HEAD_BYTES)
    root = root_name(head)
    if head.startswith((ZIP, GEOPACKAGE, SHAPEFILE)) or root in KML_ROOTS:
        return read_layer(path, area.map)
    if re.search(rb"(?i)^[^{]*<(!doctype )?html", head[:1000]):
        raise InputError(f"{path}: is a web page, not a map; download it again")
    if root not in ("", "osm"):
        raise InputError(f"{path}: not a readable map, but XML of <{root}>; it should be {FORMATS}")
    if text := _gzipped_json(path, area.map.encoding):
        document = parse_json(text, str(path))
    elif osm_format(head):
        return read_osm(path)
    elif b"{" in head[:100] or path.suffix.lower().endswith("json"):
        document = parse_json(read_text(path, encoding=area.map.encoding), str(path))
    else:
        raise InputError(f"{path}: not a readable map; it should be {FORMATS}")
    if isinstance(document, dict) and {"elements", "remark"} & document.keys():
        return overpass_map(document, str(path))
    return in_degrees(geojson_layer(document, str(path)), area.map.crs)


def _gzipped_json(path: Path, encoding: str | None) -> str | None:
    """The text of a file if it is that, as the snapshots of fetched maps are."""
    data = b""
    try:
        with gzip.open(path) as file:
            data = file.read(100)
            if not data.lstrip(BLANKS).startswith(b"{"):
                return None
            data += file.read(MOST_BYTES)
    except (OSError, EOFError, zlib.error) as error:
        if data:
            raise InputError(f"{path}: not a readable gzip file: {error}") from None
        return None
    if len(data) > MOST_BYTES:
        raise InputError(f"{path}: unpacks to more than the limit of {MOST_BYTES // MEGABYTE:,} MB")
    return decode(data, str(path), encoding=encoding)


def _within_margin(streets: StreetMap, area: Area) -> StreetMap:
    """Keep the ways that come within the margin of the boundary."""
    lat, lon = np.array(list(streets.nodes.values())).T
    origin = (float(np.median(lat)), float(np.median(lon)))
    inside = shapely.transform(streets.boundary, lambda xy: flatten(xy[:, 1], xy[:, 0], origin))
    near = shapely.intersects_xy(inside.buffer(area.map.margin_m), *flatten(lat, lon, origin).T)
    kept = {node for node, is_near in zip(streets.nodes, near, strict=True) if is_near}
    ways = [way for way in streets.ways if not kept.isdisjoint(way.nodes)]
    if not ways:
        raise InputError(
            f"{area.source}: map.boundary: no street of {streets.source} lies inside; "
            "are its latitudes and longitudes swapped?"
        )
    return replace(streets, ways=ways)
