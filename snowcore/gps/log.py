"""Read a GPS log: who was where, when, and whether they were clearing."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path, PurePosixPath

import numpy as np
import pandas as pd
import pyproj
import shapely

from snowcore.common.arrays import Floats, Ints
from snowcore.common.text import check_file
from snowcore.gps.columns import LogColumns, as_texts, find_columns
from snowcore.gps.formats import MOST_BYTES, Sheet, read_sheet
from snowcore.gps.stamps import read_times
from snowcore.gps.states import working_states
from snowcore.schemas.area import Area
from snowcore.schemas.errors import InputError
from snowcore.schemas.gps import GpsSettings

SUFFIXES = {".csv", ".tsv", ".txt", ".gpx", ".json", ".geojson", ".jsonl", ".ndjson", ".parquet"}
MOST_NAMES = 10_000
NO_POSITION = "without a valid position"
NO_TIME = "without a valid time"
NO_VEHICLE = "without a vehicle"
REPEATED = "repeated"


@dataclass(frozen=True, eq=False)
class Log:
    """Fixes, sorted by vehicle and then by time."""

    source: str
    names: list[str]
    vehicle: Ints  # index in `names`
    time_s: Floats  # since 1970 in UTC; 0 in a GPX or GeoJSON line that has no times
    lat: Floats
    lon: Floats
    working: Ints  # from this fix to the next: 1 clearing, 0 only driving, -1 not logged
    dropped: dict[str, int] = field(default_factory=dict)  # points, by reason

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


def log_files(path: Path) -> list[Path]:
    """The file itself, or the logs in a folder and its subfolders."""
    if not path.is_dir():
        return [path]
    files = sorted(
        file
        for file in path.rglob("*")
        if Path(file.name.lower().removesuffix(".gz")).suffix in SUFFIXES
        and not any(part.startswith((".", "~$")) for part in file.relative_to(path).parts)
        and file.is_file()
    )
    if not files:
        raise InputError(f"{path}: the folder has no CSV, GPX, GeoJSON, JSON or Parquet files")
    return files


def log_bytes(file: Path) -> bytes:
    """A log file's content, within the limit of size."""
    check_file(file, MOST_BYTES)
    return file.read_bytes()


def read_log(path: str | Path, area: Area | None = None) -> Log:
    """Read a file, or every log in a folder, with the area's time zone and `gps` settings."""
    logs = [parse_log(log_bytes(file), str(file), area) for file in log_files(Path(path))]
    return join_logs(logs, str(path))


def join_logs(logs: Sequence[Log], source: str) -> Log:
    """One log of several, which may overlap."""
    if len(logs) == 1:
        return logs[0]
    reasons = dict.fromkeys(reason for log in logs for reason in log.dropped)
    dropped = {reason: sum(log.dropped.get(reason, 0) for log in logs) for reason in reasons}
    fixes = pd.concat([log.to_frame() for log in logs], ignore_index=True)
    return Log.from_frame(fixes, source, dropped)


def parse_log(data: bytes, source: str, area: Area | None = None, *, file_name: str = "") -> Log:
    """Read a log's bytes. Where no column names the vehicle, the file's name does."""
    settings = settings_of(area)
    sheet = read_sheet(data, source, settings.columns)
    rows = sheet.rows
    if rows.empty:
        raise InputError(f"{source}: the log has no points with a latitude and a longitude")
    columns = find_columns(rows, source, settings.columns)
    lat, lon = _positions(rows[columns.position], source, settings.crs)
    time_s = _times(sheet, columns, source, area)
    names = _vehicles(sheet, columns, file_name or source)
    if names.nunique() > MOST_NAMES:
        raise InputError(
            f"{source}: column {columns.vehicle!r} is past the limit of {MOST_NAMES:,} vehicles; "
            "name the right one in the area file, as gps.columns.vehicle"
        )

    placed = (np.abs(lat) <= 90) & (np.abs(lon) <= 180) & ((lat != 0) | (lon != 0))
    timed, owned = np.isfinite(time_s), (names != "").to_numpy()
    for valid, cells, cause in (
        (placed, columns.position, "is no position in degrees; for a grid, set gps.crs"),
        (timed, columns.time, "is no date and time; set gps.columns.time or gps.time_format"),
    ):
        if not valid.any():
            found = ", ".join(f"{name} = {str(rows[name].iloc[0])[:60]!r}" for name in cells)
            raise InputError(f"{source}: {sheet.unit} {rows.index[0]}: {found} {cause}")

    # A row without a position may still say that the blade went down.
    vehicle = pd.factorize(names)[0]
    order = np.flatnonzero(timed & owned)
    order = order[np.lexsort((time_s[order], vehicle[order]))]
    states = rows[columns.states].iloc[order]
    working = working_states(states, vehicle[order], settings.working, bool(settings.columns.blade))
    fixes = pd.DataFrame({"vehicle": names, "time_s": time_s, "lat": lat, "lon": lon})
    fixes = fixes.iloc[order].assign(working=working)[placed[order]]
    if fixes.empty:
        raise InputError(f"{source}: no {sheet.unit} has a position, a time and a vehicle at once")
    lacking = {NO_POSITION: ~placed, NO_TIME: placed & ~timed, NO_VEHICLE: placed & timed & ~owned}
    return Log.from_frame(fixes, source, {why: int(bad.sum()) for why, bad in lacking.items()})


