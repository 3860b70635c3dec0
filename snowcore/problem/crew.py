"""The area's vehicles, placed on the roads."""

import math

from snowcore.problem.depots import require_near, snap, stopping_points
from snowcore.problem.problem import Vehicle
from snowcore.problem.roads import Roads, Site
from snowcore.schemas.errors import InputError
from snowcore.streets.network import Network


def crew(network: Network, roads: Roads) -> tuple[Vehicle, ...]:
    """The vehicles in service."""
    area = network.area
    if not area.fleet:
        raise InputError(f"{area.source}: down: every vehicle is out of service")
    for number, place in enumerate(area.refills, start=1):
        require_near(network, place, f"refills[{number}]")
    vehicles = []
    for kind, spec in enumerate(area.vehicles):
        main = roads.main_arcs[kind]
        if not main.any():  # with no round trip to drive, these vehicles can only stand
            names = (name for name in spec.names if name not in area.down)
            vehicles += [
                Vehicle(name=name, kind=kind, start=Site(0), end=Site(0)) for name in names
            ]
            continue
        sites = [snap(network, kind, main, place) for place in area.refills]
        if spec.depot:
            require_near(network, spec.depot, f"vehicles[{kind + 1}].depot")
            depot = snap(network, kind, main, spec.depot)
            sites.append(depot)
        else:
            depot = int(stopping_points(network, kind, main)[0])
        refills = {int(state) for site in sites for state in roads.arriving(kind, site)}
        vehicles += [
            Vehicle(
                name=name,
                kind=kind,
                start=Site(depot),
                end=Site(depot),
                roams=spec.depot is None,
                hopper=spec.salt_kg or math.inf,
                refills=tuple(sorted(refills)) if spec.salt_kg else (),
                refill_s=spec.refill_s,
                shift_s=3600 * (spec.shift_h or math.inf),
                range_m=1000 * (spec.max_km or math.inf),
                least_work_s=3600 * spec.min_work_h,
                most_work_s=3600 * (spec.max_work_h or math.inf),
                rest_s=3600 * spec.rest_h,
            )
            for name in spec.names
            if name not in area.down
        ]
    return tuple(vehicles)
