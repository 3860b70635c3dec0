"""The public server's rules: one query at a time, and a pause after 429."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest

from snowcore.flows.common import http
from snowcore.flows.maps import fresh_map, overpass
from snowcore.schemas.errors import InputError
from tests.flows.maps.replies import reply
from tests.towns import crossroads


class Clock:
    """Stands in for `time`, and notes the second at which each query reaches the server."""

    def __init__(self, server):
        self.server, self.now_s, self._asked_s = server, 0, []

    def time(self):
        return self.now_s

    monotonic = time

    def sleep(self, seconds):
        self._asked_s = self.asked_s()
        self.now_s += seconds

    def asked_s(self):
        return self._asked_s + [self.now_s] * (len(self.server.seen) - len(self._asked_s))


@pytest.fixture
def clock(osm, monkeypatch):
    clock = Clock(osm)
    for module in (http, overpass):
        monkeypatch.setattr(module, "time", clock)
    return clock


def test_after_429_no_area_asks_for_30_seconds(osm, home, area, clock):
    osm.answer("/overpass", 429, 429, reply(crossroads()))
    with pytest.raises(InputError, match="HTTP 429"):
        fresh_map(home, area)
    assert fresh_map(home, area.model_copy(update={"name": "Other"})).streets.ways
    assert clock.asked_s() == [0, 30, 60]


def test_during_a_long_pause_the_last_good_map_serves_at_once(osm, home, area, clock):
    good = reply(crossroads())
    osm.answer("/overpass", good, (429, b"", {"Retry-After": 600}), good)
    notes = [fresh_map(home, area).notes for _ in range(3)]
    assert "no queries for 600 s more" in notes[2][0]
    clock.sleep(600)
    assert fresh_map(home, area).notes == []
    assert clock.asked_s() == [0, 0, 600]


def test_three_areas_ask_one_after_another(osm, home, area, monkeypatch):
    """Each query is held back for a second, in which another could join it."""
    two_at_once, met = threading.Barrier(2), []

    def held_back(*arguments, **options):
        with suppress(threading.BrokenBarrierError):
            met.append(two_at_once.wait(1))
        return http.request(*arguments, **options)

    monkeypatch.setattr(overpass, "request", held_back)
    osm.answer("/overpass", reply(crossroads()))
    areas = [area.model_copy(update={"name": name}) for name in "ABC"]
    with ThreadPoolExecutor(3) as threads:
        list(threads.map(lambda each: fresh_map(home, each), areas))
    assert (met, len(osm.seen)) == ([], 3)
