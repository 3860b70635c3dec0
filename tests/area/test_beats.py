import pytest

from snowcore.area.beats import with_beats
from snowcore.area.file import load_area
from snowcore.problem.build import build_problem
from snowcore.schemas.errors import InputError
from snowcore.streets.build import build_network
from snowcore.streets.sources import read_map
from tests.towns import crossroads

TOWN = crossroads()
for (_, tags), beat in zip(TOWN.ways, ["Route 10", "Route 2", "ROUTE 02"], strict=False):
    tags["Beat"] = beat


def keepers(area):
    network = build_network(area, read_map(area))
    pins = zip(network.name, build_problem(network).pin, strict=True)
    return {name.split()[0]: list(area.fleet)[pin] for name, pin in pins if pin >= 0}


def test_each_beat_gets_a_vehicle_in_the_order_of_their_numbers(tmp_path):
    area = load_area(TOWN.write(tmp_path, beats={"column": "beat"}))
    assert keepers(area) == {"North": "truck-1", "West": "truck-1", "East": "truck-2"}
    assert with_beats(area) == area


def test_spellings_can_be_kept_apart_and_values_skipped(tmp_path):
    beats = {"column": "Beat", "exact": True, "skip": "Route 2"}
    assert keepers(load_area(TOWN.write(tmp_path, beats=beats))) == {
        "West": "truck-1",
        "East": "truck-2",
    }


def test_a_pin_outranks_a_beat_and_beats_may_go_to_one_vehicle_type(tmp_path):
    keys = {
        "beats": {"column": "Beat", "vehicle": "truck"},
        "vehicles": [{"name": "tractor"}, {"name": "truck"}],
        "pins": [{"vehicle": "tractor-1", "names": "West Street"}],
    }
    found = keepers(load_area(TOWN.write(tmp_path, **keys)))
    assert found == {"North": "truck-1", "West": "tractor-1", "East": "truck-2"}


def test_too_few_vehicles_and_a_misspelt_column(tmp_path):
    vehicles = [{"name": "truck", "count": 1}]
    with pytest.raises(InputError, match="Beat has 2 beats, for 1 vehicles"):
        load_area(TOWN.write(tmp_path, beats={"column": "Beat"}, vehicles=vehicles))
    with pytest.raises(InputError, match=r"beats\.column: .*'Baet'; did you mean 'Beat'"):
        load_area(TOWN.write(tmp_path, beats={"column": "Baet"}))
