from datetime import UTC, datetime

from snowcore.flows.forecast.replies import HOUR
from snowcore.flows.forecast.storm import follow
from tests.towns import rule, street

START = datetime(2026, 1, 10, tzinfo=UTC)
AREA = street().area(streets=[rule("main", "primary", from_cm=2), rule(from_cm=8)], forecast={})


def snow(first, last, cm_an_hour):
    return {START + hour * HOUR: cm_an_hour for hour in range(first, last)}


def events(forecasts, cleared_at=None):
    """The hour and depth of each event, given a forecast for each hour; None where none is read."""
    storm, raised = None, {}
    for hour, forecast in enumerate(forecasts):
        if forecast is not None:
            storm = follow(storm, forecast, AREA, START + hour * HOUR, cleared_at)
        if storm and storm.plans:
            raised.setdefault((storm.first_seen, storm.plans), (hour, storm.planned_cm))
    return list(raised.values())


def test_a_storm_raises_one_event_from_first_sight_to_last_flake():
    """Snow that has fallen still counts, so the end of a storm does not shrink its plan."""
    assert events([snow(10, 20, 1)] * 60) == [(0, 10)]


def test_only_other_streets_bring_another_plan():
    """From 3 to 5 cm the same streets are due; at 9 cm more are; at 4 cm fewer again."""
    assert events([snow(10, 20, cm / 10) for cm in (3, 5, 9, 12, 4)]) == [(0, 3), (2, 9), (4, 4)]


def test_snow_counts_once_it_is_within_the_window_and_makes_a_street_due():
    """1.5 cm is under every rule, and hour 30 is first seen at hour 7."""
    assert events([snow(2, 5, 0.5)] * 10) == []
    assert events([snow(30, 31, 5)] * 10) == [(7, 5)]


def test_a_wavering_forecast_is_one_storm():
    """Snow that vanishes from one forecast and returns raises nothing new."""
    assert events([snow(10, 15, 1), snow(0, 24, 0), snow(11, 16, 1)]) == [(0, 5)]


def test_a_quiet_spell_parts_two_storms():
    """The second storm is summed afresh, and a short lull parts nothing."""
    assert events([snow(1, 4, 1) | snow(40, 41, 3)] * 60) == [(0, 3), (17, 3)]
    assert events([snow(1, 4, 1) | snow(10, 11, 3)] * 60) == [(0, 6)]


def test_snow_that_fell_before_the_first_reading_is_planned_once():
    """An earlier storm, beyond a quiet spell, is no part of it."""
    assert events([snow(-30, -20, 1) | snow(-4, 0, 3)] * 60) == [(0, 12)]
    assert events([snow(-30, -20, 1)] * 5) == []


def test_what_fell_before_the_last_plan_ended_is_cleared():
    assert events([snow(-8, -4, 3)] * 30, cleared_at=START - HOUR) == []
    assert events([snow(-4, 0, 3)] * 30, cleared_at=START + 2 * HOUR) == []
    assert events([snow(-8, -4, 3) | snow(-1, 0, 3)] * 30, cleared_at=START - HOUR) == [(0, 3)]


def test_hindsight_adds_snow_and_takes_none_away():
    assert events([snow(1, 4, 1)] * 5 + [snow(1, 4, 3)]) == [(0, 3), (5, 9)]
    assert events([snow(1, 4, 3)] * 5 + [snow(1, 4, 1)]) == [(0, 9)]


def test_a_storm_that_came_and_went_in_an_outage_is_a_storm_of_its_own():
    first, second = snow(1, 4, 3), snow(25, 28, 4)
    assert events([first, *[None] * 29, first | second]) == [(0, 9), (30, 12)]


def test_hours_that_a_forecast_leaves_out_are_not_dry():
    assert events([snow(0, 24, 0.5), snow(0, 6, 0.5)]) == [(0, 12)]
