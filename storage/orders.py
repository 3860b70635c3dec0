"""Operators' orders: vehicles that are down, and streets that are closed or go first."""

from collections.abc import Sequence
from datetime import UTC, datetime

from snowcore.schemas.event import Order
from snowcore.storage.database import Connection, Database

# The area's list that each verb changes, and whether it adds to that list or takes from it.
EFFECTS = {
    "down": ("down", True),
    "up": ("down", False),
    "close": ("closed", True),
    "open": ("closed", False),
    "first": ("first", True),
    "normal": ("first", False),
}
_OPPOSITES = {"up": "down", "open": "close", "normal": "first"}


def add_orders(database: Database, area: str, orders: Sequence[Order]) -> None:
    """Record orders for the area's next plans. `add_event` takes orders with their re-plan."""
    with database.transaction() as connection:
        insert_orders(connection, area, orders, datetime.now(UTC))


def insert_orders(
    connection: Connection,
    area: str,
    orders: Sequence[Order],
    now: datetime,
    event_id: str | None = None,
) -> None:
    """Record orders as a part of the connection's transaction."""
    for order in orders:
        row = order.model_dump() | {"area": area, "event_id": event_id, "given_at": now}
        names = ", ".join(f'"{name}"' for name in row)
        sql = f"INSERT INTO stored_orders ({names}) VALUES ({', '.join('?' * len(row))})"
        connection.execute(sql, list(row.values()))


def latest_orders(database: Database, area: str, at: datetime | None = None) -> list[Order]:
    """The last word on each vehicle and street at a moment, by default now; the oldest first.

    An order that has run out is gone. If it had lifted another, that one stands again.
    """
    at, latest = at or datetime.now(UTC), []
    for order in _orders(database, "area = ? AND is_latest", area):
        if order.until is None or order.until > at:
            latest.append(order)
        elif verb := _OPPOSITES.get(order.verb):
            again = {"verb": verb, "since": order.until, "until": None, "for_storm": False}
            latest.append(order.model_copy(update=again))
    return latest


def standing_orders(database: Database, area: str, at: datetime | None = None) -> list[Order]:
    """The `down`, `close` and `first` orders that have not ended, the oldest first."""
    return [order for order in latest_orders(database, area, at) if EFFECTS[order.verb][1]]


def orders_after(database: Database, area: str, arrival: int) -> list[Order]:
    """All orders that came after an event and were not taken back, the oldest first."""
    return _orders(database, "area = ? AND arrival > ? AND NOT is_undone", area, arrival)


def last_change(
    database: Database, area: str, arrival: int, after: datetime, now: datetime
) -> datetime | None:
    """When the orders last changed, if by a word after some event or by an end after a moment."""
    sql = """SELECT max(moment) AS moment FROM (
                 SELECT given_at AS moment FROM stored_orders
                 WHERE area = $1 AND arrival > $2 AND event_id IS DISTINCT FROM (
                     SELECT id FROM stored_events WHERE arrival = $2)
                 UNION ALL SELECT received_at FROM stored_events
                 WHERE area = $1 AND arrival > $2 AND arrival IN (
                     SELECT undone_by FROM stored_events JOIN stored_orders ON id = event_id)
                 UNION ALL SELECT ends_at FROM orders
                 WHERE area = $1 AND is_latest AND ends_at > $3 AND ends_at <= $4)"""
    moment: datetime | None = database.rows(sql, [area, arrival, after, now])[0]["moment"]
    return moment


def event_orders(database: Database, event_id: str) -> list[Order]:
    """The orders that came with an event."""
    return _orders(database, "event_id = ?", event_id)


def _orders(database: Database, condition: str, *values: object) -> list[Order]:
    sql = f'SELECT *, ends_at AS "until" FROM orders WHERE {condition} ORDER BY arrival'
    return [Order(**row) for row in database.rows(sql, values)]
