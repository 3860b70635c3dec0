"""The streets around a route with their legal turns, by which a cab finds its own way back."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from snowcore.common.arrays import Floats, Ints
from snowcore.report.directions import ROUNDABOUT
from snowcore.report.signposts import Manoeuvre, Signposts
from snowcore.report.turning_words import TURN_ROUND
from snowcore.schemas.area import VehicleType
from snowcore.streets.network import Network
from snowcore.streets.select import named

AROUND_M = 800  # farther leads back from farther off, and sends the phone more
LEAVE_ROUNDABOUT = "Leave the roundabout"
TURN_WORDS = [Manoeuvre.STRAIGHT.value, TURN_ROUND, ROUNDABOUT, LEAVE_ROUNDABOUT]
TURN_WORDS += [each.value for each in Manoeuvre if each != Manoeuvre.STRAIGHT]


def packed(xy: Floats) -> list[int]:
    """Places as steps in decimetres."""
    steps = np.diff(np.rint(xy * 10).astype(np.int64), axis=0, prepend=0)
    return np.asarray(steps, np.int64).ravel().tolist()


def segments_around(network: Network, route_xy: Floats) -> Ints:
    """The segments that come near any of these places, in order."""
    far_m, _ = KDTree(np.unique(route_xy, axis=0)).query(network.xy, distance_upper_bound=AROUND_M)
    near = np.isfinite(far_m)[network.path]
    return np.flatnonzero(np.logical_or.reduceat(near, network.path_at[:-1]))


def renumbered(segments: Ints, arcs: Ints) -> Ints:
    """The numbers that arcs have among these segments alone."""
    return 2 * np.searchsorted(segments, arcs >> 1) + (arcs & 1)


def street_data(
    signposts: Signposts, vehicle: VehicleType, segments: Ints, closed: Sequence[str]
) -> dict[str, Any]:
    """For `cab_streets.js`. As in the turn graph, state `a` is arc `a`, and copies follow."""
    network, turns = signposts.network, signposts.network.turns
    is_sent = np.isin(turns.arc >> 1, segments)
    usable = network.usable_turns(vehicle, named(network, closed, "closed"))
    usable &= is_sent[turns.source] & is_sent[turns.target]
    source, target, number = turns.source[usable], turns.target[usable], np.cumsum(is_sent) - 1
    pairs = zip(turns.arc[source].tolist(), turns.arc[target].tolist(), strict=True)
    words = np.array([TURN_WORDS.index(_word(signposts, *pair)) for pair in pairs], np.int64)
    points = [network.points(2 * segment) for segment in segments.tolist()]
    names, name_of = np.unique([network.name[each] for each in segments], return_inverse=True)
    return {
        "points": packed(network.xy[np.concatenate(points)]),
        "sizes": [len(each) for each in points],
        "names": names.tolist(),
        "nameOf": name_of.tolist(),
        "stateArcs": renumbered(segments, turns.arc[is_sent]).tolist(),
        "turns": np.column_stack([number[source], number[target], words]).ravel().tolist(),
        "turnWords": TURN_WORDS,
    }


def _word(signposts: Signposts, before: int, arc: int) -> str:
    if arc == before ^ 1:
        return TURN_ROUND
    if signposts.is_roundabout(before):
        return Manoeuvre.STRAIGHT if signposts.is_roundabout(arc) else LEAVE_ROUNDABOUT
    return ROUNDABOUT if signposts.is_roundabout(arc) else signposts.manoeuvre(before, arc)
