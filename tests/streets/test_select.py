import pytest

from snowcore.area.file import load_area
from snowcore.schemas.area import Selection
from snowcore.schemas.errors import InputError
from snowcore.streets.build import build_network
from snowcore.streets.names import nearest_names
from snowcore.streets.select import named, selected, within_boundary
from snowcore.streets.sources import read_map
from tests.streets.drawings import box, geojson
from tests.towns import Town, crossroads, way

TOWN = crossroads()
TOWN.ways[0][1].update(name="Mühlstraße", ref="B 14;K 7", district="Ward 01")
TOWN.ways[1][1].update(district="WARD 1")
TOWN.ways[2][1].update(district="Ward 10")
NETWORK = TOWN.network()


def names(flags, network=NETWORK):
    return {name for name, flag in zip(network.name, flags, strict=True) if flag}


@pytest.mark.parametrize("text", ["MÜHLSTRASSE", "Muehlstr.", " muhl strasse", "b14", "K 7"])
def test_a_street_is_found_as_people_type_it(text):
    assert names(named(NETWORK, [text, "N St"], "closed")) == {"Mühlstraße", "North Street"}


def test_an_unknown_name_suggests_the_nearest():
    with pytest.raises(
        InputError, match=r"closed: no street is named 'Wets Street'.*'West Street'"
    ):
        named(NETWORK, ["Wets Street"], "closed")
    assert nearest_names(NETWORK, "Nroth Street")[0] == "North Street"
    assert nearest_names(NETWORK, "Mühlstrase")[0] == "Mühlstraße"


def test_a_blank_name_does_not_pick_the_unnamed_streets():
    with pytest.raises(InputError, match="no street is named ''"):
        named(Town(TOWN.nodes, [way(1, 2)]).network(), [""], "closed")


def test_everything_that_a_selection_gives_must_hold(tmp_path):
    polygon = geojson(tmp_path / "east.geojson", box(-30, -30, 200, 30))

    def pick(**keys):
        return names(selected(NETWORK, Selection(**keys), "pins[1]"))

    assert pick(match={"District": "ward 1"}) == {"Mühlstraße", "North Street"}
    assert pick(polygon=polygon) == {"Mühlstraße"}
    assert pick(match={"district": "ward 1"}, names="North Street") == {"North Street"}
    with pytest.raises(InputError, match=r"pins\[1\]: picks no street inside .*east\.geojson"):
        pick(polygon=polygon, names=["North Street"])
    with pytest.raises(InputError, match=r"no street has a column or tag 'distrct'.*'district'"):
        pick(match={"distrct": "Ward 1"})
    with pytest.raises(InputError, match="no street has district = 'Ward 2'"):
        pick(match={"district": "Ward 2"})


def test_streets_past_the_boundary_are_kept_only_within_the_margin(tmp_path):
    nodes = {1: (0, 0), 2: (100, 0), 3: (200, 0), 4: (900, 0), 5: (1000, 0)}
    town = Town(nodes, [way(n, n + 1, name=name) for n, name in enumerate("ABCD", start=1)])
    geojson(tmp_path / "limit.geojson", box(-10, -10, 105, 10))
    table = {"file": "town.osm", "boundary": "limit.geojson", "margin_m": 200}
    area = load_area(town.write(tmp_path, map=table))
    network = build_network(area, read_map(area))
    assert sorted(network.name) == ["A", "B", "C"]
    assert names(within_boundary(network), network) == {"A"}
    geojson(tmp_path / "limit.geojson", box(5000, 0, 6000, 10))
    with pytest.raises(InputError, match=r"map\.boundary: no street .* swapped"):
        read_map(area)
