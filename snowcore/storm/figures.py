"""A storm plan's figures, from its steps."""

import numpy as np

from snowcore.common.arrays import Floats
from snowcore.problem.build import priorities
from snowcore.schemas.plan import Outlook, Plan, Service
from snowcore.snow.curve import HOUR_S, Curve
from snowcore.snow.depth import Spells, plan_spells
from snowcore.storm.lanes import overdue_weights
from snowcore.streets.network import Network

HEAVIER, EARLIER_S = 1.5, 2 * HOUR_S
_NOTICED_S = 60  # a lane that is overdue by less is not named
_MOST_STREETS = 5


def set_figures(network: Network, plan: Plan, curve: Curve) -> None:
    """The cost and its parts, the service, and how the plan fares in two other snowfalls."""
    assert plan.storm
    objective, summary, spells = network.area.objective, plan.summary, plan_spells(network, plan)
    overdue, plan.storm.service = _service(network, spells, curve)
    steps = ((step, route.steps[-1].nodes[-1:]) for route in plan.routes for step in route.steps)
    work_s = sum(s.end_s - s.start_s for s, yard in steps if s.action != "wait" or s.nodes != yard)
    after_s = max(summary.makespan_s - plan.storm.snow_ends_s, 0)
    cost_s = objective.work * work_s + objective.finish_after * len(network.area.fleet) * after_s
    cost_s += objective.overdue * overdue * HOUR_S
    summary.objective, summary.storm_cost = round(cost_s, 2), round(cost_s / HOUR_S, 3)
    summary.overdue, summary.work_h = round(overdue, 3), round(work_s / HOUR_S, 3)
    summary.finish_after_h = round(after_s / HOUR_S, 3)
    last_s = spells.to_s[np.diff(spells.arc, append=-1) != 0].min(initial=np.inf)
    for case, other in (("heavier", curve.times(HEAVIER)), ("earlier", curve.earlier(EARLIER_S))):
        overdue, service = _service(network, spells, other)
        left_cm = round(other.total_cm - float(other.by(last_s)), 1)
        outlook = {"case": case, "overdue": round(overdue, 3), "service": service}
        plan.storm.outlooks.append(Outlook.model_validate({**outlook, "left_cm": left_cm}))


def _service(network: Network, spells: Spells, curve: Curve) -> tuple[float, list[Service]]:
    """The weighted lane-km hours overdue, and each priority's figures."""
    segment, overdue_s = spells.arc >> 1, spells.overdue_s(network, curve)
    priority, deepest_cm = priorities(network)[segment], spells.deepest_cm(curve)
    km_h = network.length_m[segment] / 1000 * overdue_s / HOUR_S
    lane = np.arange(len(segment)) % np.maximum(network.sides[spells.arc], 1)  # they take turns
    service = []
    for level in np.unique(priority).tolist():
        own = priority == level
        late = own & (overdue_s >= _NOTICED_S)
        arcs, _ = np.unique([spells.arc[late], lane[late]], axis=1)
        service.append(
            Service(
                priority=level,
                deepest_cm=round(deepest_cm[own].max(), 1),
                overdue_km_h=round(km_h[own].sum(), 3),
                overdue_km=round(network.length_m[arcs >> 1].sum() / 1000, 3),
                longest_s=round(overdue_s[own].max(), 1),
                streets=_worst(network, segment[late].tolist(), km_h[late]),
            )
        )
    return float(overdue_weights(network)[segment] @ overdue_s / HOUR_S), service


def _worst(network: Network, segments: list[int], km_h: Floats) -> list[str]:
    sums: dict[str, float] = {}
    for segment, amount in zip(segments, km_h.tolist(), strict=True):
        if name := network.name[segment]:
            sums[name] = sums.get(name, 0) + amount
    return sorted(sums, key=lambda name: -sums[name])[:_MOST_STREETS]
