import copy
import json
import pickle
import tomllib
from pathlib import Path

import jsonschema
import pytest

from snowcore.area.file import area_schema, load_area
from snowcore.schemas.area import Area
from snowcore.schemas.errors import InputError

TEXT = """name = "Tromsø"
map.file = "maps/new.osm"

[[streets]]
name = "main"
match.highway = "primary"

[[vehicles]]
name = "truck"
count = 2
"""


@pytest.fixture
def load(tmp_path):
    def load(text, encoding="utf-8"):
        (tmp_path / "town.toml").write_bytes(text.encode(encoding))
        return load_area(tmp_path / "town.toml")

    return load


def test_defaults_and_paths(load, tmp_path):
    area = load('gps.logs = ["logs", "https://example.org/a.csv"]\n' + TEXT)
    assert area.map.file == tmp_path / "maps" / "new.osm"
    assert area.gps.logs == [str(tmp_path / "logs"), "https://example.org/a.csv"]
    assert list(area.fleet) == ["truck-1", "truck-2"]
    assert (area.timezone, area.streets[0].sweeps, area.turns.u_turn) == ("UTC", 2, 45)


def test_a_speed_table_leaves_other_streets_the_default(load):
    truck = load(TEXT + "drive_kmh = { main = 45 }").vehicles[0]
    assert [truck.speed_kmh(rule, ploughing=False) for rule in ("main", None)] == [45, 30]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("path", ['"maps\\new.osm"', '"maps\\\\new.osm"', "'maps\\new.osm'"])
def test_a_file_from_windows_reads_like_a_clean_one(load, encoding, path):
    saved = TEXT.replace('"maps/new.osm"', path).replace("\n", "\r\n")
    assert load(saved, encoding) == load(TEXT)


def test_an_escaped_letter_in_a_path_stays_a_letter(load):
    assert load(TEXT.replace("new", "Troms\\u00f8")).map.file.name == "Tromsø.osm"


def test_choices_may_be_in_any_spelling(load):
    text = TEXT.replace('"primary"', '"primary"\nsweeps = "3"')
    area = load('units = "US"\nturns.u_turn_at = "Dead ends"\n' + text)
    assert (area.units, area.turns.u_turn_at, area.streets[0].sweeps) == ("us", "dead_ends", 3)


def test_the_source_survives_copies(load, tmp_path):
    area = load(TEXT)
    copies = [pickle.loads(pickle.dumps(area)), copy.deepcopy(area), area.with_vehicles(5)]
    assert {each.source for each in copies} == {str(tmp_path / "town.toml")}
    assert Area.model_validate_json(area.model_dump_json()) == area


@pytest.mark.parametrize(
    ("added", "message"),
    [
        ("plow_kmh = 9", "line 11: vehicles[1].plow_kmh: unknown key; did you mean 'plough_kmh'?"),
        ("plough_kmh = -15", "line 11: vehicles[1].plough_kmh: must be at least 0.5, not -15"),
        ("drive_kmh = { main = 0 }", "vehicles[1].drive_kmh.main: must be at least 0.5, not 0"),
        ("drive_kmh = { mian = 9 }", "no street rule is named 'mian'; did you mean 'main'?"),
        ("drive_kmh = nan", "drive_kmh: must be a finite number"),
        ("drive_kmh = { main = true }", "drive_kmh: cannot be true or false"),
        ("salt_kg = true", "salt_kg: cannot be true or false"),
        ("depot = { lat = -122.7, lon = 45.5 }", "are latitude and longitude swapped?"),
        ("depot = { lat = 45.5, lng = 8 }", "depot.lng: unknown key; did you mean 'lon'?"),
        ("depot = [45.5, 8]", "depot: must be a table of keys"),
        ('timezone = "UTC"', "move it above the first [table]"),
        ("count = 3", "line 11: not valid TOML: a key is set twice"),
        ("shift_h = 7,5", "write decimals with a point"),
        ("serves = [“main”]", "use straight quotes"),
        ("min_work_h = 9\nshift_h = 8", "min_work_h: is more than shift_h"),
        ('[[vehicles]]\nname = "Truck"', "line 12: vehicles[2].name: 'truck' is used twice"),
        ("[[vehicles]]\ncount = 1", "line 11: vehicles[2].name: is required"),
        ('[[pins]]\nvehicle = "truck-3"\nnames = "A"', "no vehicle is named 'truck-3'"),
        ("[[exclude]]", "exclude[1]: give names, polygon or match"),
        ("[refills]\nlat = 1\nlon = 1", "[[double brackets]]"),
        ('[[streets]]\nname = "b"\nmatch.lit = true', "write the value in quotes"),
        ('[[streets]]\nname = "b"\nmatch.a = 1\nsweeps = 5', "0, 1, 2, 3, 4 or 'lanes', not 5"),
        ("x = " + "[" * 5000, "nested past the limit of 64"),
        ("x." * 5000 + "x = 1", "nested past the limit of 64"),
        ("#" * 2_000_000, "past the limit of 2 MB"),
    ],
    ids=lambda text: text[:30],
)
def test_a_fault_is_named_with_its_file_place_and_cause(load, tmp_path, added, message):
    with pytest.raises(InputError) as refusal:
        load(TEXT + added)
    assert str(refusal.value).startswith(f"{tmp_path / 'town.toml'}: ")
    assert message in str(refusal.value).splitlines()[0]


@pytest.mark.parametrize(
    ("first", "message"),
    [
        ('timezone = "Europe/Olso"', "line 1: timezone: .* did you mean 'Europe/Oslo'"),
        ('map.place = "Tromsø"', "map: give one of .*, not file and place"),
        ('objective.priorities = "frist"', "must be 'first', 'strict' or 'ignore', not 'frist'"),
        ("turns.uturn = 3", "turns.uturn: unknown key; did you mean 'u_turn'"),
        ('map.overlay = { file = "a", within = 3 }', "did you mean 'within_m'"),
        ('down = ["truck1"]', "did you mean 'truck-1'"),
    ],
)
def test_faults_above_the_tables(load, first, message):
    with pytest.raises(InputError, match=message):
        load(f"{first}\n{TEXT}")


def test_a_missing_file(tmp_path):
    with pytest.raises(InputError, match=r"none\.toml: there is no such file"):
        load_area(tmp_path / "none.toml")


def test_another_count_needs_one_vehicle_type_and_the_pinned_vehicles(load):
    with pytest.raises(InputError, match="there are 2 types"):
        load(TEXT + '[[vehicles]]\nname = "tractor"').with_vehicles(3)
    with pytest.raises(InputError, match="pinned to truck-2"):
        load(TEXT + '[[pins]]\nvehicle = "truck-2"\nnames = "A"').with_vehicles(1)


def test_the_published_schema_is_current():
    """Renew it with `snowcore init --schema > docs/area.schema.json`."""
    published = Path(__file__).parents[2] / "docs" / "area.schema.json"
    assert json.loads(published.read_text("utf-8")) == area_schema()


def test_the_schema_takes_a_good_file_and_refuses_a_bad_one():
    validator = jsonschema.Draft202012Validator(area_schema())
    assert validator.is_valid(tomllib.loads('map.overlay = "a.zip"\ngps.logs = "logs"\n' + TEXT))
    assert not validator.is_valid(tomllib.loads(TEXT + "plow_kmh = 9"))
    assert not validator.is_valid(tomllib.loads(TEXT + "plough_kmh = -9"))
