"""Storms in the history's views: those of an earlier release, and totals that count work once."""

import re
import tarfile
import time
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest

from snowcore.flows import storms
from snowcore.flows.home import Home
from snowcore.storage.snapshot import is_fresh, write_snapshot
from tests.flows.storms.night import HOUR, MINUTE, lanes, night_in, sweeps
from tests.gps.drives import csv_of, drive
from tests.towns import crossroads

TESTS = Path(__file__).parents[2]
MANUAL = (TESTS.parent / "docs" / "querying.md").read_text("utf-8")


def question(words):
    return re.search(f"### {words}.*?```sql\n(.*?)```", MANUAL, re.S)[1]


def test_the_plans_of_release_1_0_fall_into_storms(tmp_path):
    with tarfile.open(TESTS / "release" / "home-1.0.0.tar.xz") as packed:
        packed.extractall(tmp_path, filter="data")
    database = Home(next(tmp_path.glob("*/home"))).database
    assert database.rows("FROM plans ANTI JOIN storms USING (storm_id)") == []
    plans = database.rows(
        "FROM plans QUALIFY bool_or(kind = 'replan') OVER (PARTITION BY area) ORDER BY created_at"
    )
    storm_of = {plan["plan_id"]: plan["storm_id"] for plan in plans}
    assert all(p["storm_id"] == storm_of[p["previous_id"]] for p in plans if p["kind"] == "replan")
    found = storms.recent_storms(database, plans[0]["area"])
    assert {storm.storm_id for storm in found} == set(storm_of.values())
    made = [each for each in storms.passes(database, found[0].storm_id) if each.counts]
    first = [p for p in plans if p["kind"] == "snowfall"][-1]
    assert sum(each.length_m for each in made) / 1000 == pytest.approx(first["plough_km"], rel=0.15)


def test_the_months_totals_count_each_sweep_once_and_only_when_it_is_made(tmp_path):
    with night_in(tmp_path) as night:
        night.now = datetime(2026, 1, 7, 20, tzinfo=UTC)
        night.say(snow_cm=12)
        first = night.plan.summary
        for keys in ({"snow_cm": 14}, {"down": "truck-2"}):
            night.wait(10 * MINUTE)
            night.say(**keys)
        night.now = datetime.now(UTC)
        night.say(snow_cm=12, starts_at=night.now + 30 * HOUR)
        (row,) = night.database.rows(question("How much was ploughed"))
        assert (row["storms"], row["plough_km"]) == (1, round(first.plough_km, 1))
        (salt,) = night.database.rows("SELECT sum(salt_kg) AS kg FROM storms")
        assert salt["kg"] == pytest.approx(first.salt_kg, abs=0.2)
    write_snapshot(night.database)
    assert is_fresh(night.database)
    with pytest.MonkeyPatch.context() as patch:
        later_s = time.time() + timedelta(days=2).total_seconds()
        patch.setattr(time, "time", lambda: later_s)
        assert not is_fresh(night.database)


def test_what_the_gps_saw_outlives_a_replan(tmp_path):
    town = crossroads(400)
    keys = {"vehicles": [{"name": "truck", "depot": town.place(1)}], "gps": {"logs": ["log.csv"]}}
    with night_in(tmp_path, town=town, **keys) as night:
        night.now = datetime(2026, 1, 7, 20, tzinfo=UTC)
        night.say(snow_cm=12)
        first, start_s = night.plan, night.now.timestamp() + 10
        fixes = drive(town, [1, 3, 1, {"wait_s": 3000}], start_s=start_s, working=1)
        (tmp_path / "log.csv").write_text(csv_of(fixes))
        for _ in range(2):
            night.wait(20 * MINUTE)
            night.order()
        assert [(each.street[0], each.evidence) for each in night.passes()] == [("N", "gps")] * 2
        assert lanes(sweeps(night.plan) + night.passes()) == lanes(sweeps(first))
        (row,) = night.database.rows(question("How far behind"))
        assert row["seen"] == 2
