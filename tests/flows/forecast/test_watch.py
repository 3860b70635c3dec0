from datetime import UTC, datetime, timedelta

import pytest

from snowcore.flows.common.http import OutsideError
from snowcore.flows.forecast.watch import last_outlook, read_forecast
from snowcore.flows.home import Home
from snowcore.storage.events import unfinished_events
from tests.servers import LocalServer, open_meteo_reply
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
