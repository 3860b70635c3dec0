"""All that the service does behind its web app, kept going through Prefect's outages."""

import logging
import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import copy_context

import httpx

from snowcore.flows.common.settings import Settings
from snowcore.flows.dispatch.dispatcher import Dispatcher
from snowcore.flows.home.service_info import ServiceInfo, write_service_info
from snowcore.flows.notify import announce
from snowcore.flows.pipeline import prefect_server
from snowcore.flows.service.unannounced import unannounced_outcomes
from snowcore.flows.storms.upkeep import keep_up
from snowcore.schemas.errors import InputError

LOOK_EVERY_S = 0.2  # for new events
ASK_EVERY_S = 2  # for runs that Prefect has scheduled
KEEP_UP_EVERY_S = 15  # for orders and storms that have ended
RETRY_S = 5

log = logging.getLogger(__name__)


class PlanningThread(threading.Thread):
    """Starts Prefect, the deployments and the workers. The web app never waits for it."""

    def __init__(self, dispatcher: Dispatcher, settings: Settings, info: ServiceInfo) -> None:
        super().__init__(name="planning", daemon=True)
        self._dispatcher = dispatcher
        self._settings = settings
        self._info = info
        self._stopping = threading.Event()

    def stop(self, patience_s: float) -> None:
        """Begin no more runs, and wait a while for those under way."""
        self._stopping.set()
        self.join(patience_s)

    def run(self) -> None:
        for served in self._dispatcher.areas.values():
            _in_thread(served.refresh)
        _in_thread(self._keep_up)
        while not self._stopping.is_set():
            try:
                from snowcore.search.warm import warm_up

                _in_thread(warm_up)
                with prefect_server(self._dispatcher.home, schedules=True) as url:
                    self._work(url)
            except Exception as error:
                self._report(error)
            self._stopping.wait(RETRY_S)

    def _keep_up(self) -> None:
        """Do what the passing of time calls for. It needs no Prefect."""
        while not self._stopping.wait(KEEP_UP_EVERY_S):
            for served in self._dispatcher.areas.values():
                try:
                    keep_up(self._dispatcher.home, served.area)
                except Exception as error:
                    log.error("%s: its storms were not kept up: %s", served.name, _words(error))

    def _work(self, url: str) -> None:
        """Returns when the service stops, or Prefect or the database does."""
        from snowcore.flows.service.deployments import settle_killed_runs
        from snowcore.flows.service.workers import Workers

        dispatcher, workers = self._dispatcher, Workers(self._dispatcher)
        settle_killed_runs(dispatcher)
        for text in unannounced_outcomes(dispatcher.home, self._settings):
            _in_thread(announce, text)
        faults: list[Exception] = []
        deploying = _in_thread(self._run_deployments, url, faults)
        with _noted_in(faults):
            while not faults and not self._stopping.wait(LOOK_EVERY_S):
                workers.hand_out()
        dispatcher.is_planning = False
        if faults:
            self._report(faults[0])
        while workers.busy or (deploying.is_alive() and not faults):  # runs need the server
            time.sleep(0.1)

    def _run_deployments(self, url: str, faults: list[Exception]) -> None:
        from snowcore.flows.service.deployments import deploy

        with _noted_in(faults):
            flows = deploy(self._dispatcher, self._settings.forecast_every_s)
            if not faults:
                self._ready(url)
            for thread in [_in_thread(self._keep_asking, each.run_due, faults) for each in flows]:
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
        write_service_info(self._dispatcher.home, self._info.model_copy(update=access))
        if self._dispatcher.trouble:
            _in_thread(announce, "Snowcore is planning again.")
        self._dispatcher.is_planning, self._dispatcher.trouble = True, None
        log.info("Prefect is up, and planning has begun")

    def _report(self, error: Exception) -> None:
        """Say so once for each outage."""
        # The messages of Prefect's client hold addresses, which may hold passwords.
        is_prefects = isinstance(error, httpx.HTTPError)
        is_plain = is_prefects or isinstance(error, OSError | InputError)
        cause = f"Prefect is not working ({type(error).__name__})" if is_prefects else _words(error)
        if cause != self._dispatcher.trouble:
            log.error("Planning is held up: %s", cause, exc_info=None if is_plain else error)
        if not self._dispatcher.trouble:
            _in_thread(announce, f"Snowcore keeps all requests, but cannot plan just now: {cause}")
        self._dispatcher.trouble = cause


def _words(error: Exception) -> str:
    return str(error)[:300] or type(error).__name__


def _in_thread(work: Callable[..., object], *arguments: object) -> threading.Thread:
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
