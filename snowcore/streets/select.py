"""Pick segments by name, polygon or tags, for pins, exclusions and closures."""

from collections.abc import Sequence

import numpy as np
import shapely

from snowcore.common.arrays import Flags, Floats
from snowcore.schemas.area import Selection
from snowcore.schemas.errors import InputError
from snowcore.schemas.spelling import loose, suggestion
from snowcore.streets.geometry import flatten
from snowcore.streets.gis_columns import find_column
from snowcore.streets.gis_files import read_polygon
from snowcore.streets.names import called
from snowcore.streets.network import Network
from snowcore.streets.sources import existing
from snowcore.streets.street_map import OVERLAID
from snowcore.streets.stretch import Stretch, find_stretch

EDGE_M = 5  # a boundary drawn down the middle of a street takes that street in
INSIDE_M = 25  # a street that crosses the boundary is cleared if this much of it is inside
EXCEPT = "except "


def named(network: Network, names: Sequence[str], place: str) -> Flags:
    """The segments of these streets and blocks. `place` is the key of the area that lists them.

    An entry that begins with `except` takes its segments out of those before it.
    """
    picked = np.zeros(network.segments, np.bool_)
    for name in names:
        try:
            stretch, adds = read_entry(network, name)
        except InputError as error:
            raise type(error)(f"{network.area.source}: {place}: {error}") from None
        picked[stretch.segments] = adds
    return picked


def read_entry(network: Network, text: str) -> tuple[Stretch, bool]:
    """What an entry in a list of names stands for, and whether it adds to the list."""
    if text.lower().startswith(EXCEPT) and not called(network, text).any():
        return find_stretch(network, text[len(EXCEPT) :]), False
    return find_stretch(network, text), True


def selected(network: Network, selection: Selection, place: str) -> Flags:
    """The segments that a selection picks. `place` is the key of the area that holds it.

    A segment goes with the greater part of its length. A selection that picks nothing is an
    error, but for one of the area's `beats`, whose streets may all lie off the map.
    """
    area = network.area
    picked = np.ones(network.segments, np.bool_)
    if selection.names:
        picked &= named(network, selection.names, place)
    if selection.polygon:
        polygon = read_polygon(existing(selection.polygon, area, place))
        picked &= 2 * _inside_m(network, polygon, 0) >= network.length_m
    for key, values in selection.match.items():
        picked &= _tagged(network, key, values, place)
    if not picked.any() and not _is_beat(network, list(selection.match)):
        cause = "picks no street"
        if selection.polygon:
            cause += f" inside {selection.polygon}"
        raise InputError(f"{area.source}: {place}: {cause}")
    return picked


def within_boundary(network: Network) -> Flags:
    """The segments that the area must clear, as opposed to its margin."""
    if network.boundary is None:
        return np.ones(network.segments, np.bool_)
    inside_m = _inside_m(network, network.boundary, EDGE_M)
    return inside_m >= np.minimum(network.length_m / 2, INSIDE_M)


def _is_beat(network: Network, keys: list[str]) -> bool:
    return network.area.beats is not None and keys == [network.area.beats.column]


def _tagged(network: Network, key: str, values: Sequence[str], place: str) -> Flags:
    place = f"{network.area.source}: {place}"
    keys = sorted({each for way in network.ways for each in way.tags})
    beats = network.area.beats
    columns = [each for name in (OVERLAID + key, key) if (each := find_column(name, keys))]
    if not columns:
        raise InputError(f"{place}: no street has a column or tag {key!r}{suggestion(key, keys)}")
    # Beats are the overlay's where it has the column. Else the map's own tag goes first.
    columns = columns[:1] if beats and beats.column == key else columns[::-1]
    spell = beats.key if beats and beats.column == key else loose
    wanted = set(map(spell, values))
    for column in columns:
        cells = [way.tags.get(column, "") for way in network.ways]
        if fitting := {cell for cell in set(cells) if spell(cell) in wanted}:
            break
    if values and not fitting and not _is_beat(network, [key]):
        hint = suggestion(values[0], sorted(set(cells) - {""}))
        raise InputError(f"{place}: no street has {key} = {values[0]!r}{hint}")
    return network.mostly([cell in fitting for cell in cells])


def _inside_m(network: Network, polygon: shapely.Geometry, edge_m: float) -> Floats:
    """How much of each segment lies in a polygon, or within `edge_m` of it."""
    flat = shapely.transform(polygon, lambda xy: flatten(xy[:, 1], xy[:, 0], network.origin))
    flat = flat.buffer(edge_m)
    shapely.prepare(flat)
    segment = np.repeat(np.arange(network.segments), np.diff(network.path_at))
    lines = shapely.linestrings(network.xy[network.path], indices=segment)
    share = shapely.covers(flat, lines).astype(np.float64)
    partly = (share == 0) & shapely.intersects(flat, lines) & (network.length_m > 0)
    inside = shapely.intersection(lines[partly], flat)
    share[partly] = shapely.length(inside) / shapely.length(lines[partly])
    return share * network.length_m
