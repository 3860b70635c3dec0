"""The web app with a plan under way, on a clock that the test sets."""

from datetime import UTC, datetime

import pytest
from fastapi.testclient import TestClient

from snowcore.flows.common import clock
from snowcore.flows.common.settings import load_settings
from snowcore.flows.dispatch.areas import served_areas
from snowcore.flows.dispatch.dispatcher import Dispatcher
from snowcore.flows.live.keeper import follow
from snowcore.flows.live.state import live_of
from snowcore.flows.maps.snapshots import as_text
from snowcore.flows.web.app import web_app
from snowcore.schemas.request import EventRequest
from snowcore.storage.events import get_event
from snowcore.storage.plans import store_plan
from tests.flows.clients import BEARER, SECRETS
from tests.live.drives import fixes, timed_plan
from tests.servers import LocalServer
from tests.towns import crossroads

KEY = "tracker-t0ken"
MARKUP = "<img src=x onerror=alert(1)>"
SWEEPS = [(4, 1), (1, 2), (2, 1), (1, 3), (3, 1), (1, 4)]


class Night:
    """Truck 1 has three arms of a crossroads, at two minutes a sweep. Truck 2 has the fourth."""

    def __init__(self, home, folder, outside):
        self.home, self.folder, self.outside, self.town = home, folder, outside, crossroads(600)
        self.town.ways[1][1]["name"] = MARKUP
        self.start_s = self.now_s = round(clock.now_s())
        self.write_area()

    def write_area(self, **keys):
        trucks = [{"name": "truck", "count": 2, "depot": self.town.place(4), "plough_kmh": 18}]
        self.area_file = self.town.write(self.folder, vehicles=trucks, **keys)

    def start(self):
        """Start the app, or start it again with nothing in memory."""
        self.dispatcher = Dispatcher(self.home, served_areas(self.home, [self.area_file]))
        self.app, self.live = web_app(self.dispatcher, load_settings()), live_of(self.dispatcher)
        self.http = TestClient(self.app)

    def store_plan(self):
        self.starts_at = datetime.fromtimestamp(self.start_s, UTC)
        request = EventRequest(id="storm", area="Testville", snow_cm=12, starts_at=self.starts_at)
        self.dispatcher.submit(request, "api")
        routes = [("side", *sweep) for sweep in SWEEPS], [("side", 1, 5), ("side", 5, 1)]
        self.plan = timed_plan(self.town, *routes)
        self.record = store_plan(
            self.home.database,
            get_event(self.home.database, "storm"),
            self.plan,
            link="a" * 32,
            inputs={"map": as_text(self.town.street_map())},
            starts_at=self.starts_at,
        )

    def drive(self, path, device="truck-1", **keys):
        """Send a drive in one burst, and set the clock to its end."""
        sent = fixes(self.town, path, start_s=self.start_s, **keys)
        self.now_s = max(self.now_s, sent[-1].time_s)
        body = [{"id": device, "timestamp": f.time_s, "lat": f.lat, "lon": f.lon} for f in sent]
        assert self.http.post(f"/positions/{KEY}", json=body).status_code == 200

    def progress(self):
        return self.http.get("/areas/Testville/progress", headers=BEARER).json()

    def posts(self):
        """What the channel has been told, after one more round of the service's thread."""
        follow(self.live, "Testville")
        return [post.json()["text"] for post in self.outside.at("/slack")]


@pytest.fixture
def night(home, tmp_path, monkeypatch):
    with LocalServer() as outside:
        for name, value in {**outside.settings(), **SECRETS, "SNOWCORE_TRACKER_TOKEN": KEY}.items():
            monkeypatch.setenv(name, value)
        night = Night(home, tmp_path / "area", outside)
        with clock.replaced(lambda: night.now_s):
            night.start()
            night.store_plan()
            yield night
