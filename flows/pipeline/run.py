"""One event's run, stage by stage. Prefect's part is handed in, so that it also runs without."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Protocol

from snowcore.area.file import load_area
from snowcore.flows.common import clock
from snowcore.flows.common.settings import load_settings
from snowcore.flows.home import Home
from snowcore.flows.pipeline import publishing, stages
from snowcore.flows.pipeline.entry import listening
from snowcore.flows.pipeline.request import NothingToPlanError, StormEndedError, take_event
from snowcore.flows.storms.filing import settle
from snowcore.flows.storms.upkeep import tell_of_end
from snowcore.schemas.area import Area
from snowcore.schemas.errors import InputError
from snowcore.schemas.event import StoredEvent
from snowcore.search.options import Job, Search, run_on_threads
from snowcore.storage.events import begin_event, end_event, get_event

Stage = Callable[..., Any]  # takes a name, a function, and its arguments


class Jobs(Protocol):
    """The planner's `Runner`, with notes for the plan on how it went."""

    notes: list[str]

    def __call__(self, jobs: Sequence[Job]) -> list[Any]: ...


@dataclass
class _Threads:
    notes: list[str] = field(default_factory=list)

    def __call__(self, jobs: Sequence[Job]) -> list[Any]:
        return run_on_threads(jobs)


def run_event(
    home: Home,
    area_file: Path,
    event_id: str,
    search: Search,
    *,
    stage: Stage = lambda _, function, *arguments: function(*arguments),
    jobs: Callable[[], AbstractContextManager[Jobs]] = lambda: nullcontext(_Threads()),
) -> StoredEvent:
    """Plan a stored event, store the plan, and publish its report."""
    event, area = _stored(home, event_id), None
    with home.area_lock(event.area):
        if not begin_event(home.database, event_id):
            return _stored(home, event_id)
        try:
            area = _area_of(event, area_file)
            settle(home.database, area.name, area)
            event = _stored(home, event_id)
            _plan(home, area, event, _limited(search, event), stage, jobs)
        except StormEndedError as reason:
            assert area
            publishing.renew_record(home, area, event)
            if end_event(home.database, event.id, "skipped", str(reason)):
                tell_of_end(home, area, event.storm_id or "", event.reply_to)
            publishing.refresh_snapshot(home)
        except NothingToPlanError as why:
            publishing.give_up(home, event, "skipped", str(why), area, is_for_all=why.is_for_all)
        except Exception as error:
            publishing.give_up(home, event, "failed", publishing.cause_of(error), area)
            raise
    return _stored(home, event_id)


def _plan(
    home: Home,
    area: Area,
    event: StoredEvent,
    search: Search,
    stage: Stage,
    jobs: Callable[[], AbstractContextManager[Jobs]],
) -> None:
    listener = listening.get()
    request = stage("event", take_event, home, area, event)
    listener.stage("Reading the map")
    streets = stage("fresh map", stages.read_streets, request)
    times = stage("GPS times", stages.learn_times, request, streets)
    listener.stage("Building the task graph")
    work = stage("task graph", stages.find_work, request, streets, times)
    inputs = (request, streets, times)
    with jobs() as runner:
        listener.stage("Searching")
        plan = stage("allocate", stages.allocate, *inputs, work, search, runner, listener.watch)
    plan.notes += runner.notes
    made = plan, plan.storm.starts_at if plan.storm else work.starts_at or clock.now()
    listener.stage("Storing and publishing")
    # The report comes first, so that a stored plan always has one.
    link = stage("report", publishing.write_report, request, streets, *made)
    stage("store", publishing.store, *inputs, search, *made, link)
    stage("publish", publishing.publish, request, streets, *made, link)


def _area_of(event: StoredEvent, area_file: Path) -> Area:
    area = load_area(area_file)
    if area.name != event.area:
        raise InputError(f"{area_file}: name: the event is for {event.area!r}, not {area.name!r}")
    return area


def _stored(home: Home, event_id: str) -> StoredEvent:
    if event := get_event(home.database, event_id):
        return event
    raise InputError(f"{home.database.path}: there is no event {event_id!r}")


def _limited(search: Search, event: StoredEvent) -> Search:
    """With no limit given, the settings have one. Vehicles that are out get the shorter."""
    if search.seconds is not None or search.iterations is not None:
        return search
    settings = load_settings()
    is_urgent = event.kind == "replan" or event.effect in ("revise", "leaving", "late")
    return replace(search, seconds=settings.replan_s if is_urgent else settings.search_s)
