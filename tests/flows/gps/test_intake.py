"""Logs on their way through the history, to times and to progress."""

import subprocess
import sys
from datetime import UTC, datetime

import pytest

from snowcore.flows.gps import learned_times, progress_from_logs
from snowcore.schemas.event import Event
from snowcore.storage.events import add_event, get_event
from snowcore.storage.plans import store_plan
from tests.gps.drives import START_S, csv_of, drive, plan_of
from tests.servers import LocalServer
from tests.towns import crossroads

TOWN = crossroads(300)
NIGHT = drive(TOWN, [4, 1, 2, 1, 3], kmh=9, working=1)  # 120 s a street
PLAN = plan_of([("side", 4, 1), ("side", 1, 2), ("side", 2, 1), ("side", 1, 5)])


@pytest.fixture
def log(tmp_path):
    path = tmp_path / "logs" / "night.csv"
    path.parent.mkdir()
    path.write_text(csv_of(NIGHT))
    return path


def network_with(*logs, **settings):
    return TOWN.network(gps={"logs": [str(log) for log in logs], **settings})


def east_street_s(times):
    return times.plough_s[0, TOWN.network().arc_of[1, 2]]


def observations(home):
    return home.database.rows("FROM observations ORDER BY ALL")


def moment(seconds):
    return datetime.fromtimestamp(START_S + seconds, UTC)


def test_times_are_the_same_with_a_home_and_without(home, log):
    (kept, notes), (unkept, _) = (learned_times(h, network_with(log)) for h in (home, None))
    assert east_street_s(kept) == pytest.approx(120, rel=0.05)
    assert kept.plough_s == pytest.approx(unkept.plough_s)
    assert notes == [
        f"GPS logs: {log}: read 97 of 97 points. Columns: vehicle from 'vehicle'; time from "
        "'time'; position from 'lat', 'lon'; tools from 'blade'.",
        "GPS logs: Matched 97 of 97 points to 1.2 km of streets, in 1 drive, 1.2 km with a tool "
        "at work.",
    ]
    sql = "SELECT street, plough_s FROM street_times WHERE from_node = 1 AND to_node = 2"
    assert home.database.rows(sql) == [{"street": "East Street", "plough_s": east_street_s(kept)}]


def test_a_log_counts_once_however_it_arrives(home, log):
    network = network_with(log.parent)
    first, _ = learned_times(home, network)
    seen = observations(home)
    log.with_name("part.csv").write_text(csv_of(NIGHT[20:60].assign(working=-1)))
    learned_times(home, network)
    log.unlink()
    again, notes = learned_times(home, network)
    assert (observations(home), notes) == (seen, [])
    assert (again.plough_s == first.plough_s).all()


def test_a_growing_log_ends_like_a_whole_one(home, log):
    for rows in (40, len(NIGHT)):
        log.write_text(csv_of(NIGHT[:rows]))
        times, _ = learned_times(home, network_with(log))
    assert times.plough_s == pytest.approx(learned_times(None, network_with(log))[0].plough_s)


def test_a_corrected_time_zone_replaces_the_earlier_reading(home, log):
    log.write_text(csv_of(NIGHT).replace("+00:00", ""))
    learned_times(home, network_with(log, timezone="Asia/Tokyo"))
    count = len(observations(home))
    learned_times(home, network_with(log))
    assert len(observations(home)) == count
    assert observations(home)[0]["driven_at"] == moment(0)


def test_bad_logs_are_warnings_and_the_good_one_is_used(home, log):
    log.with_name("broken.json").write_text("{")
    log.with_name("swapped.csv").write_text(csv_of(NIGHT).replace("lat,lon", "lon,lat"))
    network = network_with(log.parent, log.with_name("gone.csv"), "http://[")
    times, notes = learned_times(home, network)
    causes = ["not valid JSON", "are swapped", "gone.csv: there is no such", "no valid address"]
    assert all(cause in note for cause, note in zip(causes, notes[:-2], strict=True))
    assert east_street_s(times) == pytest.approx(120, rel=0.05)


def test_a_url_is_fetched_and_its_key_is_kept_nowhere(home):
    with LocalServer() as server:
        server.answer("/night", csv_of(NIGHT).encode(), 404)
        network = network_with(f"{server.url}/night?key=hush")
        learned_times(home, network)
        times, notes = learned_times(home, network)
    assert notes == ["A GPS log was not used: 127.0.0.1 answered with HTTP 404"]
    assert east_street_s(times) == pytest.approx(120, rel=0.05)
    assert "hush" not in str(home.database.rows("FROM gps_logs"))


def test_progress_goes_by_the_fixes_since_the_start(home, log):
    def progress(start_s, now_s):
        return progress_from_logs(
            home, network_with(log), PLAN, "p", moment(start_s), moment(now_s)
        )

    assert [sweep.nodes for sweep in progress(0, 300).done] == [[4, 1], [1, 2]]
    assert progress(3600, 4000) is None


def test_the_next_plan_records_how_the_last_was_driven(home, log):
    add_event(home.database, Event(id="storm", area="Testville"))
    event = get_event(home.database, "storm")
    store_plan(home.database, event, PLAN, link="x", inputs={}, starts_at=moment(0))
    learned_times(home, network_with(log))
    rows = home.database.rows("SELECT actual_vehicle, late_s FROM planned_vs_actual ORDER BY step")
    assert [row["actual_vehicle"] for row in rows] == ["truck-1"] * 3 + [None]
    assert [row["late_s"] for row in rows[:3]] == pytest.approx([70, 140, 210], abs=8)


def test_learning_in_memory_loads_no_database_and_no_prefect():
    code = (
        "import sys, snowcore.flows.gps, snowcore.flows.gps.logs;"
        "print({'duckdb', 'prefect'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
