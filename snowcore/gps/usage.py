"""What a vehicle has used up of its salt and its shift, told from where it has stayed."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from snowcore.common.arrays import Floats
from snowcore.gps.made import Pass
from snowcore.schemas.plan import Plan
from snowcore.schemas.progress import Position
from snowcore.streets.geometry import flatten
from snowcore.streets.network import Network

SITE_M = 100.0  # a yard's size; more would take in the streets around it
SHORTEST_STAY_S = 120.0  # less would take driving past for a stay


class Stay(NamedTuple):
    """A while at a refill site or in the yard, on the plan's clock."""

    came_s: float
    left_s: float
    in_yard: bool
    driven_m: float  # by its end


def loading_nodes(plan: Plan) -> set[int]:
    """Where the plan has any vehicle load salt."""
    return {s.nodes[0] for route in plan.routes for s in route.steps if s.action == "refill"}


def sites_of(network: Network, plan: Plan, vehicle: str, loads: set[int]) -> tuple[Floats, Floats]:
    """Where a vehicle's yard is, and where else it may load, as rows of `Network.xy`."""
    kind = network.area.fleet.get(vehicle)
    ends = [r.steps[-1].nodes[-1] for r in plan.routes if r.vehicle == vehicle and r.steps]
    yard = [kind.depot] if kind and kind.depot else []
    found = []
    for places, nodes in ((yard, ends if plan.storm else []), (network.area.refills, loads)):
        given = flatten([p.lat for p in places], [p.lon for p in places], network.origin)
        points = [network.point_of[node] for node in nodes if node in network.point_of]
        found.append(np.concatenate([given, network.xy[points]]))
    return found[0], found[1]


def position_of(
    network: Network,
    plan: Plan,
    vehicle: str,
    *,
    nodes: list[int],
    stays: Sequence[Stay],
    work: Sequence[Pass],
    driven_m: float,
    seen_s: tuple[float, float],
    at_s: float,
) -> Position | None:
    """None if it has not left. `seen_s` holds the times of its first and last fix."""
    kind = network.area.fleet.get(vehicle) or network.area.vehicles[0]
    given = plan.resumed.progress.positions.get(vehicle) if plan.resumed else None
    earlier = given or Position.model_construct(nodes=[])
    loads = [stay.left_s for stay in stays if stay.left_s - stay.came_s >= kind.refill_s / 2]
    loaded_s = max(loads, default=-np.inf)
    salt_kg = network.by_rule("salt_kg_per_km", 0) * network.length_m / 1000
    spread_kg = sum(salt_kg[each.arc >> 1] for each in work if each.end_s > loaded_s)
    last_s = sum(each.end_s - each.start_s for each in work if not each.is_interim(plan))
    position = Position(
        nodes=nodes,
        salt_used_kg=spread_kg + (0 if loads else earlier.salt_used_kg),
        driven_m=earlier.driven_m + driven_m,
        worked_s=earlier.worked_s + at_s,
        ploughed_s=earlier.ploughed_s + last_s,
    )
    if not plan.storm:
        return position
    if not given:
        position.worked_s = max(at_s - seen_s[0], 0)
    for stay in (stay for stay in stays if stay.in_yard):
        is_first, is_there = stay.came_s <= seen_s[0], stay.left_s >= seen_s[1]
        if is_first and is_there and not given:
            return None
        left_s = at_s if is_there else stay.left_s
        rested_s = left_s - stay.came_s
        if is_first and earlier.rested_s is not None:
            rested_s = earlier.rested_s + left_s
        if rested_s >= 3600 * kind.rest_h or (is_first and not given):
            position.worked_s, position.driven_m = at_s - left_s, driven_m - stay.driven_m
        if is_there:
            position.rested_s = max(rested_s, 0)
            position.nodes = _into_the_yard(plan, vehicle) or nodes
    return position


def _into_the_yard(plan: Plan, vehicle: str) -> list[int] | None:
    steps = (s for route in plan.routes if route.vehicle == vehicle for s in reversed(route.steps))
    return next((step.nodes[-2:] for step in steps if len(step.nodes) > 1), None)
