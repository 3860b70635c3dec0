"""Snap depots and refill sites to the main network."""

import numpy as np

from snowcore.common.arrays import Flags, Ints
from snowcore.schemas.base import Place
from snowcore.schemas.errors import InputError
from snowcore.streets.geometry import distance_m, nearest_on_pieces
from snowcore.streets.network import Network

FARTHEST_M = 2000  # farther is a slip in the coordinates, not a long driveway


def stopping_points(network: Network, kind: int, main_arcs: Flags) -> Ints:
    """Where a type's route may begin and end: its corners, or a bare ring's one end."""
    points, sides = np.unique(network.head[main_arcs], return_counts=True)
    # A route that began at a barrier could leave it on one side, and come back on the other.
    astride = network.stops(network.area.vehicles[kind]) & (network.degree == 2)
    corners = points[network.corner[points] & ~(astride[points] & (sides > 1))]
    return corners if len(corners) else points


def snap(network: Network, kind: int, main_arcs: Flags, place: Place) -> int:
    """The stopping point nearest to a place."""
    points = stopping_points(network, kind, main_arcs)
    to_points_m = distance_m(place.lat, place.lon, network.lat[points], network.lon[points])
    return int(points[to_points_m.argmin()])


def nearest_street(network: Network, place: Place) -> tuple[int, float]:
    """The segment whose line passes nearest to a place, and the metres to it."""
    pieces = np.delete(np.arange(len(network.path)), network.path_at[1:] - 1)
    lat_lon = np.column_stack([network.lat, network.lon])
    starts, ends = lat_lon[network.path[pieces]], lat_lon[network.path[pieces + 1]]
    _, away_m = nearest_on_pieces(starts, ends, (place.lat, place.lon))
    segment = np.searchsorted(network.path_at, pieces[away_m.argmin()], "right") - 1
    return int(segment), float(away_m.min())


def require_near(network: Network, place: Place, key: str) -> None:
    """Refuse a place, which the area file gives under `key`, that is far from every road."""
    if (away_m := nearest_street(network, place)[1]) <= FARTHEST_M:
        return
    swapped = Place.model_construct(lat=place.lon, lon=place.lat)
    hint = (
        "lat and lon seem to be swapped"
        if nearest_street(network, swapped)[1] <= FARTHEST_M
        else "the map's middle is at lat = {:.5f}, lon = {:.5f}".format(*network.origin)
    )
    raise InputError(
        f"{network.area.source}: {key}: lat = {place.lat}, lon = {place.lon} is "
        f"{away_m / 1000:,.1f} km from the nearest road, and the limit is "
        f"{FARTHEST_M / 1000:g} km; {hint}"
    )
