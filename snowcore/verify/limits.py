"""Each vehicle's hopper, shift, range and share of the work."""

from collections.abc import Iterator

import numpy as np

from snowcore.schemas.progress import Position
from snowcore.verify.faults import SLACK_S, Fault, Kind
from snowcore.verify.replay import Replay
from snowcore.verify.timing import Clock

SLACK_KG = 0.01
SLACK_M = 0.1
_FRESH = Position(nodes=[0, 0])


def limit_faults(replay: Replay, clock: Clock) -> Iterator[Fault]:
    """Limits count from the first plan's start, so a re-plan has only what is left of them."""
    yield from _salt_faults(replay)
    driven_m = replay.by_route(replay.length_m)
    ploughed_s = replay.by_route((clock.arrives_s - clock.leaves_s) * replay.ploughs)
    for index, route in enumerate(replay.plan.routes):
        vehicle, used = replay.network.area.vehicles[replay.kinds[index]], replay.position(index)
        if used and not ploughed_s[index]:
            continue  # whatever it has used up, it may drive home
        used = used or _FRESH
        limits: list[tuple[Kind, str, float, float]] = [
            ("shift", "shift_h", (used.worked_s + replay.route_s[index]) / 3600, SLACK_S / 3600),
            ("distance", "max_km", (used.driven_m + driven_m[index]) / 1000, SLACK_M / 1000),
            ("work", "max_work_h", (used.ploughed_s + ploughed_s[index]) / 3600, SLACK_S / 3600),
        ]
        for kind, key, amount, slack in limits:
            if (limit := getattr(vehicle, key)) and amount > limit + slack:
                yield Fault(kind, f"needs {key} = {amount:.4f}, and has {limit:g}", route.vehicle)


def _salt_faults(replay: Replay) -> Iterator[Fault]:
    area, step_kg = replay.network.area, replay.by_step(replay.salt_kg)
    used_kg = [
        (replay.position(route) or _FRESH).salt_used_kg for route in range(len(replay.kinds))
    ]
    refills = replay.action == "refill"
    has_hopper = np.array([v.salt_kg is not None for v in area.vehicles])[replay.kinds]
    for step in np.flatnonzero(refills | (has_hopper[replay.step_route] & (step_kg > 0))).tolist():
        route = replay.step_route[step]
        kind = replay.kinds[route]
        vehicle = area.vehicles[kind]
        if refills[step]:
            used_kg[route] = 0
            sites = [*area.refills, *filter(None, [vehicle.depot])]
            if not any(replay.rules.snaps_to(kind, site, replay.point[step]) for site in sites):
                node = replay.steps[step].nodes[0]
                yield replay.fault("refill", step, f"refills at node {node}, which has no salt")
            continue
        used_kg[route] += step_kg[step]
        if used_kg[route] > vehicle.salt_kg + SLACK_KG:
            message = f"has spread {used_kg[route]:.1f} kg of salt from {vehicle.salt_kg:g} kg"
            yield replay.fault("salt", step, message)
            used_kg[route] = -np.inf  # one fault for each load
