"""The web app on a socket, with plans written by hand and a clock that the test sets."""

import secrets
import socket
import threading
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import pairwise

import httpx
import uvicorn

from snowcore.flows.common import clock
from snowcore.flows.common.settings import load_settings
from snowcore.flows.dispatch.areas import served_areas
from snowcore.flows.dispatch.dispatcher import Dispatcher
from snowcore.flows.home.cab_links import cab_urls
from snowcore.flows.live.state import live_of
from snowcore.flows.maps.snapshots import as_text
from snowcore.flows.web.app import web_app
from snowcore.schemas.request import EventRequest
from snowcore.storage.events import get_event
from snowcore.storage.plans import store_plan
from tests.gps.drives import START_S, drive
from tests.report.plans import MARKUP, plan_of, route
from tests.towns import Town, rule, way

#  4 - 5 - 6
#  1 - 2 - 3     Blocks of 200 m
LINES = {"South Street": (1, 2, 3), "North Street": (4, 5, 6), "West Street": (1, 4)}
LINES |= {"Mühlweg": (2, 5), MARKUP: (3, 6)}
TOWN = Town(
    {n: (200 * ((n - 1) % 3), 200 * ((n - 1) // 3)) for n in range(1, 7)},
    [way(*line, name=name) for name, line in LINES.items()],
)


def ploughing(*nodes, vehicle="truck-1"):
    return route(*(("side", list(pair), 40) for pair in pairwise(nodes)), vehicle=vehicle)


@dataclass
class Service:
    dispatcher: Dispatcher
    url: str
    now_s: float = START_S

    def __post_init__(self):
        self.client = httpx.Client(base_url=self.url, trust_env=False, timeout=60)
        self.served = self.dispatcher.areas["Testville"]
        self.cabs = cab_urls(self.dispatcher.home, self.served.area, self.url)

    @property
    def view(self):
        return live_of(self.dispatcher).view("Testville")

    def store(self, *routes, **parts):
        """A plan that begins now."""
        database = self.dispatcher.home.database
        request = EventRequest(area="Testville", snow_cm=12, afresh=bool(self.view))
        event = get_event(database, self.dispatcher.submit(request, "api").event.id)
        inputs, now = {"map": as_text(TOWN.street_map())}, clock.now()
        plan = plan_of(*routes, snow_cm=12, **parts)
        store_plan(database, event, plan, link=secrets.token_hex(16), inputs=inputs, now=now)
        assert self.view.plan == plan

    def fixes(self, *path):
        """Those of a drive that begins now, as a cab sends them."""
        driven = drive(TOWN, path, start_s=self.now_s).assign(accuracy_m=5)
        return driven[["time_s", "lat", "lon", "accuracy_m"]].values.tolist()


@contextmanager
def serving(home, folder, **keys):
    keys = {"vehicles": [{"name": "truck", "count": 2}], "streets": [rule(priority=2)], **keys}
    dispatcher = Dispatcher(home, served_areas(home, [TOWN.write(folder, **keys)]))
    with socket.create_server(("127.0.0.1", 0)) as listener:
        service = Service(dispatcher, f"http://127.0.0.1:{listener.getsockname()[1]}")
        config = uvicorn.Config(web_app(dispatcher, load_settings()), log_config=None, ws="none")
        server = uvicorn.Server(config)
        thread = threading.Thread(target=server.run, args=([listener],))
        with clock.replaced(lambda: service.now_s), service.client:
            thread.start()
            try:
                yield service
            finally:
                server.should_exit = True
                thread.join()
