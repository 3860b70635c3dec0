import csv
import re
from xml.etree import ElementTree

import numpy as np
import pytest

from snowcore.report import summary_lines, write_outputs
from snowcore.report.charts import clock_axis
from snowcore.report.depths import Depths
from snowcore.report.over_time import ACTIVITY_COLOURS, timeline_bar
from snowcore.report.shifts import shifts
from snowcore.report.storm_words import storm_words
from snowcore.report.trips import plan_trips
from snowcore.report.wall_clock import WallClock
from snowcore.schemas.plan import Resumed
from snowcore.schemas.progress import DoneSweep, Position, Progress
from tests.report.plans import HOLM, village
from tests.report.storms import HOUR, storm_plan, storm_village

GPX = {"": "http://www.topografix.com/GPX/1/1"}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return write_outputs(storm_village(), storm_plan(), tmp_path_factory.mktemp("storm")).parent


def depths_of(network, plan):
    return Depths(network, storm_words(plan, network.area, WallClock.of(plan, network.area)))


def test_the_first_lines_answer_the_supervisor():
    assert summary_lines(storm_plan(), storm_village().area) == [
        "Testville, 10 cm of snow: call 1 crew in for Sat 10 Jan 20:00. "
        "The standard will be missed on 1.6 km of lane (priority 1).",
        "Call in for Sat 20:00: truck-1; back by 23:00.",
        "Call in for Sun 03:00: truck-1, truck-2; back by 04:00.",
        "Priority 1 misses the standard: 1.6 km of lane overdue, by up to 2 h, "
        f"and up to 5 cm deep (limit 3 cm); worst on {HOLM}.",
        "About 1 more vehicle would meet the standard.",
        "Snow from Sat 10 Jan 2026, 18:00 EET to Sun 11 Jan 04:00. "
        "The snow's end counts as Sun 03:00, when at most 1 cm is still to come.",
        "Priority 1 (main): clear at Sun 04:00, 1 h after the snow's end, "
        "within its deadline of 2 h.",
        "Priority 2 (local): clear at Sun 03:45, 45 min after the snow's end, "
        "15 min past its deadline of 30 min.",
        "4 h 30 min of work in 4 laps, 1.5 tonnes of salt, 5.4 km ploughed. "
        "The last vehicle is back at Sun 04:00.",
        "With half as much snow again: 1.6 km of lane overdue, by up to 3 h; "
        "priority 1 gets 7.5 cm deep; up to 1.1 cm lies after the last clearing.",
        "With the snow two hours early: no lane that is served is overdue.",
        "The storm cost, which weighs overdue lanes, work and the finish, is 11.0: at most 23.9 % "
        "above the best possible, as no plan with this fleet can cost less than 8.8.",
        "Every street that is due is served.",
    ]


def test_the_standard_is_called_met_only_where_there_is_one_and_the_fleet_gets_round():
    plan, area = storm_plan(), storm_village().area
    del plan.storm.service[0]
    assert summary_lines(plan, area)[0].endswith("The standard will be met.")
    assert "standard" not in summary_lines(plan, village().area)[0]
    plan.summary.vehicles_needed = 3
    assert summary_lines(plan, area)[0].endswith("too small to meet the standard.")


@pytest.mark.parametrize(("rested_s", "under_way"), [(None, True), (1800, True), (HOUR, False)])
def test_a_replans_first_wait_begins_a_shift_only_with_the_rest_before_it(rested_s, under_way):
    progress = Progress(at_s=60, positions={"truck-1": Position(nodes=[2, 1], rested_s=rested_s)})
    plan, area = storm_plan(resumed=Resumed(progress=progress)), storm_village().area
    found = shifts(plan, plan.routes[0], area)
    assert [(each.under_way, len(each.laps)) for each in found] == [(under_way, 2), (False, 1)]
    assert summary_lines(plan, area)[1].startswith("On shift now" if under_way else "Call in")


