"""Barriers and limits that a file of centrelines holds as points."""

import logging

import numpy as np
import shapely
from scipy.spatial import KDTree

from snowcore.common.arrays import Floats
from snowcore.streets.clearance import OBSTACLE_KEYS
from snowcore.streets.geometry import flatten
from snowcore.streets.gis_files import POINTS, Layer, Row
from snowcore.streets.gis_joins import SAME_POINT_M
from snowcore.streets.rules import matters_to_drivers

log = logging.getLogger(__name__)


def vertex_tags(
    layer: Layer, tags: list[Row], xy: Floats, origin: tuple[float, float]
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
        log.warning(
            "%s: barriers or limits that lie on no vertex of a line are not obeyed: "
            "%d, the first at %.5f, %.5f; give those that matter as [[corrections]]",
            layer.source,
            len(astray),
            lat[astray[0]],
            lon[astray[0]],
        )
    return {int(vertex[index]): own[index] for index in np.flatnonzero(on_line).tolist()}
