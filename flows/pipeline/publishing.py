"""The stages that end a run: its report, its record, and the word to chat."""

import json
import logging
import secrets
import shutil
import time
from contextlib import suppress
from dataclasses import asdict
from datetime import datetime
from pathlib import Path
from typing import Literal

from snowcore.flows.common import clock
from snowcore.flows.common.settings import load_settings
from snowcore.flows.home import Home
from snowcore.flows.home.cab_links import cab_urls
from snowcore.flows.maps.snapshots import as_text
from snowcore.flows.notify import announce, tell
from snowcore.flows.pipeline.request import Request
from snowcore.flows.pipeline.stages import Streets, Times
from snowcore.flows.storms import update_record
from snowcore.flows.storms.history import is_replay
from snowcore.flows.storms.stale import mark_replaced
from snowcore.flows.storms.words import standing_lines
from snowcore.report import summary_lines, write_outputs
from snowcore.report.driver_changes import change_lines
from snowcore.schemas.area import Area
from snowcore.schemas.errors import InputError
from snowcore.schemas.event import StoredEvent
from snowcore.schemas.plan import Plan
from snowcore.search.options import Search
from snowcore.storage.events import end_event
from snowcore.storage.orders import standing_orders
from snowcore.storage.plans import store_plan
from snowcore.storage.snapshot import write_snapshot
from snowcore.streets.network import Network

ABANDONED_S = 86_400
UNASKED = ("forecast", "clock")  # the sources whose events no person waits on

log = logging.getLogger(__name__)


def write_report(request: Request, streets: Streets, plan: Plan, starts_at: datetime) -> str:
    """Put the plan's files in a folder that appears whole. Returns its unguessable name."""
    published, settings = request.home.published, load_settings()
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
            starts_at=starts_at,
            cab_urls=cab_urls(request.home, request.area, settings.public_url),
            tile_url=settings.tile_url,
        )
        draft.rename(published / link)
    finally:
        shutil.rmtree(draft, ignore_errors=True)
    return link


def store(
    request: Request,
    streets: Streets,
    times: Times,
    search: Search,
    plan: Plan,
    starts_at: datetime,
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
            starts_at=starts_at,
            previous_id=request.current.plan_id if request.current else None,
            now=clock.now(),
        )
    except Exception:
        shutil.rmtree(request.home.published / link, ignore_errors=True)
        raise


def publish(request: Request, streets: Streets, plan: Plan, starts_at: datetime, link: str) -> None:
    """Tell the chat where the report is, and bring the record and the older reports up to date."""
    home, event, settings = request.home, request.event, load_settings()
    if not (plan.resumed and plan.resumed.kept and event.source in UNASKED):
        report = settings.report_url(link) if settings.public_url else home.report(link)
        lines = [*_post_lines(request, streets.network, plan, starts_at), f"Report: {report}"]
        announce("\n".join(lines), event.reply_to, area=request.area)
    renew_record(home, request.area, event, streets.network)
    refresh_snapshot(home)


def give_up(
    home: Home,
    event: StoredEvent,
    status: Literal["skipped", "failed"],
    cause: str,
    area: Area | None = None,
    *,
    is_for_all: bool = False,
) -> None:
    """Finish an event without a plan, and say why to whoever needs to know."""
    if not end_event(home.database, event.id, status, cause):
        return
    text = f"{event.area}: no new plan, as {cause}."
    if status == "failed":
        text, is_for_all = f"{event.area}: planning failed (event {event.id}): {cause}", True
    if is_for_all or (event.asked_by and not event.reply_to and event.source not in UNASKED):
        announce(text, event.reply_to, area=area)
    elif event.reply_to:
        tell(text, event.reply_to, area=area)
    if area:
        renew_record(home, area, event)
    refresh_snapshot(home)


def renew_record(
    home: Home, area: Area, event: StoredEvent, network: Network | None = None
) -> None:
    """Store the passes of an event's storm, and mark the reports that are out of date."""
    try:
        if event.storm_id:
            update_record(home, area, event.storm_id, network)
    except (InputError, OSError) as error:  # it is worked out afresh for each plan
        log.warning("The storm's record was not renewed: %s", error)
    mark_replaced(home, area)


def _post_lines(request: Request, network: Network, plan: Plan, starts_at: datetime) -> list[str]:
    area, event = request.area, request.event
    lines = summary_lines(plan, area, starts_at=starts_at)
    if is_replay(event):
        return [f"{area.name}: a replay of an earlier snowfall. Nobody is to go out.", *lines]
    if plan.resumed and request.previous:
        why = [f"Re-planned, as {event.facts.remark}."] * (event.source == "clock")
        return [*lines, *why, *change_lines(network, request.previous, plan)]
    standing = standing_orders(request.home.database, area.name, request.leaves_at)
    return [*lines, *standing_lines(standing, area, request.now)]


def cause_of(error: Exception) -> str:
    """An error as its event and the chat tell it."""
    if isinstance(error, InputError | OSError):
        return str(error)
    return f"{type(error).__name__}: {error}"[:500]


def refresh_snapshot(home: Home) -> None:
    """Renew the analysts' copy of the history."""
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
