"""What the sheet says at U-turns, barriers and roundabouts."""

import math
from dataclasses import replace

import pytest

from snowcore.report import write_outputs
from tests.report.plans import plan_of, route
from tests.report.test_directions import lines_of, told
from tests.towns import Town, crossroads, way

LORRY = [{"name": "truck", "height_m": 3.8, "weight_t": 20}]


def lane(at_2=None, **beyond):
    """Mill Lane from 1 east over 2 to 3. The tags are those of its east half."""
    ways = [way(1, 2, name="Mill Lane"), way(2, 3, name="Mill Lane", **beyond)]
    return Town({1: (0, 0), 2: (100, 0), 3: (200, 0)}, ways, node_tags={2: at_2} if at_2 else {})


def boulevard(median_m):
    """High Road runs east along 1, 2, 3 and back along 4, 5, 6. Cross Street joins 2 and 5."""
    nodes = {1: (0, 0), 2: (200, 0), 3: (400, 0), 7: (200, -100), 8: (200, 200)}
    nodes |= {4: (400, median_m), 5: (200, median_m), 6: (0, median_m)}
    ways = [way(*line, name="High Road", oneway="yes") for line in ((1, 2, 3), (4, 5, 6))]
    return Town(nodes, [*ways, way(7, 2, 5, 8, name="Cross Street")])


def sheet(folder, network, *specs):
    write_outputs(network, plan_of(route(*specs)), folder)
    return (folder / "drivers" / "truck-1.html").read_text("utf-8")


def test_doubling_back_where_carriageways_merge_is_a_u_turn():
    nodes = {1: (0, -6), 2: (200, -6), 3: (240, 0), 4: (200, 6), 5: (0, 6), 6: (400, 0)}
    network = Town(nodes, [way(1, 2, 3, oneway="yes"), way(3, 4, 5, oneway="yes"), way(3, 6)])
    _, back = lines_of(network.network(), ("drive", [1, 2, 3, 4, 5], 60))
    assert back.instruction == "Make a U-turn where the carriageways merge"


def test_two_lefts_are_one_u_turn_only_through_a_narrow_median():
    drive = ("drive", [1, 2, 5, 6], 60)
    assert [line[:2] for line in told(boulevard(12).network(), drive)[1:]] == [
        ("Make a U-turn through the median", "High Road")
    ]
    assert [line[0] for line in told(boulevard(80).network(), drive)[1:]] == ["Turn left"] * 2


def test_a_median_that_is_ploughed_keeps_a_line_of_its_own():
    specs = ("drive", [1, 2], 20), ("side", [2, 5], 5), ("drive", [5, 6], 20)
    assert [line[:2] for line in told(boulevard(12).network(), *specs)[1:]] == [
        ("Make a U-turn through the median", "Cross Street"),
        ("Finish the U-turn", "High Road"),
    ]


def test_a_u_turn_in_mid_street_has_a_landmark():
    there, back = lines_of(lane(oneway="yes").network(), ("drive", [1, 2, 1], 60))
    assert (there.until, back.instruction) == ("the start of the one-way street", "Make a U-turn")


def test_a_road_that_leaves_the_map_is_no_dead_end():
    network = lane().network()
    cut = replace(network, map_edge=network.node_id == 3)
    drive = ("drive", [1, 2, 3, 2, 1], 60)
    assert told(network, drive)[1] == ("Turn round", "Mill Lane", "the dead end")
    assert told(cut, drive) == [
        ("Head east", "Mill Lane", "the edge of the map"),
        ("Turn round where it is safe (the road may go on)", "Mill Lane", "the dead end"),
    ]


@pytest.mark.parametrize(
    ("town", "place"),
    [
        (lane({"barrier": "bollard"}), "the bollards"),
        (lane({"barrier": "lift_gate", "locked": "yes"}), "the locked lift gate"),
        (lane({"barrier": "height_restrictor", "maxheight": "2"}), "the height limit"),
        (lane(maxweight="7.5"), "the weight limit"),
        (lane(hgv="no"), "the lorry ban"),
        (lane(oneway="-1"), "the no-entry sign"),
        (lane({"highway": "turning_circle"}), "the turning circle"),
    ],
)
def test_the_sheet_names_what_a_vehicle_turns_round_at(town, place):
    there, back = lines_of(town.network(vehicles=LORRY), ("drive", [1, 2, 1], 60))
    assert there.until in (place, "the height restrictor")
    assert (back.instruction, back.barriers) == (f"Turn round at {place}", [])


@pytest.mark.parametrize(
    ("tags", "said"),
    [
        ({"barrier": "gate", "locked": "yes"}, "open the locked gate after 100 m"),
        ({"barrier": "gate"}, "pass the gate after 100 m"),
        ({"barrier": "cattle_grid"}, "pass the cattle grid after 100 m"),
    ],
)
def test_the_sheet_warns_of_a_barrier_on_the_way(tmp_path, tags, said):
    network = lane(tags).network(vehicles=[{"name": "truck", "passes": ["gate"]}])
    assert sheet(tmp_path, network, ("drive", [1, 2, 3], 60)).count(said) == 1


@pytest.mark.parametrize(("traffic", "arrow"), [("right", "↶"), ("left", "↷")])
def test_a_u_turn_swings_away_from_the_kerb(tmp_path, traffic, arrow):
    assert arrow in sheet(tmp_path, lane().network(traffic=traffic), ("drive", [2, 3, 2], 60))


@pytest.mark.parametrize(("traffic", "exits"), [("right", [2, 3, 4]), ("left", [4, 3, 2])])
def test_a_mini_roundabouts_exits_are_counted_from_the_kerb(traffic, exits):
    town = replace(crossroads(), node_tags={1: {"highway": "mini_roundabout"}})
    said = [told(town.network(traffic=traffic), ("drive", [5, 1, to], 60))[1][0] for to in exits]
    assert said == ["Take the 1st exit", "Take the 2nd exit", "Take the 3rd exit"]


@pytest.mark.parametrize(("traffic", "east"), [("right", 1), ("left", -1)])
def test_exits_that_share_a_node_are_counted_in_the_order_passed(traffic, east):
    """From the south, in its own sense: one exit at node 2, and two at node 3 in the north."""
    angles = {1: -90, 2: 0, 3: 90, 4: 180, 11: -90, 12: 0, 13: 70, 14: 110}
    nodes = {
        node: (east * r * math.cos(math.radians(angle)), r * math.sin(math.radians(angle)))
        for node, angle in angles.items()
        for r in [20 if node < 10 else 200]
    }
    arms = [way(1, 11), way(2, 12), way(3, 13), way(3, 14)]
    town = Town(nodes, [way(1, 2, 3, 4, 1, junction="roundabout"), *arms])
    drives = [11, 1, 2, 12], [11, 1, 2, 3, 13], [11, 1, 2, 3, 14], [11, 1, 2, 3, 4, 1, 11]
    said = [told(town.network(traffic=traffic), ("drive", each, 60))[-1][0] for each in drives]
    assert said == [f"Take the {nth} exit" for nth in ("1st", "2nd", "3rd", "4th")]
