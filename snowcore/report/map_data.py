"""What the report's map needs to know of a plan, as compact JSON for `plan.js`."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from snowcore.common.units import Units
from snowcore.report.causes import Cause
from snowcore.report.changes import Changes, done_segments
from snowcore.report.finishes import priority_name
from snowcore.report.moves import STANDING
from snowcore.report.trips import Trip
from snowcore.schemas.plan import Plan
from snowcore.streets.network import Network
from snowcore.streets.select import named

KINDS = ("drive", "side", "middle", "single", "junction", "refill", "wait")


def map_data(
    network: Network,
    plan: Plan,
    trips: Sequence[Trip],
    colours: Mapping[int | None, str],
    changes: Changes | None,
    causes: Sequence[Cause],
) -> dict[str, Any]:
    """Streets are named by their segments, which are the lines of the base map."""
    ranks = {priority: rank for rank, priority in enumerate(colours)}
    rank_of = np.full(network.segments, -1)
    for move in (move for trip in trips for move in trip.moves if move.step.action == "plough"):
        rank_of[move.arc >> 1] = ranks[move.step.priority]
    fates = ("kept", "moved", "added", "dropped")
    return {
        "makespanS": plan.summary.makespan_s,
        "resumed": plan.resumed is not None,
        "side": 1 if network.area.traffic == "right" else -1,
        "kinds": KINDS,
        "vehicles": [_vehicle(network, trip) for trip in trips],
        "priorities": [{"name": priority_name(p), "colour": c} for p, c in colours.items()],
        "priorityOf": rank_of.tolist(),
        "unserved": [_left_out(network, cause) for cause in causes],
        "closed": np.flatnonzero(named(network, network.area.closed, "closed")).tolist(),
        "doneBefore": sorted(done_segments(network, plan)),
        "changes": changes and {fate: getattr(changes, fate) for fate in fates},
    }


def _left_out(network: Network, cause: Cause) -> dict[str, Any]:
    arcs = (arc for street in cause.streets for arc in network.arcs_along(street.nodes))
    units = Units(network.area.units)
    return {
        "reason": cause.reason,
        "lines": sorted({arc >> 1 for arc in arcs}),
        "marks": [
            {"number": m.number, "lat": m.lat, "lng": m.lon, "length": units.length(m.length_m)}
            for m in cause.marks
        ],
    }


def _vehicle(network: Network, trip: Trip) -> dict[str, Any]:
    """Columns with an entry for each move. One that stands still has the arc that led to it."""
    arc = next((move.arc ^ 1 for move in trip.moves if move.arc != STANDING), 0)
    rows: list[list[int]] = []
    for number, direction in enumerate(trip.directions, start=1):
        for move in direction.moves:
            step = move.step
            kind = KINDS.index((step.sweep or "single") if step.action == "plough" else step.action)
            mid_street = rows and _is_mid_street(network, arc, move.nodes[0])
            if mid_street and move.arc in (arc, STANDING):  # the map draws whole arcs
                rows[-1][2] = round(move.end_s)
                continue
            arc = arc if move.arc == STANDING else move.arc
            rows.append([arc, kind, round(move.end_s), number])
    arcs, kinds, ends_s, numbers = np.array(rows).T
    return {
        "name": trip.route.vehicle,
        "colour": trip.colour,
        "arcs": arcs.tolist(),
        "kinds": kinds.tolist(),
        "seconds": np.diff(ends_s, prepend=0).tolist(),
        "sheetLines": np.diff(numbers, prepend=0).tolist(),
        "laps": [
            {
                "name": f"{stint.name}, {stint.lap.purpose}",
                "endS": round(stint.lap.end_s),
                "startS": round(stint.lap.start_s),
            }
            for stint in trip.stints
            if stint.lap
        ],
    }


def _is_mid_street(network: Network, arc: int, node: int) -> bool:
    return network.point_of[node] not in (network.tail[arc], network.head[arc])
