"""The map's roads that are no part of the network, kept to explain what a plan lacks."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely

from snowcore.schemas.area import Area
from snowcore.streets.geometry import distance_m
from snowcore.streets.pieces import Pieces
from snowcore.streets.rules import PUBLIC_ROADS, rule_index, why_left_out
from snowcore.streets.street_map import StreetMap, Way

MINOR_ROADS = {"service": "service road", "track": "track", "pedestrian": "pedestrian street"}


class LeftOut(NamedTuple):
    """A way and why it is left out, which is blank for a minor road that no rule matches."""

    way: Way
    why: str
    due_m: float  # how much of it a rule would have had cleared


def left_out_ways(
    streets: StreetMap, area: Area, pieces: Pieces, snow_cm: float | None
) -> list[LeftOut]:
    """Footpaths and the like count only where a rule matches them."""
    kept, found = {way.id for way in pieces.ways}, []
    for way in (way for way in streets.ways if way.id not in kept):
        rule = [*area.streets, None][rule_index(way.tags, area.streets)]
        if rule or way.tags["highway"] in PUBLIC_ROADS:
            is_due = rule and rule.sweeps and (snow_cm is None or snow_cm >= rule.from_cm)
            if way.tags.get("area") != "yes" and (why := why_left_out(way.tags, rule)):
                found.append(LeftOut(way, why, _inside_m(streets, way) if is_due else 0))
        elif way.tags["highway"] in MINOR_ROADS:
            found.append(LeftOut(way, "", 0))
    return found


def _inside_m(streets: StreetMap, way: Way) -> float:
    known = streets.nodes
    ends = [(*known[a], *known[b]) for a, b in pairwise(way.nodes) if a in known and b in known]
    lat, lon, to_lat, to_lon = np.reshape(ends, (-1, 4)).T
    metres = distance_m(lat, lon, to_lat, to_lon)
    if streets.boundary is not None:
        metres *= shapely.intersects_xy(streets.boundary, (lon + to_lon) / 2, (lat + to_lat) / 2)
    return float(metres.sum())
