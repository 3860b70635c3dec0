"""Where each kind of state lives in the home."""

import hashlib
import os
from dataclasses import dataclass
from pathlib import Path

from filelock import BaseFileLock, FileLock

from snowcore.storage.database import Database


@dataclass(frozen=True)
class Home:
    """Where each kind of state lives. Whoever writes to a folder first creates it."""

    path: Path

    @classmethod
    def find(cls, path: str | Path | None = None) -> "Home":
        """The given folder, else `SNOWCORE_HOME`, else `~/.snowcore`."""
        chosen = path or os.environ.get("SNOWCORE_HOME") or "~/.snowcore"
        return cls(Path(chosen).expanduser().resolve())

    @property
    def database(self) -> Database:
        """Events, orders, plans and GPS observations."""
        return Database(self.path / "snowcore.duckdb")

    @property
    def published(self) -> Path:
        """A folder for each plan's report and driver files, named by the plan's `link`."""
        return self.path / "published"

    @property
    def maps(self) -> Path:
        """Dated snapshots of fetched maps."""
        return self.path / "maps"

    @property
    def prefect(self) -> Path:
        """The local Prefect server's own state."""
        return self.path / "prefect"

    def report(self, link: str) -> Path:
        """The report of the plan with this `link`."""
        return self.published / link / "report.html"

    def area_lock(self, area: str) -> BaseFileLock:
        """The lock that a run holds on its area. The system frees it if the run is killed."""
        return FileLock(self.path / "locks" / hashlib.sha256(area.encode()).hexdigest()[:16])
