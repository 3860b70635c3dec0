"""The page after a storm: what was planned, what was done, and on what evidence."""

import json
from collections import defaultdict
from collections.abc import Callable, Sequence
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import numpy as np

from snowcore.common.units import Units, counted, duration
from snowcore.flows.dispatch.status import depth
from snowcore.flows.home import Home
from snowcore.flows.notify.messages import local_time
from snowcore.flows.storms import passes, storm_network, storm_plans
from snowcore.flows.web.storm_diary import storm_diary
from snowcore.flows.web.templating import TEMPLATES
from snowcore.schemas.area import Area, StormSettings, StreetRule
from snowcore.schemas.errors import InputError
from snowcore.schemas.event import PlanRecord
from snowcore.schemas.plan import Plan
from snowcore.schemas.spelling import natural_order
from snowcore.schemas.storm import Pass, Storm
from snowcore.snow.curve import Curve
from snowcore.storage.plans import read_inputs, read_plan
from snowcore.streets.network import Network
from snowcore.studies.after import tables
from snowcore.studies.after.lanes import Lanes, Sweep, lanes_after
from snowcore.studies.after.work import Work, by_vehicle, driven_m, planned_sweeps, work_of

EVIDENCE = {"gps": "GPS", "person": "reported", "clock": "assumed"}

Figures = tuple[Work, float]  # with the metres driven in all


def storm_page(
    home: Home, area: Area, storm: Storm, now: datetime, *, served: bool = True
) -> tuple[str, list[str]]:
    """The page, and its first sentences. Only a page that is served links to the reports."""
    with home.database.connect():
        records = storm_plans(home.database, storm.storm_id)
        made = passes(home.database, storm.storm_id, now)
        diary = storm_diary(home.database, area, storm, records, served=served)
    if not records:
        raise InputError(f"storm {storm.storm_id} has no plan, and so no record")
    worked = {each.plan_id for each in made}
    first = _begun_with(records, worked)
    needed = worked | {first.plan_id, records[-1].plan_id}
    plans = {key: plan for key in needed if key and (plan := read_plan(home.database, key))}
    network = storm_network(home, _as_it_was(home, area, records[-1]), storm)
    curve, from_s = None, first.starts_at.timestamp()
    if storm.snowfall:
        curve = Curve.of(storm.snowfall, -storm.snowfall.starts_at.timestamp())
        from_s = curve.ends_s(network.area.storm.leave_cm)
    sweeps = [_sweep(each, from_s if curve else -np.inf) for each in made]
    intended = planned_sweeps(network, plans[first.plan_id], first.starts_at.timestamp())
    end_s, is_over = min(now, storm.ends_at).timestamp(), storm.status(now) == "over"
    done = lanes_after(network, sweeps, curve, end_s)
    planned = lanes_after(network, intended, None, end_s)
    standards = tables.standards(network, done, planned, from_s, end_s, is_over=is_over)
    units = Units(area.units)

    def when(time_s: float | None) -> str:
        return "–" if time_s is None else local_time(datetime.fromtimestamp(time_s, UTC), area)

    def visited(visit: tables.Visit) -> str:
        times = "–".join(dict.fromkeys([when(visit.start_s), when(visit.end_s)]))
        times = times.replace(f"–{when(visit.start_s)[:-5]}", "–")
        words = [times, visit.vehicle, units.length(visit.length_m), EVIDENCE[visit.evidence]]
        return ", ".join(filter(None, words)) + ("" if visit.is_trusted else ", asked for again")

    lines = [_storm_line(storm, area, len(records), now), *_result(network, done, standards)]
    if storm.snowfall and done.left.any():
        lines.insert(2, "Only passes after the snow's end count as that clearing.")
    warnings = _warnings(network, storm, done)
    page = TEMPLATES.get_template("storm.html").render(
        title=f"{area.name}: the storm of {_long_date(storm.began_at, area)}",
        area=area,
        lines=lines,
        warnings=warnings,
        drawn_up=local_time(now, area),
        is_over=is_over,
        standards=standards,
        has_deadlines=any(each.deadline_s for each in standards),
        has_depths=curve is not None,
        deadlines_from=f"{'the snow’s end' if curve else 'the start of the work'}, {when(from_s)}",
        vehicles=_vehicles(made, sweeps, intended, plans, first.plan_id),
        first=first,
        diary=diary,
        streets=tables.streets(network, done, planned),
        reasons=_reasons(network, plans[records[-1].plan_id]),
        units=units,
        duration=duration,
        when=when,
        visited=visited,
    )
    return page, [*lines, *warnings]


