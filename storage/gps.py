"""Keep GPS fixes, the stretches observed in them, learned times, and the sweeps really made."""

import json
from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from snowcore.storage.database import Connection, Database
from snowcore.storage.journal import Cursor

MOST_CHANGED_FIXES = 1_000_000  # matched at once, in whole days

_DAY = "floor({} / 86400)"
_FIX_DAY = _DAY.format("time_s")
_SAME_FIX = " AND ".join(f"old.{key} = new.{key}" for key in ("vehicle", "time_s", "lat", "lon"))
_FIX = "vehicle, time_s, lat, lon, working"
_FIXES = f"SELECT {_FIX} FROM stored_gps_fixes WHERE area = $area"
_IN_ORDER = "ORDER BY vehicle, time_s, place"
_CHANGED = "SELECT vehicle, day FROM stored_gps_changes WHERE area = $area AND change <= $last"


@dataclass(frozen=True)
class LogRecord:
    """What tells one log from another: its content's digest, and the settings it is read with."""

    area: str
    source: str
    digest: str
    reading: str


def logs_read(database: Database, area: str) -> set[tuple[str, str]]:
    """The `digest` and `reading` of each log that is stored."""
    rows = database.rows("SELECT digest, reading FROM stored_gps_logs WHERE area = ?", [area])
    return {(row["digest"], row["reading"]) for row in rows}


def store_log(
    database: Database, log: LogRecord, fixes: pd.DataFrame, dropped: Mapping[str, int]
) -> None:
    """Add a log. A fix that is known counts once, and another reading of the log is replaced."""
    key = {"area": log.area, "digest": log.digest}
    this_log = "area = $area AND digest = $digest"
    before = f"SELECT {_FIX} FROM stored_gps_fixes WHERE {this_log}"  # as it was read last time
    anew = f"SELECT {_FIX} FROM merged"
    with database.transaction() as connection:
        connection.register("given", fixes.assign(place=range(len(fixes))))
        # A later export may begin after the event that lowered the blade.
        connection.execute(
            f"""CREATE TEMP TABLE merged AS
                SELECT new.* REPLACE (
                           coalesce(nullif(new.working, -1), old.working, -1) AS working),
                       old.working AS was
                FROM given AS new LEFT JOIN (
                    FROM stored_gps_fixes WHERE area = $area AND digest <> $digest
                ) AS old ON {_SAME_FIX}""",
            key,
        )
        for statement in (
            f"""INSERT INTO stored_gps_changes (area, vehicle, day)
                SELECT $area, * FROM (
                    SELECT DISTINCT vehicle, {_FIX_DAY} FROM (
                        ({anew} WHERE working IS DISTINCT FROM was EXCEPT {before})
                        UNION ({before} EXCEPT {anew}))
                ) ORDER BY 3""",
            f"""DELETE FROM stored_gps_fixes AS old WHERE area = $area
                AND (digest = $digest OR EXISTS (FROM merged AS new WHERE {_SAME_FIX}))""",
            """INSERT INTO stored_gps_fixes BY NAME
               SELECT $area AS area, $digest AS digest, * EXCLUDE (was) FROM merged""",
            f"DELETE FROM stored_gps_logs WHERE {this_log}",
        ):
            connection.execute(statement, key)
        connection.execute(
            "INSERT INTO stored_gps_logs VALUES (?, ?, ?, ?, ?, ?, now())",
            [log.area, log.digest, log.reading, log.source, len(fixes), json.dumps(dropped)],
        )


def fixes_between(database: Database, area: str, from_s: float, to_s: float) -> pd.DataFrame:
    """The fixes of a span of time, in seconds since 1970."""
    with database.connect() as connection:
        sql = f"{_FIXES} AND time_s BETWEEN $from_s AND $to_s {_IN_ORDER}"
        return connection.execute(sql, {"area": area, "from_s": from_s, "to_s": to_s}).df()


def changed_fixes(database: Database, area: str) -> tuple[int, pd.DataFrame] | None:
    """The next days to match: the number of their last change, and their fixes. None if none."""
    with database.connect() as connection:
        [(last,)] = connection.execute(
            f"""SELECT coalesce(max(change) FILTER (so_far <= {MOST_CHANGED_FIXES}), min(change))
                FROM (
                    SELECT change, sum(coalesce(fixes, 0)) OVER (ORDER BY change) AS so_far
                    FROM stored_gps_changes LEFT JOIN (
                        SELECT area, vehicle, {_FIX_DAY} AS day, count(*) AS fixes
                        FROM stored_gps_fixes GROUP BY ALL
                    ) USING (area, vehicle, day) WHERE area = ?
                )""",
            [area],
        ).fetchall()
        if last is None:
            return None
        sql = f"{_FIXES} AND (vehicle, {_FIX_DAY}) IN ({_CHANGED}) {_IN_ORDER}"
        return last, connection.execute(sql, {"area": area, "last": last}).df()


