"""Positions as they come: files that are only appended to, a new one for each hour and start."""

import json
import math
import os
import threading
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

from snowcore.schemas.live import Fix

FILE_S = 3600
AHEAD_S = 120.0  # how far a device's clock may be ahead
CHUNK_BYTES = 2_000_000
_NAME = "%Y%m%dT%H%M%SZ.jsonl"


class Entry(NamedTuple):
    """A fix, and all that its sender calls itself. `area` is set where the sender says it."""

    names: Sequence[str]
    area: str | None
    fix: Fix


class Cursor(NamedTuple):
    """How far the journal has been read."""

    file: str = ""
    offset: int = 0


class Journal:
    """Any number of processes may read it, while one writes."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._writing, self._waiting = threading.Lock(), threading.Lock()
        self._batch = _Batch()
        self._path: Path | None = None

    def append(self, entries: Sequence[Entry], now_s: float) -> None:
        """On disk when this returns. Threads that wait for the disk share the next write."""
        lines = [json.dumps([names, area, *fix]) + "\n" for names, area, fix in entries]
        with self._waiting:
            batch = self._batch
            batch.lines += lines
        with self._writing:
            if batch is self._batch:
                with self._waiting:
                    self._batch = _Batch()
                self._write("".join(batch.lines).encode(), now_s)
                batch.is_written = True
        if not batch.is_written:
            raise OSError(f"{self.folder}: the positions could not be written")

    def start_at(self, time_s: float) -> Cursor:
        """A place before every fix of this moment or later."""
        return Cursor(_name(max(time_s - FILE_S - AHEAD_S, 0)))

    def read(
        self, cursor: Cursor, received_by_s: float = math.inf
    ) -> Iterator[tuple[list[Entry], Cursor]]:
        """What has come since, in chunks, each with the place after it.

        It ends where the journal ended at the start, or a slow reader would never catch up.
        """
        paths = [path for path in self._paths() if path.name >= cursor.file]
        for path, size in [(p, _size(p)) for p in paths if _began_s(p) <= received_by_s]:
            offset = cursor.offset if path.name == cursor.file else 0
            while offset < size and (lines := _lines(path, offset)):
                offset += sum(map(len, lines))
                yield [e for line in lines if (e := _entry(line))], Cursor(path.name, offset)

    def drop_before(self, time_s: float) -> None:
        """Delete each file that was begun before a moment."""
        for path in self._paths():
            if _began_s(path) < time_s:
                path.unlink(missing_ok=True)

    def _paths(self) -> list[Path]:
        return sorted(self.folder.glob(f"{'[0-9]' * 8}T{'[0-9]' * 6}Z.jsonl"))

    def _write(self, data: bytes, now_s: float) -> None:
        # A write that fails may leave half a line, so nothing more goes into that file.
        path, self._path = self._path, None
        if path is None or now_s >= _began_s(path) + FILE_S:
            path = self._begin(now_s)
        with path.open("ab") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        self._path = path

    def _begin(self, now_s: float) -> Path:
        """A new file, which sorts last even if the clock has been put back."""
        self.folder.mkdir(parents=True, exist_ok=True)
        path = self.folder / _name(max([now_s, *(_began_s(p) + 1 for p in self._paths()[-1:])]))
        path.touch(0o600)
        for folder in (self.folder, self.folder.parent) if os.name == "posix" else ():
            handle = os.open(folder, os.O_RDONLY)
            try:
                os.fsync(handle)
            finally:
                os.close(handle)
        return path


class _Batch:
    def __init__(self) -> None:
        self.lines: list[str] = []
        self.is_written = False


def _name(time_s: float) -> str:
    return datetime.fromtimestamp(time_s, UTC).strftime(_NAME)


def _began_s(path: Path) -> float:
    return datetime.fromisoformat(path.stem).timestamp()


def _size(path: Path) -> int:
    try:
        return path.stat().st_size
    except FileNotFoundError:
        return 0


def _lines(path: Path, offset: int) -> list[bytes]:
    """Whole lines only: the last may be on its way, or torn by a power cut."""
    try:
        with path.open("rb") as file:
            file.seek(offset)
            return [line for line in file.readlines(CHUNK_BYTES) if line.endswith(b"\n")]
    except FileNotFoundError:
        return []


def _entry(line: bytes) -> Entry | None:
    try:
        names, area, *fix = json.loads(line)
        return Entry(tuple(names), area, Fix(*fix))
    except (ValueError, TypeError):
        return None
