"""Nights as they go, each with what once went wrong in it."""

from datetime import timedelta

import pytest

from snowcore.flows import storms
from snowcore.schemas.errors import InputError
from snowcore.search.options import Search
from snowcore.storage.events import recent_events
from snowcore.storage.orders import standing_orders
from snowcore.storage.plans import read_plan
from tests.flows.storms.night import DUSK, HOUR, MINUTE, lanes, night_in, sweeps


@pytest.fixture
def night(tmp_path):
    with night_in(tmp_path) as night:
        yield night


def ended_by(plan, minutes, vehicle=None):
    return [step for step in sweeps(plan, vehicle) if step.end_s <= 60 * minutes]


def test_the_clock_stops_when_the_only_truck_does(tmp_path):
    with night_in(tmp_path, trucks=1) as night:
        night.say(snow_cm=12)
        first = night.plan
        night.wait(12 * MINUTE)
        night.order(down="truck-1")
        assert "every vehicle is out of service. The " in night.posts[-1]
        night.wait(20 * HOUR)
        assert lanes(night.passes()) == lanes(ended_by(first, 12)) != []
        night.order(up="truck-1")
        assert lanes(sweeps(night.plan) + ended_by(first, 12)) == lanes(sweeps(first))
        assert night.plan.resumed.progress.positions["truck-1"].worked_s < 1200


def test_a_first_plan_that_had_no_truck_is_made_when_one_is_back(tmp_path):
    with night_in(tmp_path, trucks=1) as night:
        assert "stands for the next storm" in night.order(down="truck-1")
        with pytest.raises(InputError, match="every vehicle is out of service"):
            night.say(snow_cm=12)
        night.wait(HOUR)
        night.order(up="truck-1")
        assert (night.record.starts_at, len(sweeps(night.plan))) == (night.now, 24)


def test_a_later_storm_waits_its_turn_and_then_takes_the_orders_in(night):
    night.say(snow_cm=12)
    tonight = night.storm
    night.wait(20 * MINUTE)
    assert "goes on until then" in night.say(snow_cm=9, starts_at=DUSK + 24 * HOUR)
    night.order(down="truck-2")
    assert (night.storm.storm_id, night.record.starts_at) == (tonight.storm_id, night.now)
    assert sweeps(night.plan, "truck-1") == sweeps(night.plan) != []
    night.wait(20 * HOUR)
    assert (night.record.snow_cm, night.record.starts_at) == (9, DUSK + 24 * HOUR)
    assert len(sweeps(night.plan, "truck-1")) == 24
    assert len(night.passes(tonight)) == 24


def test_a_new_depth_keeps_the_record_and_afresh_can_be_undone(night):
    night.say(snow_cm=5)
    night.wait(10 * MINUTE)
    made = lanes(night.passes())
    assert "stays done" in night.say(snow_cm=14)
    done = lanes(night.plan.resumed.progress.done)
    assert set(done) >= set(made) != set()
    assert (len(done) + len(sweeps(night.plan)), night.plan.snow_cm) == (24, 14)
    night.wait(20 * MINUTE)
    made = lanes(night.passes())
    night.say(afresh=True)
    assert (len(sweeps(night.plan)), night.plan.snow_cm) == (24, 14)
    assert lanes(each for each in night.passes() if not each.counts) == made
    night.wait(10 * MINUTE)
    assert "Taken back: plan afresh, said Thu 7 Jan 21:30 by Kim" in night.say(undo=True)
    assert lanes(night.plan.resumed.progress.done) == made
    night.say(undo=True)
    assert night.storm.snow_cm == 5
    night.order()
    assert "Taken back: replan" in night.say(undo=True)
    with pytest.raises(InputError, match="its vehicles left Thu 7 Jan 21:00"):
        night.say(undo=True)


def test_an_order_after_the_storm_sends_nobody_out_and_the_next_post_names_it(night):
    night.order(close="Row 2")
    night.say(snow_cm=12)
    night.wait(14 * HOUR)
    assert "is over, with" in night.posts[-1]
    night.wait(timedelta(days=3))
    posts = len(night.posts)
    assert "the last ended Fri 8 Jan" in night.order(open="Row 2", down="truck-2", remark="brakes")
    assert (night.storm, len(night.posts)) == (None, posts)
    assert night.order(down="truck 2") == "truck-2 is out of service already."
    night.wait(timedelta(days=9))
    night.say(snow_cm=12)
    assert "truck-2 is out of service (brakes); given 9 days ago by Kim." in night.posts[-1]
    assert "Row 2" not in night.posts[-1]


@pytest.mark.parametrize(
    ("keys", "hours_late"), [({}, -1), ({}, 3), ({"snow_cm": 9}, 0.5), ({"leaving": True}, 0.5)]
)
def test_plan_said_as_the_trucks_leave_restarts_a_forecasts_clock(night, keys, hours_late):
    night.say(source="forecast", snow_cm=9, starts_at=DUSK + 4 * HOUR)
    forecast = night.plan
    night.wait((4 + hours_late) * HOUR)
    night.say(**keys)
    assert (night.record.starts_at, night.plan, night.passes()) == (night.now, forecast, [])
    assert len(storms.recent_storms(night.database, "Testville")) == 1


