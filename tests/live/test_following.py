"""A vehicle followed along its route: what counts as cleared, and how late it is."""

import pickle
import random
from datetime import UTC, datetime
from types import SimpleNamespace

import numpy as np
import pytest

from snowcore.gps import follow_plan, match_log
from snowcore.live.fleet import Fleet
from snowcore.live.lanes import LaneState, earlier_passes
from snowcore.schemas.plan import Resumed, StormFigures
from snowcore.schemas.progress import DoneSweep, Progress
from snowcore.schemas.snowfall import Snowfall
from tests.gps.drives import START_S, drive, log_of
from tests.live.drives import done, fixes, follow, timed_plan
from tests.towns import crossroads, lat_lon, rule

TOWN = crossroads(300)
TRUCKS = [{"name": "truck", "count": 2, "depot": TOWN.place(4), "plough_kmh": 18, "rest_h": 1}]
NETWORK = TOWN.network(vehicles=TRUCKS, streets=[rule(max_cm=1, salt_kg_per_km=100)])
TOUR = [4, 1, 2, 1, 3, 1, 4]
SWEEPS = [(4, 1), (1, 2), (2, 1), (1, 3), (3, 1), (1, 4)]
PLAN = timed_plan(TOWN, [("side", *s) for s in SWEEPS], [("side", 1, 5), ("side", 5, 1)])
BEGAN = datetime.fromtimestamp(START_S, UTC)

# Three laps of six minutes, a rest of 102 minutes, and then the last clearing.
STORM = timed_plan(
    TOWN, [*[("interim", *s) for s in 3 * SWEEPS], ("wait", 6120), *[("side", *s) for s in SWEEPS]]
)
STORM.storm = StormFigures(snowfall=Snowfall.even(BEGAN, 4, 2), snow_ends_s=5400)
LAPS = [*TOUR, *TOUR[1:], *TOUR[1:]]


def state_of(standing, *nodes):
    return standing.lanes.state[NETWORK.arc_of[nodes]]


def test_progress_and_delay_on_a_route_that_doubles_back():
    standing = follow(NETWORK, PLAN, fixes(TOWN, [4, 1, 2, 1, (0, 150)], after_s=540))
    assert standing.ploughed_km == pytest.approx(1.05, rel=0.03)
    assert standing.vehicles["truck-1"].late_s == pytest.approx(540, abs=10)
    assert standing.vehicles["truck-2"].late_s is None
    assert done(standing) == SWEEPS[:3]
    assert [state_of(standing, *s) for s in ((2, 1), (1, 3))] == [LaneState.DONE, LaneState.WAITING]
    assert standing.lanes.next_s[NETWORK.arc_of[3, 1]] - START_S == pytest.approx(840, abs=10)
    assert standing.lanes_at(START_S + 630).state[NETWORK.arc_of[1, 2]] == LaneState.WAITING


def test_a_vehicle_that_is_back_grows_no_later():
    standing = follow(
        NETWORK, PLAN, fixes(TOWN, [*TOUR, {"wait_s": 3000}], after_s=100, noise_m=10)
    )
    state = standing.vehicles["truck-1"]
    assert (state.finished, state.late_s) == (True, pytest.approx(100, abs=15))


def test_repeats_any_order_and_wild_fixes_change_nothing():
    clean = fixes(TOWN, TOUR[:-1])
    wild = [
        fix._replace(time_s=fix.time_s + 3, lat=lat, lon=lon)
        for fix, (lat, lon) in zip(
            clean[4::9], map(lat_lon, (3e5, 0, 150), (0, -250, 90)), strict=False
        )
    ]
    mixed = [*clean, *clean[::2], *wild]
    random.Random(1).shuffle(mixed)
    expected, standing = follow(NETWORK, PLAN, clean), follow(NETWORK, PLAN, *zip(mixed))
    assert done(standing) == done(expected) == SWEEPS[:5]
    assert standing.vehicles["truck-1"].late_s == pytest.approx(0, abs=10)


def test_a_street_that_is_left_out_is_not_cleared():
    standing = follow(NETWORK, PLAN, fixes(TOWN, [4, 1, 3, 1, 4]))
    assert done(standing) == [(4, 1), (1, 3), (3, 1), (1, 4)]
    assert standing.left_out.tolist()[:6] == [False, True, True, False, False, False]


def test_nor_is_one_that_is_driven_in_part():
    standing = follow(NETWORK, PLAN, fixes(TOWN, [4, 1, (150, 0), 1, 3, 1]))
    assert done(standing) == [(4, 1), (1, 3), (3, 1)]


def test_a_silence_counts_only_once_its_fixes_have_come():
    whole = fixes(TOWN, TOUR)
    heard, held = whole[:8] + whole[23:], whole[8:23]
    assert done(follow(NETWORK, PLAN, heard)) == [(4, 1), (3, 1), (1, 4)]
    assert done(follow(NETWORK, PLAN, heard, held)) == SWEEPS


def test_a_blade_outranks_the_plan():
    """Up, it clears nothing. Down, it clears another vehicle's street too."""
    assert done(follow(NETWORK, PLAN, fixes(TOWN, TOUR, working=0))) == []
    assert done(follow(NETWORK, PLAN, fixes(TOWN, [4, 1, 5]))) == [(4, 1)]
    standing = follow(NETWORK, PLAN, fixes(TOWN, [4, 1, 5], working=1))
    assert done(standing) == [(4, 1), (1, 5)]
    assert standing.fleet.followed(120).progress.positions["truck-1"].nodes[-2:] == [1, 5]


