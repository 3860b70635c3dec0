"""Tiny GIS files, drawn in metres from `ORIGIN`, and questions to ask of a network."""

import json
import zipfile
from itertools import pairwise

import numpy as np
import pyogrio.raw
import pyproj
import shapely

from snowcore.streets.build import build_network
from snowcore.streets.sources import read_map
from tests.towns import lat_lon, street


def _degrees(points):
    return [lat_lon(*point)[::-1] for point in points]


def line(*points, **columns):
    return shapely.LineString(_degrees(points)), columns


def point(place, **columns):
    return shapely.Point(_degrees([place])[0]), columns


def box(west, south, east, north, **columns):
    corners = [(west, south), (east, south), (east, north), (west, north)]
    return shapely.Polygon(_degrees(corners)), columns


def geojson(path, *features):
    features = [
        {"type": "Feature", "geometry": shape.__geo_interface__, "properties": columns}
        for shape, columns in features
    ]
    document = {"type": "FeatureCollection", "features": features}
    path.write_text(json.dumps(document, ensure_ascii=False), "utf-8")
    return path


def gdal_file(path, *features, crs="EPSG:3006", **options):
    """A shapefile or a GeoPackage layer, by the path's ending."""
    project = pyproj.Transformer.from_crs("EPSG:4326", crs, always_xy=True).transform
    shapes = shapely.transform([s for s, _ in features], lambda xy: np.c_[project(*xy.T)])
    keys = list(features[0][1])
    cells = [np.array([columns.get(key) for _, columns in features], object) for key in keys]
    kind = shapes[0].geom_type
    pyogrio.raw.write(
        path, shapely.to_wkb(shapes), cells, keys, geometry_type=kind, crs=crs, **options
    )
    return path


def zipped(shapefile, without=(), rename=str):
    path = shapefile.with_suffix(".zip")
    parts = [f for f in shapefile.parent.glob(f"{shapefile.stem}.*") if f != path]
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for part in sorted(parts):
            if part.suffix not in without:
                archive.writestr(zipfile.ZipInfo(rename(part.name)), part.read_bytes())
    return path


def gis_network(path, streets=({"name": "all", "match": {}},), **map_keys):
    area = street().area(map={"file": path, **map_keys}, streets=list(streets))
    return build_network(area, read_map(area))


def can_drive(network, *nodes):
    """Whether the turn graph allows this run of nodes."""
    if not all(pair in network.arc_of for pair in pairwise(nodes)):
        return False
    turns, (first, *rest) = network.turns, network.arcs_along(nodes)
    states = [first] if network.legal[first] else []
    for arc in rest:
        states = turns.target[np.isin(turns.source, states) & (turns.arc[turns.target] == arc)]
    return len(states) > 0


def main_pairs(network, vehicle=0):
    """The ordered pairs of nodes in a vehicle type's main network."""
    main = network.main_states(network.usable_turns(network.area.vehicles[vehicle]))
    return {pair for arc in network.turns.arc[main] for pair in pairwise(network.nodes(arc))}


def node_runs(network):
    """Each segment's nodes, from its lower end."""
    both_ways = ((network.nodes(2 * s), network.nodes(2 * s + 1)) for s in range(network.segments))
    return sorted(map(min, both_ways))


def overpass_reply(town):
    streets = town.street_map()
    elements = [
        {"type": "node", "id": node, "lat": lat, "lon": lon}
        | ({"tags": town.node_tags[node]} if node in town.node_tags else {})
        for node, (lat, lon) in streets.nodes.items()
    ]
    elements += [
        {"type": "way", "id": w.id, "nodes": w.nodes, "tags": w.tags} for w in streets.ways
    ]
    for number, each in enumerate(town.bans, start=1):
        roles = [("way", "from", each.from_ways), ("node", "via", each.via_nodes)]
        roles += [("way", "via", each.via_ways), ("way", "to", each.to_ways)]
        members = [{"type": t, "role": role, "ref": ref} for t, role, refs in roles for ref in refs]
        tags = {"type": "restriction", "restriction": each.kind}
        elements.append({"type": "relation", "id": number, "members": members, "tags": tags})
    return {"version": 0.6, "elements": elements}
