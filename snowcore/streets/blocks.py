"""Find the one block that is meant, or say why there is none and what to say instead."""

import math
from itertools import islice
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import cdist

from snowcore.common.arrays import Flags, Floats, Ints
from snowcore.schemas.errors import InputError
from snowcore.schemas.spelling import loose
from snowcore.streets.geometry import flatten, unflatten
from snowcore.streets.names import called, names_of, nearest_names, partly_called, with_names
from snowcore.streets.network import Network
from snowcore.streets.street_line import MEDIAN_M, Block, StreetLine

BESIDE_STREET_M = 50  # more forgives a rougher point, and may take the wrong street
LONG_WAY_ROUND = 2  # times the short way's length; more asks more often, and guesses less
MOST_LISTED = 8
THE_END = "the end"

_SIDES = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")


class BlockError(InputError):
    """The text is meant as a block of this map, but stands for none, or for several."""


class Spot(NamedTuple):
    """A place in degrees."""

    lat: float
    lon: float

    def __str__(self) -> str:
        return ",".join(np.format_float_positional(degrees, 7, trim="-") for degrees in self)


def between(
    network: Network, street: Flags, label: str, one: str, other: str, near: Spot | None
) -> tuple[str, Block]:
    """The block between two cross streets, and its text as the map spells it."""
    line = StreetLine(network, street)
    if _is_the_end(one):
        one, other = other, one
    one, starts = _crossing(line, label, one)
    if _is_the_end(other):
        other, stops = THE_END, np.setdiff1d(line.tips, starts)
        choices = [(starts, stops[[index]]) for index in range(len(stops))]
    else:
        other, stops = _crossing(line, label, other)
        choices = _ends(network, starts, stops)
    text = f"{label} between {one} and {other}"
    blocks = [b for ends in choices for b in islice(line.blocks_between(*ends), MOST_LISTED)]
    blocks = sorted({b.segments.tobytes(): b for b in blocks}.values(), key=lambda b: b.along_m)
    if not blocks:
        raise BlockError(_why_none(line, label, one, other, starts, stops))
    if near:
        xy = flatten(*near, network.origin)
        far_m = [StreetLine(network, b.segments).distances_m(xy).min() for b in blocks]
        _require_near(network, text, near, min(far_m), BESIDE_STREET_M)
        return f"{text} near {near}", blocks[int(np.argmin(far_m))]
    if other != THE_END:
        blocks = [b for b in blocks if not _is_long_way_round(line, b, blocks[0])]
    if len(blocks) > 1:
        raise BlockError(f"{len(blocks)} stretches fit; say which:\n{_menu(network, text, blocks)}")
    return text, blocks[0]


def around(
    network: Network, street: Flags | None, label: str, spot: Spot, radius_m: float
) -> tuple[Block, tuple[str, ...]]:
    """The block at a place, or all that come within a radius; and a lone block's side streets."""
    xy = flatten(*spot, network.origin)
    far_m = _distances_m(network, xy)
    among = np.ones(network.segments, np.bool_) if street is None else street
    _require_near(network, label, spot, far_m[among].min(), radius_m or BESIDE_STREET_M)
    if street is None:
        street = far_m <= max(radius_m, far_m.min())
        street |= with_names(network, {*names_of(network, street)})
    line = StreetLine(network, street, keep_roundabouts=True)
    block = line.block_at(xy, radius_m)
    sides = line.side_streets_at(line.junctions_of(block))
    return block, () if radius_m else tuple(sorted(names_of(network, sides)))


def next_blocks(network: Network, street: Flags, label: str, cross: str) -> list[str]:
    """The texts of the blocks on either side of a cross street, if the street has that one."""
    line = StreetLine(network, street)
    try:
        cross, junctions = _crossing(line, label, cross)
    except BlockError:
        return []
    texts = []
    taken = np.zeros(network.segments, np.bool_)
    for name in _side_names(line, network.xy[junctions[0]])[:MOST_LISTED]:
        try:
            text, block = between(network, street, label, cross, name, None)
        except BlockError:
            continue
        if not (block.segments & taken).any():
            texts.append(text)
            taken |= block.segments
    return texts


def _is_the_end(text: str) -> bool:
    return loose(text) in ("end", "theend", "itsend", "deadend", "thedeadend")


def _crossing(line: StreetLine, label: str, text: str) -> tuple[str, Ints]:
    """A cross street's name, and its junctions with the street."""
    network = line.network
    found = partly_called(network, text, line.side_streets)
    names, junctions = names_of(network, found), line.junctions_with(found)
    if not found.any():
        raise BlockError(_why_no_crossing(line, label, text))
    is_whole = called(network, text, found).any()
    if len(names) > 1 and not is_whole and len(_places(network, junctions)) > 1:
        raise BlockError(f"{label} meets {' and '.join(sorted(names))}; say which is {text!r}")
    return names[0] if len(names) == 1 else text, junctions


