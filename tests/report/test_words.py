import re
from datetime import UTC, datetime, timedelta

import pytest

from snowcore.common.units import Units, duration, ordinal, percent_at_most
from snowcore.report import summary_lines
from snowcore.schemas.errors import InputError
from snowcore.schemas.plan import Resumed, RouteChange, Unserved
from snowcore.schemas.progress import DoneSweep, Progress
from snowcore.streets.account import LOST_WORK
from tests.report.plans import EVENING, HELSINKI, plan_of, route, village, village_plan
from tests.towns import rule


def test_the_summary_rounds_the_gap_up_and_the_bound_down():
    plan, area = village_plan(snow_cm=12, notes=["A note."]), village(timezone=HELSINKI).area
    assert summary_lines(plan, area, starts_at=EVENING + timedelta(hours=5.5)) == [
        "Testville, 12 cm of snow: 2 vehicles finish in 1 h.",
        "From Sat 10 Jan 2026, 23:30 EET; the last vehicle is back at Sun 00:30.",
        "Priority 1 (main): clear after 40 min, at Sun 00:10.",
        "Priority 2 (local): clear after 40 min, at Sun 00:10.",
        "2.2 km ploughed, 800 m driven with the blade up, 1.5 tonnes of salt spread.",
        "The finishing time is at most 3.8 % above the best possible: "
        "no plan with this fleet can take less than 57 min.",
        "Not served, 200 m: an island.",
        "A note.",
    ]


def test_each_priority_and_the_objective_have_their_proven_limits():
    plan = village_plan()
    plan.summary.objective, plan.summary.lower_bound.objective = 1100, 1000
    plan.summary.lower_bound.priority_done_s = {1: 2219}
    lines = summary_lines(plan, village().area)
    assert lines[1].endswith("clear after 40 min; no plan can do that in less than 36 min.")
    assert lines[2] == "Priority 2 (local): clear after 40 min."
    assert lines[4].startswith("The objective") and "at most 10 % above" in lines[4]


def test_u_turns_at_junctions_are_counted_apart():
    plan = village_plan()
    plan.summary.u_turns_at_dead_ends = 12
    assert summary_lines(plan, village().area)[4].startswith("U-turns: none at junctions, 12 at")


def test_many_reasons_do_not_bury_the_summary():
    plan = village_plan()
    plan.unserved = [Unserved(nodes=[5, 6], reason=f"gate {n}", length_m=n) for n in range(1, 8)]
    assert summary_lines(plan, village().area)[-6:-1] == [
        *(f"Not served, {n} m: gate {n}." for n in (7, 6, 5, 4)),
        "Not served, 6 m: 3 other reasons, listed at the report's end.",
    ]


def test_a_missed_deadline_is_told():
    area = village(streets=[rule("main", deadline_h=0.5)]).area
    line = "Priority 1 (main): clear after 40 min, 10 min past its deadline of 30 min."
    assert line in summary_lines(village_plan(), area)


def test_a_partial_plan_calls_nothing_clear():
    plan = village_plan()
    plan.summary.vehicles_needed, plan.summary.measured_share = 5, 0.42
    lines = summary_lines(plan, village().area)
    assert lines[1] == "Priority 1 (main): planned work is done after 40 min."
    assert lines[0] == "Testville: 2 vehicles finish part of the work in 1 h."
    assert "42 % of the planned time rests on GPS measurements of those streets." in lines


def test_a_replan_tells_what_it_changes_and_costs():
    change = RouteChange(vehicle="truck-2", gained_km=1.2, lost_km=0, left_s=600, now_s=3600)
    resumed = Resumed(progress=Progress(at_s=1800), delay_s=1500, changes=[change])
    lines = summary_lines(village_plan(resumed=resumed), village().area)
    assert lines[0] == "Testville: 2 vehicles finish what is left in 1 h."
    assert lines[5:7] == [
        "Re-planned 30 min into the work, going by the clock: "
        "the last vehicle finishes 25 min later than planned.",
        "1.2 km of ploughing is new to truck-2.",
    ]


def test_with_no_start_the_summary_says_when_it_was_written():
    said = summary_lines(village_plan(), village().area)[-1]
    written = re.fullmatch(r"Written (.*) UTC\. Times count from when the vehicles leave\.", said)
    moment = datetime.strptime(f"{written[1]} +0000", "%a %d %b %Y, %H:%M %z")
    assert abs(datetime.now(UTC) - moment) < timedelta(hours=1)
    with pytest.raises(InputError, match="no time zone"):
        summary_lines(village_plan(), village().area, starts_at=EVENING.replace(tzinfo=None))


@pytest.mark.parametrize(
    ("month", "day", "times", "change"),
    [
        (3, 29, "02:30 EET; the last vehicle is back at 04:30", "forward from 03:00 to 04:00"),
        (10, 25, "03:30 EEST; the last vehicle is back at 03:30 EET", "back from 04:00 to 03:00"),
    ],
)
def test_an_hour_is_an_hour_when_the_clocks_change(month, day, times, change):
    area = village(timezone=HELSINKI).area
    start = datetime(2026, month, day, 0, 30, tzinfo=UTC).astimezone(EVENING.tzinfo)
    said = summary_lines(village_plan(), area, starts_at=start)[1]
    assert said.endswith(f"{times}. The clocks go {change} on Sunday.")


def test_a_replans_deadline_counts_from_the_first_plans_start():
    area = village(streets=[rule("main", deadline_h=1.5)]).area
    done = [DoneSweep(sweep="side", nodes=[1, 2], start_s=-1800, end_s=-1200)]
    plan = village_plan(resumed=Resumed(progress=Progress(at_s=1800, done=done)))
    assert summary_lines(plan, area)[1] == (
        "Priority 1 (main): clear in 40 min, 1 h 40 min after the work began, "
        "10 min past its deadline of 1 h 30 min."
    )
    plan.resumed.since_start_s = 3900
    assert "15 min past its deadline" in summary_lines(plan, area)[1]


def test_all_is_called_served_only_on_the_evidence_there_is():
    def said(**parts):
        plan = plan_of(route(("side", [2, 3], 60)), **parts)
        return [line for line in summary_lines(plan, village().area) if "served" in line]

    done = [DoneSweep(sweep="side", nodes=[1, 2])]
    assert said() == ["Every street that is due is served."]
    assert said(resumed=Resumed(progress=Progress(at_s=60, done=done))) == [
        "Every street that is due is served, if the work before the re-plan went as planned."
    ]
    assert said(notes=[LOST_WORK])[0].startswith("Not served: streets of the route file")


def test_a_replan_that_keeps_the_routes_says_so_at_once():
    plan = village_plan(resumed=Resumed(progress=Progress(at_s=60), kept=True))
    assert summary_lines(plan, village().area)[1].startswith("No route changes")


@pytest.mark.parametrize(
    ("spelt", "expected"),
    [
        ([duration(s) for s in (59.4, 59.6, 3599, 11_100)], ["59 s", "1 min", "1 h", "3 h 05 min"]),
        ([Units("metric").length(m) for m in (84, 996, 1.2e6)], ["84 m", "1.0 km", "1,200 km"]),
        ([Units("us").mass(907.2), Units("us").depth(25.4)], ["1.0 tons", "10 in"]),
        ([percent_at_most(share) for share in (0.07, 0.0001, -1e-9)], ["7 %", "0.1 %", "0 %"]),
        ([ordinal(n) for n in (1, 3, 11, 22)], ["1st", "3rd", "11th", "22nd"]),
    ],
)
def test_quantities_are_spelt_as_people_say_them(spelt, expected):
    assert spelt == expected
