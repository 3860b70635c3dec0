"""Boundaries, and Overpass's replies."""

import json

import shapely

from snowcore.flows.maps.snapshots import as_text
from tests.towns import lat_lon


def square(half_m):
    (south, west), (north, east) = lat_lon(-half_m, -half_m), lat_lon(half_m, half_m)
    return shapely.box(west, south, east, north)


def reply(town, **keys):
    return {"version": 0.6, "elements": json.loads(as_text(town.street_map()))["elements"], **keys}
