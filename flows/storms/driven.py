"""What was driven of one plan, over the span in which it was in force."""

import math
from dataclasses import dataclass, field
from datetime import datetime

from snowcore.flows.storms.history import RESTARTS, History
from snowcore.flows.storms.lanes import Lanes
from snowcore.flows.storms.spells import Spell, meets, stops_at
from snowcore.schemas.event import PlanRecord
from snowcore.schemas.plan import Plan, Route
from snowcore.schemas.progress import Position, Progress
from snowcore.schemas.storm import Pass
from snowcore.timetable.clock import progress_by_clock

BREAK_S = 1800  # with the whole fleet in the yard for so long, its next outing is a new one


@dataclass
class Driven:
    """A plan's part of the record. `stopped` vehicles stay where they were before it."""

    passes: list[Pass] = field(default_factory=list)
    junctions: list[int] = field(default_factory=list)
    positions: dict[str, tuple[Position, float]] = field(default_factory=dict)  # and when
    stopped: set[str] = field(default_factory=set)

    def add(self, other: "Driven") -> None:
        """Take in what other evidence shows of other vehicles."""
        self.passes += other.passes
        self.junctions += other.junctions
        self.positions |= other.positions
        self.stopped |= other.stopped


def span_end(history: History, record: PlanRecord, limit: datetime) -> tuple[datetime, bool]:
    """When a plan went out of force, and whether the sweeps then under way were finished."""
    plans = (p for p in history.plans if p.arrival > record.arrival and p.kind == "replan")
    ends = [(limit, True), *((plan.starts_at, True) for plan in plans)]
    for event in history.events:
        if event.arrival > record.arrival and event.effect in (*RESTARTS, "over"):
            ends.append((event.since if event.effect == "over" else event.moment, False))
    return min(ends)


def heard_from(plan: Plan, progress: Progress) -> set[str]:
    """The vehicles of which the GPS says anything."""
    before = plan.resumed.progress.positions if plan.resumed else {}
    moved = {name for name, place in progress.positions.items() if place != before.get(name)}
    return moved | {sweep.vehicle for sweep in progress.done if sweep.vehicle}


def by_gps(lanes: Lanes, history: History, record: PlanRecord, progress: Progress) -> Driven:
    """What the logs show, but for any vehicle while it was said to be down."""
    start_s = record.starts_at.timestamp()
    now_s, driven = start_s + progress.at_s, Driven(junctions=[*progress.junctions])
    for sweep in progress.done:
        ended_s = now_s if sweep.end_s is None else start_s + sweep.end_s
        span_s = ended_s if sweep.start_s is None else start_s + sweep.start_s, ended_s
        if not meets(history.breakdowns.get(sweep.vehicle or "", []), *span_s):
            driven.passes.append(lanes.made(sweep, span_s, "gps", record.plan_id))
    driven.positions = {name: (place, now_s) for name, place in progress.positions.items()}
    return driven


def by_clock(
    lanes: Lanes,
    history: History,
    record: PlanRecord,
    plan: Plan,
    end: tuple[datetime, bool],
    closed: dict[int, list[Spell]],
    but_for: set[str],
) -> Driven:
    """What the timetable says, up to each vehicle's breakdown, and off the closed streets.

    It does not speak for the vehicles in `but_for`.
    """
    start_s, end_s = record.starts_at.timestamp(), end[0].timestamp()
    last_s = math.inf if end[1] else end_s
    if (left_s := _left_late_s(history, record, plan)) <= end_s:
        end_s = last_s = left_s
    driven, routes = Driven(), {route.vehicle: route for route in plan.routes}
    for name in {**(plan.resumed.progress.positions if plan.resumed else {}), **routes}:
        route = routes.get(name)
        stop_s = stops_at(history.breakdowns.get(name, []), start_s + _leaves_s(route))
        if stop_s <= start_s or name in but_for:
            driven.stopped.add(name)
            continue
        own, at_s = plan.model_copy(update={"routes": [route] if route else []}), min(stop_s, end_s)
        progress = progress_by_clock(lanes.network, own, at_s - start_s)
        driven.junctions += progress.junctions
        if name in progress.positions:
            driven.positions[name] = progress.positions[name], at_s
        for sweep in progress.done:
            span_s = start_s + (sweep.start_s or 0), start_s + (sweep.end_s or 0)
            segment = lanes.segment(sweep.nodes)
            is_shut = segment in closed and meets(closed[segment or 0], *span_s)
            if span_s[1] <= min(stop_s, last_s) and not is_shut:
                driven.passes.append(lanes.made(sweep, span_s, "clock", record.plan_id))
    return driven


def _leaves_s(route: Route | None) -> float:
    steps = route.steps if route else []
    return next((step.start_s for step in steps if step.action != "wait"), 0)


def _left_late_s(history: History, record: PlanRecord, plan: Plan) -> float:
    """If the vehicles were said to be only now leaving: when the plan had sent them out."""
    later = next((each for each in history.plans if each.arrival > record.arrival), None)
    for event in history.said:
        if event.effect == "late" and record.arrival < event.arrival <= (later or event).arrival:
            said_s = (event.moment - record.starts_at).total_seconds()
            return record.starts_at.timestamp() + _outing_s(plan, said_s)
    return math.inf


def _outing_s(plan: Plan, at_s: float) -> float:
    """The start of the latest outing that had begun by a moment."""
    steps = (step for route in plan.routes for step in route.steps if step.action != "wait")
    began_s, busy_s = at_s, -math.inf
    for start_s, end_s in sorted((step.start_s, step.end_s) for step in steps):
        if start_s > at_s:
            break
        if start_s - busy_s >= BREAK_S:
            began_s = start_s
        busy_s = max(busy_s, end_s)
    return began_s if at_s < busy_s else at_s
