from datetime import UTC, datetime, timedelta
from email.utils import format_datetime

import pytest

from snowcore.flows.common.http import OutsideError
from snowcore.flows.common.settings import Settings
from snowcore.flows.forecast.fetch import fetch_snow
from snowcore.schemas.base import Place
from snowcore.schemas.forecast import ForecastSettings
from tests.servers import LocalServer

NOON = datetime(2026, 1, 10, 12, tzinfo=UTC)


@pytest.fixture
def weather():
    with LocalServer() as server:
        yield server


@pytest.fixture
def read(weather, tmp_path):
    """Fetch from a service; the result is by hours after `NOON`."""
    urls = {f"{name}_url": weather.url for name in ("open_meteo", "met_norway", "nws")}
    settings = Settings(**urls, retry_s=0, contact="roads@town.example", open_meteo_key="k3y")

    def read(service):
        place = Place(lat=59.912345, lon=10.7)
        hours, _ = fetch_snow(ForecastSettings(service=service), place, tmp_path, settings)
        return {(time - NOON) // timedelta(hours=1): round(cm, 3) for time, cm in hours.items()}

    return read


def met_step(hour, **blocks):
    data = {
        name: {"summary": {"symbol_code": symbol}, "details": {"precipitation_amount": mm}}
        for name, (symbol, mm) in blocks.items()
    }
    return {"time": f"2026-01-10T{hour}:00:00Z", "data": {"instant": {}, **data}}


def test_open_meteo_amounts_belong_to_the_hour_before(weather, read):
    """Inches are converted, nulls skipped and negative amounts are none."""
    times = [int(NOON.timestamp()) + 3600 * hour for hour in (1, 2, 3)]
    hourly = {"time": times, "snowfall": [0.5, None, -0.1]}
    weather.answer("/", {"hourly_units": {"snowfall": "inch"}, "hourly": hourly})
    assert read("open-meteo") == {0: 1.27, 2: 0}


def test_open_meteo_local_times_use_the_reply_offset(weather, read):
    """14:00 at UTC+1 closes the hour that began at noon UTC."""
    hourly = {"time": ["2026-01-10T14:00"], "snowfall": [2]}
    weather.answer("/", [{"utc_offset_seconds": 3600, "hourly": hourly}])
    assert read("open-meteo") == {0: 2}


def test_met_norway_counts_overlapping_blocks_once_and_rain_not_at_all(weather, read):
    """Hourly blocks come first, six-hour blocks fill in later, and the last step has neither."""
    steps = [
        met_step(12, next_1_hours=("heavysnow", 2), next_6_hours=("snow", 30)),
        met_step(13, next_1_hours=("rain", 5), next_6_hours=("snow", 30)),
        met_step(14, next_6_hours=("sleetshowers_day", 6)),
        met_step(20),
    ]
    weather.answer("/", {"properties": {"timeseries": steps}})
    assert read("met-norway") == {0: 2, 1: 0, **dict.fromkeys(range(2, 8), 0.5)}


def test_met_norway_terms_are_kept(weather, read):
    """Four decimals, a named caller, `If-Modified-Since`, and no request before `Expires`."""
    reply = {"properties": {"timeseries": [met_step(12, next_1_hours=("snow", 1))]}}
    modified = format_datetime(NOON, usegmt=True)
    later = format_datetime(datetime.now(UTC) + timedelta(hours=1), usegmt=True)
    weather.answer("/", (203, reply, {"Last-Modified": modified}), (304, b"", {"Expires": later}))
    assert [read("met-norway") for _ in range(3)] == [{0: 1}] * 3
    first, second = weather.seen
    assert first.query == {"lat": "59.9123", "lon": "10.7"}
    assert "roads@town.example" in first.headers["User-Agent"]
    assert second.headers["If-Modified-Since"] == modified


def test_nws_millimetres_are_spread_over_their_periods(weather, read):
    """The point leads to its grid cell, whose periods may run for days."""
    values = [
        {"validTime": "2026-01-10T12:00:00+00:00/PT2H", "value": 50},
        {"validTime": "2026-01-10T14:00:00+00:00/P1DT1H", "value": 25},
        {"validTime": "2026-01-11T15:00:00+00:00/PT6H", "value": None},
    ]
    cell = {"gridId": "DLH", "gridX": 91, "gridY": 69}
    layer = {"uom": "wmoUnit:mm", "values": values}
    weather.answer("/points/59.9123,10.7", {"properties": cell})
    weather.answer("/gridpoints/DLH/91,69", 500, {"properties": {"snowfallAmount": layer}})
    assert read("nws") == {0: 2.5, 1: 2.5, **dict.fromkeys(range(2, 27), 0.1)}


@pytest.mark.parametrize(
    ("answer", "cause", "requests"),
    [
        ((400, {"error": True, "reason": "Latitude must be in range"}, {}), "HTTP 400", 1),
        (503, "HTTP 503", 3),
        ((429, b"", {"Retry-After": 3600}), "HTTP 429", 1),
        (b"<html>maintenance</html>", "other than a forecast", 1),
        (b"[" * 100_000, "other than a forecast", 1),
        ({"hourly": {"time": [0], "snowfall": ["much"]}}, "could not be read", 1),
        ((200, b"{", {"Content-Length": 50}), "no whole answer", 3),
    ],
    ids=range(7),
)
def test_failures_are_named_after_few_attempts(weather, read, answer, cause, requests):
    """No failure passes for a dry forecast, and the key is not in the message."""
    weather.answer("/", answer)
    with pytest.raises(OutsideError, match=cause) as raised:
        read("open-meteo")
    assert len(weather.seen) == requests
    assert "k3y" not in str(raised.value)
