"""Short connections to the DuckDB file, which only one process can hold at a time."""

import json
import random
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from importlib.resources import files
from pathlib import Path
from typing import Any

import duckdb

from snowcore.schemas.errors import InputError

Connection = duckdb.DuckDBPyConnection

PATIENCE_S = 60.0
NO_DOWNLOADS = {"autoinstall_known_extensions": False, "autoload_known_extensions": False}

# Threads take turns, so that their transactions never conflict.
_turn = threading.RLock()
_held: list[Path] = []  # by the thread whose turn it is, and so known to be up to date


class BusyError(OSError):
    """Another program would not let go of the database."""


@dataclass(frozen=True)
class Database:
    """The database file. It is created, and brought up to date, on first use."""

    path: Path

    @contextmanager
    def connect(self, patience_s: float = PATIENCE_S) -> Iterator[Connection]:
        """Hold the database for a block. Keep it short: everyone else waits meanwhile."""
        with _turn, self._open(patience_s) as connection:
            if self.path not in _held:
                self._migrate(connection)
            _held.append(self.path)
            try:
                yield connection
            finally:
                _held.pop()

    @contextmanager
    def transaction(self) -> Iterator[Connection]:
        """As `connect`; all of the block's writes reach the disk, or none."""
        with self.connect() as connection:
            connection.begin()
            yield connection
            connection.commit()  # an error skips this, and closing then rolls back

    def rows(self, sql: str, values: Sequence[Any] = ()) -> list[dict[str, Any]]:
        """Run one statement, and return its rows by column name."""
        with self.connect() as connection:
            cursor = connection.execute(sql, values)
            names = [column[0] for column in cursor.description]
            return [dict(zip(names, map(_in_utc, row), strict=True)) for row in cursor.fetchall()]

    def _open(self, patience_s: float) -> Connection:
        self.path.parent.mkdir(parents=True, exist_ok=True)
        deadline = time.monotonic() + patience_s
        while True:
            try:
                return duckdb.connect(self.path, config={**NO_DOWNLOADS})
            except duckdb.IOException as error:
                if not any(sign in str(error) for sign in ("set lock", "another process")):
                    raise OSError(f"{self.path}: cannot open the history: {error}") from None
                if time.monotonic() > deadline:
                    raise BusyError(
                        f"{self.path}: another program holds it; analysts should open "
                        f"history.duckdb beside it. {error}"
                    ) from None
            time.sleep(random.uniform(0.005, 0.03))

    def _migrate(self, connection: Connection) -> None:
        connection.execute("CREATE TABLE IF NOT EXISTS migrations (version INTEGER PRIMARY KEY)")
        applied = {version for (version,) in connection.execute("FROM migrations").fetchall()}
        scripts = migrations()
        if applied - scripts.keys():
            raise InputError(
                f"{self.path}: its schema is version {max(applied)}, and this Snowcore knows "
                f"only up to {max(scripts)}; upgrade Snowcore"
            )
        for version in sorted(scripts.keys() - applied):
            connection.begin()
            connection.execute(scripts[version])
            connection.execute("INSERT INTO migrations VALUES (?)", [version])
            connection.commit()


def _in_utc(value: Any) -> Any:
    """Moments come in the machine's zone, where sums go wrong as the clocks change."""
    return value.astimezone(UTC) if isinstance(value, datetime) and value.tzinfo else value


def insert_rows(connection: Connection, table: str, rows: str, key: str, value: str) -> None:
    """Insert a JSON list of rows that share a key. Names that are no column are passed over."""
    columns = connection.execute(f"DESCRIBE {table}").fetchall()
    shape = json.dumps([{name: kind for name, kind, *_ in columns if name != key}])
    connection.execute(
        f"""INSERT INTO {table} BY NAME
            SELECT ? AS {key}, row.* FROM (SELECT unnest(from_json(?, '{shape}')) AS row)""",
        [value, rows],
    )


def migrations() -> dict[int, str]:
    """The SQL that leads to each version of the schema."""
    return {
        int(script.name.partition("_")[0]): script.read_text("utf-8")
        for script in files("snowcore.storage.migrations").iterdir()
        if script.name.endswith(".sql")
    }
