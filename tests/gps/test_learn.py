"""Times learned from drives at known speeds."""

import pandas as pd
import pytest

from snowcore.gps import learn_times, match_log, observe
from snowcore.problem.times import default_times
from snowcore.streets.turns import Turn
from tests.gps.drives import START_S, drive, log_of
from tests.towns import Town, crossroads, way

TOWN = crossroads(600)
EASTWARD, WESTWARD, NORTHWARD = [4, 1, 2], [2, 1, 4], [5, 1, 3]


def passes(count, path, *, day=0, **keys):
    keys = {"working": 1} | keys
    starts_s = (START_S + 86_400 * day + 3600 * hour for hour in range(count))
    return [drive(TOWN, path, start_s=start_s, seed=start_s, **keys) for start_s in starts_s]


def observed(*drives):
    """Each drive is a log of its own."""
    return pd.concat(observe(match_log(TOWN.network(), log_of(each)).tracks) for each in drives)


def kmh(learned, *nodes, doing="plough_s", kind=0):
    arc = learned.network.arc_of[nodes]
    return 3.6 * learned.network.length_m[arc >> 1] / getattr(learned.times, doing)[kind, arc]


def near(value, share=0.06):
    return pytest.approx(value, rel=share)


def test_each_direction_has_its_own_time():
    seen = observed(*passes(4, EASTWARD, kmh=10), *passes(4, WESTWARD, kmh=20, day=1))
    learned = learn_times(TOWN.network(), seen)
    assert (kmh(learned, 1, 2), kmh(learned, 2, 1)) == (near(10), near(20))


def test_ploughing_and_driving_are_told_apart():
    seen = observed(*passes(3, EASTWARD, kmh=12), *passes(3, EASTWARD, kmh=40, day=1, working=0))
    learned = learn_times(TOWN.network(), seen)
    assert (kmh(learned, 1, 2), kmh(learned, 1, 2, doing="drive_s")) == (near(12), near(40))


def test_an_unseen_street_follows_its_class_and_is_not_measured():
    network = TOWN.network()
    learned = learn_times(network, observed(*passes(3, EASTWARD, kmh=8)))
    assert kmh(learned, 1, 3) == near(8)
    measured = {tuple(network.nodes(arc)) for arc in learned.times.measured.nonzero()[0]}
    assert measured == {(4, 1), (1, 2)}


def test_few_passes_are_trusted_less_than_many():
    usual = passes(8, EASTWARD, kmh=20) + passes(8, WESTWARD, kmh=20, day=1)
    once, often = (
        kmh(learn_times(TOWN.network(), observed(*usual, *passes(n, [1, 3], kmh=14, day=2))), 1, 3)
        for n in (1, 8)
    )
    assert often == near(14)
    assert often < once < 20


def test_stops_and_one_crawl_do_not_slow_a_street():
    with_a_break = [4, 1, (300, 0), {"wait_s": 900}, 2]
    seen = observed(*passes(5, with_a_break, kmh=20), *passes(1, EASTWARD, kmh=5, day=1))
    assert kmh(learn_times(TOWN.network(), seen), 1, 2) == near(20)


def test_a_recent_storm_outweighs_last_winter():
    seen = observed(*passes(4, EASTWARD, kmh=24), *passes(4, EASTWARD, kmh=16, day=300))
    assert kmh(learn_times(TOWN.network(), seen), 1, 2) == near(16, 0.08)


def test_a_turn_is_learned_once_it_is_seen_often():
    left = [(-250, 0), 1, {"wait_s": 40}, (0, 250)]
    learned = learn_times(TOWN.network(), observed(*passes(22, left)))
    assert learned.times.turn_s[Turn.LEFT] == near(40, 0.12)
    assert learned.times.turn_s[Turn.RIGHT] == 5
    assert kmh(learned, 4, 1) == near(18)


def test_times_survive_a_map_that_renumbers_and_splits_ways():
    seen = observed(*passes(4, EASTWARD, kmh=10), *passes(4, NORTHWARD, kmh=25, day=1))
    nodes = {10 * node: (x + 2, y - 2) for node, (x, y) in TOWN.nodes.items()}
    nodes |= {60: (200, -2), 70: (200, 90)}
    ways = [way(20, 60), way(60, 10, 40), way(60, 70), way(30, 10, 50)]
    learned = learn_times(Town(nodes, ways).network(), seen)
    assert [kmh(learned, *pair) for pair in [(10, 60), (60, 20), (10, 30)]] == near([10, 10, 25])
    assert learned.times.measured.sum() == 5


def test_each_type_learns_from_its_own_vehicles():
    fleet = [{"name": "truck"}, {"name": "tractor"}]
    network = TOWN.network(vehicles=fleet, gps={"vehicles": {"T9": "tractor"}})
    seen = observed(*passes(3, EASTWARD, kmh=8, vehicle="T9"), *passes(1, EASTWARD, vehicle="X"))
    learned = learn_times(network, seen)
    assert (kmh(learned, 1, 2), kmh(learned, 1, 2, kind=1)) == (near(15, 1e-9), near(8))
    assert learned.warnings == ["No times were learned from X: give their types in gps.vehicles."]


def test_nothing_observed_leaves_the_defaults():
    network = TOWN.network()
    learned = learn_times(network, observe([]))
    assert (learned.times.plough_s == default_times(network).plough_s).all()
    assert not learned.times.learned and learned.by_street().empty
