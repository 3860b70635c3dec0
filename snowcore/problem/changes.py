"""What a re-plan changes for the drivers, and whether that is worth it."""

from collections import Counter, defaultdict
from itertools import pairwise

import numpy as np

from snowcore.common.arrays import Ints
from snowcore.common.units import Units
from snowcore.problem.problem import Problem
from snowcore.schemas.area import Area
from snowcore.schemas.plan import Plan, Resumed, Route, RouteChange
from snowcore.schemas.progress import Progress
from snowcore.streets.network import Network
from snowcore.streets.select import named

_LEAST_COST_S = 3600  # near the end of a plan, a large share is still a small gain


def resumed(
    network: Network, previous: Plan, plan: Plan, progress: Progress, so_far: Progress
) -> Resumed:
    """What a re-plan means. `progress` is on the previous plan, and `so_far` on the whole storm."""
    ahead = still_ahead(network, previous, progress)
    old, new = ({route.vehicle: route for route in each.routes} for each in (previous, plan))
    changes = []
    for name in {**old, **new}:
        had, has = (
            Counter(arc >> 1 for arc in ahead[name]),
            Counter((ploughed_arcs(network, new.get(name)) >> 1).tolist()),
        )
        gained_m, lost_m = (
            sum(network.length_m[segment] * count for segment, count in sweeps.items())
            for sweeps in (has - had, had - has)
        )
        changes.append(
            RouteChange(
                vehicle=name,
                gained_km=round(gained_m / 1000, 3),
                lost_km=round(lost_m / 1000, 3),
                left_s=round(max(old[name].time_s - progress.at_s, 0), 2) if name in old else 0,
                now_s=new[name].time_s if name in new else 0,
            )
        )
    delay_s = plan.summary.makespan_s - max(previous.summary.makespan_s - progress.at_s, 0)
    since_s = (previous.resumed.since_start_s or 0 if previous.resumed else 0) + progress.at_s
    return Resumed(
        progress=so_far, delay_s=round(delay_s, 2), changes=changes, since_start_s=since_s
    )


def is_worth_changing(area: Area, gain_s: float, cost_s: float) -> bool:
    """Whether so much less of a cost is a reason to disturb the drivers."""
    share = area.objective.worth_changing
    return gain_s > share * max(cost_s, _LEAST_COST_S)


def keeps_routes(previous: Plan, plan: Plan) -> bool:
    """Whether no driver of a re-plan gains or loses a sweep, or goes a way that is new to them."""

    def pieces(route: Route) -> set[tuple[int, int]]:
        return {pair for step in route.steps for pair in pairwise(step.nodes)}

    known = {route.vehicle: pieces(route) for route in previous.routes}
    changes = plan.resumed.changes if plan.resumed else []
    return not any(change.gained_km or change.lost_km for change in changes) and all(
        pieces(route) <= known.get(route.vehicle, set()) for route in plan.routes
    )


def shut_in(network: Network, problem: Problem, plan: Plan) -> list[str]:
    """A note for each vehicle that has left, but has no open way on from where it is."""
    closed, notes = named(network, network.area.closed, "closed"), []
    positions = plan.resumed.progress.positions if plan.resumed else {}
    routes = {route.vehicle: route for route in plan.routes}
    for vehicle in problem.vehicles:
        position, route = positions.get(vehicle.name), routes.get(vehicle.name)
        if position and position.rested_s is None and vehicle.start.state < 0:
            notes.append(
                f"{vehicle.name} has no open way on: a barrier, a limit or a one-way street shuts "
                "it in. Its driver must back out the way it came. Its route begins at its depot."
            )
        drive = next((s.nodes for s in route.steps if len(s.nodes) > 1), []) if route else []
        segments = [arc >> 1 for arc in network.arcs_along(drive) if closed[arc >> 1]]
        if segments:
            names = dict.fromkeys(network.name[each] or "an unnamed street" for each in segments)
            length = Units(network.area.units).length(network.length_m[segments].sum())
            notes.append(
                f"{vehicle.name} is cut off by a closure. Its only way out is along {length} of "
                f"{' and '.join(names)}, which is closed, and its route begins with that. "
                f"If it cannot get by, take it out of service."
            )
    return notes


def still_ahead(network: Network, plan: Plan, progress: Progress) -> dict[str, list[int]]:
    """By vehicle: the arcs of the sweeps not done. One that is goes to whoever was due first."""
    own = (s for s in progress.done if not s.interim and (s.end_s is None or s.end_s >= 0))
    done = Counter(arc for sweep in own for arc in _begun(network, sweep.nodes))
    ahead: dict[str, list[int]] = defaultdict(list)
    sweeps = [(s, r.vehicle) for r in plan.routes for s in r.steps if s.sweep and not s.interim]
    for step, name in sorted(sweeps, key=lambda sweep: sweep[0].start_s):
        for arc in _begun(network, step.nodes):
            done[arc] -= 1
            if done[arc] < 0:
                ahead[name].append(arc)
    return ahead


def _begun(network: Network, nodes: list[int]) -> list[int]:
    """The arcs that a sweep enters: one that is cut into pieces counts at its first."""
    tails = network.node_id[network.tail[arcs := network.arcs_along(nodes)]].tolist()
    return [arc for arc, tail in zip(arcs, tails, strict=True) if tail in nodes[:-1]]


def ploughed_arcs(network: Network, route: Route | None) -> Ints:
    """The arc of each of a route's sweeps, in order, but for a storm's interim passes."""
    sweeps = [s.nodes for s in (route.steps if route else []) if s.sweep and not s.interim]
    return np.array([arc for nodes in sweeps for arc in _begun(network, nodes)], np.int64)
