from datetime import UTC, datetime

import pytest

from snowcore.area.file import load_area
from snowcore.area.load import load_network
from snowcore.flows.maps.snapshots import Snapshot, as_text
from snowcore.schemas.errors import InputError
from snowcore.streets.account import has_lost_work
from snowcore.streets.build import build_network
from snowcore.streets.select import selected
from snowcore.streets.sources import read_map
from tests.streets.drawings import box, can_drive, geojson, line
from tests.towns import Town, ban, rule, way

NODES = {1: (0, 0), 2: (100, 0), 3: (200, 0), 4: (100, 100), 5: (200, 100), 6: (300, 0)}
WAYS = [way(1, 2, 3, name="High Street"), way(2, 4), way(3, 5), way(3, 6)]
URGENT = {"name": "urgent", "match": {"ROUTE": "A"}}


def overlaid(folder, town, *features):
    geojson(folder / "over.geojson", *features)
    table = {"file": "town.osm", "overlay": "over.geojson"}
    area = load_area(town.write(folder, map=table, streets=[URGENT, rule()]))
    return build_network(area, read_map(area))


def urgent(network):
    return {
        (a, b) for (a, b), arc in network.arc_of.items() if a < b and not network.rule[arc >> 1]
    }


def test_a_line_marks_the_block_beside_it_and_not_those_it_crosses(tmp_path):
    network = overlaid(tmp_path, Town(NODES, WAYS), line((95, 6), (210, 8), route="a"))
    assert urgent(network) == {(2, 3)}


def test_a_split_way_keeps_its_turn_bans(tmp_path):
    town = Town(NODES, WAYS, [ban("no_left_turn", 1, 3, node=3)])
    network = overlaid(tmp_path, town, line((100, 3), (200, 3), ROUTE="A"))
    assert not can_drive(network, 2, 3, 5)
    assert can_drive(network, 1, 2, 3, 6)


def test_the_maps_own_name_and_direction_win(tmp_path):
    columns = {"ROUTE": "A", "name": "HIGH ST", "oneway": "yes", "highway": "footway"}
    network = overlaid(tmp_path, Town(NODES, WAYS), line((0, 3), (200, 3), **columns))
    assert network.legal.all()
    assert set(network.name) == {"High Street", ""}


def test_a_path_beside_a_road_does_not_take_the_roads_columns(tmp_path):
    town = Town(NODES | {7: (0, 8), 8: (100, 8)}, [*WAYS, way(7, 8, highway="cycleway")])
    assert urgent(overlaid(tmp_path, town, line((0, 7), (100, 7), ROUTE="A"))) == {(1, 2)}


def test_polygons_mark_the_streets_inside(tmp_path):
    network = overlaid(tmp_path, Town(NODES, WAYS), box(170, -20, 320, 120, ROUTE="A"))
    assert urgent(network) == {(3, 5), (3, 6)}


def test_an_overlay_of_another_place_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"map\.overlay: nothing in .* lies along a street"):
        overlaid(tmp_path, Town(NODES, WAYS), line((0, 900), (100, 900), ROUTE="A"))


RANKED = [{"name": f"p{n}", "match": {"P": n}, "priority": n} for n in (3, 2, 1)]


def ranked(folder, *features, town=None, streets=RANKED, **keys):
    geojson(folder / "over.geojson", *features)
    table = {"file": "town.osm", "overlay": "over.geojson"} | keys.pop("map", {})
    town = town or Town(NODES, WAYS)
    return load_network(town.write(folder, map=table, streets=streets, **keys))


def priority(network, *pair):
    return network.by_rule("priority", 0)[network.arc_of[pair] >> 1]


@pytest.mark.parametrize(
    "pressing",
    [
        [line((0, 0), (100, 0), P=1)],
        [line((100, -7), (0, -6), P=1)],
        [line((x, 1), (x + 25, 1), P=1, ID=x) for x in range(0, 100, 25)],
    ],
    ids=["on top", "drawn aside", "in pieces"],
)
def test_where_routes_overlap_the_most_urgent_wins(tmp_path, pressing):
    network = ranked(tmp_path, line((0, 0), (300, 0), P=2), *pressing)
    assert [priority(network, *pair) for pair in ((1, 2), (2, 3))] == [1, 2]
    assert "routes that differ in P overlap on 100 m ('High Street')" in network.notes[0]


