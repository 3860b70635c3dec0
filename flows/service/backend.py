"""All that the service does behind its web app, kept going through Prefect's outages."""

import logging
import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import copy_context

import httpx

from snowcore.flows.chat import announce
from snowcore.flows.pipeline import prefect_server
from snowcore.flows.service.desk import Desk
from snowcore.flows.service.notice import Notice, put_up
from snowcore.flows.service.outcomes import untold
from snowcore.flows.settings import Settings
from snowcore.schemas.errors import InputError

LOOK_EVERY_S = 0.2  # for new events
ASK_EVERY_S = 2  # for runs that Prefect has scheduled
RETRY_S = 5

log = logging.getLogger(__name__)


class Backend(threading.Thread):
    """Starts Prefect, the deployments and the workers. The web app never waits for it."""

    def __init__(self, desk: Desk, settings: Settings, notice: Notice) -> None:
        super().__init__(name="backend", daemon=True)
        self._desk = desk
        self._settings = settings
        self._notice = notice
        self._stopping = threading.Event()

    def stop(self, patience_s: float) -> None:
        """Begin no more runs, and wait a while for those under way."""
        self._stopping.set()
        self.join(patience_s)

    def run(self) -> None:
        for served in self._desk.areas.values():
            _beside(served.refresh)
        while not self._stopping.is_set():
            try:
                from snowcore.search.warm import warm_up

                _beside(warm_up)
                with prefect_server(self._desk.home, schedules=True) as url:
                    self._work(url)
            except Exception as error:
                self._report(error)
            self._stopping.wait(RETRY_S)

    def _work(self, url: str) -> None:
        """Returns when the service stops, or Prefect or the database does."""
        from snowcore.flows.service.deployments import settle_killed_runs
        from snowcore.flows.service.workers import Workers

        desk, workers = self._desk, Workers(self._desk)
        settle_killed_runs(desk)
        for text in untold(desk.home, self._settings):
            _beside(announce, text)
        faults: list[Exception] = []
        deploying = _beside(self._run_deployments, url, faults)
        with _noted_in(faults):
            while not faults and not self._stopping.wait(LOOK_EVERY_S):
                workers.hand_out()
        desk.is_planning = False
        if faults:
            self._report(faults[0])
        while workers.busy or (deploying.is_alive() and not faults):  # runs need the server
            time.sleep(0.1)

    def _run_deployments(self, url: str, faults: list[Exception]) -> None:
        from snowcore.flows.service.deployments import deploy

        with _noted_in(faults):
            flows = deploy(self._desk, self._settings.forecast_every_s)
            if not faults:
                self._ready(url)
            for thread in [_beside(self._keep_asking, each.run_due, faults) for each in flows]:
                thread.join()

    def _keep_asking(self, run_due: Callable[..., None], faults: list[Exception]) -> None:
        from prefect import get_client

        with _noted_in(faults), get_client(sync_client=True) as client:
            while not faults and not self._stopping.is_set():
                run_due(client)
                self._stopping.wait(ASK_EVERY_S)

    def _ready(self, url: str) -> None:
        password = os.environ.get("PREFECT_API_AUTH_STRING")
        access = {"prefect_api_url": url, "prefect_api_auth_string": password}
        put_up(self._desk.home, self._notice.model_copy(update=access))
        if self._desk.trouble:
            _beside(announce, "Snowcore is planning again.")
        self._desk.is_planning, self._desk.trouble = True, None
        log.info("Prefect is up, and planning has begun")

    def _report(self, error: Exception) -> None:
        """Say so once for each outage."""
        # The messages of Prefect's client hold addresses, which may hold passwords.
        is_prefects = isinstance(error, httpx.HTTPError)
        is_plain = is_prefects or isinstance(error, OSError | InputError)
        cause = f"Prefect is not working ({type(error).__name__})" if is_prefects else _words(error)
        if cause != self._desk.trouble:
            log.error("Planning is held up: %s", cause, exc_info=None if is_plain else error)
        if not self._desk.trouble:
            _beside(announce, f"Snowcore keeps all requests, but cannot plan just now: {cause}")
        self._desk.trouble = cause


def _words(error: Exception) -> str:
    return str(error)[:300] or type(error).__name__


def _beside(work: Callable[..., object], *arguments: object) -> threading.Thread:
    """Work in a thread of its own, which takes Prefect's settings along."""
    thread = threading.Thread(target=copy_context().run, args=(work, *arguments), daemon=True)
    thread.start()
    return thread


@contextmanager
def _noted_in(faults: list[Exception]) -> Iterator[None]:
    """One thread's fault ends the loops of all that share the list."""
    try:
        yield
    except Exception as error:
        faults.append(error)
