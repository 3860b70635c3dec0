"""Tell a street that ends from one that only leaves the map."""

from collections import Counter
from itertools import pairwise

import numpy as np
import shapely

from snowcore.common.arrays import Flags, Floats
from snowcore.streets.geometry import flatten
from snowcore.streets.pieces import Pieces
from snowcore.streets.rules import THROUGH_ROADS, TURNING_PLACES
from snowcore.streets.street_map import StreetMap

LEAST_JUNCTIONS = 50  # with fewer, the outermost ones say little about where a map was cut
NEAR_DEGREES = 0.0003  # a way cut at a box ends at its last node inside, mostly within these 30 m
_FOR_WALKERS = ("footway", "path", "steps", "cycleway")


def cut_ends(streets: StreetMap, pieces: Pieces, margin_m: float) -> list[int]:
    """The nodes at which the network ends although the road most likely goes on.

    That is sure where the file lacks the way's next node. Else no other road may touch the end,
    which lies outside what was mapped or is that of a main road: those do not just stop.
    """
    ends = [n for n, onward in pieces.links.items() if len(onward) == 1 and not _signed(streets, n)]
    if not ends:
        return []
    candidates, known = set(ends), streets.nodes
    touching = [way for way in streets.ways if not candidates.isdisjoint(way.nodes)]
    roads = (way for way in touching if way.tags["highway"] not in _FOR_WALKERS)
    roads_at = Counter(node for way in roads for node in candidates.intersection(way.nodes))
    pairs = (pair for way in touching for pair in pairwise(way.nodes))
    clipped = {node for pair in pairs if not all(n in known for n in pair) for node in pair}
    clipped |= {way.nodes[0] for way in touching if len(way.nodes) == 1}

    def is_main_road(node: int) -> bool:
        ((way, _),) = pieces.links[node].values()
        return pieces.ways[way].tags["highway"].removesuffix("_link") in THROUGH_ROADS

    outside = _outside(streets, pieces, np.array([known[node] for node in ends]), margin_m)
    return [
        node
        for node, is_outside in zip(ends, outside.tolist(), strict=True)
        if node in clipped or (roads_at[node] <= 1 and (is_outside or is_main_road(node)))
    ]


def _signed(streets: StreetMap, node: int) -> bool:
    """Whether the map itself says that the road ends here."""
    tags = streets.node_tags.get(node, {})
    return tags.get("noexit") == "yes" or tags.get("highway") in TURNING_PLACES or "barrier" in tags


def _outside(streets: StreetMap, pieces: Pieces, places: Floats, margin_m: float) -> Flags:
    """Extracts keep whole ways, so those that were cut stick out of what was asked for."""
    lat, lon = places.T
    outside = np.zeros(len(places), np.bool_)
    if streets.boundary is not None:
        origin = (float(lat[0]), float(lon[0]))
        flat = shapely.transform(streets.boundary, lambda xy: flatten(xy[:, 1], xy[:, 0], origin))
        outside = ~shapely.intersects_xy(flat.buffer(margin_m), *flatten(lat, lon, origin).T)
    junctions = [streets.nodes[n][::-1] for n, onward in pieces.links.items() if len(onward) > 2]
    if streets.extent:
        west, south, east, north = np.add(streets.extent, NEAR_DEGREES * np.array([1, 1, -1, -1]))
    elif streets.boundary is None and len(junctions) >= LEAST_JUNCTIONS:
        west, south, east, north = shapely.MultiPoint(junctions).bounds
    else:
        return outside
    return outside | (lon <= west) | (lon >= east) | (lat <= south) | (lat >= north)