def test_the_most_urgent_polygon_wins_and_an_empty_one_is_told_of(tmp_path):
    zones = box(-9, -9, 109, 9, P=1), box(-9, -9, 309, 109, P=3), box(0, 500, 90, 600, P=2)
    network = ranked(tmp_path, *zones)
    assert [priority(network, *pair) for pair in ((1, 2), (2, 3))] == [1, 3]
    assert "no street of the map lies in 1 polygon" in network.notes[1]


def test_a_line_of_no_length_is_counted_and_passed_over(tmp_path):
    network = ranked(tmp_path, line((0, 0), (100, 0), P=1), line((5, 5), (5, 5), P=2))
    assert priority(network, 1, 2) == 1 and "1 feature with no shape" in network.notes[-1]


def test_a_frontage_road_keeps_its_own_line(tmp_path):
    town = Town(NODES | {7: (0, 12), 8: (90, 12)}, [*WAYS, way(7, 8)])
    lines = line((0, 0), (100, 0), P=1), line((0, 12), (90, 12), P=3)
    network = ranked(tmp_path, *lines, town=town)
    assert (priority(network, 1, 2), priority(network, 7, 8)) == (1, 3)
    assert not network.accounts[1].doubts


@pytest.mark.parametrize(
    ("lost", "said"),
    [
        (line((300, 0), (600, 0), P=2, NAME="New Rd"), "no street of the map, 300 m ('New Rd')"),
        (line((100, 0), (100, 100), (100, 220), P=2), "no street of the map, 120 m ('2')"),
        (line((200, 0), (200, 28), P=2), "streets that did not take them, 28 m"),
    ],
)
def test_lost_work_is_told_of_even_from_a_saved_map(tmp_path, lost, said):
    network = ranked(tmp_path, line((0, 0), (200, 0), P=1), lost)
    assert said in network.notes[0] and has_lost_work(network.notes)
    saved = Snapshot(datetime.now(UTC), as_text(read_map(network.area)))
    assert build_network(network.area, saved.streets()).notes[0] == network.notes[0]


def test_a_route_along_a_street_that_no_rule_clears_is_told_of(tmp_path):
    town = Town(NODES, [*WAYS[:-1], way(3, 6, highway="service", name="Yard")])
    network = ranked(tmp_path, line((0, 0), (300, 0), P=1), town=town, streets=[rule()])
    assert "along streets that the rules do not clear, 90 m" in network.notes[0]


def test_lines_that_are_not_the_towns_work_are_not_lost_work(tmp_path):
    geojson(tmp_path / "limit.geojson", box(-50, -50, 350, 150))
    lines = [line((-9, 3), (309, 3), P=1), line((0, 400), (90, 400), P=1)]
    lines.append(line((0, 70), (80, 70), P="State"))
    network = ranked(tmp_path, *lines, map={"boundary": "limit.geojson"})
    assert not has_lost_work(network.notes)
    assert "which no rule would clear, 80 m ('State')" in network.notes[0]
    assert "90 m outside the boundary" in network.notes[-1]


@pytest.mark.parametrize("column", ["name", "Name", "ref"])
def test_beats_may_be_in_a_column_that_the_map_has_too(tmp_path, column):
    town = Town(NODES, [way(1, 2, 3, name="High Street", ref="B2"), *WAYS[1:]])
    routes = line((0, 0), (300, 0), **{column: "R1"}), line((100, 0), (100, 99), **{column: "R2"})
    keys = {"beats": {"column": column.lower()}, "vehicles": [{"name": "truck"}]}
    network = ranked(tmp_path, *routes, town=town, streets=[rule()], **keys)
    pinned_m = [network.length_m[selected(network, pin, "")].sum() for pin in network.area.pins]
    assert pinned_m == pytest.approx([300, 100], abs=1)
    assert set(network.name) == {"High Street", ""}


def test_a_rule_is_told_how_to_ask_for_a_column_that_the_map_hides(tmp_path):
    route = line((0, 0), (200, 0), name="Route 1")
    with pytest.raises(InputError, match=r'streets\[1\]\.match: .* write match\."overlay:name"'):
        ranked(tmp_path, route, streets=[{"name": "a", "match": {"name": "Route 1"}}])
    network = ranked(tmp_path, route, streets=[{"name": "a", "match": {"overlay:name": "route 1"}}])
    assert urgent(network) == {(1, 2), (2, 3)}