def _times(sheet: Sheet, columns: LogColumns, source: str, area: Area | None) -> Floats:
    if not columns.time:
        if sheet.is_drawing:
            return np.zeros(len(sheet.rows))
        raise InputError(
            f"{source}: no column of times was found; name it in the area file, as gps.columns.time"
        )
    settings = settings_of(area)
    column = sheet.rows[columns.time[0]]
    if len(columns.time) == 2:
        day = as_texts(column).str.replace(r"[ T]0?0:00(:00)?\s*$", "", regex=True)
        column = day + " " + as_texts(sheet.rows[columns.time[1]])
    in_utc = re.search("utc|gmt", " ".join(columns.time).lower())
    zone = settings.timezone or (area.timezone if area and not sheet.is_drawing else "UTC")
    return read_times(column, "UTC" if in_utc else zone, settings, f"{source}: {sheet.unit}")


def _vehicles(sheet: Sheet, columns: LogColumns, file_name: str) -> pd.Series:
    stem = PurePosixPath(file_name.replace("\\", "/").removesuffix(".gz")).stem or "vehicle"
    if columns.vehicle is None:
        return pd.Series(stem, sheet.rows.index)
    names = as_texts(sheet.rows[columns.vehicle]).str.replace(r"^(\d+)\.0$", r"\1", regex=True)
    return names.replace("", stem) if sheet.is_drawing else names


def _positions(cells: pd.DataFrame, source: str, crs: str | None) -> tuple[Floats, Floats]:
    if cells.columns.nunique() == 2:
        north, east = _numbers(cells.iloc[:, 0]), _numbers(cells.iloc[:, 1])
    else:
        lat_first = cells.shape[1] == 2
        pairs = pd.DataFrame([_pair(cell) for cell in cells.iloc[:, 0]], dtype=object)
        north, east = map(_numbers, (pairs[0], pairs[1]) if lat_first else (pairs[1], pairs[0]))
    if crs:
        try:
            transformer = pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
        except pyproj.exceptions.ProjError:
            raise InputError(f"{source}: gps.crs: {crs!r} is no known coordinate system") from None
        east, north = np.array(transformer.transform(east.tolist(), north.tolist()))
    return north, east


def _pair(cell: object) -> Sequence[object]:
    """The two numbers of a point given as a list, as well-known text or as well-known binary."""
    if isinstance(cell, bytes):
        cell = shapely.get_coordinates(shapely.from_wkb(cell, on_invalid="ignore")).ravel()
    elif isinstance(cell, str):
        cell = re.findall(r"-?[0-9]+(?:\.[0-9]+)?", cell.rpartition("(")[2])
    return list(cell[:2]) if isinstance(cell, list | np.ndarray) and len(cell) > 1 else [None, None]


def _numbers(column: pd.Series) -> Floats:
    """Decimal commas, typographic signs and compass letters are understood."""
    if pd.api.types.is_float_dtype(column):
        return column.to_numpy(np.float64)
    texts = as_texts(column).str.upper().str.replace(",", ".").str.replace("−", "-")
    texts = texts.str.replace("[ °']", "", regex=True)
    texts = texts.str.replace(r"^[SW]([0-9.]+)$|^([0-9.]+)[SW]$", r"-\1\2", regex=True)
    texts = texts.str.strip("NE+")
    is_number = texts.str.fullmatch(r"-?[0-9]{1,30}(\.[0-9]*)?(E[+-]?[0-9]{1,2})?", na=False)
    return texts.where(is_number).astype(np.float64).to_numpy()
