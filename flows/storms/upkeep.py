"""What the passing of time calls for: orders that end, GPS that comes in, and storms that end."""

from datetime import datetime, timedelta

from filelock import Timeout

from snowcore.common.units import Units
from snowcore.flows.common import clock
from snowcore.flows.common.settings import load_settings
from snowcore.flows.gps.kept import has_positions
from snowcore.flows.home import Home
from snowcore.flows.notify import announce
from snowcore.flows.storms.filing import CALL_IN
from snowcore.flows.storms.lookup import open_storms
from snowcore.flows.storms.record import update_record
from snowcore.flows.storms.sorting import in_force, is_busy
from snowcore.flows.storms.stale import mark_replaced, record_url
from snowcore.flows.storms.words import standing_lines, when
from snowcore.schemas.area import Area
from snowcore.schemas.event import Event, Facts
from snowcore.schemas.storm import Storm
from snowcore.storage import storms as stored
from snowcore.storage.database import Database
from snowcore.storage.events import (
    add_event,
    storm_events,
    unfinished_events,
)
from snowcore.storage.orders import last_change, standing_orders
from snowcore.storage.plans import plan_record

RECORD_EVERY = timedelta(minutes=5)
NEWS_FOR = timedelta(hours=6)  # an end longer ago than this is not worth a post


def keep_up(home: Home, area: Area) -> None:
    """Queue the re-plans that orders call for, renew records, and tell of storms that ended."""
    database, now = home.database, clock.now()
    try:
        home.area_lock(area.name).acquire(0).lock.release()
    except Timeout:  # a run is still publishing, and renews the record itself
        return
    with database.connect():
        if any(event.area == area.name for event in unfinished_events(database)):
            return
        storms = open_storms(database, area.name, now)
        current = in_force(storms, now)
        for storm in storms:
            if storm is current or not is_busy(current, now) or storm.began_at - now <= CALL_IN:
                _follow_orders(database, area, storm, now)
        before = now - RECORD_EVERY
        has_gps = area.gps or has_positions(home)
        stale = stored.storms_to_record(database, area.name, before if has_gps else None)
    for storm in stale:
        update_record(home, area, storm.storm_id)
    for storm in stored.note_end_told(database, area.name, now):
        mark_replaced(home, area)
        was_in_force = storm.plan_id and not storm.is_replay and storm.opened_at < storm.ends_at
        if was_in_force and not storm.told_over and now - storm.ends_at < NEWS_FOR:
            tell_of_end(home, area, storm.storm_id)


def tell_of_end(home: Home, area: Area, storm_id: str, reply_to: str | None = None) -> None:
    """Post that a storm has ended, with its record and the orders that outlast it."""
    database, settings, now = home.database, load_settings(), clock.now()
    with database.connect():
        storm = stored.get_storm(database, storm_id)
        assert storm
        plan = plan_record(database, storm.plan_id or "")
        made_m, _ = stored.ploughed_m(database, storm_id, storm.ends_at)
        standing = standing_orders(database, area.name, max(now, storm.ends_at))
    which = f"{area.name}: the storm of {when(storm.began_at, area)}"
    if storm.is_withdrawn or storm.ends_at <= (storm.leaves_at or storm.began_at):
        announce(f"{which} is called off. Do not follow its plan.", reply_to, area=area)
        return
    lines = [f"{which} is over, with {Units(area.units).length(made_m)} ploughed."]
    lines += standing_lines(standing, area, now)
    if plan and settings.public_url:
        lines.append(f"Its record: {record_url(settings, plan.link)}")
    announce("\n".join(lines), reply_to, area=area)


def _follow_orders(database: Database, area: Area, storm: Storm, now: datetime) -> None:
    """Queue a re-plan if an order has ended, or went to another storm, since its last event."""
    plan, last = (
        plan_record(database, storm.plan_id or ""),
        storm_events(database, storm.storm_id)[-1],
    )
    if plan is None or storm.is_replay:
        return
    known_to = max(last.received_at, plan.starts_at)
    if changed_at := last_change(database, area.name, last.arrival, known_to, now):
        has_ended = changed_at > known_to and storm.began_at <= now
        event = Event(
            id=f"orders-{storm.storm_id}-{last.arrival}",
            area=area.name,
            kind="replan",
            source="clock",
            facts=Facts(remark="an order has ended" if has_ended else "the orders have changed"),
        )
        add_event(database, event, now=now, storm_id=storm.storm_id)
