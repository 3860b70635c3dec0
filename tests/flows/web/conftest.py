"""The web app on a real database, with no workers behind it."""

import secrets

import pytest
from fastapi.testclient import TestClient

from snowcore.flows.common.settings import load_settings
from snowcore.flows.dispatch.areas import served_areas
from snowcore.flows.dispatch.dispatcher import Dispatcher
from snowcore.flows.web.app import web_app
from snowcore.schemas.event import Event
from snowcore.schemas.plan import Plan, Summary
from snowcore.storage.events import add_event, get_event
from snowcore.storage.plans import store_plan
from tests.flows.clients import SECRETS
from tests.servers import LocalServer
from tests.towns import crossroads


@pytest.fixture
def outside(monkeypatch):
    with LocalServer() as server:
        for name, value in {**server.settings(), **SECRETS}.items():
            monkeypatch.setenv(name, value)
        yield server


@pytest.fixture
def start(outside, home, tmp_path, monkeypatch):
    """Start the app for Testville, with three trucks, and any further area files and settings."""
    area_file = crossroads().write(tmp_path, vehicles=[{"name": "truck", "count": 3}])

    def start(*others, **settings):
        for name, value in settings.items():
            monkeypatch.setenv(f"SNOWCORE_{name.upper()}", value)
        dispatcher = Dispatcher(home, served_areas(home, [area_file, *others]))
        return TestClient(web_app(dispatcher, load_settings()))

    return start


@pytest.fixture
def client(start):
    return start()


@pytest.fixture
def stored_plan(home):
    """The record of a plan of Testville for 12 cm, with two published files."""
    add_event(home.database, Event(id="storm", area="Testville", snow_cm=12))
    plan = Plan(snow_cm=12, summary=Summary(makespan_s=3600, total_s=7000, vehicles=2), routes=[])
    link = secrets.token_hex(16)
    (home.published / link / "truck-1").mkdir(parents=True)
    (home.published / link / "report.html").write_text("<h1>Report</h1>")
    (home.published / link / "truck-1" / "leg #1.gpx").write_text("<gpx/>")
    return store_plan(home.database, get_event(home.database, "storm"), plan, link=link, inputs={})
