"""What ploughs do all night, and general matchers get wrong."""

from itertools import pairwise

import numpy as np
import pytest

from snowcore.gps import match_log
from snowcore.gps.match import check_position
from snowcore.schemas.errors import InputError
from tests.gps.drives import START_S, drive, log_of
from tests.towns import Town, ban, crossroads, grid, street, way

seeds = pytest.mark.parametrize("seed", range(3))
BLOCKS = grid(4, 4, block_m=150)


def matched(town, *drives):
    return [track.nodes for track in match_log(town.network(), log_of(*drives)).tracks]


@seeds
@pytest.mark.parametrize("every_s", [1, 5, 20])
def test_a_drive_is_found(every_s, seed):
    path = [1, 2, 3, 7, 6, 10, 11, 12, 16]
    assert matched(BLOCKS, drive(BLOCKS, path, every_s=every_s, noise_m=5, seed=seed)) == [path]


@seeds
def test_a_fix_each_minute_is_enough(seed):
    path = [1, 2, 3, 4, 8, 12, 16, 15, 14, 13]
    assert matched(BLOCKS, drive(BLOCKS, path, every_s=60, seed=seed)) == [path]


@seeds
def test_each_lap_of_a_block_counts(seed):
    path = [1, 2, 6, 5] * 3 + [1]
    assert matched(BLOCKS, drive(BLOCKS, path, noise_m=5, seed=seed)) == [path]


@seeds
@pytest.mark.parametrize("every_s", [1, 5, 60])
def test_an_hour_at_a_crossing_adds_nothing(every_s, seed):
    town = crossroads(300)
    fixes = drive(town, [4, 1, {"wait_s": 3600}, 2], every_s=every_s, noise_m=5, seed=seed)
    [track] = match_log(town.network(), log_of(fixes)).tracks
    assert track.nodes == [4, 1, 2]
    assert track.length_m == pytest.approx(600, abs=25)


@seeds
@pytest.mark.parametrize("place", [(0, 0), (100, 0), (30, 20), (60, 60)])
def test_a_night_in_the_yard_is_no_drive(place, seed):
    town = crossroads(300)
    fixes = drive(town, [place, {"wait_s": 20_000}], every_s=10, noise_m=8, seed=seed)
    match = match_log(town.network(), log_of(fixes))
    assert match.tracks == []
    assert sum(match.dropped.values()) == len(fixes)


@seeds
def test_a_street_left_halfway_is_not_driven_whole(seed):
    town = crossroads(300)
    fixes = drive(town, [4, 1, (0, 150), 1, 2], seed=seed)
    [track] = match_log(town.network(), log_of(fixes)).tracks
    assert track.nodes == [4, 1, 2]
    assert track.whole.tolist() == [True, False, False, True]
    assert track.length_m == pytest.approx(900, abs=50)


@seeds
def test_a_dead_end_is_driven_in_and_out(seed):
    town, path = crossroads(120), [4, 1, 3, 1, 2]
    assert matched(town, drive(town, path, noise_m=5, seed=seed)) == [path]


@seeds
@pytest.mark.parametrize("oneway", ["no", "yes"])
def test_reversing_does_not_break_a_drive(oneway, seed):
    town = street(600, oneway=oneway)
    assert matched(town, drive(town, [1, (300, 0), (240, 0), 2], kmh=10, seed=seed)) == [[1, 2]]


@seeds
def test_the_carriageway_is_told_by_direction(seed):
    nodes = {1: (0, 0), 2: (400, 0), 3: (800, 0), 4: (800, 15), 5: (400, 15), 6: (0, 15)}
    ways = [way(1, 2, 3, oneway="yes"), way(4, 5, 6, oneway="yes"), way(3, 4), way(2, 5), way(1, 6)]
    town = Town(nodes, ways)
    nearer_the_other = drive(town, [(0, 9), (750, 9)], seed=seed)
    assert matched(town, nearer_the_other)[0][-2:] == [1, 2]


def test_a_banned_turn_is_not_guessed_between_fixes():
    nodes = {1: (-200, 0), 2: (0, 0), 3: (200, 0), 4: (200, 200), 5: (0, 200), 6: (200, 400)}
    ways = [way(1, 2), way(2, 3, 4), way(2, 5, 4), way(4, 6)]
    for banned, path in ((2, [1, 2, 5, 4, 6]), (3, [1, 2, 3, 4, 6])):
        town = Town(nodes, ways, [ban("no_left_turn", 1, banned, node=2)])
        fixes = drive(town, path, kmh=36, every_s=10, noise_m=0)
        assert matched(town, fixes.iloc[[0, 1, 7, 8]]) == [path]


def test_a_long_gap_is_not_filled_in():
    before, after = drive(BLOCKS, [1, 2, 3]), drive(BLOCKS, [16, 15, 14], start_s=START_S + 1800)
    assert matched(BLOCKS, before, after) == [[1, 2, 3], [16, 15, 14]]


def test_leaving_the_map_ends_a_drive():
    fixes = drive(BLOCKS, [2, 3, 4, (900, 0), (900, 450), 16, 15, 14])
    match = match_log(BLOCKS.network(), log_of(fixes))
    assert [track.nodes for track in match.tracks] == [[2, 3, 4], [16, 15, 14]]
    assert match.dropped["away from the streets"] == pytest.approx(1350 / 25, abs=3)


def test_wild_fixes_are_passed_over():
    path = [1, 2, 3, 4, 8]
    fixes = drive(BLOCKS, path)
    fixes.loc[[5, 14], "lat"] += [0.0014, 0.5]
    match = match_log(BLOCKS.network(), log_of(fixes))
    assert [track.nodes for track in match.tracks] == [path]
    assert sum(match.dropped.values()) == 2