def test_a_breakdown_that_is_told_late_takes_back_what_the_clock_had_counted(night):
    night.say(snow_cm=12)
    first = night.plan
    night.wait(25 * MINUTE)
    night.order(first="Row 3")
    night.wait(15 * MINUTE)
    assert "since Thu 7 Jan 21:10" in night.order(down="truck-2", since=DUSK + 10 * MINUTE)
    progress = night.plan.resumed.progress
    own = [sweep for sweep in progress.done if sweep.vehicle == "truck-2"]
    assert lanes(own) == lanes(ended_by(first, 10, "truck-2"))
    assert progress.positions["truck-2"].worked_s < 1000
    night.wait(5 * MINUTE)
    night.search = Search(iterations=100)
    night.order(up="truck-2", at_depot=True)
    assert "truck-2" not in night.plan.resumed.progress.positions
    assert night.plan.routes[1].steps[0].nodes[0] == 1


def test_people_say_what_is_done_and_what_is_not(night):
    night.say(snow_cm=12)
    night.wait(3 * HOUR)
    night.say(not_done=["row 1", "Row 2"])
    assert sorted(step.street for step in sweeps(night.plan)) == ["Row 1"] * 4 + ["Row 2"] * 4
    night.say(done="Row 2")
    assert {step.street for step in sweeps(night.plan)} == {"Row 1"}
    night.wait(HOUR)
    evidence = [each.evidence for each in night.passes() if each.street == "Row 2"]
    assert (evidence, len(night.passes())) == (["person"] * 4, 24)


def test_closing_the_last_street_lists_it(night):
    night.say(snow_cm=12)
    night.wait(3 * HOUR)
    night.say(not_done="Row 3", close="Row 3")
    assert {street.street for street in night.plan.unserved} == {"Row 3"}


def test_orders_end_by_themselves(night):
    night.say(snow_cm=12, close="Row 3", until="storm")
    night.wait(5 * MINUTE)
    assert "until Thu 7 Jan 21:30" in night.order(down="truck-2", until=DUSK + 30 * MINUTE)
    night.wait(20 * MINUTE)
    assert not sweeps(night.plan, "truck-2")
    night.search = Search(iterations=100)
    night.wait(6 * MINUTE)
    assert sweeps(night.plan, "truck-2")
    assert "as an order has ended" in night.posts[-1]
    assert [o.subject for o in standing_orders(night.database, "Testville", night.now)] == ["Row 3"]
    night.say(over=True)
    assert standing_orders(night.database, "Testville", night.now) == []


def test_a_storm_that_is_told_over_stops_its_record_until_that_is_undone(night):
    night.say(snow_cm=12)
    first, storm, record = night.plan, night.storm, night.record
    night.wait(20 * MINUTE)
    assert "still had" in night.say(over=True)
    night.wait(HOUR)
    assert (night.storm, lanes(night.passes(storm))) == (None, lanes(ended_by(first, 20)))
    assert storms.replacement(night.database, record) is None
    night.say(undo=True)
    assert lanes(sweeps(night.plan) + ended_by(first, 20)) == lanes(sweeps(first))
    assert storms.replacement(night.database, record) == night.record


def test_undoing_a_plan_calls_it_off(night):
    night.say(snow_cm=12, starts_at=DUSK + 6 * HOUR)
    night.say(snow_cm=9, starts_at=DUSK + 7 * HOUR)
    night.say(afresh=True)
    assert (night.record.snow_cm, night.record.starts_at) == (9, DUSK + 7 * HOUR)
    night.say(undo=True)
    night.say(undo=True)
    assert (night.record.snow_cm, night.record.starts_at) == (12, DUSK + 6 * HOUR)
    night.say(undo=True)
    assert night.storm is None
    assert "is called off" in night.posts[-1]


def test_a_plan_after_the_work_is_done_is_a_new_storm(night):
    night.say(snow_cm=12)
    first = night.record
    night.wait(6 * HOUR)
    assert "This is a new storm" in night.say(snow_cm=12)
    assert len(sweeps(night.plan)) == 24
    assert storms.replacement(night.database, first) == night.record
    assert read_plan(night.database, first.plan_id).resumed is None


def test_a_burst_from_a_program_makes_one_plan_for_each_storm(night):
    for snow_cm in [*range(5, 15), 1]:
        night.hand_in(source="api", snow_cm=snow_cm)
    night.hand_in(source="api", snow_cm=9, starts_at=DUSK + 24 * HOUR)
    storms.open_storms(night.database, "Testville")  # whoever asks first files them
    night.work()
    assert night.database.rows("SELECT snow_cm, plans FROM storms ORDER BY began_at") == [
        {"snow_cm": 14, "plans": 1},
        {"snow_cm": 9, "plans": 1},
    ]


REFUSED = [
    ({"undo": True}, "nothing said of Testville in the last day"),
    ({"undo": True, "down": "truck-1"}, "undo: it cannot go with down"),
    ({"over": True}, "Testville has no plan yet"),
    ({"done": "Rov 1"}, "did you mean"),
    ({"done": "Row 1", "not_done": "row 1"}, "both as done and as not done"),
    ({"down": "truck-1", "since": DUSK + HOUR}, "since: that time has not come"),
    ({"down": "truck-1", "until": DUSK - HOUR}, "until: that time has passed"),
    ({"down": "truck-1", "until": "6am"}, 'until: should be "storm", or a time'),
    ({"down": "truck-1", "at_depot": True}, "at_depot: it goes with `up`"),
    ({"snow_cm": 3, "since": DUSK}, "a plan's start is starts_at"),
    ({"snowfall": [{"time": DUSK, "snow_cm": 1}], "snow_cm": 3}, "cannot go with snow_cm"),
    ({"snowfall": [{"time": DUSK, "cm": 1}]}, "snowfall: row 1, cm: unknown key"),
    ({"snowfall": []}, "it has no hours"),
]


def test_a_refusal_names_its_cause_and_stores_nothing(night):
    for keys, cause in REFUSED:
        with pytest.raises(InputError, match=cause):
            night.hand_in(**keys)
    assert recent_events(night.database) == []