def _why_no_crossing(line: StreetLine, label: str, text: str) -> str:
    network = line.network
    elsewhere = called(network, text, ~line.street)
    if elsewhere.any():
        cause = f"{text} does not meet {label}"
        apart_m = cdist(line.xy, network.middle_xy[elsewhere]).min(axis=1)
        names = _side_names(line, line.xy[np.argmin(apart_m)])
    else:
        cause = f"no street named {text!r} meets {label}"
        if close := nearest_names(network, text, line.side_streets):
            return f"{cause}; did you mean {' or '.join(map(repr, close))}?"
        names = _side_names(line, line.xy[0])
    if not names:
        return f"{cause}, nor does any named street; say {label} around LAT,LON"
    more = ", ..." if len(names) > MOST_LISTED else ""
    return f"{cause}; choose from {', '.join(names[:MOST_LISTED])}{more}"


def _side_names(line: StreetLine, xy: Floats) -> list[str]:
    """The names of a street's side streets, the nearest to a place first."""
    network, sides = line.network, np.flatnonzero(line.side_streets)
    ends = network.xy[network.tail.reshape(-1, 2)[sides]]
    order = np.argsort(np.linalg.norm(ends - xy, axis=2).min(axis=1), kind="stable")
    return list(dict.fromkeys(name for each in sides[order] if (name := network.name[each])))


def _places(network: Network, junctions: Ints) -> list[Ints]:
    """Junctions in groups, as a divided street meets another at several that lie close."""
    xy = network.xy[junctions]
    count, group = connected_components(cdist(xy, xy) <= MEDIAN_M, directed=False)
    return [junctions[group == each] for each in range(count)]


def _ends(network: Network, starts: Ints, stops: Ints) -> list[tuple[Ints, Ints]]:
    """The pairs of ends that a block may have. Both ends of a crescent are on one street."""
    if np.array_equal(starts, stops):
        places = _places(network, starts)
        return [(place, np.setdiff1d(starts, place)) for place in places if len(places) > 1]
    if len(only := np.setdiff1d(stops, starts)):
        return [(starts, only)]
    return [(np.setdiff1d(starts, stops), stops)]


def _why_none(line: StreetLine, label: str, one: str, other: str, starts: Ints, stops: Ints) -> str:
    if other == THE_END:
        return f"{label} has no end beyond {one}; name a second cross street"
    if len(_places(line.network, np.union1d(starts, stops))) == 1:
        return f"{one} and {other} meet {label} at one junction; name a street at each end"
    return (
        f"{label} does not run unbroken from {one} to {other}; "
        "give each part by its own cross streets"
    )


def _is_long_way_round(line: StreetLine, block: Block, shortest: Block) -> bool:
    """Nobody means a way that is far longer and passes more junctions."""
    passes_more = len(line.junctions_of(block)) > len(line.junctions_of(shortest))
    return passes_more and block.along_m > LONG_WAY_ROUND * shortest.along_m


def _menu(network: Network, text: str, blocks: list[Block]) -> str:
    """A line for each block: a text that stands for it alone, and how to tell it from the rest."""
    centre = np.mean([block.middle_xy for block in blocks], axis=0)
    lines = []
    for block in blocks[:MOST_LISTED]:
        side = _SIDES[round(math.atan2(*(block.middle_xy - centre)) / (math.pi / 4)) % 8]
        lat, lon = unflatten(block.middle_xy, network.origin)
        spot = Spot(round(lat, 5), round(lon, 5))
        lines.append(f"to the {side}, {block.along_m:.0f} m: {text} near {spot}")
    return "\n".join(lines)


def _distances_m(network: Network, xy: Floats) -> Floats:
    """By segment: how far it lies from a place."""
    start = network.xy[network.path]
    step = (np.roll(start, -1, axis=0) - start) * (network.piece_m > 0)[:, None]
    share = ((xy - start) * step).sum(axis=1) / np.maximum((step**2).sum(axis=1), 1e-9)
    far_m = np.hypot(*(start + np.clip(share, 0, 1)[:, None] * step - xy).T)
    return np.minimum.reduceat(far_m, network.path_at[:-1])


def _require_near(network: Network, label: str, spot: Spot, far_m: float, most_m: float) -> None:
    if far_m <= most_m:
        return
    cause = f"{spot} is {far_m:,.0f} m from {label or 'the nearest street'}"
    swapped = Spot(spot.lon, spot.lat)
    if _distances_m(network, flatten(*swapped, network.origin)).min() <= most_m:
        raise BlockError(f"{cause}; the latitude goes first: did you mean {swapped}?")
    raise BlockError(f"{cause}; give a point on the street, as latitude,longitude")