def _as_it_was(home: Home, area: Area, plan: PlanRecord) -> Area:
    """A storm is judged by the rules of its night, whatever the area file has said since."""
    stored = json.loads(read_inputs(home.database, plan.plan_id)["area"])
    rules = [StreetRule.model_validate(each) for each in stored["streets"]]
    storm = StormSettings.model_validate(stored.get("storm", {}))
    return area.model_copy(update={"streets": rules, "storm": storm})


def _begun_with(records: Sequence[PlanRecord], worked: set[str | None]) -> PlanRecord:
    """Plans that were replaced before any vehicle left are no fair measure."""
    return next((each for each in records if each.plan_id in worked), records[-1])


def _sweep(made: Pass, snow_ends_s: float) -> Sweep:
    start_s, end_s = made.started_at.timestamp(), made.ended_at.timestamp()
    is_last = made.counts and not made.interim and start_s >= snow_ends_s - 1
    figures = (start_s, end_s, made.length_m, made.salt_kg)
    return Sweep(
        made.nodes, made.sweep, *figures, made.vehicle, made.evidence, is_last, made.counts
    )


def _long_date(moment: datetime, area: Area) -> str:
    return f"{local_time(moment, area)[:-6]} {moment.astimezone(ZoneInfo(area.timezone)).year}"


def _storm_line(storm: Storm, area: Area, plans: int, now: datetime) -> str:
    began, ended = local_time(storm.began_at, area), local_time(storm.ends_at, area)
    span = {
        "coming": f"It is due to begin {began}",
        "under way": f"It began {began} and is still under way",
        "over": f"It lasted from {began} to {ended}",
    }[storm.status(now)]
    snow = "" if storm.snow_cm is None else f"{depth(storm.snow_cm, area)} of snow and "
    return f"{span}, with {snow}{counted(plans, 'plan')}."


def _result(network: Network, done: Lanes, standards: Sequence[tables.Standard]) -> list[str]:
    length = Units(network.area.units).length
    due_m, left_m = float(network.length_m @ network.sweeps), float(network.length_m @ done.left)
    if left_m:
        lines = [f"Cleared: {length(due_m - left_m)} of {length(due_m)} of lanes."]
        lines[0] += f" Not cleared: {length(left_m)}."
    else:
        lines = [f"All {length(due_m)} of lanes that were due are cleared."]
    verdicts = [(s.rule.name, each) for s in standards for each in (s.in_time, s.shallow) if each]
    if missed := dict.fromkeys(name for name, each in verdicts if each == "missed"):
        lines.append(f"The standard was missed on: {', '.join(missed)}.")
    elif verdicts and all(each == "met" for _, each in verdicts):
        lines.append("Every standard was met.")
    return lines


def _warnings(network: Network, storm: Storm, done: Lanes) -> list[str]:
    if storm.is_replay:
        return ["This storm was planned long after its snow fell, so no work is recorded."]
    if not (assumed_m := float(network.length_m @ done.assumed)):
        return []
    return [
        f"{Units(network.area.units).length(assumed_m)} of the cleared lanes are assumed from the "
        "plan's times. No position or person confirms them."
    ]


def _vehicles(
    made: Sequence[Pass],
    sweeps: Sequence[Sweep],
    intended: Sequence[Sweep],
    plans: dict[str, Plan],
    first_id: str,
) -> list[tuple[str, Figures, Figures]]:
    plough_m: dict[tuple[str | None, str | None], float] = defaultdict(float)
    for each in made:
        plough_m[each.plan_id, each.vehicle] += each.length_m
    done_m: dict[str, float] = defaultdict(float)
    for plan_id, plan in plans.items():
        for route in plan.routes:
            if metres := plough_m.get((plan_id, route.vehicle)):
                done_m[route.vehicle] += driven_m(route, metres)
    planned_m = {route.vehicle: driven_m(route, np.inf) for route in plans[first_id].routes}
    did, meant = by_vehicle(sweeps), by_vehicle(intended)
    rows = [
        (
            name,
            (work_of(did.get(name, [])), done_m[name]),
            (work_of(meant.get(name, [])), planned_m.get(name, 0)),
        )
        for name in sorted({*did, *meant}, key=natural_order)
    ]
    in_all = (work_of(sweeps), sum(done_m.values())), (work_of(intended), sum(planned_m.values()))
    return [*rows, ("All", *in_all)]


def _reasons(network: Network, last: Plan) -> Callable[[tables.Street], list[str]]:
    """Why the storm's last plan left a street out."""
    reasons = {arc >> 1: e.reason for e in last.unserved for arc in network.arcs_along(e.nodes)}
    return lambda street: sorted({reasons[s] for s in street.segments.tolist() if s in reasons})
