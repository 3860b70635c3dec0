"""Tables of the legs from and to a fleet's depots and refill sites."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from snowcore.common.arrays import Ints
from snowcore.problem.legs import NO_LEG
from snowcore.problem.problem import Vehicle
from snowcore.problem.roads import Site
from snowcore.problem.travel import Travel


class SiteLegs(NamedTuple):
    """Vehicles of one type with the same start and end share a row."""

    outbound: Ints  # by row and state
    inbound: Ints
    idle: Ints  # by row: the leg of a route with no sweep
    to_refill: Ints  # by type, state and refill site
    from_refill: Ints
    start_to_refill: Ints  # by row and refill site


def site_legs(travel: Travel, vehicles: Sequence[Vehicle]) -> tuple[Ints, SiteLegs]:
    """Each vehicle's row, and the tables."""
    ends = [(vehicle.kind, vehicle.start, vehicle.end) for vehicle in vehicles]
    rows = tuple(sorted(set(ends)))
    refills = tuple(sorted({(v.kind, state) for v in vehicles for state in v.refills}))
    tables = travel.remembered(_tables, rows, refills)
    return np.array([rows.index(each) for each in ends]), tables


def best_refill(travel: Travel, vehicle: Vehicle, origin: int, goal: int) -> int:
    """The state at whose end to refill between two sweeps; `origin` is -1 for the route's start."""
    kind, sites = vehicle.kind, [Site(state=state) for state in vehicle.refills]
    ways = [travel.to_site(kind, site).leg for site in sites]
    legs = [
        (way[origin] if origin >= 0 else _from_start(travel, kind, vehicle.start, way))
        + travel.from_site(kind, site).leg[goal]
        for site, way in zip(sites, ways, strict=True)
    ]
    return vehicle.refills[int(np.argmin(legs))]


def _tables(
    travel: Travel, rows: Sequence[tuple[int, Site, Site]], refills: Sequence[tuple[int, int]]
) -> SiteLegs:
    inbound = np.array([travel.to_site(kind, end).leg for kind, _, end in rows])
    there, onward = travel.remembered(_refill_tables, refills)
    first = [[_from_start(travel, k, start, way) for way in there[k].T] for k, start, _ in rows]
    states = np.array([start.state for _, start, _ in rows])
    return SiteLegs(
        outbound=np.array([travel.from_site(kind, start).leg for kind, start, _ in rows]),
        inbound=inbound,
        idle=inbound[np.arange(len(rows)), states] * (states >= 0),
        to_refill=there,
        from_refill=onward,
        start_to_refill=np.array(first, np.int64),
    )


def _refill_tables(travel: Travel, refills: Sequence[tuple[int, int]]) -> tuple[Ints, Ints]:
    """Ways into a site that are left alike count as one site, which spares the search time."""
    kinds, states = travel.roads.main.shape
    sites: list[dict[bytes, tuple[Ints, Ints]]] = [{} for _ in range(kinds)]
    for kind, state in refills:
        way_in = travel.to_site(kind, Site(state=state)).leg
        way_out = travel.from_site(kind, Site(state=state)).leg
        other_way_in, _ = sites[kind].get(way_out.tobytes(), (way_in, way_out))
        sites[kind][way_out.tobytes()] = np.minimum(way_in, other_way_in), way_out
    there, onward = np.full((2, kinds, states, max(map(len, sites))), NO_LEG)
    for kind in range(kinds):
        for site, ways in enumerate(sites[kind].values()):
            there[kind, :, site], onward[kind, :, site] = ways
    return there, onward


def _from_start(travel: Travel, kind: int, start: Site, way: Ints) -> int:
    """The leg from a start to the place that `way` leads to from the end of each state."""
    if start.state >= 0:
        return int(way[start.state])
    return int(
        (travel.from_site(kind, start).leg + travel.graph(kind).drive + way).min(initial=NO_LEG)
    )
