"""Read a GPS log: who was where, when, and whether they were clearing."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd

from snowcore.common.arrays import Floats, Ints
from snowcore.common.text import check_file
from snowcore.gps.account import Account, far_files, total_dropped
from snowcore.gps.formats import MOST_BYTES, read_sheet
from snowcore.gps.reading import REPEATED, read_fixes
from snowcore.schemas.area import Area
from snowcore.schemas.errors import InputError
from snowcore.schemas.gps import GpsSettings

# In a folder, a file of these kinds must be a log. Any other is tried, and may be something else.
SUFFIXES = {".csv", ".tsv", ".txt", ".gpx", ".json", ".geojson", ".jsonl", ".ndjson", ".parquet"}


@dataclass(frozen=True, eq=False)
class Log:
    """Fixes, sorted by vehicle and then by time."""

    source: str
    names: list[str]
    vehicle: Ints  # index in `names`
    time_s: Floats  # since 1970 in UTC; 0 in a drawn line that has no times
    lat: Floats
    lon: Floats
    working: Ints  # from this fix to the next: 1 clearing, 0 only driving, -1 not logged
    dropped: dict[str, int] = field(default_factory=dict)  # points, by reason
    accounts: list[Account] = field(default_factory=list)  # of the files that it was read from

    def __len__(self) -> int:
        return len(self.time_s)

    @property
    def is_timed(self) -> bool:
        """Whether the fixes have times. A drawn line has none, or one for all of its points."""
        return bool(self.time_s.any() and (len(self) == 1 or np.ptp(self.time_s) > 0))

    def runs(self) -> Iterator[slice]:
        """The rows of each vehicle."""
        starts = np.flatnonzero(np.diff(self.vehicle, prepend=-1)).tolist()
        return (slice(start, end) for start, end in pairwise([*starts, len(self)]))

    def to_frame(self) -> pd.DataFrame:
        """The fixes as a table of `vehicle`, `time_s`, `lat`, `lon` and `working`."""
        columns = {name: getattr(self, name) for name in ("time_s", "lat", "lon", "working")}
        return pd.DataFrame({"vehicle": pd.Index(self.names).take(self.vehicle), **columns})

    @classmethod
    def from_frame(
        cls, fixes: pd.DataFrame, source: str, dropped: dict[str, int] | None = None
    ) -> "Log":
        """The log of a table like `to_frame`'s, in any order. Repeated fixes count once."""
        vehicle, names = pd.factorize(fixes["vehicle"], sort=True)
        fixes = fixes.assign(vehicle=vehicle).sort_values(["vehicle", "time_s"], kind="stable")
        repeated = fixes.duplicated(["vehicle", "time_s", "lat", "lon"], keep="last")
        repeated &= fixes["time_s"] > 0
        counts = dict(dropped or {})
        counts[REPEATED] = counts.get(REPEATED, 0) + int(repeated.sum())
        fixes = fixes[~repeated]
        return cls(
            source=source,
            names=list(names),
            vehicle=np.array(fixes["vehicle"], np.int64),
            time_s=np.array(fixes["time_s"], np.float64),
            lat=np.array(fixes["lat"], np.float64),
            lon=np.array(fixes["lon"], np.float64),
            working=np.array(fixes["working"], np.int64),
            dropped={reason: count for reason, count in counts.items() if count},
        )


def settings_of(area: Area | None) -> GpsSettings:
    """The area's `gps` table, or its defaults."""
    return area.gps if area and area.gps else GpsSettings()


def log_files(path: Path) -> dict[Path, str]:
    """The file itself, or those in a folder and its subfolders; each with its name from there."""
    if not path.is_dir():
        return {path: path.name}
    inside = {file: file.relative_to(path) for file in sorted(path.rglob("*")) if file.is_file()}
    files = {
        file: name.as_posix()
        for file, name in inside.items()
        if not any(part.startswith((".", "~$")) for part in name.parts)
    }
    if not files:
        raise InputError(f"{path}: the folder has no files")
    return files


def log_bytes(file: Path) -> bytes:
    """A log file's content, within the limit of size."""
    check_file(file, MOST_BYTES)
    return file.read_bytes()


def read_log(path: str | Path, area: Area | None = None) -> Log:
    """Read a file, or every log in a folder, with the area's time zone and `gps` settings."""
    logs, skipped = [], []
    for file, name in log_files(Path(path)).items():
        try:
            logs.append(parse_log(log_bytes(file), str(file), area, file_name=name))
        except InputError as error:
            if file == Path(path) or Path(name.lower().removesuffix(".gz")).suffix in SUFFIXES:
                raise
            skipped.append(Account(str(file), warnings=[f"A file was not used: {error}"]))
    if not logs:
        raise InputError(f"{path}: the folder has no logs. {skipped[0].warnings[0]}")
    log = join_logs(logs, str(path))
    return replace(log, accounts=log.accounts + skipped)


def join_logs(logs: Sequence[Log], source: str) -> Log:
    """One log of several, which may overlap."""
    if len(logs) == 1:
        return logs[0]
    fixes = pd.concat([log.to_frame() for log in logs], ignore_index=True)
    joined = Log.from_frame(fixes, source, total_dropped([log.dropped for log in logs]))
    accounts = [account for log in logs for account in log.accounts]
    if warnings := far_files(source, [log.time_s for log in logs]):
        accounts.append(Account(source, warnings=warnings))
    return replace(joined, accounts=accounts)


def parse_log(data: bytes, source: str, area: Area | None = None, *, file_name: str = "") -> Log:
    """Read a log's bytes. Where no column names the vehicle, the file's name does."""
    settings = settings_of(area)
    sheet = read_sheet(data, source, settings.columns)
    fixes, account = read_fixes(sheet, source, file_name or Path(source).name, settings, area)
    return replace(Log.from_frame(fixes, source, account.dropped), accounts=[account])
