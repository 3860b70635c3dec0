"""Distances and directions on the globe. Angles are in degrees."""

import numpy as np
from numpy.typing import ArrayLike

from snowcore.common.arrays import Floats, Ints

EARTH_RADIUS_M = 6_371_009.0


def distance_m(lat: ArrayLike, lon: ArrayLike, to_lat: ArrayLike, to_lon: ArrayLike) -> Floats:
    """Great-circle distances."""
    north, to_north = np.radians(lat), np.radians(to_lat)
    east = np.radians(to_lon) - np.radians(lon)
    chord = np.sin((to_north - north) / 2) ** 2
    chord = chord + np.cos(north) * np.cos(to_north) * np.sin(east / 2) ** 2
    return 2 * EARTH_RADIUS_M * np.arcsin(np.sqrt(chord))


def nearest_on_pieces(
    starts: Floats, ends: Floats, place: tuple[float, float]
) -> tuple[Floats, Floats]:
    """By straight piece: its nearest spot to a place, and the metres between the two.

    Places are rows of latitude and longitude.
    """
    start, end = (flatten(each[:, 0], each[:, 1], place) for each in (starts, ends))
    along = end - start
    share = -(start * along).sum(axis=1) / np.maximum((along**2).sum(axis=1), 1e-12)
    spots = starts + np.clip(share, 0, 1)[:, None] * (ends - starts)
    return spots, distance_m(*place, spots[:, 0], spots[:, 1])


def heading(lat: Floats, lon: Floats, to_lat: Floats, to_lon: Floats) -> Floats:
    """Compass headings of short lines: 0 is north, 90 is east."""
    return np.degrees(np.arctan2((to_lon - lon) * np.cos(np.radians(lat)), to_lat - lat))


def flatten(lat: ArrayLike, lon: ArrayLike, origin: tuple[float, float]) -> Floats:
    """Metres east and north of `origin`, a (latitude, longitude) within the same town."""
    east = np.radians(np.subtract(lon, origin[1])) * np.cos(np.radians(origin[0]))
    north = np.radians(np.subtract(lat, origin[0]))
    return EARTH_RADIUS_M * np.stack([east, north], axis=-1)


def unflatten(xy: Floats, origin: tuple[float, float]) -> tuple[float, float]:
    """The latitude and longitude of one place that `flatten` gave."""
    east, north = np.degrees(xy / EARTH_RADIUS_M)
    return float(origin[0] + north), float(origin[1] + east / np.cos(np.radians(origin[0])))


def spatial_order(xy: Floats) -> Ints:
    """An order of points along a Z-curve, so that neighbours on the map lie close in memory."""
    cells = ((xy - xy.min(axis=0)) / max(np.ptp(xy, axis=0).max(), 1e-9) * 65535).astype(np.int64)
    code = np.zeros(len(xy), np.int64)
    for bit in range(16):
        code |= (cells[:, 0] >> bit & 1) << (2 * bit) | (cells[:, 1] >> bit & 1) << (2 * bit + 1)
    return np.argsort(code, kind="stable")
