"""All that was said and planned in one storm, and what that comes to."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property

from snowcore.flows.storms.snow import snow_of
from snowcore.flows.storms.spells import Spell, breakdowns, stops_at
from snowcore.schemas.event import Order, PlanRecord, StoredEvent
from snowcore.schemas.snowfall import Snowfall
from snowcore.schemas.storm import Storm
from snowcore.storage.database import Database
from snowcore.storage.events import storm_events
from snowcore.storage.orders import orders_after
from snowcore.storage.plans import storm_plans
from snowcore.storage.storms import working_times

QUIET = timedelta(hours=12)  # a storm ends so long after its snow and its plan have
STRANDED = timedelta(hours=48)  # or so long, if a breakdown has left streets that nobody has
REPLAY_AGE = timedelta(days=1)
RESTARTS = ("anew", "leaving", "afresh")


@dataclass(frozen=True)
class History:
    """A storm's events and plans, and the area's orders since it opened; each the oldest first."""

    storm_id: str
    events: list[StoredEvent]
    plans: list[PlanRecord]
    orders: list[Order]

    @cached_property
    def said(self) -> list[StoredEvent]:
        """The events that nobody has taken back."""
        return [event for event in self.events if event.undone_by is None]

    @cached_property
    def snow(self) -> tuple[float | None, Snowfall | None]:
        """The depth, and the hours if they are known."""
        return snow_of(self.said)

    @cached_property
    def restarts(self) -> list[StoredEvent]:
        """Events that call for a plan from the start. No `undo` makes vehicles have left."""
        return [
            event
            for event in self.events
            if event.effect == "anew" or (event.effect in RESTARTS and event.undone_by is None)
        ]

    @property
    def start(self) -> StoredEvent | None:
        """The event that says when the vehicles set out; none if the storm is called off."""
        asked = [e for e in self.said if e.effect in RESTARTS and not e.facts.undo]
        return asked[-1] if any(event.kind == "snowfall" for event in self.said) and asked else None

    @property
    def starts_at(self) -> datetime | None:
        """When they are to set out, if anyone has said."""
        if start := self.start:
            return start.facts.since if start.effect == "leaving" else start.starts_at
        return None

    @property
    def awaits_plan(self) -> bool:
        """Whether no plan has been made since the last restart."""
        return not self.plans or any(e.arrival > self.plans[-1].arrival for e in self.restarts)

    def was_driven(self, plan: PlanRecord) -> bool:
        """Whether the clock may speak for a plan."""
        later = next((each for each in self.restarts if each.arrival > plan.arrival), None)
        is_mistake = any(
            event.effect in ("leaving", "afresh")
            and event.arrival <= plan.arrival < event.undone_by
            for event in self.events
            if event.undone_by
        )
        return bool(self.start) and not is_mistake and (later is None or later.effect == "afresh")

    @cached_property
    def breakdowns(self) -> dict[str, list[Spell]]:
        """When each vehicle was out of service."""
        return breakdowns(self.orders)


def read_history(database: Database, storm_id: str, up_to: int | None = None) -> History:
    """A storm's history. `up_to` leaves out the events that arrived after that one."""
    with database.connect():
        events = [e for e in storm_events(database, storm_id) if e.arrival <= (up_to or e.arrival)]
        orders = orders_after(database, events[0].area, events[0].arrival) if events else []
        return History(storm_id, events, storm_plans(database, storm_id), orders)


def is_replay(event: StoredEvent) -> bool:
    """Whether it asks for a plan of snow that fell long ago."""
    snowfall = event.facts.snowfall
    return snowfall is not None and snowfall.until < event.received_at - REPLAY_AGE


def storm_from(database: Database, history: History) -> Storm:
    """The storm as it would go if no other followed."""
    first, start, (snow_cm, snowfall) = history.events[0], history.start, history.snow
    plan = history.plans[-1] if history.plans else None
    began_at, is_stranded, leaves_at = _began_at(history), False, None
    if plan and not history.awaits_plan:
        leaves_at, is_stranded = _leaves_at(database, history), _is_stranded(database, history)
    moments = [began_at, plan.ends_at if plan else None, snowfall.until if snowfall else None]
    lasts_until = max(filter(None, moments)) + (STRANDED if is_stranded else QUIET)
    ended = [event.since for event in history.said if event.effect == "over"]
    if start is None:
        ended.append(history.events[-1].moment)
    deciding = [e for e in history.said if e.kind == "snowfall" or e.effect == "leaving"]
    return Storm(
        storm_id=history.storm_id,
        area=first.area,
        arrival=first.arrival,
        opened_at=first.received_at,
        began_at=began_at,
        lasts_until=min(ended, default=lasts_until),
        ends_at=min(ended, default=lasts_until),
        snow_cm=snow_cm,
        snowfall=snowfall,
        plan_id=plan and plan.plan_id,
        leaves_at=leaves_at,
        cleared_at=plan.ends_at if plan and not history.awaits_plan else None,
        is_stranded=is_stranded,
        is_forecast=all(event.source == "forecast" for event in deciding),
        is_replay=is_replay(first),
        is_withdrawn=start is None,
        told_over=bool(ended),
    )


def _began_at(history: History) -> datetime:
    start, snowfall = history.start or history.events[0], history.snow[1]
    moments = [plan.starts_at for plan in history.plans if history.was_driven(plan)]
    if snowfall:
        moments.append(snowfall.starts_at)
    if start.effect == "leaving" or not snowfall:
        moments.append(history.starts_at or start.moment)
    return min(moments)


def _leaves_at(database: Database, history: History) -> datetime | None:
    """The first departure since the last restart that no later plan has called off."""
    since = history.restarts[-1].arrival if history.restarts else 0
    plans = [plan for plan in history.plans if plan.arrival >= since]
    for plan, later in zip(plans, [*plans[1:], None], strict=True):
        times = working_times(database, plan.plan_id).values()
        leaves_at = plan.starts_at + timedelta(seconds=min((s for s, _ in times), default=0))
        if later is None or leaves_at < later.starts_at:
            return leaves_at
    return None


def _is_stranded(database: Database, history: History) -> bool:
    if not history.breakdowns:
        return False
    plan = history.plans[-1]
    start_s = plan.starts_at.timestamp()
    return any(
        stops_at(history.breakdowns.get(vehicle, []), start_s + leaves_s) < start_s + swept_s
        for vehicle, (leaves_s, swept_s) in working_times(database, plan.plan_id).items()
    )