def test_the_chart_follows_the_deepest_lane_and_keeps_its_peaks():
    network, plan = storm_village(), storm_plan()
    depths = depths_of(network, plan)
    times_s, depths_cm = depths.deepest_cm(1, 10 * HOUR)
    at = np.interp(HOUR * np.array([2, 4, 7, 9.2, 10]), times_s, depths_cm)
    assert at == pytest.approx([2, 1.75, 2.75, 4.95, 0.75], abs=0.03)
    assert depths.deepest_cm(2, 10 * HOUR)[1].max() == pytest.approx(9.75)
    chart = depths.chart(clock_axis(WallClock.of(plan, network.area), 10 * HOUR), {})
    assert [each.points[0][1] for each in chart.series if each.dashed] == [3, 12]
    assert [bar.height for bar in chart.bars] == [1] * 10
    assert [label for _, label in chart.x.ticks][:4] == ["Sat 18:00", "20:00", "22:00", "Sun 00:00"]


def test_a_replans_snow_lies_from_the_passes_before_it():
    done = [DoneSweep(sweep="side", nodes=nodes, end_s=HOUR) for nodes in ([2, 4], [4, 2])]
    plan = storm_plan(resumed=Resumed(progress=Progress(at_s=3 * HOUR, done=done)))
    plan.storm.at_s = 3 * HOUR
    depths = depths_of(storm_village(), plan)
    assert [depths.deepest_cm(priority, HOUR)[1][0] for priority in (1, 2)] == [3, 2]


def test_the_timeline_tells_a_rest_from_a_wait_and_is_blank_before_the_call():
    bar = timeline_bar(plan_trips(storm_village(), storm_plan(), 500)[0], 10 * HOUR, {1: "navy"})
    assert {name: bar.get(colour) for name, colour in ACTIVITY_COLOURS.items()} == {
        "drive": None,
        "wait": "M30.0 0H35.0V1H30.0z",
        "refill": "M35.0 0H40.0V1H35.0z",
        "rest": "M50.0 0H90.0V1H50.0z",
    }
    assert bar["navy"].startswith("M20.0 0H30.0")


def test_each_lap_has_a_gpx_file_with_clock_times(folder):
    def tracks(name):
        root = ElementTree.parse(folder / "drivers" / name)
        return [track.findtext("name", "", GPX) for track in root.findall("trk", GPX)]

    names = sorted(path.name for path in folder.glob("drivers/truck-1.*.gpx"))
    assert names == [f"truck-1.shift{s}.lap{n}.gpx" for s, n in ((1, 1), (1, 2), (2, 3))]
    assert tracks(names[1]) == ["2.1 truck-1 22:00", "2.2 truck-1 22:30"]
    assert tracks("truck-1.gpx") == [track for name in names for track in tracks(name)]


def test_the_sheet_is_split_by_shift_and_lap_and_names_a_circuit_that_repeats(folder):
    sheet = (folder / "drivers/truck-1.html").read_text("utf-8")
    assert [text.strip() for text in re.findall(r"<h[23].*?>([^<]*)", sheet)] == [
        "truck-1, shift 1: Sat 10 Jan 20:00 to 23:00",
        "Lap 1, Sat 20:00 to 21:00: circuit A, 1.6 km of priority 1",
        "Lap 2, Sat 21:30 to 23:00: circuit A again, 1.6 km of priority 1",
        "truck-1, shift 2: Sun 11 Jan 03:00 to 04:00",
        "Lap 3, Sun 03:00 to 04:00: last clearing, 1.6 km of priority 1",
    ]
    assert "21:30 Refill with salt, 30 min. <b>Follow the directions of" in sheet
    assert "Wait at the depot until 21:30 (30 min)" in sheet
    assert "<td>1</td><td>20:00</td><td></td><td><b>Start from the depot" in sheet
    assert "Rest until Sun 03:00 (4 h)" in sheet
    assert sheet.count("Head east") == 3  # it leaves the yard with no U-turn


def test_exports_carry_the_shift_the_lap_and_the_time(folder):
    with (folder / "routes.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["instruction"] == "Head east"]
    assert [[row[key] for key in ("shift", "lap", "interim", "starts_at")] for row in rows] == [
        ["1", "1", "True", "2026-01-10T20:00:00+02:00"],
        ["1", "2", "True", "2026-01-10T22:00:00+02:00"],
        ["2", "3", "False", "2026-01-11T03:00:00+02:00"],
        ["1", "1", "", "2026-01-11T03:00:00+02:00"],
    ]
