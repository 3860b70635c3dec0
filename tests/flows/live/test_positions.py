"""Positions over HTTP: kept, followed, told of, and used by the next plan."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from snowcore.flows.common import clock
from snowcore.flows.gps import learned_times, progress_from_logs
from snowcore.flows.gps.kept import journal_of, notes_folder
from snowcore.flows.live.keeper import learn_and_tidy
from snowcore.problem.times import default_times
from snowcore.schemas.live import Fix
from snowcore.storage.journal import Cursor, Entry, Journal
from tests.flows.clients import BEARER, slack
from tests.flows.live.conftest import KEY


def kept(journal):
    return [entry for entries, _ in journal.read(Cursor()) for entry in entries]


def test_who_may_send_and_read_and_what_is_answered(night, monkeypatch):
    fix = {"id": "truck-1", **night.town.place(4)}
    assert night.http.get("/positions/api-t0ken", params=fix).status_code == 401
    assert night.http.get("/areas/Testville/progress").status_code == 401
    assert night.http.get("/areas/Elsewhere/progress", headers=BEARER).status_code == 404
    assert night.http.get(f"/positions/{KEY}", params=fix | {"lat": "x"}).status_code == 400
    assert night.http.get(f"/positions/{KEY}", params=fix | {"lat": 91}).status_code == 200
    assert "not on the globe" in night.progress()["devices"][0]
    assert night.http.post(f"/positions/{KEY}/", data=fix).json() == []
    assert [entry.names for entry in kept(journal_of(night.home))] == [("truck-1",)]
    monkeypatch.delenv("SNOWCORE_TRACKER_TOKEN")
    night.start()
    assert night.http.get("/positions/", params=fix).status_code == 401


def test_progress_is_the_same_after_a_restart_with_its_notes_or_without(night):
    night.drive([4, 1, 2], after_s=300)
    night.posts()
    night.drive([2, 1, (0, 300)], after_s=540)
    before = night.progress()
    assert before["ploughed_km"] == pytest.approx(2.1, rel=0.03)
    assert [each["late_s"] for each in before["vehicles"]] == [pytest.approx(300, abs=10), None]
    assert "truck-1: 5 min behind" in night.http.post(**slack("status")).json()["text"]
    night.start()
    assert night.progress() == before
    [notes] = notes_folder(night.home).iterdir()
    notes.write_bytes(b"torn")
    night.start()
    assert night.progress() == before


def test_an_unknown_device_is_shown_and_counts_once_it_is_mapped(night):
    night.drive([4, 1, 2], device="86012")
    assert night.progress()["ploughed_km"] == 0
    assert '"86012"' in night.progress()["devices"][0]
    night.write_area(live={"devices": {"86012": "truck-1"}})
    night.posts()
    assert night.progress()["ploughed_km"] == pytest.approx(1.2, rel=0.03)
    assert night.progress()["devices"] == []


def test_a_stop_is_told_once_with_what_a_replan_would_do(night):
    night.write_area(live={"late_min": 600})
    night.drive([4, 1, (300, 0), {"wait_s": 600}])
    assert night.posts() == []
    night.drive([(300, 0), {"wait_s": 400}], after_s=790)
    [post] = night.posts()
    assert "truck-1 has stood still for 17 min" in post
    assert "3.0 km left to plough" in post
    assert "truck-1 is down" in post
    night.start()
    night.drive([(300, 0), {"wait_s": 200}], after_s=1200)
    assert len(night.posts()) == 1


def test_silence_a_street_left_out_and_a_late_priority_are_each_told_once(night):
    night.drive([4, 1, 3], after_s=2400)
    [late] = night.posts()
    assert "Priority 1 should end at" in late
    night.now_s += 700
    _, post = night.posts()
    assert "truck-1 has sent no position since" in post
    assert f"clear all of {night.town.ways[0][1]['name']}." in post
    assert "1.2 km back on a route" in post
    assert len(night.posts()) == 2


def test_positions_feed_replans_and_learned_times_with_no_gps_table(night):
    night.drive([4, 1, 2, (400, 0)], kmh=9)
    network = night.live.view("Testville").network
    asked = (night.plan, night.record.plan_id, night.starts_at, clock.now())
    progress = progress_from_logs(night.home, network, *asked)
    assert [(s.vehicle, *s.nodes) for s in progress.done] == [("truck-1", 4, 1), ("truck-1", 1, 2)]
    assert progress.done[1].end_s == pytest.approx(480, abs=15)
    assert progress.positions["truck-1"].nodes[-2:] == [2, 1]
    arc, count = network.arc_of[1, 2], "SELECT count(*) AS n FROM observations"
    times, _ = learned_times(night.home, network)
    assert times.plough_s[0, arc] > 1.1 * default_times(network).plough_s[0, arc]
    observed = night.home.database.rows(count)
    night.drive([4, 1, 2, (400, 0)], kmh=9)
    learned_times(night.home, network)
    assert night.home.database.rows(count) == observed


def test_raw_positions_go_after_their_days_and_what_was_learned_stays(night):
    night.dispatcher.areas["Testville"].refresh()
    night.drive([4, 1, 2])
    night.now_s += 2.5 * 86_400
    learn_and_tidy(night.live, 3)
    assert len(kept(journal_of(night.home))) == 25
    learn_and_tidy(night.live, 2)
    assert kept(journal_of(night.home)) == []
    assert night.home.database.rows("FROM observations")


def test_a_reader_that_is_slower_than_the_trucks_comes_to_an_end(tmp_path):
    journal, entry = Journal(tmp_path), Entry(("truck-1",), None, Fix(1e9, 60, 25))
    journal.append([entry], 1e9)
    chunks = journal.read(Cursor())
    assert next(chunks)[0] == [entry]
    journal.append([entry], 1e9)
    assert next(chunks, None) is None


def test_the_journal_loses_nothing_to_threads_a_torn_line_or_a_clock_put_back(tmp_path):
    journal, now_s = Journal(tmp_path), clock.now_s()
    entries = [Entry((f"truck\n{n}",), None, Fix(now_s + n, 60, 25)) for n in range(101)]
    with ThreadPoolExecutor(10) as pool:
        list(pool.map(lambda entry: journal.append([entry], now_s), entries[:100]))
    [(_, cursor)] = journal.read(Cursor())
    with (tmp_path / cursor.file).open("ab") as file:
        file.write(b'[["tru')
    Journal(tmp_path).append(entries[100:], now_s - 7200)
    assert [each for each, _ in journal.read(cursor)] == [entries[100:]]
    assert set(kept(journal)) == set(entries)