def test_a_vehicle_that_reports_nothing_goes_by_the_timetable_and_counts_for_nothing():
    standing = follow(NETWORK, PLAN, fixes(TOWN, TOUR))
    assert state_of(standing, 1, 5) == LaneState.ASSUMED
    assert np.isnan(standing.lanes.cleared_s[NETWORK.arc_of[1, 5]])
    assert standing.ploughed_km == pytest.approx(1.8, rel=0.01)


def test_one_that_reports_from_the_yard_is_known_to_have_done_nothing():
    standing = follow(NETWORK, PLAN, fixes(TOWN, [4, {"wait_s": 900}]))
    progress = standing.fleet.followed(900).progress
    assert (progress.done, progress.positions["truck-1"].nodes[-1]) == ([], 4)
    assert standing.vehicles["truck-1"].late_s == pytest.approx(900, abs=10)
    assert state_of(standing, 4, 1) == LaneState.WAITING


def test_a_storms_laps_are_told_apart_though_the_delay_is_a_whole_lap():
    standing = follow(NETWORK, STORM, fixes(TOWN, LAPS[:10], after_s=360))
    assert standing.made.tolist() == [True] * 9 + [False] * 15
    assert standing.vehicles["truck-1"].late_s == pytest.approx(360, abs=10)
    assert state_of(standing, 1, 2) == LaneState.CLEARED
    # The rest makes up for the delay, so the last clearing ends on time.
    assert standing.priorities[0].expected_s - START_S == pytest.approx(7560, abs=30)


def test_in_a_storm_lanes_fall_overdue_until_their_last_clearing():
    night = fixes(TOWN, [*LAPS, {"wait_s": 6120}, *TOUR[1:3]])
    standing = follow(NETWORK, STORM, night)
    states = [state_of(standing, *sweep) for sweep in ((1, 2), (1, 3))]
    assert states == [LaneState.DONE, LaneState.OVERDUE]
    progress = standing.fleet.followed(7320).progress
    assert progress.done[18].start_s == pytest.approx(7200, abs=30)
    position = progress.positions["truck-1"]
    assert (position.rested_s, position.worked_s) == (None, pytest.approx(120, abs=30))


def test_a_phone_that_is_switched_on_in_the_rest_does_not_begin_at_the_first_lap():
    standing = follow(NETWORK, STORM, fixes(TOWN, [4, {"wait_s": 300}, 1, 2], after_s=6900))
    assert np.flatnonzero(standing.made).tolist() == [18, 19]


@pytest.mark.parametrize("source", ["positions", "log"])
def test_a_storms_progress_has_each_pass_and_the_rest_so_far(source):
    path = [*LAPS, {"wait_s": 900}]
    if source == "log":
        match = match_log(NETWORK, log_of(drive(TOWN, path)))
        progress = follow_plan(NETWORK, STORM, match, START_S, 1980).progress
    else:
        progress = follow(NETWORK, STORM, fixes(TOWN, path)).fleet.followed(1980).progress
    assert [(s.vehicle, s.interim, *s.nodes) for s in progress.done] == [
        ("truck-1", True, *sweep) for sweep in 3 * SWEEPS
    ]
    assert [s.end_s for s in progress.done] == pytest.approx(range(60, 1081, 60), abs=25)
    position = progress.positions["truck-1"]
    assert (position.nodes[-1], position.rested_s) == (4, pytest.approx(900, abs=40))
    assert (position.salt_used_kg, position.ploughed_s) == (0, 0)


def test_a_log_of_the_same_drive_adds_no_pass():
    path = LAPS[:9]
    match = match_log(NETWORK, log_of(drive(TOWN, path, working=1)))
    logged = follow_plan(NETWORK, STORM, match, START_S, 480)
    fleet = follow(NETWORK, STORM, fixes(TOWN, path[:5], working=1)).fleet
    assert len(fleet.followed(480, logged).progress.done) == 8


def test_earlier_plans_passes_count_as_seen_only_where_the_record_says_so():
    sweeps = [DoneSweep(sweep="side", nodes=nodes, start_s=0, end_s=60) for nodes in SWEEPS[:2]]
    resumed = Resumed(progress=Progress(at_s=60, source="gps", done=sweeps))
    record = [
        SimpleNamespace(nodes=nodes, ended_at=BEGAN, evidence=evidence)
        for nodes, evidence in zip(SWEEPS, ("gps", "clock"), strict=False)
    ]
    passes = earlier_passes(NETWORK, PLAN.model_copy(update={"resumed": resumed}), START_S, record)
    assert passes["seen"].tolist() == [True, False]


def test_what_is_remembered_does_not_grow_with_the_night():
    fleet, sizes = Fleet(NETWORK, PLAN, START_S), []
    for hour in range(3):
        fleet.take("truck-1", fixes(TOWN, [4, {"wait_s": 3599}], after_s=3600 * hour, every_s=1))
        sizes.append(len(pickle.dumps(fleet.remembered())))
    assert sizes[2] == pytest.approx(sizes[0], rel=0.1)