def store_stretches(database: Database, area: str, last: int, stretches: pd.DataFrame) -> None:
    """Replace what was observed on the days that `changed_fixes` gave, unless another run has."""
    key = {"area": area, "last": last}
    changed = f"(vehicle, {_DAY.format('span_s')}) IN ({_CHANGED})"
    with database.transaction() as connection:
        connection.register("given", stretches)
        for statement in (
            f"DELETE FROM stored_gps_stretches WHERE area = $area AND {changed}",
            f"""INSERT INTO stored_gps_stretches BY NAME
                SELECT $area AS area, * FROM given WHERE {changed}""",
            "DELETE FROM stored_gps_changes WHERE area = $area AND change <= $last",
        ):
            connection.execute(statement, key)


def positions_read(database: Database, area: str) -> Cursor:
    """How far the area has learned from the journal of positions."""
    rows = database.rows("SELECT file, bytes FROM stored_positions_read WHERE area = ?", [area])
    return Cursor(*rows[0].values()) if rows else Cursor()


def add_stretches(
    database: Database, area: str, read: tuple[Cursor, Cursor], stretches: pd.DataFrame
) -> None:
    """Add what was observed between two places of the journal, unless another run has.

    A minute of a vehicle that is observed already, by a log or a repeat, counts once.
    """
    with database.transaction() as connection:
        key = {"area": area}
        sql = "SELECT file, bytes FROM stored_positions_read WHERE area = $area"
        if (connection.execute(sql, key).fetchall() or [Cursor()]) != [read[0]]:
            return
        if not stretches.empty:
            connection.register("given", stretches)
            connection.execute(
                """INSERT INTO stored_gps_stretches BY NAME SELECT $area AS area, * FROM given
                   WHERE (vehicle, floor(span_s / 60)) NOT IN (
                       SELECT (vehicle, floor(span_s / 60)) FROM stored_gps_stretches
                       WHERE area = $area AND span_s >= (SELECT min(span_s) - 60 FROM given))""",
                key,
            )
        connection.execute("DELETE FROM stored_positions_read WHERE area = $area", key)
        connection.execute("INSERT INTO stored_positions_read VALUES (?, ?, ?)", [area, *read[1]])


def latest_stretches(database: Database, area: str, most: int) -> pd.DataFrame:
    """The area's newest stretches, in an order that does not depend on how they arrived."""
    with database.connect() as connection:
        return connection.execute(
            """SELECT * EXCLUDE (area) FROM stored_gps_stretches WHERE area = ?
               ORDER BY span_s DESC, vehicle, lat, lon LIMIT ?""",
            [area, most],
        ).df()


def store_street_times(database: Database, area: str, times: pd.DataFrame) -> None:
    """Replace the area's rows of the view `street_times`."""
    with database.transaction() as connection:
        _replace(connection, "stored_street_times", "area", area, times)


def store_actual_sweeps(database: Database, plan_id: str, sweeps: pd.DataFrame) -> None:
    """Replace the plan's actual side of the view `planned_vs_actual`."""
    with database.transaction() as connection:
        _replace(connection, "stored_actual_sweeps", "plan_id", plan_id, sweeps)


def plans_in_force(
    database: Database, area: str, from_s: float, to_s: float
) -> list[tuple[str, float, float]]:
    """The id, start and end of each plan that was being driven at some time in this span.

    A plan ends with its storm, at that storm's next plan, or after three times its planned time.
    """
    with database.connect() as connection:
        return connection.execute(
            """SELECT plan_id, epoch(starts_at) AS began_s,
                      least(lead(epoch(starts_at)) OVER (PARTITION BY storm_id ORDER BY created_at),
                            epoch(starts_at) + 3 * makespan_s + 3600, epoch(ends_at)) AS ended_s
               FROM plans LEFT JOIN (SELECT storm_id, ends_at FROM stored_storms) USING (storm_id)
               WHERE area = ?
               QUALIFY began_s < ended_s AND ended_s >= ? AND began_s <= ?""",
            [area, from_s, to_s],
        ).fetchall()


def _replace(connection: Connection, table: str, key: str, value: str, rows: pd.DataFrame) -> None:
    connection.execute(f"DELETE FROM {table} WHERE {key} = ?", [value])
    if not rows.empty:
        connection.register("given", rows)
        connection.execute(f"INSERT INTO {table} BY NAME SELECT ? AS {key}, * FROM given", [value])
