"""The area file overrules the map's barriers, limits and directions."""

import pytest

from snowcore.area.file import load_area
from snowcore.area.load import load_network
from snowcore.schemas.errors import InputError
from snowcore.streets.build import build_network
from tests.planner.plans import planned, trucks
from tests.streets.drawings import geojson, line, main_pairs
from tests.towns import Town, lat_lon, way

TRUCK = {"height_m": 3.8, "weight_t": 20}


def lane(gate=None, **tags):
    """A ring at node 1, and Mill Lane, which is way 2, east from there through node 2 to 3."""
    nodes = {1: (0, 0), 2: (100, 0), 3: (200, 0), 4: (-300, 0), 5: (-300, 300)}
    ways = [way(1, 4, 5, 1, name="Ring"), way(1, 2, 3, name="Mill Lane", **tags)]
    return Town(nodes, ways, node_tags={2: gate} if gate else {})


def at(east_m, north_m):
    return dict(zip(("lat", "lon"), lat_lon(east_m, north_m), strict=True))


def network_of(town, *corrections):
    return town.network(vehicles=trucks(town, **TRUCK), corrections=list(corrections))


@pytest.mark.parametrize("by_place", [False, True])
@pytest.mark.parametrize(
    ("town", "by_id", "change"),
    [
        (lane({"barrier": "gate", "locked": "yes"}), {"node": 2}, {"barrier": "none"}),
        (lane({"maxheight": "3"}), {"node": 2}, {"height_m": 4.2}),
        (lane(maxheight__physical="3"), {"way": 2}, {"height_m": 3.8}),
        (lane(maxweight="7.5"), {"way": 2}, {"weight_t": "None"}),
        (lane(hgv="no"), {"way": 2}, {"weight_t": 26}),
        (lane(oneway="yes"), {"way": 2}, {"oneway": "no"}),
        (lane(motor_vehicle__backward="no"), {"way": 2}, {"oneway": "no"}),
        (lane(access="private"), {"way": 2}, {"open": True}),
        (lane(vehicle__conditional="no @ winter"), {"way": 2}, {"open": True}),
    ],
)
def test_a_correction_opens_a_street(town, by_id, change, by_place):
    network = network_of(town, (at(105, 8) if by_place else by_id) | change)
    assert (2, 3) in main_pairs(network)
    assert len(network.notes) == by_place
    assert (2, 3) not in main_pairs(network_of(town))


@pytest.mark.parametrize(
    ("change", "words"), [({"barrier": "gate"}, "a locked gate"), ({"height_m": 3.2}, "3.2 m")]
)
def test_what_the_map_lacks_is_put_at_its_place(change, words):
    plan = planned(network_of(lane(), at(150, 6) | change))
    (left,) = plan.unserved
    assert left.reason.startswith(f"behind {words}")
    assert left.length_m == pytest.approx(50, abs=0.1)
    assert plan.notes == [
        f"corrections[1].{next(iter(change))} was applied to a new spot on Mill Lane, "
        "6 m from its place."
    ]


def test_a_new_barrier_beside_a_junction_blocks_one_street_and_every_way_drawn_there():
    town = lane()
    town.ways.append(way(1, 2))
    pairs = main_pairs(network_of(town, at(0.2, -3) | {"barrier": "block"}))
    assert {(1, 4), (5, 1)} <= pairs
    assert (2, 3) not in pairs


@pytest.mark.parametrize(
    ("correction", "legal"),
    [
        ({"way": 2, "oneway": "along"}, (2, 3)),
        ({"way": 2, "oneway": "against"}, (3, 2)),
        ({"way": 2, "oneway": "West"}, (3, 2)),
        (at(150, 5) | {"oneway": "north east"}, (2, 3)),
    ],
)
def test_a_direction_is_set(correction, legal):
    network = network_of(lane(oneway="-1"), correction)
    assert network.legal[network.arc_of[legal]]
    assert not network.legal[network.arc_of[legal[::-1]]]


@pytest.mark.parametrize(
    ("correction", "cause"),
    [
        ({"node": 99, "barrier": "none"}, "the map's streets have no node 99"),
        ({"way": 99, "height_m": 3}, "the map's streets have no way 99"),
        ({"node": 2, "barrier": "none"}, "node 2 has no barrier on the map"),
        ({"way": 2, "height_m": "none"}, "way 2 has no height limit on the map"),
        ({"way": 2, "oneway": "north"}, "way 2 does not run north"),
        (at(150, 5) | {"barrier": "none"}, "the map has no barrier within 30 m of 60.0"),
        (at(150, 90) | {"barrier": "gate"}, "the map has no street within 30 m of 60.0"),
        (at(0, 0) | {"oneway": "east"}, "are as near; give a place along one"),
    ],
)
def test_one_that_matches_nothing_gets_a_note_in_the_plan(correction, cause):
    plan = planned(network_of(lane(), correction))
    (note,) = plan.notes
    assert note.startswith("corrections[1].")
    assert " changes nothing: " in note
    assert cause in note
    assert not plan.unserved


def test_the_map_itself_stays_as_it_was():
    town = lane({"barrier": "bollard"}, maxheight="3")
    streets = town.street_map()
    changes = [{"node": 2, "barrier": "none"}, at(50, 0) | {"height_m": 5, "barrier": "block"}]
    build_network(town.area(corrections=changes), streets)
    assert streets == lane({"barrier": "bollard"}, maxheight="3").street_map()


def test_a_way_is_known_by_its_id_after_an_overlay_has_split_it(tmp_path):
    town = lane(maxheight="3")
    town.nodes[6] = (100, 100)
    town.ways.append(way(2, 6))
    geojson(tmp_path / "over.geojson", line((0, 2), (100, 2), ROUTE="A"))
    keys = {"map": {"file": "town.osm", "overlay": "over.geojson"}}
    keys |= {"vehicles": trucks(town, **TRUCK), "corrections": [{"way": 2, "height_m": "none"}]}
    assert (2, 3) in main_pairs(load_network(town.write(tmp_path, **keys)))


@pytest.mark.parametrize(
    ("correction", "message"),
    [
        ({"barrier": "none"}, r"corrections\[1\]: give one of node, way, and lat with lon"),
        ({"lat": 60, "barrier": "none"}, "lat with lon"),
        ({"node": 2}, "give what holds there"),
        ({"way": 2, "barrier": "none"}, r"corrections\[1\]\.barrier: stands at one spot"),
        ({"node": 2, "oneway": "no"}, r"corrections\[1\]\.oneway: holds along a street"),
        ({"way": 2, "oneway": "yes"}, r"corrections\[1\]\.oneway: .*north"),
        ({"way": 2, "height_m": "high"}, r"corrections\[1\]\.height_m: "),
        ({"way": 2, "heigth_m": 3}, "did you mean 'height_m'"),
    ],
)
def test_a_bad_correction_is_refused(tmp_path, correction, message):
    with pytest.raises(InputError, match=message):
        load_area(lane().write(tmp_path, corrections=[correction]))
