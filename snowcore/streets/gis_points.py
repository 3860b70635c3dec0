"""Barriers and limits that a file of centrelines holds as points."""

from pathlib import Path

import numpy as np
import shapely
from scipy.spatial import KDTree

from snowcore.common.arrays import Floats
from snowcore.streets.account import Account, Doubt, at
from snowcore.streets.clearance import OBSTACLE_KEYS
from snowcore.streets.geometry import flatten
from snowcore.streets.gis_joins import SAME_POINT_M
from snowcore.streets.gis_layer import POINTS, Layer, Row
from snowcore.streets.rules import matters_to_drivers


def vertex_tags(
    layer: Layer, tags: list[Row], xy: Floats, origin: tuple[float, float], account: Account
) -> dict[int, Row]:
    """The tags of the points that lie on a vertex, by its index in `xy`. `tags` is by row."""
    shapes, row = layer.parts(POINTS)
    kept = [index for index, each in enumerate(row.tolist()) if matters_to_drivers(tags[each])]
    if not kept:
        return {}
    lon, lat = shapely.get_coordinates(shapes[kept]).T
    away_m, vertex = KDTree(xy).query(flatten(lat, lon, origin))
    own = [tags[each] for each in row[kept].tolist()]
    on_line = away_m <= SAME_POINT_M
    stops = np.array([not each.keys().isdisjoint(OBSTACLE_KEYS) for each in own])
    if len(astray := np.flatnonzero(stops & ~on_line)):
        dots = list(zip(lat[astray].tolist(), lon[astray].tolist(), strict=True))
        text = (
            f"{Path(layer.source).name}: barriers or limits that lie on no vertex of a line are "
            f"not obeyed: {len(dots)}, the first at {at(dots[0])}; give those that matter as "
            "[[corrections]]."
        )
        account.doubts.append(Doubt(text, "Barriers off the lines", dots=dots))
    return {int(vertex[index]): own[index] for index in np.flatnonzero(on_line).tolist()}
