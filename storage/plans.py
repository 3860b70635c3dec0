"""Store plans with the inputs that made them, and read them back."""

import hashlib
import json
import secrets
import zlib
from collections.abc import Mapping
from datetime import UTC, datetime
from functools import lru_cache
from importlib.metadata import version
from typing import Any

from snowcore.schemas.event import PlanRecord, StoredEvent
from snowcore.schemas.plan import Plan, Step
from snowcore.storage.database import Database, insert_rows
from snowcore.storage.events import UNFINISHED

_RECORDS = f"""SELECT {", ".join(PlanRecord.model_fields)} FROM stored_plans
               JOIN (SELECT id AS event_id, storm_id FROM stored_events) USING (event_id)"""
_PLANS_KEPT = 3
_STEPS = {"routes": {"__all__": {"steps"}}}


def store_plan(
    database: Database,
    event: StoredEvent,
    plan: Plan,
    *,
    link: str,
    inputs: Mapping[str, bytes],
    starts_at: datetime | None = None,
    previous_id: str | None = None,
    now: datetime | None = None,
) -> PlanRecord | None:
    """Store a plan and finish its event, in one transaction.

    Returns None, and stores nothing, if another run has finished the event first.
    """
    now = now or datetime.now(UTC)
    plan_id = f"{now:%Y%m%d-%H%M%S}-{secrets.token_hex(3)}"
    digests = {role: hashlib.sha256(content).hexdigest() for role, content in inputs.items()}
    head = {
        "event_id": event.id,
        "arrival": event.arrival,
        "area": event.area,
        "kind": "replan" if plan.resumed else "snowfall",
        "storm_id": event.storm_id,
        "link": link,
        "created_at": now,
        "starts_at": starts_at or now,
        "previous_id": previous_id,
        "inputs": digests,
        **_figures(plan),
    }
    # Everything slow happens before the database is taken.
    tables = {table: json.dumps(rows, default=str) for table, rows in _rows(plan, head).items()}
    outline = plan.model_dump_json(exclude=_STEPS)
    packed = [(digests[role], zlib.compress(content, 3)) for role, content in inputs.items()]
    with database.transaction() as connection:
        if not connection.execute(
            f"""UPDATE stored_events
                SET status = 'done', plan_id = ?, finished_at = ?, reply_to = NULL
                WHERE id = ? AND {UNFINISHED} RETURNING id""",
            [plan_id, now, event.id],
        ).fetchall():
            return None
        for table, rows in tables.items():
            insert_rows(connection, table, rows, "plan_id", plan_id)
        connection.execute(
            "UPDATE stored_plans SET outline = ? WHERE plan_id = ?",
            [zlib.compress(outline.encode()), plan_id],
        )
        sql = "UPDATE stored_storms SET is_settled = false WHERE storm_id = ?"
        connection.execute(sql, [event.storm_id])
        for digest, content in packed:
            connection.execute(
                "INSERT OR IGNORE INTO stored_inputs VALUES (?, ?)", [digest, content]
            )
    return PlanRecord(plan_id=plan_id, **head)


def plan_record(database: Database, plan_id: str) -> PlanRecord | None:
    """The record of the plan with this id."""
    return next(iter(_records(database, "WHERE plan_id = ?", plan_id)), None)


def linked_plan(database: Database, link: str) -> PlanRecord | None:
    """The record of the plan that is published under this name."""
    return next(iter(_records(database, "WHERE link = ?", link)), None)


def current_plan(database: Database, area: str, *, before: int | None = None) -> PlanRecord | None:
    """The plan of the area's latest request, or of the latest that arrived `before` another."""
    sql = "WHERE area = ? AND coalesce(arrival < ?, true) ORDER BY arrival DESC LIMIT 1"
    return next(iter(_records(database, sql, area, before)), None)


def recent_plans(
    database: Database, area: str | None = None, *, limit: int = 20
) -> list[PlanRecord]:
    """The latest plans, of one area if given; the newest request first."""
    sql = "WHERE area = coalesce(?, area) ORDER BY arrival DESC LIMIT ?"
    return _records(database, sql, area, limit)


def storm_plans(database: Database, storm_id: str) -> list[PlanRecord]:
    """A storm's plans, the oldest first."""
    return _records(database, "WHERE storm_id = ? ORDER BY arrival", storm_id)


def read_plan(database: Database, plan_id: str) -> Plan | None:
    """The whole plan with this id. Its routes are shared with other readers: do not change them."""
    try:
        plan = _stored_plan(database, plan_id)
    except KeyError:
        return None
    return plan.model_copy(update={"notes": [*plan.notes]})


# A stored plan never changes, and a city's takes seconds to read.
@lru_cache(_PLANS_KEPT)
def _stored_plan(database: Database, plan_id: str) -> Plan:
    fields = list(Step.model_fields)
    with database.connect() as connection:
        found = connection.execute(
            "SELECT outline FROM stored_plans WHERE plan_id = ?", [plan_id]
        ).fetchone()
        steps = connection.execute(
            f"SELECT vehicle, {', '.join(fields)} FROM steps WHERE plan_id = ? ORDER BY step",
            [plan_id],
        ).fetchall()
    if found is None:
        raise KeyError(plan_id)
    outline = json.loads(zlib.decompress(found[0]))
    steps_of = {route["vehicle"]: route.setdefault("steps", []) for route in outline["routes"]}
    for vehicle, *values in steps:
        steps_of[vehicle].append(dict(zip(fields, values, strict=True)))
    return Plan.model_validate(outline)


def read_inputs(database: Database, plan_id: str) -> dict[str, bytes]:
    """The inputs that were stored with a plan, by their role."""
    rows = database.rows(
        """SELECT key, content FROM stored_inputs JOIN (
               SELECT unnest(map_entries(inputs), recursive := true)
               FROM stored_plans WHERE plan_id = ?
           ) ON digest = value""",
        [plan_id],
    )
    return {row["key"]: zlib.decompress(row["content"]) for row in rows}


def _records(database: Database, clauses: str, *values: Any) -> list[PlanRecord]:
    return [PlanRecord(**row) for row in database.rows(f"{_RECORDS} {clauses}", values)]


def _figures(plan: Plan) -> dict[str, Any]:
    return {
        **plan.summary.model_dump(),
        "bound_makespan_s": plan.summary.lower_bound.makespan_s,
        "bound_total_s": plan.summary.lower_bound.total_s,
        "snow_cm": plan.snow_cm,
        "bound_storm_cost": plan.summary.lower_bound.storm_cost,
        "snow_ends_s": plan.storm and plan.storm.snow_ends_s,
        "deepest_cm": plan.storm and {s.priority: s.deepest_cm for s in plan.storm.service},
        "kept": bool(plan.resumed and plan.resumed.kept),
        "notes": plan.notes,
        "seed": plan.search.seed,
        "iterations": plan.search.iterations,
        "search_s": plan.search.seconds,
        "version": version("snowcore"),
    }


def _rows(plan: Plan, head: dict[str, Any]) -> dict[str, list[dict[str, Any]]]:
    return {
        "stored_plans": [head],
        "stored_routes": [route.model_dump(exclude={"steps"}) for route in plan.routes],
        "stored_steps": [
            {"vehicle": route.vehicle, "step": number, **vars(step)}
            for route in plan.routes
            for number, step in enumerate(route.steps, start=1)
        ],
        "stored_unserved": [street.model_dump() for street in plan.unserved],
    }
