"""Take an OSMnx or networkx graph as the map."""

import math
from collections import Counter
from collections.abc import Hashable, Mapping
from functools import partial
from numbers import Integral
from typing import Any

import numpy as np
import shapely

from snowcore.schemas.errors import InputError
from snowcore.streets.clearance import SHUT, SIZE_TAGS, measure
from snowcore.streets.gis import node_ids
from snowcore.streets.gis_columns import UNCLASSED
from snowcore.streets.gis_layer import Layer, Row, as_text, in_degrees
from snowcore.streets.rules import ACCESS_KEYS, matters_to_drivers
from snowcore.streets.street_map import StreetMap, Way

SOURCE = "the graph"
_NOT_TAGS = ("geometry", "length", "reversed")


def graph_map(graph: Any) -> StreetMap:
    """Each edge is a way, whose tags are its attributes. A graph holds no turn bans.

    Nodes need `x` and `y` (in `graph.graph["crs"]`, else degrees), `lon` and `lat`, or `pos`.
    In a directed graph, an edge with no twin the other way is a one-way street.
    """
    edges = list(graph.edges(data=True))
    if not edges:
        raise InputError(f"{SOURCE}: it has no edges")
    places = {node: _place(node, about) for node, about in graph.nodes(data=True)}
    shapes = np.array([_line(places[a], places[b], about) for a, b, about in edges])
    shapes = in_degrees(Layer(SOURCE, shapes, [], [], graph.graph.get("crs"))).shapes
    nodes: dict[int, tuple[float, float]] = {}
    lines, node_tags = [], {}
    for (a, b, _), line in zip(edges, shapes, strict=True):
        lon, lat = shapely.get_coordinates(line).T
        ids = node_ids(lat, lon).tolist()
        for end, node in ((0, a), (-1, b)):
            ids[end] = int(node) if isinstance(node, Integral) else ids[end]
            if matters_to_drivers(tags := _tags(graph.nodes[node])):
                node_tags[ids[end]] = tags
        nodes.update(zip(ids, zip(lat.tolist(), lon.tolist(), strict=True), strict=True))
        lines.append(tuple(ids))

    drawn = Counter(lines)
    ways: dict[tuple[int, ...], Way] = {}
    # OSMnx marks the twin that runs against the way, for which `lanes:forward` is backwards.
    for index in sorted(range(len(edges)), key=lambda i: edges[i][2].get("reversed") is True):
        run, tags = lines[index], {"highway": UNCLASSED} | _tags(edges[index][2])
        if graph.is_directed():
            tags["oneway"] = "no" if drawn[run[::-1]] else "yes"
        elif "from" in tags and tags["from"] != str(edges[index][0]):
            run = run[::-1]  # OSMnx's undirected graphs keep the direction here
        if run[::-1] not in ways:
            ways.setdefault(run, Way(len(ways) + 1, tags, list(run)))
    from_osm = any("osmid" in about for _, _, about in edges)
    credit = StreetMap.credit if from_osm else "Streets from a graph"
    return StreetMap(SOURCE, nodes, list(ways.values()), credit=credit, node_tags=node_tags)


def _place(node: Hashable, about: Mapping[str, Any]) -> tuple[float, float]:
    pairs = [(about.get("x"), about.get("y")), (about.get("lon"), about.get("lat"))]
    for pair in [*pairs, about.get("pos"), node]:
        try:
            x, y = pair  # type: ignore[misc]
            return float(x), float(y)
        except (TypeError, ValueError):
            continue
    raise InputError(f"{SOURCE}: node {node!r} has no position; give it x and y")


def _line(
    start: tuple[float, float], end: tuple[float, float], about: Mapping[str, Any]
) -> shapely.LineString:
    curve = about.get("geometry")
    points = shapely.get_coordinates(curve if isinstance(curve, shapely.Geometry) else None)
    if len(points) and np.hypot(*(points[0] - start)) > np.hypot(*(points[-1] - start)):
        points = points[::-1]
    return shapely.LineString([start, *points[1:-1], end])


def _tags(about: Mapping[str, Any]) -> Row:
    tags = {}
    for key, value in about.items():
        # OSMnx lists the values of ways that it has merged, in no fixed order.
        texts = map(as_text, value if isinstance(value, list) else [value])
        strictest = min(filter(None, texts), key=partial(_laxity, key), default="")
        if key not in _NOT_TAGS and strictest:
            tags[str(key)] = strictest
    return tags


def _laxity(key: str, text: str) -> tuple[float, bool, str]:
    """A merged way is as low, and as shut, as the worst of its parts."""
    size = next((size for size, keys in SIZE_TAGS.items() if key in keys), None)
    shuts = key in ("hgv", *ACCESS_KEYS) and text in SHUT
    return (measure(text, size) or math.inf) if size else 0, not shuts, text
