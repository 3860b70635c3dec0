"""The first stage: an event with its area and its storm, if it is still wanted."""

from dataclasses import dataclass
from datetime import datetime

from snowcore.flows.common import clock
from snowcore.flows.home import Home
from snowcore.flows.storms import get_storm
from snowcore.flows.storms.history import History, read_history
from snowcore.flows.storms.words import no_storm, when
from snowcore.schemas.area import Area
from snowcore.schemas.event import PlanRecord, StoredEvent
from snowcore.schemas.plan import Plan
from snowcore.schemas.storm import Storm
from snowcore.storage.plans import current_plan, read_plan


class NothingToPlanError(Exception):
    """The event is sound, and needs no plan. `is_for_all` if more than its asker must know."""

    def __init__(self, cause: str, is_for_all: bool = False) -> None:
        super().__init__(cause)
        self.is_for_all = is_for_all


class StormEndedError(NothingToPlanError):
    """The event ends its storm."""


@dataclass(frozen=True)
class Request:
    """An event, its storm up to it, and the plan before: the storm's, or else the area's."""

    home: Home
    event: StoredEvent
    area: Area
    history: History
    now: datetime
    current: PlanRecord | None
    previous: Plan | None

    @property
    def starts_at(self) -> datetime | None:
        """A new plan's start, if one is set. Only the event that set it can put it in the past."""
        starts_at, start = self.history.starts_at, self.history.start
        is_own = start is not None and start.id == self.event.id and start.effect != "leaving"
        return starts_at if starts_at and (is_own or starts_at > self.now) else None

    @property
    def leaves_at(self) -> datetime:
        """The earliest moment that the plan to be made can change."""
        history = self.history
        if history.awaits_plan and not (history.snow[1] and history.plans):
            return max(self.now, self.starts_at or self.now)
        return max(self.now, history.plans[-1].starts_at)


def take_event(home: Home, area: Area, event: StoredEvent) -> Request:
    """See that a filed event is still wanted."""
    database = home.database
    now = event.starts_at if event.kind == "replan" and event.starts_at else clock.now()
    with database.connect():
        storm = get_storm(database, event.storm_id or "")
        if storm is None and event.kind == "snowfall":
            raise NothingToPlanError("no street is due in this snowfall")
        if storm is None:
            calm = no_storm(database, area, now)
            raise NothingToPlanError(f"{calm}; orders stand for the next storm")
        history = read_history(database, storm.storm_id, event.arrival)
        _require_wanted(area, event, storm, history, now)
        current = history.plans[-1] if history.plans else current_plan(database, area.name)
    previous = read_plan(database, current.plan_id) if current else None
    return Request(home, event, area, history, now, current, previous)


def _require_wanted(
    area: Area, event: StoredEvent, storm: Storm, history: History, now: datetime
) -> None:
    if event.undone_by:
        raise NothingToPlanError("the request was taken back")
    if history.plans and history.plans[-1].arrival > event.arrival:
        raise NothingToPlanError("a later request has been planned already")
    if event.effect == "over" or (event.facts.undo and storm.is_withdrawn):
        raise StormEndedError(
            "the storm is called off" if storm.is_withdrawn else "the storm is over"
        )
    if storm.told_over or (event.effect != "anew" and storm.status(now) == "over"):
        ended = when(storm.ends_at, area)
        raise NothingToPlanError(f"the storm ended {ended}; orders stand for the next one")
