"""Moments, depths, storms and orders, in an area's own time and units."""

from collections.abc import Sequence
from datetime import datetime
from zoneinfo import ZoneInfo

from snowcore.common.units import Units, counted, duration
from snowcore.schemas.area import Area
from snowcore.schemas.event import Order
from snowcore.storage.database import Database
from snowcore.storage.storms import stored_storms

DAY_S = 86_400
MOST_ORDERS_NAMED = 12
_STANDING = {"down": "is out of service", "close": "is closed", "first": "goes first"}
_STATES = _STANDING | {"up": "is in service", "open": "is open", "normal": "is cleared in its turn"}


def when(moment: datetime, area: Area) -> str:
    """A moment in the area's time zone."""
    local = moment.astimezone(ZoneInfo(area.timezone))
    return f"{local:%a} {local.day} {local:%b %H:%M}"


def depth(snow_cm: float | None, area: Area) -> str:
    """A snowfall in the area's units."""
    return "every street" if snow_cm is None else Units(area.units).depth(snow_cm)


def place(subject: str) -> str:
    """An order's subject, as the subject of a sentence."""
    return f"Everything {subject}" if subject.startswith(("around ", "within ")) else subject


def state_of(order: Order, area: Area, since: datetime | None = None) -> str:
    """Such as `truck-2 is out of service since Thu 7 Jan 05:10, for this storm (flat tyre)`."""
    text = f"{place(order.subject)} {_STATES[order.verb]}"
    if since:
        text += f" since {when(since, area)}"
    if order.at_depot:
        text += ", at its depot"
    if order.for_storm:
        text += ", for this storm"
    elif order.until:
        text += f", until {when(order.until, area)}"
    return f"{text} ({order.remark})" if order.remark else text


def standing_lines(orders: Sequence[Order], area: Area, now: datetime) -> list[str]:
    """The orders that stand, each with its age and who gave it."""
    lines = []
    for order in orders[-MOST_ORDERS_NAMED:]:
        age_s = max((now - (order.since or now)).total_seconds(), 0)
        age = counted(int(age_s // DAY_S), "day") if age_s >= 2 * DAY_S else duration(age_s)
        by = f" by {order.asked_by}" if order.asked_by else ""
        lines.append(f"Standing order: {state_of(order, area)}; given {age} ago{by}.")
    if len(orders) > len(lines):
        lines.append(f"And {counted(len(orders) - len(lines), 'older order')}.")
    return lines


def no_storm(database: Database, area: Area, now: datetime) -> str:
    """A clause that says that no storm is under way, and when the last one ended."""
    storms = [s for s in stored_storms(database, area.name) if not s.is_replay]
    if ended := [s.ends_at for s in storms if s.ends_at <= now and not s.is_withdrawn]:
        return f"no storm is under way in {area.name} (the last ended {when(max(ended), area)})"
    return f"no storm is under way in {area.name}" if storms else f"{area.name} has no plan yet"
