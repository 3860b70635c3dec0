"""How an area stands, in words, for chat and for the overview page."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from snowcore.flows.common.clock import now as clock_now
from snowcore.flows.common.settings import load_settings
from snowcore.flows.dispatch.areas import ServedArea
from snowcore.flows.dispatch.dispatcher import Dispatcher
from snowcore.flows.forecast.fetch import contact_warning
from snowcore.flows.forecast.watch import Outlook, last_outlook
from snowcore.flows.maps import known_place
from snowcore.flows.orders import with_orders
from snowcore.flows.storms import open_storms, plan_in_force
from snowcore.flows.storms.sorting import in_force
from snowcore.flows.storms.words import depth, no_storm, standing_lines
from snowcore.flows.storms.words import when as clock
from snowcore.schemas.area import Area
from snowcore.schemas.event import PlanRecord, StoredEvent
from snowcore.schemas.storm import Storm
from snowcore.storage.events import recent_events
from snowcore.storage.orders import EFFECTS, latest_orders
from snowcore.storage.plans import current_plan

__all__ = ["Status", "area_status", "clock", "depth"]

EVENTS_READ = 500
FAILURES_SHOWN = 3
FAILURES_SHOWN_FOR = timedelta(days=1)  # after a later plan has been made


@dataclass(frozen=True)
class Status:
    """An area with its standing orders applied, and sentences on it."""

    area: Area
    plan: PlanRecord | None
    facts: list[str]
    warnings: list[str]


def area_status(dispatcher: Dispatcher, served: ServedArea) -> Status:
    """Read how the area stands now."""
    database, now = dispatcher.home.database, clock_now()
    with database.connect():
        storms = open_storms(database, served.name, now)
        plan = plan_in_force(database, served.name, now) or current_plan(database, served.name)
        calm = no_storm(database, served.area, now)
        events = recent_events(database, served.name, limit=EVENTS_READ)
        orders = latest_orders(database, served.name, now)
    area = with_orders(served.area, orders, served.network)
    facts = [_plan_line(plan, area) if plan else "No plan yet.", *_queue_lines(events)]
    facts += [_storm_line(storm, area, now) for storm in storms]
    if plan and not storms:
        facts.append(f"That plan is past: {calm}.")
    lists = {"Out of service": area.down, "Closed": area.closed, "Cleared first": area.first}
    facts += [f"{title}: {', '.join(names)}." for title, names in lists.items() if names]
    facts += standing_lines([each for each in orders if EFFECTS[each.verb][1]], area, now)
    if place := known_place(dispatcher.home.maps, area):
        facts.append(place.lines()[0])
    warnings = _failure_lines(events, plan, area)
    if (storm := in_force(storms, now)) and storm.is_stranded:
        warnings.append("A vehicle of this plan is out of service, and nobody has its streets.")
    if dispatcher.trouble:
        warnings.append(f"Requests are kept, but none can be planned: {dispatcher.trouble}")
    if served.trouble and not any(served.trouble in line for line in warnings):
        warnings.append(f"The area cannot be read: {served.trouble}")
    outlook = last_outlook(dispatcher.home, served.name)
    if area.forecast and outlook.read_at:
        facts.append(_forecast_line(outlook, outlook.read_at, area))
    if area.forecast and outlook.trouble:
        warnings.append(f"The forecast cannot be read: {outlook.trouble}")
    if area.forecast and outlook.warning:
        warnings.append(outlook.warning)
    if no_contact := contact_warning(area.forecast, load_settings()):
        warnings.append(no_contact)
    warnings += dispatcher.warnings
    return Status(area, plan, facts, warnings)


def _forecast_line(outlook: Outlook, read_at: datetime, area: Area) -> str:
    snow_cm = outlook.storm.snow_cm if outlook.storm else 0
    snow = f"{depth(snow_cm, area)} in this storm" if snow_cm else "no snow in sight"
    if outlook.known_until:
        snow += f" up to {clock(outlook.known_until, area)}; it has no figures for later hours"
    return f"Forecast by {outlook.credit}, {clock(read_at, area)}: {snow}."


def _storm_line(storm: Storm, area: Area, now: datetime) -> str:
    began = clock(storm.began_at, area)
    if storm.status(now) == "coming":
        return f"A storm is to come, from {began}: {depth(storm.snow_cm, area)}."
    ends = f"Unless more happens, it ends {clock(storm.ends_at, area)}."
    return f"The storm is under way since {began}. {ends}"


def _plan_line(plan: PlanRecord, area: Area) -> str:
    vehicles = f"{plan.vehicles} vehicle{'s' * (plan.vehicles != 1)}"
    span = f"from {clock(plan.starts_at, area)} to {clock(plan.ends_at, area)}"
    return f"Plan {plan.plan_id} for {depth(plan.snow_cm, area)}: {vehicles}, {span}."


def _queue_lines(events: list[StoredEvent]) -> list[str]:
    lines = [f"Planning now: {event.id}." for event in events if event.status == "running"]
    if queued := sum(event.status == "queued" for event in events):
        lines.append(f"{queued} request{'s' * (queued != 1)} queued.")
    if events and events[0].status == "skipped":
        lines.append(f"The last request, {events[0].id}, was skipped: {events[0].message}")
    return lines


def _failure_lines(events: list[StoredEvent], plan: PlanRecord | None, area: Area) -> list[str]:
    since = clock_now() - FAILURES_SHOWN_FOR
    return [
        f"Request {event.id} failed, {clock(event.finished_at, area)}: {event.message}"
        for event in events
        if event.status == "failed"
        and event.finished_at
        and (plan is None or event.finished_at > min(plan.created_at, since))
    ][:FAILURES_SHOWN]
