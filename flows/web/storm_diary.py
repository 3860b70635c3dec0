"""What was planned and said in a storm, in the order of time."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from snowcore.flows.dispatch.status import depth
from snowcore.flows.notify.messages import local_time
from snowcore.schemas.area import Area
from snowcore.schemas.event import Facts, PlanRecord
from snowcore.schemas.storm import Storm
from snowcore.storage.database import Database

Entry = tuple[float, str, str | None]  # when, what, and a link

_STANDING = """
    FROM orders WHERE area = ? AND given_at <= ? AND storm_id IS DISTINCT FROM ? AND NOT is_undone
    QUALIFY verb IN ('down', 'close', 'first') AND arrival = max(arrival) OVER (
        PARTITION BY lower(subject), verb IN ('down', 'up'), verb IN ('close', 'open'))"""


def storm_diary(
    database: Database, area: Area, storm: Storm, plans: Sequence[PlanRecord], *, served: bool
) -> list[Entry]:
    """The storm's plans, and each order or fact with who gave it."""
    made: list[Entry] = [
        (
            plan.created_at.timestamp(),
            f"{'Re-plan' if plan.kind == 'replan' else 'Plan'} {plan.plan_id} for "
            f"{depth(plan.snow_cm, area)}, {local_time(plan.starts_at, area)} to "
            f"{local_time(plan.ends_at, area)}",
            f"../{plan.link}/report.html" if served else None,
        )
        for plan in plans
    ]
    entries: list[Entry] = [
        (order["given_at"].timestamp(), f"{_order(order, area)}, from before the storm", None)
        for order in database.rows(_STANDING, [storm.area, storm.opened_at, storm.storm_id])
        if order["ends_at"] is None or order["ends_at"] > storm.began_at
    ]
    orders = defaultdict(list)
    for order in database.rows("FROM orders WHERE storm_id = ? ORDER BY arrival", [storm.storm_id]):
        orders[order["event_id"]].append(_order(order, area))
    for event in database.rows("FROM events WHERE storm_id = ?", [storm.storm_id]):
        facts = Facts.model_validate_json(event["facts"] or "{}")
        if words := [*orders[event["id"]], *_facts(facts, area)]:
            since = [f"as of {local_time(facts.since, area)}"] if facts.since else []
            text = ", ".join([*words, *since, *filter(None, [facts.remark])])
            text += f" — {event['asked_by'] or event['source']}"
            text += " (taken back)" * event["is_undone"]
            entries.append((event["received_at"].timestamp(), text, None))
    return sorted(entries + made, key=lambda each: each[0])


def _order(order: dict[str, Any], area: Area) -> str:
    end = f" until {local_time(order['ends_at'], area)}" if order["ends_at"] else ""
    return f"{order['verb']} {order['subject']}{' for this storm' if order['for_storm'] else end}"


def _facts(facts: Facts, area: Area) -> list[str]:
    told = {
        "the vehicles leave": facts.leaving,
        "start afresh": facts.afresh,
        "the storm is over": facts.over,
        "undo": facts.undo,
        f"{depth(facts.fallen_cm, area)} has fallen": facts.fallen_cm is not None,
    }
    return [
        *(f"{name} is done" for name in facts.done),
        *(f"{name} is not done" for name in facts.not_done),
        *(words for words, is_told in told.items() if is_told),
    ]
