"""The queue of events. An event is on disk before it is answered, and finishes exactly once."""

from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any, Literal

from snowcore.schemas.event import Effect, Event, Order, StoredEvent
from snowcore.storage.database import Database
from snowcore.storage.orders import insert_orders

UNFINISHED = "status IN ('queued', 'running')"


def add_event(
    database: Database,
    event: Event,
    orders: Sequence[Order] = (),
    now: datetime | None = None,
    storm_id: str | None = None,
) -> bool:
    """Queue an event with the orders that led to it. A known `id` changes nothing: False.

    `storm_id` names the storm that it re-plans, where that need not be the one in force.
    """
    now = now or datetime.now(UTC)
    row = {field: getattr(event, field) for field in Event.model_fields}
    row |= {"facts": event.facts.model_dump_json(exclude_defaults=True), "received_at": now}
    row |= {"storm_id": storm_id, "effect": storm_id and "revise"}
    since = event.facts.since or (event.starts_at if event.kind == "replan" else None)
    dated = [order.model_copy(update={"since": order.since or since}) for order in orders]
    with database.transaction() as connection:
        added = connection.execute(
            f"INSERT INTO stored_events ({', '.join(row)}) "
            f"VALUES ({', '.join('?' * len(row))}) ON CONFLICT DO NOTHING RETURNING id",
            list(row.values()),
        ).fetchall()
        if added:
            insert_orders(connection, event.area, dated, now, event.id)
    return bool(added)


def get_event(database: Database, event_id: str) -> StoredEvent | None:
    """The event with this id."""
    return next(iter(_events(database, "FROM stored_events WHERE id = ?", event_id)), None)


def unfinished_events(database: Database) -> list[StoredEvent]:
    """Events that wait, run, or were running when their process died; the oldest first."""
    return _events(database, f"FROM stored_events WHERE {UNFINISHED} ORDER BY arrival")


def recent_events(
    database: Database, area: str | None = None, *, source: str | None = None, limit: int = 20
) -> list[StoredEvent]:
    """The latest events, of one area or source if given; the newest first."""
    sql = """FROM stored_events WHERE area = coalesce(?, area) AND source = coalesce(?, source)
             ORDER BY arrival DESC LIMIT ?"""
    return _events(database, sql, area, source, limit)


def storm_events(database: Database, storm_id: str) -> list[StoredEvent]:
    """The events of a storm, the oldest first."""
    return _events(database, "FROM stored_events WHERE storm_id = ? ORDER BY arrival", storm_id)


def unfiled_events(database: Database, area: str) -> list[StoredEvent]:
    """The events of which it is not yet settled what storm they are for, the oldest first."""
    sql = "FROM stored_events WHERE area = ? AND effect IS NULL ORDER BY arrival"
    return _events(database, sql, area)


def file_events(
    database: Database,
    events: Sequence[StoredEvent],
    storm_id: str | None,
    effect: Effect,
    undoes: StoredEvent | None = None,
) -> None:
    """Settle what storm an unbroken run of an area's events is for, and what each does there."""
    with database.transaction() as connection:
        sql = """UPDATE stored_events SET storm_id = ?, effect = ?
                 WHERE area = ? AND arrival BETWEEN ? AND ?"""
        first, last = events[0], events[-1]
        connection.execute(sql, [storm_id, effect, first.area, first.arrival, last.arrival])
        # The storm's row is now out of date, which outlives a kill in this way.
        sql = "UPDATE stored_storms SET is_settled = false WHERE storm_id IN (?, ?, ?)"
        connection.execute(sql, [storm_id, first.storm_id, undoes and undoes.storm_id])
        if undoes:
            sql = "UPDATE stored_events SET undone_by = ? WHERE id = ?"
            connection.execute(sql, [first.arrival, undoes.id])


def events_since(database: Database, area: str, moment: datetime) -> int:
    """How many events an area has had after a moment."""
    sql = "SELECT count(*) AS events FROM stored_events WHERE area = ? AND received_at > ?"
    return int(database.rows(sql, [area, moment])[0]["events"])


def last_said(
    database: Database, area: str, since: datetime, before: int | None = None
) -> StoredEvent | None:
    """The latest event from a person or their program that has not been taken back."""
    sql = """FROM stored_events
             WHERE area = ? AND received_at >= ? AND coalesce(arrival < ?, true)
               AND source NOT IN ('forecast', 'clock') AND undone_by IS NULL
               AND NOT json_exists(facts, 'undo')
             ORDER BY arrival DESC LIMIT 1"""
    return next(iter(_events(database, sql, area, since, before)), None)


def undone_event(database: Database, undo: int) -> StoredEvent | None:
    """The event that the `undo` with this arrival took back."""
    return next(iter(_events(database, "FROM stored_events WHERE undone_by = ?", undo)), None)


def begin_event(database: Database, event_id: str) -> StoredEvent | None:
    """Mark an event as running, and return it. None if it has finished, or is unknown."""
    sql = f"""UPDATE stored_events SET status = 'running', attempts = attempts + 1
              WHERE id = ? AND {UNFINISHED} RETURNING *"""
    return next(iter(_events(database, sql, event_id)), None)


def end_event(
    database: Database, event_id: str, status: Literal["skipped", "failed"], message: str
) -> bool:
    """Finish an event without a plan. False, and no change, if it has finished already."""
    sql = f"""UPDATE stored_events SET status = ?, message = ?, finished_at = now(), reply_to = NULL
              WHERE id = ? AND {UNFINISHED} RETURNING id"""
    return bool(database.rows(sql, [status, message, event_id]))


def _events(database: Database, sql: str, *values: Any) -> list[StoredEvent]:
    return [StoredEvent(**row) for row in database.rows(sql, values)]
