"""Copies of the views that can be read while the service writes.

A reader of the database would lock its writer out. So the views are copied to `history.duckdb` for
analysts, and to a hidden twin for Snowcore's own queries, which no analyst's program can lock or
change. Each is replaced in one step.
"""

import os
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import duckdb
from filelock import FileLock

from snowcore.storage.database import PATIENCE_S, Connection, Database

MOST_CHANGED_PLANS = 20

# The large views are copied plan by plan. Each pair of queries asks the database and the copy the
# same thing, and a plan whose rows in the two answers differ is copied again.
_PLANS = ("SELECT plan_id FROM stored_plans", "SELECT plan_id FROM copy.plans")
_SWEEPS = """SELECT plan_id, sum(hash(vehicle, step, actual_vehicle, actual_start_s, actual_end_s))
             FROM {} WHERE actual_vehicle IS NOT NULL GROUP BY plan_id"""
_ACTUAL = (_SWEEPS.format("stored_actual_sweeps"), _SWEEPS.format("copy.planned_vs_actual"))
BY_PLAN = {"steps": [_PLANS], "unserved": [_PLANS], "planned_vs_actual": [_PLANS, _ACTUAL]}
# The `storms` and `passes` views change with the time of day too.
_NEXT_CHANGE = """SELECT epoch(min(moment)) FROM (
                      SELECT ended_at AS moment FROM stored_passes
                      UNION ALL SELECT unnest([began_at, ends_at]) FROM stored_storms
                  ) WHERE moment > now()"""


def write_snapshot(database: Database, patience_s: float = PATIENCE_S) -> None:
    """Bring both copies up to date."""
    own, public = own_snapshot(database), database.path.with_name("history.duckdb")
    with FileLock(own.with_suffix(".lock"), timeout=patience_s):
        if is_fresh(database) and public.exists():
            return
        with _replacing(own) as draft:
            try:
                shutil.copyfile(own, draft)
                _update(database, draft, patience_s)
            except (FileNotFoundError, duckdb.Error):  # the first, or a damaged one
                _remove(draft)
                try:
                    _update(database, draft, patience_s)
                except duckdb.Error as error:
                    raise OSError(f"{own}: {error}") from None
            with _replacing(public) as copy:
                shutil.copyfile(draft, copy)


def own_snapshot(database: Database) -> Path:
    """The copy that Snowcore's own queries read."""
    return database.path.parent / ".snapshot" / "history.duckdb"


def is_fresh(database: Database) -> bool:
    """Whether the copies hold all that the database does. They bear its time of change."""
    own = own_snapshot(database)
    if not own.exists() or not database.path.exists() or _log_of(database.path).exists():
        return False
    with suppress(OSError, ValueError):
        if time.time() >= float(_expiry(database).read_text()):
            return False
    return own.stat().st_mtime_ns == database.path.stat().st_mtime_ns


def _expiry(database: Database) -> Path:
    return own_snapshot(database).with_name("good-until")


def _update(database: Database, draft: Path, patience_s: float) -> None:
    quoted = str(draft).replace("'", "''")
    with database.connect(patience_s) as connection:
        changed_ns = database.path.stat().st_mtime_ns
        ((good_until_s,),) = connection.execute(_NEXT_CHANGE).fetchall()
        # The older format lets analysts open it with any DuckDB from 1.1 on; 1.0 fails on `plans`.
        connection.execute(f"ATTACH '{quoted}' AS copy (STORAGE_VERSION 'v1.0.0')")
        changes = {view: _changes(connection, view) for view in _views(connection)}
        for view, changed in changes.items():
            if changed is None:
                connection.execute(f"CREATE OR REPLACE TABLE copy.{view} AS FROM {view}")
            for plan_id in changed or ():
                connection.execute(f"DELETE FROM copy.{view} WHERE plan_id = ?", [plan_id])
                sql = f"INSERT INTO copy.{view} FROM {view} WHERE plan_id = ?"
                connection.execute(sql, [plan_id])
        connection.execute("CHECKPOINT copy; DETACH copy")
    _expiry(database).write_text(str(good_until_s or "inf"))
    os.utime(draft, ns=(changed_ns, changed_ns))


def _views(connection: Connection) -> list[str]:
    sql = """SELECT view_name FROM duckdb_views()
             WHERE database_name = current_database() AND NOT internal"""
    return [name for (name,) in connection.execute(sql).fetchall()]


def _changes(connection: Connection, view: str) -> list[str] | None:
    """The plans whose rows must be copied again; None if the whole view must."""

    def rows(sql: str) -> list[tuple[Any, ...]]:
        return connection.execute(sql).fetchall()

    columns = "SELECT column_name, column_type FROM (DESCRIBE {})"
    try:
        if rows(columns.format(view)) != rows(columns.format(f"copy.{view}")):
            return None
    except duckdb.CatalogException:
        return None
    if view not in BY_PLAN:
        digest = "SELECT sum(hash(t)) FROM {} t"
        return [] if rows(digest.format(view)) == rows(digest.format(f"copy.{view}")) else None
    changed = {row[0] for pair in BY_PLAN[view] for row in set(rows(pair[0])) ^ set(rows(pair[1]))}
    return sorted(changed) if len(changed) <= MOST_CHANGED_PLANS else None


@contextmanager
def _replacing(path: Path) -> Iterator[Path]:
    draft = path.with_name(f".{path.name}.draft")
    _remove(draft)
    try:
        yield draft
        _log_of(path).unlink(missing_ok=True)  # an analyst's, which would not fit the new file
        draft.replace(path)
    finally:
        _remove(draft)


def _remove(path: Path) -> None:
    for each in (path, _log_of(path)):
        each.unlink(missing_ok=True)


def _log_of(path: Path) -> Path:
    return path.with_name(f"{path.name}.wal")
