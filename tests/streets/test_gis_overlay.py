import pytest

from snowcore.area.file import load_area
from snowcore.schemas.errors import InputError
from snowcore.streets.build import build_network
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