def test_vehicles_are_kept_apart():
    log = log_of(drive(BLOCKS, [1, 2, 3], vehicle="7"), drive(BLOCKS, [3, 2, 1], vehicle="8"))
    tracks = match_log(BLOCKS.network(), log).to_dict()["tracks"]
    assert [(each["vehicle"], each["nodes"]) for each in tracks] == [
        ("7", [1, 2, 3]),
        ("8", [3, 2, 1]),
    ]
    assert tracks[0]["start"] == "2026-01-15T03:00:00+00:00"


def test_a_line_without_times_is_matched():
    path = [1, 2, 6, 7, 11]
    assert matched(BLOCKS, drive(BLOCKS, path).assign(time_s=0.0)) == [path]


def test_swapped_coordinates_are_named():
    fixes = drive(BLOCKS, [1, 2]).rename(columns={"lat": "lon", "lon": "lat"})
    with pytest.raises(InputError, match=r"log\.csv: latitude and longitude are swapped"):
        check_position(BLOCKS.network(), log_of(fixes))


@pytest.mark.parametrize("seed", range(20))
def test_any_points_give_connected_tracks_and_a_full_count(network, town, seed):
    rng = np.random.default_rng(seed)
    path = [tuple(place) for place in rng.uniform(-50, 350, (rng.integers(1, 30), 2))]
    fixes = drive(town, path, every_s=rng.choice([1, 7, 45]), noise_m=rng.choice([0, 5, 30]))
    match = match_log(network, log_of(fixes))
    assert sum(len(t.fixes) for t in match.tracks) + sum(match.dropped.values()) == len(fixes)
    for track in match.tracks:
        assert network.legal[track.arcs].all()
        assert all(pair in network.arc_of for pair in pairwise(track.nodes))
        assert (np.diff(track.along_m) >= 0).all()


def with_a_bollard():
    """From node 1 to 5: straight past a bollard at node 3, or 60 m farther by node 6."""
    nodes = {1: (-600, 0), 2: (0, 0), 3: (150, 0), 4: (300, 0), 5: (900, 0), 6: (150, 100)}
    return Town(nodes, [way(1, 2, 3, 4, 5), way(2, 6, 4)], node_tags={3: {"barrier": "bollard"}})


@seeds
@pytest.mark.parametrize("every_s", [1, 5, 20])
def test_a_vehicle_seen_passing_a_barrier_is_matched_there(every_s, seed):
    town, path = with_a_bollard(), [1, 2, 3, 4, 5]
    fixes = drive(town, path, every_s=every_s, noise_m=5, seed=seed)
    [track] = match_log(town.network(), log_of(fixes)).tracks
    assert track.nodes[:4] == path[:4]  # noise may leave the last fix short of the road's end
    assert track.length_m == pytest.approx(1500, abs=25)


def test_a_barrier_with_no_way_round_does_not_break_a_sparse_drive():
    town, path = with_a_bollard(), [1, 2, 3, 4, 5]
    town.ways.pop()
    assert matched(town, drive(town, path, every_s=60)) == [path]


@pytest.mark.parametrize(("logged", "between"), [("truck-1", 6), ("tractor-1", 3), ("unit 7", 3)])
def test_between_sparse_fixes_a_vehicle_goes_round_what_stops_its_type(logged, between):
    town = with_a_bollard()
    fleet = [{"name": "truck"}, {"name": "tractor", "passes": ["bollard"]}]
    fixes = drive(town, [1, 2, 6, 4, 5], kmh=30, every_s=60, vehicle=logged)
    [track] = match_log(town.network(vehicles=fleet), log_of(fixes)).tracks
    assert track.nodes == [1, 2, between, 4, 5]


def carriageways():
    """Two one-way streets 15 m apart, with a crossover every 200 m."""
    nodes = {10 * side + n: (200 * n, 15 * side) for side in (0, 1) for n in range(1, 7)}
    ways = [way(*range(1, 7), oneway="yes"), way(*range(16, 10, -1), oneway="yes")]
    return Town(nodes, ways + [way(n, n + 10) for n in range(1, 7)])


@pytest.mark.parametrize(("every_s", "noise_m"), [(1, 5), (1, 10), (5, 8)])
@pytest.mark.parametrize("path", [[1, 2, 3, 4, 5, 6], [1, 2, 3, 4, 14, 13, 12, 11]], ids=len)
def test_a_crossover_is_matched_only_where_it_was_driven(path, every_s, noise_m):
    town, keys = carriageways(), {"every_s": every_s, "noise_m": noise_m}
    drives = [drive(town, path, seed=seed, vehicle=str(seed), **keys) for seed in range(20)]
    match = match_log(town.network(), log_of(*drives))
    arcs = [match.tracks[0].network.arc_of[pair] for pair in pairwise(path)]
    assert [track.arcs.tolist() for track in match.tracks] == [arcs] * 20
    assert match.noise_m == pytest.approx(noise_m, rel=0.15)


def test_a_drive_may_begin_with_a_short_street_that_is_no_crossover():
    nodes = {1: (0, 15), 2: (0, 0), 3: (300, 0), 4: (-200, 15), 5: (0, -200)}
    town = Town(nodes, [way(1, 2, 5), way(2, 3), way(1, 4)])
    assert matched(town, drive(town, [1, 2, 3], every_s=3, noise_m=0)) == [[1, 2, 3]]
