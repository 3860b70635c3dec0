"""The flow: one task for each stage, and one for each job of the search."""

import logging
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from prefect import flow, task
from prefect.cache_policies import NO_CACHE
from prefect.utilities.annotations import quote

from snowcore.flows.common.settings import load_settings
from snowcore.flows.home import Home
from snowcore.flows.pipeline import publishing, stages
from snowcore.flows.pipeline.entry import listening
from snowcore.flows.pipeline.jobs import job_runner
from snowcore.schemas.errors import InputError
from snowcore.schemas.event import StoredEvent
from snowcore.search.options import Search
from snowcore.storage.events import begin_event, get_event

Result = TypeVar("Result")


@flow(name="snowcore-plan", flow_run_name="event {event_id}", persist_result=False)
def plan_flow(
    home: str,
    area_file: str,
    event_id: str,
    seconds: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
) -> StoredEvent:
    """Plan a stored event, store the plan, and publish its report."""
    _keep_tracebacks_off_the_console()
    state = Home(Path(home))
    event = _stored(state, event_id)
    with state.area_lock(event.area):
        if begin_event(state.database, event_id):
            try:
                _plan(state, Path(area_file), event, _search(event, seconds, iterations, seed))
            except stages.NothingToPlanError as reason:
                publishing.give_up(state, event, "skipped", str(reason))
            except Exception as error:
                publishing.give_up(state, event, "failed", publishing.cause_of(error))
                raise
    return _stored(state, event_id)


def _plan(home: Home, area_file: Path, event: StoredEvent, search: Search) -> None:
    listener = listening.get()
    request = _stage("event", stages.take_event, home, area_file, event)
    listener.stage("Reading the map")
    streets = _stage("fresh map", stages.read_streets, request)
    times = _stage("GPS times", stages.learn_times, request, streets)
    listener.stage("Building the task graph")
    work = _stage("task graph", stages.find_work, request, streets, times)
    inputs = (request, streets, times, work, search)
    with job_runner(load_settings().dask) as runner:
        listener.stage("Searching")
        plan = _stage("allocate", stages.allocate, *inputs, runner, listener.watch)
    plan.notes += runner.notes
    listener.stage("Storing and publishing")
    # The report comes first, so that a stored plan always has one.
    link = _stage("report", publishing.write_report, request, streets, plan)
    _stage("store", publishing.store, *inputs, plan, link)
    _stage("publish", publishing.publish, request, plan, link)


def _stage(name: str, function: Callable[..., Result], *arguments: Any) -> Result:
    """Run a function as a task. Quoting keeps Prefect from walking through maps and plans."""
    stage: Any = task(name=name, cache_policy=NO_CACHE, persist_result=False)(function)
    return stage(*map(quote, arguments))


def _stored(home: Home, event_id: str) -> StoredEvent:
    if event := get_event(home.database, event_id):
        return event
    raise InputError(f"{home.database.path}: there is no event {event_id!r}")


def _search(event: StoredEvent, seconds: float | None, iterations: int | None, seed: int) -> Search:
    if seconds is None and iterations is None:
        settings = load_settings()
        seconds = settings.replan_s if event.kind == "replan" else settings.search_s
    return Search(seconds=seconds, iterations=iterations, seed=seed)


def _keep_tracebacks_off_the_console() -> None:
    """Runs still log to the server. Whoever called the flow reports its error, once."""
    for name in ("prefect.flow_runs", "prefect.task_runs"):
        logging.getLogger(name).propagate = False
