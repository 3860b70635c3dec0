"""Start the whole service, and run it until it is told to stop."""

import gc
import logging
import os
import signal
import socket
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import uvicorn

from snowcore.flows.common.settings import load_settings
from snowcore.flows.dispatch.areas import served_areas
from snowcore.flows.dispatch.dispatcher import Dispatcher
from snowcore.flows.forecast.fetch import contact_warning
from snowcore.flows.home import Home
from snowcore.flows.home.service_info import ServiceInfo, only_service, write_service_info
from snowcore.flows.service.planning import PlanningThread
from snowcore.flows.web.app import web_app
from snowcore.schemas.errors import InputError

EVERY_ADDRESS = ("0.0.0.0", "::", "")
MOST_CONNECTIONS = 800  # under the usual limit of 1,024 open files
YOUNG_OBJECTS = 100_000  # each full collection stops all threads, and plans hold millions
GRACE_S = 8  # for runs under way; any that is cut off is run again after the restart

log = logging.getLogger(__name__)


def run_service(home: Home, area_files: Sequence[Path], host: str, port: int) -> None:
    """Returns after SIGTERM or Ctrl-C. Threads may still be searching then."""
    load_settings()
    dispatcher = Dispatcher(home, served_areas(home, area_files))
    with only_service(home), _listen(host, port) as listener:
        with home.database.connect():  # a fault there should stop the start, not the first event
            pass
        url = _own_url(host, listener.getsockname()[1])
        if not load_settings().public_url:
            os.environ["SNOWCORE_PUBLIC_URL"] = url  # for the runs' announcements too
            if host in EVERY_ADDRESS:
                dispatcher.warnings.append(
                    f"SNOWCORE_PUBLIC_URL is not set, so links begin with {url}. In a container, "
                    "nobody outside can open that: set it to the address that people use."
                )
        settings = load_settings()
        info = ServiceInfo(url=str(settings.public_url), areas=list(dispatcher.areas))
        write_service_info(home, info)
        _log_to_standard_error()
        log.info(
            "Serving %s at %s, with its state in %s", ", ".join(dispatcher.areas), url, home.path
        )
        if not settings.api_token:
            log.warning("SNOWCORE_API_TOKEN is not set, so /events, /plans and / refuse everyone")
        forecasts = (served.area.forecast for served in dispatcher.areas.values())
        no_contact = {contact_warning(forecast, settings) for forecast in forecasts}
        for warning in filter(None, [*dispatcher.warnings, *no_contact]):
            log.warning("%s", warning)
        config = uvicorn.Config(
            web_app(dispatcher, settings),
            log_config=None,
            access_log=False,  # a report's address is a secret
            server_header=False,
            ws="none",
            limit_concurrency=MOST_CONNECTIONS,
            timeout_graceful_shutdown=2,
        )
        gc.set_threshold(YOUNG_OBJECTS)
        planning = PlanningThread(dispatcher, settings, info)
        planning.start()
        # uvicorn raises the signal again once it has stopped.
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        with suppress(KeyboardInterrupt):
            uvicorn.Server(config).run([listener])
        log.info("Stopping. Unfinished events are taken up again at the next start")
        with suppress(KeyboardInterrupt):
            planning.stop(GRACE_S)


def _listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family, backlog=2048)
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else "no such address"
        raise InputError(f"cannot listen on --host {host} --port {port}: {cause}") from None


def _own_url(host: str, port: int) -> str:
    name = socket.gethostname() if host in EVERY_ADDRESS else host
    return f"http://[{name}]:{port}" if ":" in name else f"http://{name}:{port}"


def _log_to_standard_error() -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(message)s", "%F %T"))
    ours = logging.getLogger("snowcore")
    ours.addHandler(handler)
    ours.setLevel(logging.INFO)
    ours.propagate = False  # Prefect takes the root logger over
    # Whoever ran a flow reports its failure in one line. The traceback is on the Prefect server.
    logging.getLogger("prefect.flow_runs").propagate = False
