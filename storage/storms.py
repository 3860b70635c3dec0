"""Storms and their passes. Both are worked out from events, plans and orders, and kept to read."""

import json
from collections.abc import Sequence
from dataclasses import fields
from datetime import datetime
from typing import Any

from snowcore.schemas.storm import Pass, Storm
from snowcore.storage.database import Database, insert_rows

_PASS = [field.name for field in fields(Pass)]


def save_storm(database: Database, storm: Storm) -> None:
    """Add a storm, or bring its row up to date."""
    row = storm.model_dump() | {"is_settled": True, "recorded_at": None, "is_end_told": False}
    row["snowfall"] = storm.snowfall and storm.snowfall.model_dump_json()
    changes = ", ".join(f"{name} = excluded.{name}" for name in row if name != "storm_id")
    database.rows(
        f"""INSERT INTO stored_storms ({", ".join(row)}) VALUES ({", ".join("?" * len(row))})
            ON CONFLICT DO UPDATE SET {changes}""",
        list(row.values()),
    )


def drop_storm(database: Database, storm_id: str) -> None:
    """Forget a storm that has turned out to be none."""
    database.rows("DELETE FROM stored_storms WHERE storm_id = ?", [storm_id])


def get_storm(database: Database, storm_id: str) -> Storm | None:
    """The storm with this id."""
    return next(iter(_storms(database, "WHERE storm_id = ?", storm_id)), None)


def stored_storms(database: Database, area: str, limit: int = 20) -> list[Storm]:
    """An area's latest storms, the one last heard of first."""
    return _storms(database, "WHERE area = ? ORDER BY arrival DESC LIMIT ?", area, limit)


def storms_lasting(database: Database, area: str, past: datetime) -> list[Storm]:
    """The storms that would last past a moment if none followed, the one last heard of first."""
    return _storms(database, "WHERE area = ? AND lasts_until > ? ORDER BY arrival DESC", area, past)


def is_settled(database: Database, area: str) -> bool:
    """Whether all of an area's events are filed, and its storms' rows are up to date."""
    sql = """SELECT 1 FROM stored_events WHERE area = $1 AND (effect IS NULL OR effect = 'anew'
                 AND storm_id NOT IN (SELECT storm_id FROM stored_storms))
             UNION ALL SELECT 1 FROM stored_storms WHERE area = $1 AND NOT is_settled LIMIT 1"""
    return not database.rows(sql, [area])


def unsettled_storms(database: Database, area: str) -> list[str]:
    """The ids of storms whose rows are missing or out of date."""
    sql = """SELECT storm_id FROM stored_storms WHERE area = $1 AND NOT is_settled
             UNION SELECT storm_id FROM stored_events ANTI JOIN stored_storms USING (storm_id)
             WHERE area = $1 AND storm_id IS NOT NULL AND effect = 'anew'"""
    return sorted(row["storm_id"] for row in database.rows(sql, [area]))


def working_times(database: Database, plan_id: str) -> dict[str, tuple[float, float]]:
    """For each vehicle that ploughs in a plan: when it leaves, and when its last sweep ends."""
    sql = """SELECT vehicle, min(start_s) FILTER (action <> 'wait') AS leaves_s,
                    max(end_s) FILTER (action = 'plough') AS swept_s
             FROM stored_steps WHERE plan_id = ? GROUP BY vehicle HAVING swept_s IS NOT NULL"""
    return {r["vehicle"]: (r["leaves_s"], r["swept_s"]) for r in database.rows(sql, [plan_id])}


def store_passes(database: Database, storm_id: str, made: Sequence[Pass], now: datetime) -> None:
    """Replace a storm's passes. Those that the clock has yet to reach stay out of the view."""
    rows = json.dumps([{name: getattr(each, name) for name in _PASS} for each in made], default=str)
    with database.transaction() as connection:
        connection.execute("DELETE FROM stored_passes WHERE storm_id = ?", [storm_id])
        insert_rows(connection, "stored_passes", rows, "storm_id", storm_id)
        sql = "UPDATE stored_storms SET recorded_at = ? WHERE storm_id = ?"
        connection.execute(sql, [now, storm_id])


def read_passes(database: Database, storm_id: str, by: datetime) -> list[Pass]:
    """The passes of a storm that have ended by a moment, in that order."""
    sql = f"""SELECT {", ".join(_PASS)} FROM stored_passes
              JOIN (SELECT storm_id, ends_at FROM stored_storms) USING (storm_id)
              WHERE storm_id = ? AND ended_at <= least(?, ends_at) ORDER BY ended_at, vehicle"""
    return [Pass(**row) for row in database.rows(sql, [storm_id, by])]


def ploughed_m(database: Database, storm_id: str, by: datetime) -> tuple[float, float]:
    """The length of the passes that count: those made by a moment, and those still to come."""
    sql = """SELECT coalesce(sum(length_m) FILTER (ended_at <= $2), 0) AS made_m,
                    coalesce(sum(length_m) FILTER (ended_at > $2), 0) AS ahead_m
             FROM stored_passes WHERE storm_id = $1 AND counts"""
    (row,) = database.rows(sql, [storm_id, by])
    return row["made_m"], row["ahead_m"]


def storms_to_record(database: Database, area: str, before: datetime | None) -> list[Storm]:
    """The storms with a plan whose record is out of date, or was made in them before a moment."""
    sql = """WHERE area = $1 AND plan_id IS NOT NULL AND NOT is_replay
               AND (recorded_at IS NULL OR began_at < $2 AND recorded_at < $2
                                           AND recorded_at < ends_at)"""
    return _storms(database, sql, area, before)


def note_end_told(database: Database, area: str, now: datetime) -> list[Storm]:
    """Mark the storms that have ended as told of, and return those that were not."""
    untold = _storms(database, "WHERE area = ? AND ends_at <= ? AND NOT is_end_told", area, now)
    for storm in untold:
        sql = "UPDATE stored_storms SET is_end_told = true WHERE storm_id = ?"
        database.rows(sql, [storm.storm_id])
    return untold


def _storms(database: Database, clauses: str, *values: Any) -> list[Storm]:
    return [Storm(**row) for row in database.rows(f"FROM stored_storms {clauses}", values)]
