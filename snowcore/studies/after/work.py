"""Hours, kilometres and salt, of passes that were made or planned."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from snowcore.schemas.plan import Plan, Route
from snowcore.streets.network import Network
from snowcore.studies.after.lanes import Sweep

BREAK_S = 3600  # a longer gap between two passes is no work


@dataclass(frozen=True)
class Work:
    """What one vehicle did, or several."""

    first_s: float | None
    last_s: float | None
    work_s: float
    plough_m: float
    salt_kg: float


def work_of(sweeps: Sequence[Sweep]) -> Work:
    """Each vehicle works from its first pass to its last, but for long breaks."""
    driven = sorted((each for each in sweeps if each.vehicle), key=lambda each: each.start_s)
    work_s, reached_s = 0.0, dict[str | None, float]()
    for sweep in driven:
        before_s = reached_s.get(sweep.vehicle, sweep.start_s)
        since_s = before_s if sweep.start_s - before_s <= BREAK_S else sweep.start_s
        work_s += max(sweep.end_s - since_s, 0)
        reached_s[sweep.vehicle] = max(sweep.end_s, before_s)
    return Work(
        driven[0].start_s if driven else None,
        max(reached_s.values(), default=None),
        work_s,
        sum(each.length_m for each in driven),
        sum(each.salt_kg for each in driven),
    )


def by_vehicle(sweeps: Sequence[Sweep]) -> dict[str, list[Sweep]]:
    """The sweeps of each vehicle that made any."""
    found = defaultdict(list)
    for sweep in sweeps:
        if sweep.vehicle:
            found[sweep.vehicle].append(sweep)
    return dict(found)


def planned_sweeps(network: Network, plan: Plan, start_s: float) -> list[Sweep]:
    """A plan's passes, its second 0 being `start_s`."""
    sweeps = []
    salt = network.by_rule("salt_kg_per_km", 0.0)
    for route in plan.routes:
        for step in route.steps:
            if step.sweep:
                rates = [salt[arc >> 1] for arc in network.arcs_along(step.nodes)[:1]]
                salt_kg = float(sum(rates)) * step.length_m / 1000
                times_s = (start_s + step.start_s, start_s + step.end_s)
                figures = (*times_s, step.length_m, salt_kg)
                sweeps.append(
                    Sweep(step.nodes, step.sweep, *figures, route.vehicle, "plan", not step.interim)
                )
    return sweeps


def driven_m(route: Route, plough_m: float) -> float:
    """How far a route goes until so much of it is ploughed; all of it, once all is."""
    if plough_m + 1 >= sum(step.length_m for step in route.steps if step.sweep):
        return sum(step.length_m for step in route.steps)
    total_m = 0.0
    for step in route.steps:
        if plough_m <= 1:
            break
        total_m += min(step.length_m, plough_m) if step.sweep else step.length_m
        plough_m -= step.length_m if step.sweep else 0
    return total_m
