import math

import pytest

from snowcore.report.directions import directions
from snowcore.report.moves import route_moves
from snowcore.report.signposts import Signposts
from snowcore.schemas.errors import InputError
from tests.report.plans import FORMULA, HOLM, route, village
from tests.towns import Town, crossroads, ring, rule, way


def lines_of(network, *specs):
    return directions(Signposts(network), route_moves(network, route(*specs)))


def told(network, *specs):
    return [(each.instruction, each.street, each.until) for each in lines_of(network, *specs)]


@pytest.mark.parametrize(
    ("to", "instruction"),
    [(2, "Turn right"), (3, "Continue"), (4, "Turn left"), (5, "Make a U-turn")],
)
def test_turns_are_told_as_the_driver_sees_them(to, instruction):
    lines = lines_of(crossroads().network(), ("drive", [5, 1, to], 60))
    assert [line.instruction for line in lines] == ["Head north", instruction]


@pytest.mark.parametrize(
    ("to", "instruction"), [(3, "Keep left"), (4, "Keep right"), (5, "Turn sharp right")]
)
def test_a_fork_is_not_called_straight_on(to, instruction):
    nodes = {1: (0, -100), 2: (0, 0), 3: (-30, 100), 4: (35, 100), 5: (30, -100)}
    network = Town(nodes, [way(2, end) for end in (1, 3, 4, 5)]).network()
    assert lines_of(network, ("drive", [1, 2, to], 60))[1].instruction == instruction


def test_steps_along_one_street_are_joined_with_the_crossings_on_the_way():
    specs = ("side", [1, 2], 60), ("junction", [2], 20), ("wait", [2], 5), ("side", [2, 3], 60)
    (line,) = lines_of(village(), *specs)
    assert (line.street, line.until, line.start_s, line.end_s) == (
        HOLM,
        "the edge of the map",
        0,
        145,
    )
    assert line.length_m == pytest.approx(800, abs=0.1)
    assert line.junctions == [(FORMULA, pytest.approx(400, abs=0.1))]


def test_raising_the_blade_begins_a_new_line():
    assert told(village(), ("side", [1, 2], 60), ("drive", [2, 3], 30)) == [
        ("Head east", HOLM, FORMULA),
        ("Continue", HOLM, "the edge of the map"),
    ]


def test_stops_have_lines_of_their_own_and_the_turn_comes_after_them():
    stops = ("refill", [2], 900), ("wait", [2], 120)
    lines = lines_of(village(), ("drive", [1, 2], 60), *stops, ("side", [2, 4], 60))
    said = ["Head east", "Refill with salt, 15 min", "Wait 2 min", "Turn left"]
    assert [line.instruction for line in lines] == said


def test_roundabout_exits_are_counted_without_the_streets_that_only_enter():
    corners = {n: (math.cos(n * math.pi / 2), math.sin(n * math.pi / 2)) for n in range(1, 5)}
    nodes = {
        n + k: (r * x, r * y) for n, (x, y) in corners.items() for k, r in ((0, 20), (10, 200))
    }
    arms = [way(1, 11), way(12, 2, oneway="yes"), way(3, 13), way(4, 14, name="East Road")]
    network = Town(nodes, [way(1, 2, 3, 4, 1, junction="roundabout"), *arms]).network()
    assert told(network, ("drive", [11, 1, 2, 3, 4, 14], 60)) == [
        ("Head south", "", "the roundabout"),
        ("Follow the roundabout", "", "East Road"),
        ("Take the 2nd exit", "East Road", "the dead end"),
    ]


def test_a_long_drive_shares_its_time_by_length():
    moves = route_moves(village(), route(("drive", [1, 2, 4], 70)))
    assert [(move.nodes, round(move.end_s)) for move in moves] == [([1, 2], 40), ([2, 4], 70)]


def test_two_laps_of_a_ring_are_twice_its_length():
    (line,) = lines_of(ring().network(), ("drive", [1, 2, 3, 4] * 2 + [1], 80))
    assert line.length_m == pytest.approx(800, abs=0.1)


def test_a_plan_for_another_map_is_refused():
    with pytest.raises(InputError, match=r"truck-1, step 1: .* no street between .*\(1, 4\)"):
        route_moves(village(), route(("drive", [1, 4], 10)))


@pytest.mark.parametrize(
    ("tags", "nodes", "label"),
    [
        ({}, [2, 4], "side street to Top Road"),
        ({}, [4, 2], "side street to High Road"),
        ({}, [4, 7], "side street near Top Road, a dead end"),
        ({"ref": "170"}, [2, 4], "170"),
        ({"highway": "primary_link"}, [2, 4], "slip road to Top Road"),
        (
            {"oneway": "yes", "destination": "Hamina;Kouvola"},
            [2, 4],
            "side street signed Hamina / Kouvola",
        ),
    ],
)
def test_an_unnamed_street_is_told_by_its_kind_and_where_it_leads(tags, nodes, label):
    places = {
        1: (-99, 0),
        2: (0, 0),
        3: (99, 0),
        4: (0, 99),
        5: (0, 300),
        6: (99, 300),
        7: (99, 80),
    }
    ways = [way(1, 2, 3, name="High Road"), way(2, 4, 5, **tags), way(5, 6, name="Top Road")]
    rules = [rule(highway=["residential", "primary_link"])]
    (line,) = lines_of(Town(places, [*ways, way(4, 7)]).network(streets=rules), ("drive", nodes, 9))
    assert line.label == label


@pytest.mark.parametrize(
    ("start", "until"),
    [(1, "the turning on the left"), (3, "the turning on the right"), (4, "the T-junction")],
)
def test_a_junction_of_unnamed_streets_is_told_by_its_shape(start, until):
    places = {1: (-99, 0), 2: (0, 0), 3: (99, 0), 4: (0, 99)}
    (line,) = lines_of(Town(places, [way(1, 2, 3), way(2, 4)]).network(), ("drive", [start, 2], 9))
    assert line.until == until
