"""Storm plans in the service: from a snowfall, from the forecast, and as the snow turns out."""

from datetime import UTC, datetime

import pytest

from snowcore.flows import storms
from snowcore.flows.forecast import watch
from snowcore.storage.plans import current_plan, read_plan
from snowcore.verify import verify
from tests.flows.storms.night import DUSK, HOUR, MINUTE, hours, lanes, night_in, sweeps


@pytest.fixture
def night(tmp_path):
    with night_in(tmp_path, max_cm=3) as night:
        yield night


@pytest.fixture
def forecast(night, monkeypatch):
    """Call it to have the forecast read, with these hours of snow from DUSK."""

    def read(*snow_cm):
        figures = {DUSK + n * HOUR: cm for n, cm in enumerate([*snow_cm, *[0] * 30])}
        monkeypatch.setattr(watch, "fetch_snow", lambda *_: (figures, None))
        event = watch.read_forecast(night.home, night.area)
        night.work()
        return event

    return read


def test_a_snowfall_under_way_is_planned_from_now_and_stored_whole(night):
    night.say(snowfall=hours(DUSK - 3 * HOUR, *[2] * 8))
    plan = night.plan
    assert (night.record.starts_at, plan.storm.snowfall.total_cm) == (DUSK - 3 * HOUR, 16)
    assert min(step.start_s for step in sweeps(plan)) >= 3 * 3600
    assert verify(night.network, plan) == []
    (row,) = night.database.rows("FROM plans")
    assert row["storm_cost"] == plan.summary.storm_cost
    assert row["deepest_cm"][1] == plan.storm.service[0].deepest_cm
    (laps,) = night.database.rows("SELECT max(lap) AS n, bool_or(interim) AS any FROM steps")
    assert laps["n"] > 1
    assert laps["any"]
    night.wait(2 * HOUR)
    made = night.passes()
    night.order(down="truck-2")
    assert night.record.starts_at == night.now
    assert set(lanes(night.plan.resumed.progress.done)) >= set(lanes(made)) != set()
    assert night.passes() == made


def test_a_replay_is_planned_from_its_own_start_and_leaves_tonight_alone(night):
    night.say(snow_cm=12)
    tonight = night.record
    start = datetime(2013, 2, 8, tzinfo=UTC)
    assert "replay" in night.say(snowfall=hours(start, *[2] * 5))
    record = current_plan(night.database, "Testville")
    assert record.starts_at == start
    assert any("replay" in note for note in read_plan(night.database, record.plan_id).notes)
    assert night.record == tonight
    assert storms.passes(night.database, record.storm_id) == []


def test_a_changed_forecast_and_a_measurement_revise_the_storm(night, forecast):
    assert forecast(0, 0, 2, 2, 2, 2, 2).snow_cm == 10
    assert night.plan.storm.snowfall.hours_cm == (2,) * 5
    assert forecast(0, 0, 2, 2, 2, 2, 2.2) is None
    night.wait(4 * HOUR + 30 * MINUTE)
    night.say(fallen_cm=7.5)
    assert night.plan.storm.snowfall.hours_cm == (3, 3, 2.5, 2, 2)
    forecast(0, 0, 2, 2, 2, 2, 2, 4, 4)
    assert night.plan.storm.snowfall.hours_cm == (3, 3, 2.5, 2, 2, 4, 4)
    night.say(snow_cm=14)
    assert (night.plan.snow_cm, night.plan.storm.snowfall.hours_cm[:2]) == (14, (3, 3))
    assert len(storms.recent_storms(night.database, "Testville")) == 1


def test_a_forecast_that_changes_no_route_disturbs_nobody(night, forecast):
    forecast(0, 0, 1, 1.2, 0.4, 2, 2, 2, 2)
    posts, first = len(night.posts), night.record
    assert forecast(0, 0, 1.6, 0.6, 0.4, 2, 2, 2, 2)
    assert night.record != first
    assert night.plan.resumed.kept
    assert len(night.posts) == posts


def test_snow_that_leaves_the_forecast_calls_the_plan_off(night, forecast):
    forecast(0, 0, 0, 0, 3, 3, 3)
    forecast(0)
    assert night.storm is None
    assert "is called off" in night.posts[-1]
    forecast(0, 0, 0, 0, 3, 3, 3)
    assert night.storm.snow_cm == 9


def test_a_storm_that_was_told_over_is_not_planned_again_for_the_same_snow(night, forecast):
    forecast(3, 3, 3)
    night.wait(6 * HOUR)
    night.say(over=True)
    forecast(3, 3, 4)
    assert night.storm is None
