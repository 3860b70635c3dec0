"""Tonight's pace, and finishing times."""

import numpy as np
import pytest

from snowcore.gps import learn_times
from snowcore.gps.pace import Pace, finish_range, fit_pace
from tests.gps.drives import START_S
from tests.gps.test_learn import EASTWARD, NORTHWARD, TOWN, kmh, near, observed, passes

DAY_S = 86_400


def pace_of(**ratios):
    """Each vehicle has made pieces of five minutes, at these paces."""
    pieces = [(v, 300 * n, 300, 300 * x) for v, each in ratios.items() for n, x in enumerate(each)]
    return fit_pace(*zip(*pieces, strict=True))


def test_a_vehicle_has_its_own_pace_and_a_newcomer_the_fleets():
    pace = pace_of(slow=[1.6] * 24, quick=[1.0] * 24)
    assert [pace.of("slow"), pace.of("quick"), pace.of("new")] == near([1.6, 1.0, 1.3], 0.04)


def test_a_little_work_moves_the_pace_a_little():
    assert fit_pace([], [], [], []) == Pace()
    assert 1 < fit_pace(["a"], [0], [30], [60]).of("a") < 1.2


def test_the_last_hour_outweighs_the_start_of_the_night():
    assert pace_of(a=[2.0] * 36 + [1.0] * 36).of("a") < 1.2


def test_one_long_break_does_not_set_the_pace():
    assert pace_of(a=[1.0] * 12 + [40] + [1.0] * 12).of("a") < 1.2


def test_the_range_narrows_as_the_night_is_seen():
    unseen, seen = (finish_range(7200, pace, "a") for pace in (Pace(), pace_of(a=[1.0] * 24)))
    assert unseen.early_s < seen.early_s < seen.likely_s == 7200 < seen.late_s < unseen.late_s
    assert finish_range(0, Pace(), "a") == (0, 0, 0)


def test_the_range_holds_about_four_times_in_five():
    rng, held = np.random.default_rng(0), []
    for _ in range(300):
        storm = rng.normal(0, 0.25) + rng.normal(0, 0.15, (4, 1))
        nights = np.exp(
            storm + rng.normal(0, 0.025, (4, 36)).cumsum(1) + rng.normal(0, 0.15, (4, 36))
        )
        finish = finish_range(7200, pace_of(**dict(zip("abcd", nights[:, :12], strict=True))), "a")
        held.append(finish.early_s <= 300 * nights[0, 12:].sum() <= finish.late_s)
    assert np.mean(held) == pytest.approx(0.8, abs=0.08)


@pytest.fixture(scope="module")
def two_storms():
    """The second is half as slow again, and only the east-west street has been driven in it."""
    first = passes(3, EASTWARD, kmh=18) + passes(3, NORTHWARD, kmh=18, vehicle="truck-2")
    return observed(
        *first, *passes(3, EASTWARD, kmh=18, day=1), *passes(5, EASTWARD, kmh=12, day=9)
    )


def test_a_slow_storm_does_not_make_its_streets_slower_than_the_rest(two_storms):
    learned = learn_times(TOWN.network(), two_storms)
    assert kmh(learned, 1, 2) == near(kmh(learned, 1, 3))


def test_tonights_pace_reaches_streets_that_are_still_to_do(two_storms):
    tonight = learn_times(TOWN.network(), two_storms, now_s=START_S + 9 * DAY_S + 5 * 3600)
    later = learn_times(TOWN.network(), two_storms, now_s=START_S + 11 * DAY_S)
    assert kmh(tonight, 1, 3) == near(12, 0.1)
    assert kmh(later, 1, 3) > 14 and later.warnings == []
    assert "% more time than usual" in tonight.warnings[0]
    assert tonight.by_street().equals(later.by_street())
