"""The stages that end a run: its report, its record, and the word to chat."""

import json
import logging
import secrets
import shutil
import time
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Literal

from snowcore.flows.common.settings import load_settings
from snowcore.flows.home import Home
from snowcore.flows.maps.snapshots import as_text
from snowcore.flows.notify import announce
from snowcore.flows.pipeline.stages import Request, Streets, Times, Workload
from snowcore.report import summary_lines, write_outputs
from snowcore.schemas.errors import InputError
from snowcore.schemas.event import StoredEvent
from snowcore.schemas.plan import Plan
from snowcore.search.options import Search
from snowcore.storage.events import end_event
from snowcore.storage.plans import store_plan
from snowcore.storage.snapshot import write_snapshot

ABANDONED_S = 86_400

log = logging.getLogger(__name__)


def write_report(request: Request, streets: Streets, plan: Plan) -> str:
    """Put the plan's files in a folder that appears whole. Returns its unguessable name."""
    published = request.home.published
    _remove_abandoned_drafts(published)
    link = secrets.token_hex(16)
    draft = published / f".draft-{link}"
    try:
        write_outputs(
            streets.network,
            plan,
            draft,
            previous=request.previous,
            map_changes=streets.fresh.changes,
        )
        draft.rename(published / link)
    finally:
        shutil.rmtree(draft, ignore_errors=True)
    return link


def store(
    request: Request,
    streets: Streets,
    times: Times,
    work: Workload,
    search: Search,
    plan: Plan,
    link: str,
) -> None:
    """Store the plan, with all that it takes to make it again, and finish its event."""
    # Addresses of logs and extracts may hold keys. What came from them is stored.
    area = streets.network.area.model_dump_json(exclude={"gps": {"logs"}, "map": {"url"}})
    inputs = {
        "area": area.encode(),
        "map": as_text(streets.fresh.streets),
        "times": json.dumps(vars(times.tasks), default=lambda array: array.tolist()).encode(),
        "search": json.dumps(asdict(search)).encode(),
    }
    try:
        store_plan(
            request.home.database,
            request.event,
            plan,
            link=link,
            inputs=inputs,
            starts_at=work.starts_at,
            previous_id=request.current.plan_id if request.current else None,
        )
    except Exception:
        shutil.rmtree(request.home.published / link, ignore_errors=True)
        raise


def publish(request: Request, plan: Plan, link: str) -> None:
    """Tell the chat where the report is, and bring the analysts' snapshot up to date."""
    settings = load_settings()
    report = settings.report_url(link) if settings.public_url else request.home.report(link)
    lines = [*summary_lines(plan, request.area), f"Report: {report}"]
    announce("\n".join(lines), request.event.reply_to)
    _refresh_snapshot(request.home)


def give_up(
    home: Home, event: StoredEvent, status: Literal["skipped", "failed"], cause: str
) -> None:
    """Finish an event without a plan, and say why to whoever needs to know."""
    if not end_event(home.database, event.id, status, cause):
        return
    if status == "failed":
        announce(f"{event.area}: planning failed (event {event.id}): {cause}", event.reply_to)
    elif event.asked_by or event.reply_to:
        announce(f"{event.area}: no new plan, as {cause}.", event.reply_to)
    _refresh_snapshot(home)


def cause_of(error: Exception) -> str:
    """An error as its event and the chat tell it."""
    if isinstance(error, InputError | OSError):
        return str(error)
    return f"{type(error).__name__}: {error}"[:500]


def _refresh_snapshot(home: Home) -> None:
    try:
        write_snapshot(home.database)
    except OSError as error:  # the plan is stored, and the next query or run tries again
        log.warning("The analysts' snapshot was not renewed: %s", error)


def _remove_abandoned_drafts(published: Path) -> None:
    """Remove the drafts of runs that were killed."""
    for draft in published.glob(".draft-*"):
        with suppress(OSError):
            if time.time() - draft.stat().st_mtime > ABANDONED_S:
                shutil.rmtree(draft)
