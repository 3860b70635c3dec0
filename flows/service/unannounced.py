"""A run stores its outcome, then announces it. A kill between the two must not leave it untold."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from snowcore.flows.common.files import safe_name, write_atomically
from snowcore.flows.common.settings import Settings
from snowcore.flows.home import Home
from snowcore.flows.storms import replacement
from snowcore.schemas.event import StoredEvent
from snowcore.storage.events import get_event
from snowcore.storage.plans import plan_record


@contextmanager
def marked_until_announced(home: Home, event: StoredEvent) -> Iterator[None]:
    """Leave a mark of the run that only a kill leaves behind."""
    mark = _folder(home) / f"{safe_name(event.area)}.txt"
    write_atomically(mark, event.id.encode())
    try:
        yield
    finally:
        mark.unlink(missing_ok=True)


def unannounced_outcomes(home: Home, settings: Settings) -> list[str]:
    """Clear the marks, and word each outcome that may not have been announced."""
    texts = []
    for mark in _folder(home).glob("*.txt"):
        if event := get_event(home.database, mark.read_text("utf-8")):
            plan = plan_record(home.database, event.plan_id or "")
            start = f"{event.area}: the service was restarted just after event {event.id}"
            if event.status == "failed":
                texts.append(f"{start} had failed: {event.message}")
            elif plan and not replacement(home.database, plan):
                texts.append(f"{start} was planned.\nReport: {settings.report_url(plan.link)}")
        mark.unlink()
    return texts


def _folder(home: Home) -> Path:
    return home.path / "runs"
