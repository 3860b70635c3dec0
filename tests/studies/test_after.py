"""A storm's passes against its standards, on one street of two lanes."""

from datetime import UTC, datetime

import pytest

from snowcore.schemas.snowfall import Snowfall
from snowcore.snow.curve import Curve
from snowcore.studies.after.lanes import Sweep, lanes_after
from snowcore.studies.after.tables import standards, streets
from snowcore.studies.after.work import work_of
from tests.towns import rule, street

HOUR_S = 3600
CURVE = Curve.of(Snowfall.even(datetime(2027, 1, 7, tzinfo=UTC), 8, 4))  # 2 cm an hour


@pytest.fixture(scope="module")
def network():
    return street().network(streets=[rule(max_cm=4, within_h=0.5, deadline_h=1)])


def sweep(network, arc, hour, *, is_last=False):
    times_s = (hour * HOUR_S - 60, hour * HOUR_S)
    return Sweep(network.nodes(arc), "side", *times_s, 100, 5, "truck-1", "gps", is_last)


def judged(network, sweeps, now_h, *, is_over):
    lanes = lanes_after(network, sweeps, CURVE, now_h * HOUR_S)
    (found,) = standards(network, lanes, lanes, 4 * HOUR_S, now_h * HOUR_S, is_over=is_over)
    return found, streets(network, lanes, lanes)[0]


def test_lanes_passed_in_time_meet_both_standards(network):
    sweeps = [sweep(network, a, h, is_last=h > 4) for a in (0, 1) for h in (2.25, 4.5)]
    found, the_street = judged(network, sweeps, 9, is_over=True)
    assert (found.shallow, found.in_time, found.deepest_cm) == ("met", "met", 4.5)
    assert (the_street.cleared_s, len(the_street.visits)) == (4.5 * HOUR_S, 2)


def test_a_lane_that_is_never_passed_again_stays_overdue_to_the_end(network):
    sweeps = [sweep(network, 0, 2), sweep(network, 0, 4.5, is_last=True), sweep(network, 1, 1)]
    found, the_street = judged(network, sweeps, 9, is_over=True)
    assert (found.shallow, found.in_time) == ("missed", "missed")
    assert (found.deepest_cm, found.overdue_s) == (6, 5.5 * HOUR_S)
    assert the_street.cleared_s is None
    assert the_street.left_m == pytest.approx(the_street.due_m / 2)


def test_no_verdict_is_given_before_its_time(network):
    found, _ = judged(network, [], 2, is_over=False)
    assert (found.shallow, found.in_time, found.deepest_cm) == ("open", "open", 4)


def test_a_long_break_is_no_work(network):
    work = work_of([sweep(network, 0, hour) for hour in (1, 1.5, 5)])
    assert (work.work_s, work.plough_m, work.salt_kg) == (1800 + 60 + 60, 300, 15)
