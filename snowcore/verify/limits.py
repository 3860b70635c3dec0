"""Each vehicle's hopper, shift, range and share of the work."""

from collections.abc import Iterator

import numpy as np

from snowcore.common.arrays import Ints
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
    yield from _shift_faults(replay)
    cleared_s = replay.by_route((clock.arrives_s - clock.leaves_s) * replay.clears)
    for route in np.flatnonzero(cleared_s).tolist():
        work_s = (replay.position(route) or _FRESH).ploughed_s + cleared_s[route]
        yield from _over(replay, route, "work", "max_work_h", work_s / 3600)


def _shift_faults(replay: Replay) -> Iterator[Fault]:
    driven_m = replay.by_step(replay.length_m)
    for route in range(len(replay.kinds)):
        for steps, used in _shifts(replay, route):
            working = steps[~replay.in_yard[steps]]
            if not len(working) or (used and "plough" not in replay.action[steps]):
                continue  # whatever it has used up, it may drive home
            used, begins_s = used or _FRESH, replay.start_s[steps[0]]
            shift_h = (used.worked_s + replay.end_s[working[-1]] - begins_s) / 3600
            driven_km = (used.driven_m + driven_m[steps].sum()) / 1000
            when = f", in the shift from {begins_s:.0f} s" if replay.snow else ""
            yield from _over(replay, route, "shift", "shift_h", shift_h, when)
            yield from _over(replay, route, "distance", "max_km", driven_km, when)


def _shifts(replay: Replay, route: int) -> Iterator[tuple[Ints, Position | None]]:
    """The steps of each shift, and what it had used up if it began before this plan."""
    steps, used = np.arange(*replay.first_step[route : route + 2]), replay.position(route)
    rest_s = 3600 * replay.network.area.vehicles[replay.kinds[route]].rest_h - SLACK_S
    waited_s = replay.end_s[steps] - replay.start_s[steps]
    waited_s[:1] += (used.rested_s or 0) if used else np.inf
    rests = np.flatnonzero(replay.in_yard[steps] & (waited_s >= rest_s))
    if used and replay.rests(route) and (used.rested_s or 0) >= rest_s:
        used = None
    first, *later = np.split(steps, rests)
    yield first, used
    yield from ((each[1:], None) for each in later)


def _over(
    replay: Replay, route: int, kind: Kind, key: str, amount: float, when: str = ""
) -> Iterator[Fault]:
    limit = getattr(replay.network.area.vehicles[replay.kinds[route]], key)
    if limit and amount > limit + (SLACK_M / 1000 if key == "max_km" else SLACK_S / 3600):
        message = f"needs {key} = {amount:.4f}, and has {limit:g}{when}"
        yield Fault(kind, message, replay.plan.routes[route].vehicle)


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
