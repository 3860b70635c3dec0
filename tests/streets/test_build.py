"""Networks from tiny maps, among them each fault that real maps are known to have."""

import math
from itertools import pairwise

import numpy as np
import pytest

from snowcore.schemas.errors import InputError
from snowcore.streets import build
from snowcore.streets.turns import Turn
from tests.streets.drawings import can_drive, main_pairs, node_runs
from tests.towns import Town, crossroads, grid, ring, rule, street, way

ROW = {1: (0, 0), 2: (100, 0), 3: (200, 0), 4: (300, 0)}
SQUARE = {1: (0, 0), 2: (100, 0), 3: (100, 100), 4: (0, 100)}


def test_ways_are_joined_whichever_way_they_are_drawn():
    network = Town(ROW, [way(1, 2), way(3, 2, surface="gravel"), way(3, 4)]).network()
    assert node_runs(network) == [[1, 2, 3, 4]]
    assert network.length_m[0] == pytest.approx(300, abs=0.02)
    assert network.sweeps.tolist() == [2]


@pytest.mark.parametrize(
    ("tags", "may_turn_round"),
    [({"highway": "primary"}, True), ({"oneway": "yes"}, True), ({"name": "High Street"}, False)],
)
def test_a_change_ends_a_segment_but_a_new_name_is_no_place_to_turn(tags, may_turn_round):
    rules = [rule("main", "primary"), rule()]
    network = Town(ROW, [way(1, 2), way(2, 3, 4, **tags)]).network(streets=rules)
    assert node_runs(network) == [[1, 2], [2, 3, 4]]
    assert can_drive(network, 1, 2, 1) == may_turn_round


def test_speed_limits_stay_with_their_pieces_inside_a_segment():
    ways = [way(1, 2, maxspeed="50"), way(2, 3, maxspeed="signals"), way(3, 4, maxspeed="20 mph")]
    network = Town(ROW, ways).network()
    assert node_runs(network) == [[1, 2, 3, 4]]
    assert sorted(network.piece_limit_kmh[:3]) == pytest.approx([32.18688, 50, math.inf])


def test_a_ramp_that_leaves_the_map_and_an_island_lie_outside_the_main_network():
    nodes = SQUARE | {5: (300, 0), 6: (-50, 0), 7: (-50, 60)}
    network = Town(nodes, [way(1, 2, 3, 4, 1), way(2, 5, oneway="yes"), way(6, 7)]).network()
    assert {node for pair in main_pairs(network) for node in pair} == {1, 2, 3, 4}
    assert network.sweeps[network.arc_of[2, 5] >> 1] == 1
    assert network.sweeps[network.arc_of[6, 7] >> 1] == 2


def test_a_way_is_cut_where_the_file_lacks_a_node():
    assert node_runs(Town(ROW, [way(1, 2, 99, 3, 4)]).network()) == [[1, 2], [3, 4]]


def test_repeated_nodes_and_ways_of_one_node_add_nothing():
    assert node_runs(Town(ROW, [way(1, 1, 2, 2), way(3), way()]).network()) == [[1, 2]]


def test_a_crescent_and_a_loop_keep_their_own_segments():
    nodes = ROW | {5: (150, 40), 6: (350, 40), 7: (350, -40)}
    ways = [way(1, 2, 3, 4), way(2, 5, 3, name="Holm & Søn <Øst>"), way(4, 6, 7, 4, name="=1+1")]
    network = Town(nodes, ways).network()
    assert node_runs(network) == [[1, 2], [2, 3], [2, 5, 3], [3, 4], [4, 6, 7, 4]]
    assert set(network.name) == {"", "Holm & Søn <Øst>", "=1+1"}
    assert can_drive(network, 3, 4, 7, 6, 4, 7, 6, 4, 3)


def test_a_side_drawn_against_its_direction_completes_a_one_way_square():
    ways = [way(1, 2, 3, oneway="yes"), way(4, 3, oneway="-1"), way(4, 1, oneway="yes")]
    network = Town(SQUARE, ways).network()
    assert main_pairs(network) == set(pairwise([1, 2, 3, 4, 1]))
    assert network.segments == 1


