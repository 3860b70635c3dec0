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
from snowcore.flows.pipeline.jobs import job_runner
from snowcore.flows.pipeline.run import run_event
from snowcore.schemas.event import StoredEvent
from snowcore.search.options import Search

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
    return run_event(
        Home(Path(home)),
        Path(area_file),
        event_id,
        Search(seconds=seconds, iterations=iterations, seed=seed),
        stage=_stage,
        jobs=lambda: job_runner(load_settings().dask),
    )


def _stage(name: str, function: Callable[..., Result], *arguments: Any) -> Result:
    """Run a function as a task. Quoting keeps Prefect from walking through maps and plans."""
    stage: Any = task(name=name, cache_policy=NO_CACHE, persist_result=False)(function)
    return stage(*map(quote, arguments))


def _keep_tracebacks_off_the_console() -> None:
    """Runs still log to the server. Whoever called the flow reports its error, once."""
    for name in ("prefect.flow_runs", "prefect.task_runs"):
        logging.getLogger(name).propagate = False
