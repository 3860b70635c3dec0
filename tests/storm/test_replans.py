"""The rest of a storm, when the forecast changes or a vehicle breaks down."""

from datetime import timedelta
from functools import cache

import pytest

from snowcore.search.options import Search
from snowcore.timetable.clock import progress_by_clock
from tests.planner.plans import planned, trucks
from tests.storm.storms import START, interim, last_sweeps, replanned, snow, stormed
from tests.towns import grid, rule, street

HOUR_S = 3600
ROAD, TOWN = street(3750), grid(4, 4, seed=2, block_m=400)
KEYS = {
    "streets": [rule("main", "primary", max_cm=2), rule(priority=2, sweeps=3, max_cm=5)],
    "vehicles": trucks(TOWN, 2),
}


def road(**keys):
    return ROAD.network(streets=[rule(max_cm=3)], vehicles=trucks(ROAD, **keys))


@cache
def road_plan():
    return stormed(road(), snow(*[1] * 12))


def test_with_nothing_changed_the_routes_stay():
    plan = replanned(road(), road_plan(), 4 * HOUR_S)
    assert plan.resumed.kept
    assert plan.storm.starts_at == START + timedelta(hours=4)
    ahead = [
        step.start_s - 4 * HOUR_S for step in interim(road_plan()) if step.start_s > 4 * HOUR_S
    ]
    assert [step.start_s for step in interim(plan)] == pytest.approx(ahead, abs=1)


def test_heavier_snow_brings_more_laps_from_each_lane_s_last_pass():
    plan = replanned(road(), road_plan(), 4 * HOUR_S, snowfall=snow(*[1] * 4, *[2] * 8))
    assert not plan.resumed.kept
    assert len(interim(plan)) in (10, 12)
    assert plan.summary.overdue < 0.3


def test_snow_that_stops_early_brings_the_last_clearing_forward():
    plan = replanned(road(), road_plan(), 4 * HOUR_S, snowfall=snow(1, 1, 1, 1, 0.5))
    assert (interim(plan), plan.resumed.kept) == ([], False)
    assert last_sweeps(plan)[0].start_s == 0


def test_snow_that_goes_on_makes_the_last_clearing_an_interim_pass():
    plan = replanned(road(), road_plan(), 11.3 * HOUR_S, snowfall=snow(*[1] * 14))
    assert len(last_sweeps(plan)) == 2
    assert all(sweep.interim for sweep in plan.resumed.progress.done)


def test_sweeps_after_the_snow_s_end_are_not_made_again():
    assert len(last_sweeps(replanned(road(), road_plan(), 11.1 * HOUR_S))) == 1


def test_a_rest_that_has_begun_counts():
    network = road(shift_h=1, rest_h=2)
    plan = stormed(network, snow(*[1] * 12))
    back_s = interim(plan)[1].end_s
    position = progress_by_clock(network, plan, back_s + HOUR_S).positions["truck-1"]
    assert position.rested_s == pytest.approx(HOUR_S, abs=1)
    assert replanned(network, plan, back_s + HOUR_S).summary.overdue == 0


def test_the_others_take_over_a_broken_vehicle_s_laps():
    first = stormed(TOWN.network(**KEYS), snow(*[1] * 11))
    plan = replanned(TOWN.network(**KEYS, down=["truck-2"]), first, 3 * HOUR_S)
    assert [route.vehicle for route in plan.routes] == ["truck-1"]
    assert (len(last_sweeps(plan)), plan.resumed.kept) == (len(last_sweeps(first)), False)
    assert plan.storm.service[0].deepest_cm < 4


def test_one_clearing_can_become_a_storm_plan():
    network = road()
    starts_at = START + timedelta(hours=3.5)
    plan = replanned(
        network, planned(network), HOUR_S, snowfall=snow(*[1] * 6), starts_at=starts_at
    )
    # The clearing from 2:30 to 3:00 leaves less than 3 cm for the last, at 5:00.
    assert (interim(plan), len(last_sweeps(plan)), plan.summary.overdue) == ([], 2, 0)


def test_a_vehicle_that_comes_back_shares_the_last_clearing():
    alone = stormed(TOWN.network(**KEYS, down=["truck-2"]), snow(1, 1, 1))
    plan = replanned(TOWN.network(**KEYS), alone, HOUR_S, Search(iterations=100))
    assert plan.summary.finish_after_h < 0.7 * alone.summary.finish_after_h
