"""What only a storm plan has: interim passes, the snow's end, and the figures of its cost."""

from collections.abc import Iterator

import numpy as np

from snowcore.common.arrays import Flags
from snowcore.schemas.plan import StormFigures
from snowcore.verify.faults import SLACK_S, Fault
from snowcore.verify.replay import Replay
from snowcore.verify.snow import Snow
from snowcore.verify.spells import Spells, spells
from snowcore.verify.sweeps import lanes_of
from snowcore.verify.timing import Clock

NOTICED_S = 60  # a lane that is overdue for less is not counted in `overdue_km`
_SLACK_BY_UNIT = {"s": 1.0, "cm": 0.06}
_SLACK = 0.01  # for hours and kilometres


def storm_faults(replay: Replay, clock: Clock) -> Iterator[Fault]:
    """A plain plan has none."""
    storm, snow = replay.plan.storm, replay.snow
    if storm is None or snow is None:
        return
    lanes, cleared = lanes_of(replay.survey)
    no_lane = (lanes[cleared[replay.link]] == 0) | (replay.sweep == "middle")[replay.step]
    message = "makes an interim pass of {street}, where there is no such lane to clear"
    yield from replay.faults("interim", replay.ploughs & ~replay.clears & no_lane, message)
    early = replay.clears & (replay.start_s[replay.step] + SLACK_S < snow.ends_s)
    message = f"begins the last clearing of {{street}} before the snow ends, at {snow.ends_s:.1f} s"
    yield from replay.faults("snow_end", early, message)
    yield from _busy_faults(replay)
    yield from _figure_faults(replay, clock, storm, snow)


def _busy_faults(replay: Replay) -> Iterator[Fault]:
    for index, route in enumerate(replay.plan.routes):
        if route.steps and (position := replay.position(index)):
            waits_s = route.steps[0].end_s if route.steps[0].action == "wait" else 0
            if waits_s + SLACK_S < position.busy_s:
                message = f"sets off at {waits_s:.1f} s, but is busy until {position.busy_s:.1f} s"
                yield Fault("time", message, route.vehicle, 1)


def _figure_faults(
    replay: Replay, clock: Clock, storm: StormFigures, snow: Snow
) -> Iterator[Fault]:
    area, summary = replay.network.area, replay.plan.summary
    weights, priority = area.objective, replay.survey.priority
    cases = [spells(replay, clock, snow, worst=worst) for worst in (False, True)]
    weight = weights.overdue_falloff ** (priority - 1.0)
    overdue = np.array([c.length_km * c.overdue_s @ weight[c.segment] / 3600 for c in cases])
    working = ~replay.in_yard
    work_h = (replay.end_s - replay.start_s)[working].sum() / 3600
    # A wait that ends a route may count or not.
    back_s = np.array([replay.end_s[working].max(initial=0), replay.route_s.max(initial=0)])
    after_h = np.maximum(back_s - snow.ends_s, 0) / 3600
    fleet_weight = weights.finish_after * len(area.fleet)
    cost = weights.overdue * overdue + weights.work * work_h + fleet_weight * after_h

    yield from _misstated("storm.snow_ends_s", storm.snow_ends_s, snow.ends_s)
    yield from _misstated("summary.overdue", summary.overdue, *overdue)
    yield from _misstated("summary.work_h", summary.work_h, work_h)
    yield from _misstated("summary.finish_after_h", summary.finish_after_h, *after_h)
    yield from _misstated("summary.storm_cost", summary.storm_cost, *cost)
    for number, service in enumerate(storm.service, start=1):
        best, worst = (
            _service(case, priority[case.segment] == service.priority, worst=case is cases[1])
            for case in cases
        )
        for key in best:
            name = f"storm.service[{number}].{key}"
            yield from _misstated(name, getattr(service, key), best[key], worst[key])
    reached = cost[1] if summary.storm_cost is None else summary.storm_cost
    if (bound := summary.lower_bound.storm_cost or 0) > reached + _SLACK:
        message = f"summary.lower_bound.storm_cost is {bound:.2f}, above the plan's {reached:.2f}"
        yield Fault("bound", message)


def _service(case: Spells, picked: Flags, *, worst: bool) -> dict[str, float]:
    noticed = np.flatnonzero(picked & (case.overdue_s >= NOTICED_S))
    _, once, count = np.unique(case.link[noticed], return_index=True, return_counts=True)
    # Two late spells of a link with two lanes may be those of one lane, or of both.
    lanes = np.minimum(count, case.lanes[noticed[once]]) if worst else 1
    return {
        "deepest_cm": case.depth_cm[picked].max(initial=0),
        "overdue_km_h": case.length_km[picked] @ case.overdue_s[picked] / 3600,
        "overdue_km": (lanes * case.length_km[noticed[once]]).sum(),
        "longest_s": case.overdue_s[picked].max(initial=0),
    }


def _misstated(name: str, stated: float | None, *true: float) -> Iterator[Fault]:
    """`true` is one amount, or the least and the most."""
    slack = _SLACK_BY_UNIT.get(name.rpartition("_")[2], _SLACK)
    if stated is not None and not min(true) - slack <= stated <= max(true) + slack:
        amounts = " to ".join(dict.fromkeys(f"{each:.2f}" for each in true))
        yield Fault("figure", f"{name} is {stated:.2f}, but the replay gives {amounts}")
