"""Whether the figures that a plan states are those of its steps."""

from collections.abc import Iterator, Mapping

import numpy as np
from pydantic import BaseModel

from snowcore.verify.faults import SLACK_S, Fault
from snowcore.verify.replay import Replay

_SLACK_BY_UNIT = {"s": SLACK_S, "km": 0.01, "kg": 0.1}


def figure_faults(replay: Replay) -> Iterator[Fault]:
    """An optional figure that a plan leaves out, or at 0, is not missed."""
    plan, summary = replay.plan, replay.plan.summary
    by_route = {
        "plough_km": replay.by_route(replay.length_m * replay.ploughs) / 1000,
        "drive_km": replay.by_route(replay.length_m * ~replay.ploughs) / 1000,
        "salt_kg": replay.by_route(replay.salt_kg),
    }
    for index, route in enumerate(plan.routes):
        true = {key: amounts[index] for key, amounts in by_route.items()}
        for message in _misstated(route, {**true, "time_s": replay.route_s[index]}):
            yield Fault("figure", message, route.vehicle)
    true = {key: amounts.sum() for key, amounts in by_route.items()}
    true |= {"makespan_s": replay.route_s.max(initial=0), "total_s": replay.route_s.sum()}
    for message in _misstated(summary, true, parts=len(plan.routes)):
        yield Fault("figure", f"summary.{message}")
    yield from _priority_done_faults(replay)

    for key in ("makespan_s", "total_s", "objective"):
        bound, reached = getattr(summary.lower_bound, key), getattr(summary, key)
        if _states(summary, key) and bound > reached + SLACK_S:
            message = f"summary.lower_bound.{key} is {bound:.1f}, above the plan's {reached:.1f}"
            yield Fault("bound", message)
    for level, bound_s in summary.lower_bound.priority_done_s.items():
        if bound_s > (done_s := summary.priority_done_s.get(level, np.inf)) + SLACK_S:
            message = f"is {bound_s:.1f} for priority {level}, above the plan's {done_s:.1f}"
            yield Fault("bound", f"summary.lower_bound.priority_done_s {message}")


def _states(part: BaseModel, key: str) -> bool:
    return getattr(part, key) != type(part).model_fields[key].default


def _misstated(part: BaseModel, true: Mapping[str, float], parts: int = 1) -> Iterator[str]:
    for key, amount in true.items():
        slack = max(parts, 1) * _SLACK_BY_UNIT[key.rpartition("_")[2]]
        if _states(part, key) and abs(getattr(part, key) - amount) > slack:
            yield f"{key} is {getattr(part, key):.2f}, but the steps give {amount:.2f}"


def _priority_done_faults(replay: Replay) -> Iterator[Fault]:
    ranked = replay.clears & ~replay.survey.any_time[replay.segment]
    priority, step = replay.survey.priority[replay.segment[ranked]], replay.step[ranked]
    for level, stated_s in replay.plan.summary.priority_done_s.items():
        last_s = np.max(replay.end_s[step[priority == level]], initial=0)
        if stated_s + SLACK_S < last_s:
            yield Fault(
                "figure",
                f"summary.priority_done_s has priority {level} clear at {stated_s:.1f} s, "
                f"but its last sweep ends at {last_s:.1f} s",
            )
