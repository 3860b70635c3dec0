"""Which storm and which plan are in force."""

from datetime import datetime

from snowcore.flows.common import clock
from snowcore.flows.storms.filing import settle
from snowcore.flows.storms.sorting import in_force
from snowcore.schemas.event import PlanRecord
from snowcore.schemas.storm import Pass, Storm
from snowcore.storage import storms as stored
from snowcore.storage.database import Database
from snowcore.storage.plans import plan_record


def open_storms(database: Database, area: str, now: datetime | None = None) -> list[Storm]:
    """The storm under way and those to come, the earliest first."""
    now = now or clock.now()
    with database.connect():
        settle(database, area)
        storms = stored.storms_lasting(database, area, now)
    return sorted((s for s in storms if s.status(now) != "over"), key=lambda s: s.began_at)


def storm_in_force(database: Database, area: str, now: datetime | None = None) -> Storm | None:
    """The storm that orders go to: the one under way, or else the next to come."""
    now = now or clock.now()
    return in_force(open_storms(database, area, now), now)


def storm_under_way(database: Database, area: str, now: datetime | None = None) -> Storm | None:
    """The storm that has begun and has not ended."""
    now = now or clock.now()
    storm = storm_in_force(database, area, now)
    return storm if storm and storm.status(now) == "under way" else None


def recent_storms(database: Database, area: str, limit: int = 20) -> list[Storm]:
    """An area's latest storms, the one last heard of first."""
    with database.connect():
        settle(database, area)
        return stored.stored_storms(database, area, limit)


def storm_of(database: Database, plan_id: str) -> Storm | None:
    """The storm that a plan was made for."""
    with database.connect():
        plan = plan_record(database, plan_id)
        return _storm_of(database, plan) if plan else None


def plan_in_force(database: Database, area: str, now: datetime | None = None) -> PlanRecord | None:
    """The latest plan of the storm in force."""
    with database.connect():
        storm = storm_in_force(database, area, now)
        return plan_record(database, storm.plan_id) if storm and storm.plan_id else None


def replacement(
    database: Database, plan: PlanRecord, now: datetime | None = None
) -> PlanRecord | None:
    """The plan to follow in place of this one: its storm's latest, or after its storm the next."""
    now = now or clock.now()
    with database.connect():
        storm = _storm_of(database, plan)
        if storm and storm.status(now) == "over" and not storm.is_replay:
            later = plan_in_force(database, plan.area, now)
            if later and later.storm_id != storm.storm_id:
                return later
        if storm and storm.plan_id and storm.plan_id != plan.plan_id:
            return plan_record(database, storm.plan_id)
    return None


def passes(database: Database, storm_id: str, now: datetime | None = None) -> list[Pass]:
    """A storm's record as it was last worked out, in order of time."""
    return stored.read_passes(database, storm_id, now or clock.now())


def _storm_of(database: Database, plan: PlanRecord) -> Storm | None:
    settle(database, plan.area)
    filed = plan if plan.storm_id else plan_record(database, plan.plan_id)
    return stored.get_storm(database, filed.storm_id) if filed and filed.storm_id else None
