"""Where live positions are kept, and for how long."""

from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from snowcore.storage.journal import Journal

if TYPE_CHECKING:
    from snowcore.flows.home import Home

DAY_S = 86_400
NOTES_DAYS = 1  # what was made of the positions holds the latest of them, and can be made again


def journal_of(home: "Home") -> Journal:
    """The positions of all areas, as they came."""
    return Journal(home.path / "positions")


def notes_folder(home: "Home") -> Path:
    """What the positions have shown of each plan, so that a restart need not read them all."""
    return home.path / "positions" / "followed"


def has_positions(home: "Home") -> bool:
    """Whether any position has ever come."""
    return journal_of(home).folder.is_dir()


def drop_old_positions(home: "Home", now_s: float, days: float) -> None:
    """Delete the raw positions that came more than so many days ago."""
    journal_of(home).drop_before(now_s - days * DAY_S)
    for path in notes_folder(home).glob("*"):
        with suppress(OSError):
            if path.stat().st_mtime < now_s - NOTES_DAYS * DAY_S:
                path.unlink()
