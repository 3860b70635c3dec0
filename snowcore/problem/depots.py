"""Snap depots and refill sites to the main network."""

import numpy as np

from snowcore.common.arrays import Flags, Ints
from snowcore.schemas.base import Place
from snowcore.schemas.errors import InputError
from snowcore.streets.geometry import distance_m
from snowcore.streets.network import Network

FARTHEST_M = 2000


def stopping_points(network: Network, main_arcs: Flags) -> Ints:
    """Where a route may begin and end: the main network's corners, or a bare ring's one end."""
    points = np.unique(network.head[main_arcs])
    corners = points[network.corner[points]]
    return corners if len(corners) else points


def snap(network: Network, main_arcs: Flags, place: Place, key: str) -> int:
    """The stopping point nearest to a place, which the area file gives under `key`."""
    away_m = distance_m(place.lat, place.lon, network.lat, network.lon).min()
    if away_m > FARTHEST_M:
        swapped_m = distance_m(place.lon, place.lat, network.lat, network.lon).min()
        hint = (
            "lat and lon seem to be swapped"
            if swapped_m <= FARTHEST_M
            else "the map's middle is at lat = {:.5f}, lon = {:.5f}".format(*network.origin)
        )
        raise InputError(
            f"{network.area.source}: {key}: lat = {place.lat}, lon = {place.lon} is "
            f"{away_m / 1000:,.1f} km from the nearest road, and the limit is "
            f"{FARTHEST_M / 1000:g} km; {hint}"
        )
    points = stopping_points(network, main_arcs)
    to_points_m = distance_m(place.lat, place.lon, network.lat[points], network.lon[points])
    return int(points[to_points_m.argmin()])
