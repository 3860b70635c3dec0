"""Operators' orders: vehicles that are down, and streets that are closed or go first."""

from collections.abc import Sequence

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


def add_orders(database: Database, area: str, orders: Sequence[Order]) -> None:
    """Record orders for the area's next plans. `add_event` takes orders with their re-plan."""
    with database.transaction() as connection:
        insert_orders(connection, area, orders)


def insert_orders(connection: Connection, area: str, orders: Sequence[Order]) -> None:
    """Record orders as a part of the connection's transaction."""
    for order in orders:
        connection.execute(
            "INSERT INTO stored_orders (area, verb, subject, asked_by) VALUES (?, ?, ?, ?)",
            [area, order.verb, order.subject, order.asked_by],
        )


def latest_orders(database: Database, area: str) -> list[Order]:
    """The last word on each vehicle and street, the oldest first."""
    rows = database.rows("FROM orders WHERE area = ? AND is_latest ORDER BY arrival", [area])
    return [Order(**row) for row in rows]


def standing_orders(database: Database, area: str) -> list[Order]:
    """The `down`, `close` and `first` orders that nobody has ended, the oldest first."""
    return [order for order in latest_orders(database, area) if EFFECTS[order.verb][1]]
