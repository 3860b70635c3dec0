from datetime import UTC, datetime, timedelta

import pytest

from snowcore.flows.common.http import OutsideError
from snowcore.flows.dispatch.areas import served_areas
from snowcore.flows.dispatch.dispatcher import Dispatcher
from snowcore.flows.dispatch.status import area_status
from snowcore.flows.forecast.watch import last_outlook, read_forecast
from snowcore.flows.home import Home
from snowcore.storage.events import unfinished_events
from tests.servers import LocalServer, open_meteo_reply
from tests.storage.history import store
from tests.towns import rule, street

NOON = datetime(2026, 1, 10, 12, tzinfo=UTC)
HOUR = timedelta(hours=1)


@pytest.fixture
def outside(monkeypatch):
    with LocalServer() as server:
        for name, value in server.settings().items():
            monkeypatch.setenv(name, value)
        yield server


@pytest.fixture
def area(tmp_path):
    rules = [rule("main", "primary", from_cm=2), rule(from_cm=8)]
    map_file = street().write(tmp_path).with_suffix(".osm")
    return street().area(streets=rules, forecast={}, map={"file": map_file})


def test_a_storm_is_queued_once_and_again_when_more_streets_are_due(outside, area, tmp_path):
    """The plan starts when 2 cm lie. With no depot, the forecast is for the map's middle."""
    home = Home(tmp_path / "home")
    replies = [open_meteo_reply(NOON, [0, 0, 0, 1, 1, last_cm]) for last_cm in (1, 2, 7)]
    outside.answer("/open-meteo", *replies)
    raised = [read_forecast(home, area, NOON + hour * HOUR) for hour in range(4)]
    assert [event and event.snow_cm for event in raised] == [3, None, 9, None]
    assert [event.snow_cm for event in unfinished_events(home.database)] == [3, 9]
    assert raised[0].starts_at == NOON + 5 * HOUR
    assert outside.seen[0].query["latitude"] == "60.0"


@pytest.mark.parametrize("bad", [500, open_meteo_reply(NOON, [None] * 9)], ids=["error", "empty"])
def test_an_outage_is_announced_once_and_ends_no_storm(outside, area, tmp_path, bad):
    """An empty reply is no dry forecast."""
    home, snow = Home(tmp_path / "home"), open_meteo_reply(NOON, [0, 0, 5])
    outside.answer("/open-meteo", snow, bad)
    read_forecast(home, area, NOON)
    for _ in range(2):
        with pytest.raises(OutsideError):
            read_forecast(home, area, NOON)
    assert last_outlook(home, area.name).trouble
    (post,) = outside.at("/slack")
    assert "the forecast cannot be read" in post.json()["text"]
    outside.answer("/open-meteo", snow)
    assert read_forecast(home, area, NOON + HOUR) is None
    assert last_outlook(home, area.name).trouble is None


def status(home, tmp_path, **forecast):
    """The facts and the warnings that chat and the overview show."""
    areas = served_areas(home, [street().write(tmp_path, forecast=forecast)])
    shown = area_status(Dispatcher(home, areas), areas["Testville"])
    return " ".join(shown.facts), " ".join(shown.warnings)


def test_a_service_that_starts_after_the_snow_plans_it(outside, area, home, tmp_path):
    outside.answer("/open-meteo", open_meteo_reply(NOON - 4 * HOUR, [3] * 4 + [0] * 24))
    event = read_forecast(home, area, NOON)
    assert (event.snow_cm, event.starts_at) == (12, None)
    assert outside.seen[0].query["past_days"] == "2"
    assert status(home, tmp_path)[0].endswith(": 12 cm in this storm.")


def test_snow_that_a_stored_plan_has_cleared_is_not_planned_again(outside, area, home):
    plan = store(home.database, "by hand")
    outside.answer("/open-meteo", open_meteo_reply(plan.starts_at - 4 * HOUR, [3] * 4 + [0] * 30))
    assert read_forecast(home, area, plan.starts_at + 2 * HOUR) is None


def test_the_status_says_where_the_figures_of_the_nws_end(outside, home, tmp_path):
    values = [{"validTime": "2026-01-10T12:00:00+00:00/P3D", "value": 0}]
    outside.answer("/nws/points/60.0,15.0", {"properties": {"gridId": "A", "gridX": 1, "gridY": 2}})
    outside.answer("/nws/gridpoints/A/1,2", {"snowfallAmount": {"values": values}})
    short = "no snow in sight up to Tue 13 Jan 12:00; it has no figures for later hours."
    for window_h, words in [(120, short), (72, "no snow in sight.")]:
        forecast = {"service": "nws", "window_h": window_h, "place": {"lat": 60, "lon": 15}}
        read_forecast(home, street().area(forecast=forecast), NOON)
        assert status(home, tmp_path, **forecast)[0].endswith(words)


def test_the_end_of_a_met_norway_product_is_posted_once_and_shown(outside, home, tmp_path):
    """A reply that is not modified is still deprecated."""
    hour = {"next_1_hours": {"details": {"precipitation_amount": 0}}}
    reply = {"properties": {"timeseries": [{"time": NOON.isoformat(), "data": hour}]}}
    outside.answer("/met-norway", (203, reply, {}), 304, reply)
    forecast = {"service": "met-norway", "place": {"lat": 60, "lon": 15}}
    for is_shown in (True, True, False):
        read_forecast(home, street().area(forecast=forecast), NOON)
        assert ("in about a month" in status(home, tmp_path, **forecast)[1]) == is_shown
    (post,) = outside.at("/slack")
    assert "in about a month" in post.json()["text"]


def test_a_blank_contact_is_a_warning_where_the_terms_ask_for_one(home, tmp_path, monkeypatch):
    def warns(service):
        return "SNOWCORE_CONTACT" in status(home, tmp_path, service=service)[1]

    assert list(map(warns, ["met-norway", "nws", "open-meteo"])) == [True, True, False]
    monkeypatch.setenv("SNOWCORE_CONTACT", "roads@town.example")
    assert not warns("met-norway")
