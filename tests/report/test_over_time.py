from snowcore.report.charts import time_axis
from snowcore.report.colours import COLOURS, PRIORITY_COLOURS, beat_colours, priority_colours
from snowcore.report.over_time import ACTIVITY_COLOURS, cleared_chart, timeline_bar
from snowcore.report.trips import plan_trips
from tests.report.plans import village, village_plan

BY_PRIORITY = {1: "navy", 2: "orange"}


def test_the_timeline_gives_each_activity_its_share_of_the_hour():
    trip = plan_trips(village(), village_plan(), 500)[1]
    assert timeline_bar(trip, 3600, BY_PRIORITY) == {
        ACTIVITY_COLOURS["drive"]: "M0.0 0H8.5V1H0.0zM66.5 0H75.0V1H66.5z",
        "orange": "M8.5 0H66.5V1H8.5z",
        ACTIVITY_COLOURS["refill"]: "M75.0 0H100.0V1H75.0z",
    }


def test_a_street_counts_as_clear_only_after_its_last_sweep():
    network, plan = village(), village_plan()
    axis = time_axis("", 0, 3600)
    main, _ = cleared_chart(network, plan_trips(network, plan, 500), BY_PRIORITY, axis).series
    shares = [
        [round(share) for s, share in main.points if s <= at_s][-1] for at_s in (1750, 1850, 2400)
    ]
    assert shares == [0, 50, 100]


def test_neighbouring_beats_differ_in_colour_where_colours_repeat():
    colours = beat_colours([(x, y) for y in range(10) for x in range(10)])
    assert colours[: len(COLOURS)] == list(COLOURS)
    assert all(colours[n] not in (colours[n + 1], colours[n + 10]) for n in range(90))


def test_a_priority_keeps_its_colour_when_others_have_no_work():
    assert priority_colours(village().area, [2]) == {2: PRIORITY_COLOURS[1]}