def test_a_roundabout_is_driven_one_way_round():
    ways = [way(1, 2, 3, 4, 1, junction="roundabout"), way(5, 1), way(6, 2)]
    network = Town(SQUARE | {5: (-80, -80), 6: (180, -80)}, ways).network()
    assert can_drive(network, 6, 2, 3, 4, 1, 5)
    assert not can_drive(network, 6, 2, 1, 5)


def test_a_bare_ring_has_no_place_to_turn_round():
    assert main_pairs(ring().network()) == set(pairwise([1, 2, 3, 4, 1]))


def test_a_lone_one_way_street_has_no_main_network():
    assert main_pairs(street(oneway="yes").network()) == set()


def test_of_two_ways_on_one_piece_the_earlier_rule_wins_and_then_the_lower_id():
    ways = [way(1, 2, name="A"), way(2, 1, name="B"), way(2, 3, name="C")]
    ways.append(way(3, 2, name="D", highway="primary"))
    network = Town(ROW, ways).network(streets=[rule("main", "primary"), rule()])
    assert sorted(network.name) == ["A", "D"]


def test_turns_at_four_equal_arms():
    network = crossroads().network()
    turns, arriving = network.turns, network.arc_of[5, 1]  # from the south
    kinds = {
        network.nodes(turns.target[turn])[-1]: turns.kind[turn]
        for turn in np.flatnonzero(turns.source == arriving)
    }
    assert kinds == {2: Turn.RIGHT, 3: Turn.STRAIGHT, 4: Turn.LEFT, 5: Turn.U_TURN}
    assert network.length_m == pytest.approx([100] * 4, abs=0.02)


def test_a_bend_is_no_turn():
    network = Town(SQUARE, [way(1, 2, name="A"), way(2, 3, name="B")]).network()
    assert sorted(network.turns.kind) == [Turn.NONE] * 2 + [Turn.U_TURN] * 2


def test_u_turns_can_be_kept_to_dead_ends():
    network = crossroads().network(turns={"u_turn_at": "dead_ends"})
    turns = network.turns
    round_at = turns.source[network.usable_turns(network.area.vehicles[0]) & (turns.kind == 4)]
    assert sorted(network.node_id[network.head[round_at]]) == [2, 3, 4, 5]


def test_each_vehicle_type_has_its_own_main_network():
    town = Town(ROW, [way(1, 2), way(2, 3, highway="cycleway")])
    vehicles = [{"name": "truck", "avoids": ["paths"]}, {"name": "tractor"}]
    network = town.network(streets=[rule(), rule("paths", "cycleway")], vehicles=vehicles)
    assert main_pairs(network, 0) == {(1, 2), (2, 1)}
    assert main_pairs(network, 1) == {(1, 2), (2, 1), (2, 3), (3, 2)}


def test_a_street_is_cut_so_that_a_hopper_can_salt_each_part():
    keys = {"streets": [rule(salt_kg_per_km=100)], "vehicles": [{"name": "truck", "salt_kg": 45}]}
    network = Town(ROW, [way(1, 2, 3, 4)]).network(**keys)
    assert node_runs(network) == [[1, 2, 3], [3, 4]]
    assert not can_drive(network, 1, 2, 3, 2, 1)


@pytest.mark.parametrize("seed", range(5))
def test_every_piece_of_the_map_lies_in_exactly_one_segment(seed):
    town = grid(5, 4, seed=seed, one_way=0.3, dead_ends=3, bans=6, bends=True)
    pieces = sorted(sorted(pair) for run in node_runs(town.network()) for pair in pairwise(run))
    assert pieces == sorted(sorted(pair) for nodes, _ in town.ways for pair in pairwise(nodes))


def test_a_map_with_no_matching_street_says_what_it_has():
    with pytest.raises(InputError, match=r"no rule matches .* town\.osm.* highway = footway"):
        street(highway="footway").network()


def test_too_many_segments_are_refused(monkeypatch):
    monkeypatch.setattr(build, "MOST_SEGMENTS", 3)
    with pytest.raises(InputError, match="4 street segments are past the limit of 3"):
        crossroads().network()
