"""The network as the matcher's kernels see it, with a grid for finding the streets near a fix."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from snowcore.common.arrays import Flags, Floats, Ints, kernel, offsets, step
from snowcore.schemas.area import VehicleType
from snowcore.streets.network import Network

CELL_M = 50.0  # smaller cells hold fewer streets, but more must be looked in
MOST_CELLS = 2000  # along a side; a larger map gets larger cells
MOST_NEAR = 10  # streets tried for each fix; more helps only at tangled junctions
SAME_PLACE_M = 40.0  # a street that bends back is near a fix twice, if farther apart than this
SNAP_M = 15.0  # enough for a street that was redrawn, and too little for the next one
TURN_COST = (0.0, 0.0, 0.3, 0.3, 2.0)  # by `Turn`, as negative log probabilities
# More sends a vehicle the long way round a gate that stood open; less, through every bollard.
OBSTACLE_COST = 5.0


class StreetIndex(NamedTuple):
    """Arrays only. A *place* is an index in `Network.path`, and names the piece that follows."""

    xy: Floats  # by place
    along_m: Floats  # by place, from its segment's start
    segment: Ints  # by place
    corner_xy: Floats  # the grid's south-west corner
    cell_m: float
    columns: int
    rows: int
    cell_at: Ints  # the pieces in cell `c` are `cell_pieces[cell_at[c]:cell_at[c + 1]]`
    cell_pieces: Ints
    length_m: Floats  # by segment
    legal: Flags  # by arc
    states_at: Ints  # the states of arc `a` are `states[states_at[a]:states_at[a + 1]]`
    states: Ints
    arc: Ints  # by state; this and the rest as in `TurnGraph`
    first_turn: Ints
    target: Ints
    turn_cost: Floats


def counted(counts: Ints) -> tuple[Ints, Ints]:
    """Each index repeated by its count, and the number of each repeat."""
    index = np.repeat(np.arange(len(counts)), counts)
    return index, np.arange(len(index)) - (np.cumsum(counts) - counts)[index]


def build_roads(network: Network) -> StreetIndex:
    """Index a network for matching."""
    xy = network.xy[network.path]
    segment, _ = counted(np.diff(network.path_at))
    run_m = np.cumsum(network.piece_m) - network.piece_m
    corner_xy = xy.min(axis=0)
    cell_m = max(CELL_M, float(np.ptp(xy, axis=0).max()) / MOST_CELLS)
    columns, rows = (np.ptp(xy, axis=0) // cell_m).astype(int) + 1

    # A piece is entered in the cell of every point along it, a fifth of a cell apart.
    pieces = np.flatnonzero(segment[:-1] == segment[1:])
    steps = (5 * network.piece_m[pieces] / cell_m).astype(np.int64) + 1
    index, number = counted(steps + 1)
    piece = pieces[index]
    points = xy[piece] + (xy[piece + 1] - xy[piece]) * (number / steps[index])[:, None]
    column, row = np.clip((points - corner_xy) // cell_m, 0, [columns - 1, rows - 1]).T
    entries = np.unique((row * columns + column).astype(np.int64) * len(xy) + piece)
    turns = network.turns
    return StreetIndex(
        xy=xy,
        along_m=run_m - run_m[network.path_at[segment]],
        segment=segment,
        corner_xy=corner_xy,
        cell_m=cell_m,
        columns=int(columns),
        rows=int(rows),
        cell_at=offsets(entries // len(xy), columns * rows),
        cell_pieces=entries % len(xy),
        length_m=network.length_m,
        legal=network.legal,
        states_at=offsets(turns.arc, 2 * network.segments),
        states=np.argsort(turns.arc, kind="stable"),
        arc=turns.arc,
        first_turn=turns.first_turn,
        target=turns.target,
        turn_cost=np.take(TURN_COST, turns.kind),
    )


def turn_costs(network: Network, vehicles: Sequence[VehicleType]) -> Floats:
    """By turn, for a vehicle of one of these types. What stops them all is unlikely, not barred."""
    turns = network.turns
    before, into = turns.arc[turns.source], turns.arc[turns.target]
    stops = np.all([network.stops(vehicle) for vehicle in vehicles], axis=0)
    too_large = np.all([network.keeps_off(vehicle) for vehicle in vehicles], axis=0)
    passes = stops[network.tail[into]] & (into != before ^ 1)
    enters = too_large[into >> 1] & ~too_large[before >> 1]
    return np.take(TURN_COST, turns.kind) + OBSTACLE_COST * (passes | enters)


NEAR = np.dtype([("piece", "i8"), ("along_m", "f8"), ("off_m", "f8")])


@step
def streets_near(roads: StreetIndex, x: float, y: float, radius_m: float, near: np.ndarray) -> int:
    """Fill `near`, of type `NEAR`, with the closest point of each close street. Returns a count."""
    xy, along_m, segment = roads.xy, roads.along_m, roads.segment
    east, north = (x - roads.corner_xy[0]) / roads.cell_m, (y - roads.corner_xy[1]) / roads.cell_m
    reach = radius_m / roads.cell_m + 0.1
    first_column, end_column = max(int(east - reach), 0), min(int(east + reach) + 1, roads.columns)
    count = 0
    if first_column >= end_column:
        return count
    for row in range(max(int(north - reach), 0), min(int(north + reach) + 1, roads.rows)):
        cells = row * roads.columns
        for entry in range(roads.cell_at[cells + first_column], roads.cell_at[cells + end_column]):
            piece = roads.cell_pieces[entry]
            dx, dy = xy[piece + 1, 0] - xy[piece, 0], xy[piece + 1, 1] - xy[piece, 1]
            px, py = x - xy[piece, 0], y - xy[piece, 1]
            share = min(max((px * dx + py * dy) / (dx * dx + dy * dy + 1e-12), 0.0), 1.0)
            off_m = np.sqrt((px - share * dx) ** 2 + (py - share * dy) ** 2)
            if off_m <= radius_m:
                at_m = along_m[piece] + share * (along_m[piece + 1] - along_m[piece])
                count = _keep_closest(near, count, segment, piece, at_m, off_m)
    return count


@step
def _keep_closest(
    near: np.ndarray, count: int, segment: Ints, piece: int, along_m: float, off_m: float
) -> int:
    """A point competes with the one kept for the same place, else with the farthest if full."""
    rival, same_place = 0, False
    for slot in range(count):
        same_street = segment[near[slot].piece] == segment[piece]
        if same_street and abs(near[slot].along_m - along_m) < SAME_PLACE_M:
            rival, same_place = slot, True
            break
        if near[slot].off_m > near[rival].off_m:
            rival = slot
    if not same_place and count < len(near):
        rival, count = count, count + 1
    elif near[rival].off_m <= off_m:
        return count
    near[rival].piece, near[rival].along_m, near[rival].off_m = piece, along_m, off_m
    return count


@kernel
def distances_to_streets(roads: StreetIndex, xy: Floats, radius_m: float) -> Floats:
    """Metres from each point to the nearest street; infinite beyond the radius."""
    off_m, near = np.full(len(xy), np.inf), np.empty(1, NEAR)
    for point in range(len(xy)):
        if streets_near(roads, xy[point, 0], xy[point, 1], radius_m, near):
            off_m[point] = near[0].off_m
    return off_m


@kernel
def arcs_at(roads: StreetIndex, xy: Floats, heading_degrees: Floats) -> Ints:
    """The nearest legal arc that passes each point in about that direction, or -1."""
    arcs, near = np.full(len(xy), -1), np.empty(MOST_NEAR, NEAR)
    for point in range(len(xy)):
        heading = np.radians(heading_degrees[point])
        best_m = np.inf
        for slot in range(streets_near(roads, xy[point, 0], xy[point, 1], SNAP_M, near)):
            piece = near[slot].piece
            dx = roads.xy[piece + 1, 0] - roads.xy[piece, 0]
            dy = roads.xy[piece + 1, 1] - roads.xy[piece, 1]
            cosine = (dx * np.sin(heading) + dy * np.cos(heading)) / (np.hypot(dx, dy) + 1e-12)
            arc = 2 * roads.segment[piece] + (cosine < 0)
            if abs(cosine) > 0.7 and roads.legal[arc] and near[slot].off_m < best_m:
                arcs[point], best_m = arc, near[slot].off_m
    return arcs


def locate(network: Network, arcs: Ints, along_m: Floats) -> tuple[Floats, Floats, Floats]:
    """The latitude, longitude and compass heading at some metres along each arc."""
    segment, backwards = arcs >> 1, arcs & 1
    run_m = np.cumsum(network.piece_m) - network.piece_m
    first, last = network.path_at[segment], network.path_at[segment + 1] - 2
    at_m = run_m[first] + np.where(backwards, network.length_m[segment] - along_m, along_m)
    piece = np.clip(np.searchsorted(run_m, at_m, side="right") - 1, first, last)
    share = (at_m - run_m[piece]) / np.maximum(network.piece_m[piece], 1e-9)
    start, end = network.path[piece], network.path[piece + 1]
    lat, lon = (x[start] + share * (x[end] - x[start]) for x in (network.lat, network.lon))
    east, north = (network.xy[end] - network.xy[start]).T
    return lat, lon, (np.degrees(np.arctan2(east, north)) + 180 * backwards) % 360
