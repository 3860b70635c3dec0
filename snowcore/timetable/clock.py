"""How far a plan has come, if the vehicles keep to it."""

import math
from itertools import pairwise

from snowcore.schemas.plan import Plan, Route, Step
from snowcore.schemas.progress import DoneSweep, Position, Progress
from snowcore.streets.network import Network

_TRAIL_NODES = 60  # enough to tell whether a vehicle is inside a ban through several ways
_ROUNDING_S = 0.05


def progress_by_clock(network: Network, plan: Plan, at_s: float) -> Progress:
    """What is done `at_s` seconds into the plan. A vehicle first reaches the end of its street."""
    progress = Progress(at_s=max(at_s, 0), source="clock")
    salt_kg_per_m = network.by_rule("salt_kg_per_km", 0.0) / 1000
    before = plan.resumed.progress.positions if plan.resumed else {}
    for name, earlier in before.items():
        rested_s = None if earlier.rested_s is None else earlier.rested_s + progress.at_s
        progress.positions[name] = earlier.model_copy(update={"rested_s": rested_s, "busy_s": 0})
    rest_h = {vehicle.name: vehicle.rest_h for vehicle in network.area.vehicles}
    for route in plan.routes:
        used = before.get(route.vehicle) or Position.model_construct(nodes=[], rested_s=math.inf)
        used, made = used.model_copy(), _steps_made(network, route, at_s)
        for step in made:
            if plan.storm and step.action == "wait" and step.nodes == route.steps[-1].nodes[-1:]:
                _rest(used, min(step.end_s, at_s) - step.start_s, rest_h.get(route.type, math.inf))
                continue
            _make(used, step)
            if step.sweep and (arcs := network.arcs_along(step.nodes)):
                progress.done.append(done_sweep(route.vehicle, step))
                used.salt_used_kg += salt_kg_per_m[arcs[0] >> 1] * step.length_m
            elif step.action == "junction":
                progress.junctions.append(step.nodes[0])
        if plan.storm and made:
            _stand(used, route, made[-1], at_s, rest_h.get(route.type, math.inf))
        if len(used.nodes) > 1:
            progress.positions[route.vehicle] = used
    return progress


def done_sweep(vehicle: str, step: Step) -> DoneSweep:
    """A plough step, made as planned."""
    return DoneSweep(vehicle=vehicle, **step.model_dump(include=set(DoneSweep.model_fields)))


def _make(used: Position, step: Step) -> None:
    seconds = step.end_s - step.start_s
    used.nodes = [*used.nodes[:-1], *step.nodes][-_TRAIL_NODES:]
    used.driven_m += step.length_m
    used.worked_s += seconds
    used.ploughed_s += seconds * bool(step.sweep and not step.interim)
    used.salt_used_kg *= step.action != "refill"
    used.rested_s = None if len(step.nodes) > 1 or used.rested_s is None else 0


def _rest(used: Position, seconds: float, rest_h: float) -> None:
    """Wait in the yard. That is part of the shift, until it is long enough to end it."""
    used.rested_s = (used.rested_s or 0) + seconds
    used.worked_s += seconds
    if used.rested_s >= 3600 * rest_h - _ROUNDING_S:
        used.worked_s = used.driven_m = 0


def _stand(used: Position, route: Route, last: Step, at_s: float, rest_h: float) -> None:
    """Settle what a vehicle in a storm is busy with, or how long it has been back."""
    ahead_s = max(last.end_s - at_s, 0)
    used.busy_s = 0 if last.action == "wait" else ahead_s
    if used.rested_s is None or last.action != "wait":
        used.worked_s -= ahead_s
    if at_s >= route.steps[-1].end_s:
        _rest(used, at_s - route.steps[-1].end_s, rest_h)


def _steps_made(network: Network, route: Route, at_s: float) -> list[Step]:
    """The steps begun before a moment, with a drive cut at the end of the street it is on."""
    count = sum(step.start_s < at_s for step in route.steps)
    while 0 < count < len(route.steps) and not _ends_segment(network, route.steps[:count]):
        count += 1
    made = route.steps[:count]
    if made and made[-1].action == "drive" and made[-1].end_s > at_s:
        made[-1] = _cut_drive(network, made[-1], at_s)
    return made


def _ends_segment(network: Network, steps: list[Step]) -> bool:
    nodes = next((step.nodes for step in reversed(steps) if len(step.nodes) > 1), None)
    arcs = network.arcs_along(nodes[-2:]) if nodes else []
    return not (nodes and arcs) or network.nodes(arcs[0])[-1] == nodes[-1]


def _cut_drive(network: Network, step: Step, at_s: float) -> Step:
    if not all(pair in network.arc_of for pair in pairwise(step.nodes)):
        return step
    seconds = step.end_s - step.start_s
    nodes, length_m = step.nodes[:1], 0.0
    for arc in network.arcs_along(step.nodes):
        nodes += network.nodes(arc)[1:]
        length_m += network.length_m[arc >> 1]
        if length_m >= step.length_m * (at_s - step.start_s) / seconds:
            break
    end_s = step.start_s + seconds * length_m / max(step.length_m, length_m, 1e-9)
    return step.model_copy(update={"nodes": nodes, "length_m": length_m, "end_s": end_s})
