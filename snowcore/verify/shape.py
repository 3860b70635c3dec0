"""Whether a plan's routes are unbroken lines on this map, driven by this fleet."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from snowcore.schemas.plan import Plan, Route
from snowcore.verify.faults import Fault
from snowcore.verify.survey import Survey


def shape_faults(survey: Survey, plan: Plan) -> Iterator[Fault]:
    """Faults that leave nothing to replay."""
    for name, count in Counter(route.vehicle for route in plan.routes).items():
        if count > 1:
            yield Fault("vehicle", f"has {count} routes", name)
    for route in plan.routes:
        yield from _vehicle_faults(survey, route)
        yield from _step_faults(route, in_storm=plan.storm is not None)
        yield from _map_faults(survey, route)


def _vehicle_faults(survey: Survey, route: Route) -> Iterator[Fault]:
    if route.vehicle not in survey.kind_of:
        yield Fault("vehicle", "is not in the area's fleet", route.vehicle)
    elif route.type != (name := survey.area.vehicles[survey.kind_of[route.vehicle]].name):
        yield Fault("vehicle", f"is of type {name!r}, not {route.type!r}", route.vehicle)
    elif route.steps and route.vehicle in survey.area.down:
        yield Fault("vehicle", "is out of service", route.vehicle)


def _step_faults(route: Route, *, in_storm: bool) -> Iterator[Fault]:
    at = route.steps[0].nodes[0] if route.steps else None
    for number, step in enumerate(route.steps, start=1):
        moves = step.action in ("drive", "plough")
        if moves != (len(step.nodes) > 1):
            message = f"a {step.action} step needs {'two nodes or more' if moves else 'one node'}"
            yield Fault("step", message, route.vehicle, number)
        if step.interim and not (in_storm and step.action == "plough"):
            message = "only plough steps are interim, and only in a plan with a snowfall"
            yield Fault("interim", message, route.vehicle, number)
        if not step.interim and (step.action == "plough") != (step.sweep is not None):
            yield Fault("step", "plough steps, and no others, name a sweep", route.vehicle, number)
        if step.nodes[0] != at:
            message = f"starts at node {step.nodes[0]}, but the step before ends at node {at}"
            yield Fault("jump", message, route.vehicle, number)
        at = step.nodes[-1]


def _map_faults(survey: Survey, route: Route) -> Iterator[Fault]:
    lines = [step.nodes for step in route.steps]
    if lines and lines[0][0] not in survey.network.point_of:
        yield Fault("off_map", f"node {lines[0][0]} is not in the network", route.vehicle, 1)
        return
    links, step = survey.links_along(lines)
    off = np.flatnonzero(links < 0)
    for move in off[np.unique(step[off], return_index=True)[1]].tolist():
        place = move - int(np.searchsorted(step, step[move]))
        tail, head = lines[step[move]][place : place + 2]
        message = f"no street of the network leads from node {tail} to {head}"
        yield Fault("off_map", message, route.vehicle, int(step[move]) + 1)
