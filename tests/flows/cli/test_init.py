import json
from pathlib import Path

import pytest
from shapely import LineString
from typer.testing import CliRunner

from snowcore.area.file import area_schema, load_area
from snowcore.flows.cli import app
from tests.servers import LocalServer, nominatim_match
from tests.streets.drawings import box, gdal_file, geojson, line, overpass_reply, zipped
from tests.towns import crossroads

TOWN = crossroads(1000)
LIMIT = box(-1100, -10, 1100, 10)  # holds the east and west arms


@pytest.fixture(autouse=True)
def osm(tmp_path, monkeypatch):
    """Every test gets stand-ins for Nominatim and Overpass, and an empty folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SNOWCORE_HOME", str(tmp_path / "home"))
    with LocalServer() as server:
        monkeypatch.setenv("SNOWCORE_OVERPASS_URL", f"{server.url}/overpass")
        monkeypatch.setenv("SNOWCORE_NOMINATIM_URL", server.url)
        monkeypatch.setenv("SNOWCORE_RETRY_S", "0")
        server.answer("/overpass", overpass_reply(TOWN))
        yield server


def init(*arguments):
    return CliRunner().invoke(app, ["init", *arguments])


def rows(result):
    assert result.exit_code == 0, result.output
    return [row.split() for row in result.stdout.splitlines()]


def test_a_map_gives_an_area_file_and_the_kilometres_of_each_rule(osm):
    Path("Old Town.osm").write_text(TOWN.osm())
    assert ["local", "1", "4.0", "8.0"] in rows(init("Old Town.osm"))
    assert load_area("old-town.toml").name == "Old Town"
    assert ["Total", "4.0", "8.0"] in rows(init("old-town.toml"))
    assert not osm.seen


def test_the_file_describes_a_real_truck_and_says_what_its_size_costs():
    town = crossroads(1000)
    town.ways[0][1]["maxheight"] = "3.2"
    Path("town.osm").write_text(town.osm())
    said = init("town.osm").stdout
    area = load_area("town.toml")
    assert (area.vehicles[0].height_m, area.vehicles[0].weight_t) == (3.8, 20)
    assert (area.turns.u_turn_at, area.traffic) == ("dead_ends", "right")
    assert "For 1.0 km of those, the cause is a size limit" in said


def test_a_map_of_leeds_keeps_left_and_an_area_that_does_not_is_told(osm):
    geojson(Path("leeds.geojson"), (LineString([(-1.55, 53.8), (-1.54, 53.8)]), {"name": "A"}))
    assert "Traffic keeps left, as in Britain" in init("leeds.geojson").stdout
    area = load_area("leeds.toml")
    assert area.traffic == "left" and area.turns.left < area.turns.right
    assert not osm.seen
    assert "Set traffic" not in init("leeds.toml").stdout
    Path("leeds.toml").write_text(Path("leeds.toml").read_text().replace('"left"', '"right"'))
    assert 'Set traffic = "left".' in init("leeds.toml").stdout


def test_a_place_is_looked_up_and_only_its_own_streets_count(osm):
    osm.answer("/search", [nominatim_match("Västra Ås, Dalarna, Sweden", LIMIT[0])])
    result = init("Västra Ås, Sweden")
    assert ["local", "1", "2.0", "4.0"] in rows(result)
    for shown in (result.stderr, init("västra-ås.toml").stderr):
        assert shown.count("Dalarna, Sweden (boundary=administrative, 0.04 km², R1)") == 1
    area = load_area("västra-ås.toml")
    assert (area.name, area.map.place) == ("Västra Ås", "Västra Ås, Sweden")
    assert osm.at("/search")[0].query["q"] == "Västra Ås, Sweden"


def test_a_file_of_polygons_is_the_boundary():
    geojson(Path("limit.geojson"), LIMIT)
    assert ["local", "1", "2.0", "4.0"] in rows(init("limit.geojson", "--out", "areas/a.toml"))
    assert 'map.boundary = "../limit.geojson"' in Path("areas/a.toml").read_text()


def test_an_address_is_downloaded(osm):
    osm.answer("/town.osm", TOWN.osm().encode())
    assert ["local", "1", "4.0", "8.0"] in rows(init(f"{osm.url}/town.osm"))
    assert load_area("town.toml").map.url == f"{osm.url}/town.osm"


def test_what_a_gis_file_leaves_unsaid_can_be_set(tmp_path):
    lines = [line((0, 0), (900, 0), ONEWAY="Both"), line((0, 0), (0, 900), ONEWAY="Out")]
    zipped(gdal_file(tmp_path / "roads.shp", *lines), without=[".prj"])
    assert "map.crs" in init("roads.zip").stderr
    result = init("roads.zip", "--set", "map.crs=EPSG:3006", "--set", "map.columns.along=Out")
    assert ["all", "1", "1.8", "2.7"] in rows(result)
    assert "0.9 km of the streets to clear have no legal way" in result.stdout
    assert load_area("roads.toml").map.columns.along == ["Out"]


def test_a_gis_map_with_no_one_way_column_gets_a_warning():
    geojson(Path("roads.geojson"), line((0, 0), (900, 0)))
    assert "marks no one-way street" in init("roads.geojson").stdout


def test_a_file_is_replaced_only_on_request_and_the_map_never():
    TOWN.write(".")
    mine = Path("town.toml").read_text()
    assert "exists already" in init("town.osm").stderr
    assert "the map itself" in init("town.osm", "--out", "town.osm", "--force").stderr
    assert Path("town.toml").read_text() == mine
    assert init("town.osm", "--force").exit_code == 0
    assert Path("town.toml").read_text() != mine


@pytest.mark.parametrize(
    ("arguments", "cause", "asks"),
    [
        (["maps/twon.osm.pbf"], "there is no such file", False),
        (["Nowhere, Land"], "gave no boundary for 'Nowhere, Land'", True),
        ([" "], "cannot be empty", False),
        (["Town", "--set", "layer"], "should look like map.layer=roads", False),
        (["Town", "--set", "map.layr=a"], "did you mean 'layer'", False),
    ],
)
def test_bad_input_writes_nothing(osm, arguments, cause, asks):
    osm.answer("/search", [])
    result = init(*arguments)
    assert (result.exit_code, bool(osm.seen)) == (2, asks)
    assert cause in result.stderr
    assert not list(Path().glob("*.toml"))


@pytest.mark.parametrize(
    ("depot", "cause"), [({"lat": 15, "lon": 60}, "swapped"), ({"lat": 61, "lon": 15}, "110.2 km")]
)
def test_an_area_file_is_checked_against_its_map(depot, cause):
    result = init(str(TOWN.write(".", vehicles=[{"name": "truck", "depot": depot}])))
    assert result.exit_code == 2
    assert "town.toml: vehicles[1].depot" in result.stderr and cause in result.stderr


def test_the_schema_is_printed():
    assert json.loads(init("--schema").stdout) == area_schema()


@pytest.mark.parametrize(
    ("options", "main", "local", "credit"),
    [
        ([], (2.5, 4, 4), (5, 6, 6), "Ontario Regulation 239/02"),
        (["--standard", "Sweden"], (1, 2, 2), (1, 3, 3), "Trafikverket"),
        (["--standard", "finland"], (4, 0, 4), (8, 0, 4), "Finland"),
        (["--standard", "none"], (None, 0, None), (None, 0, None), ""),
    ],
)
def test_a_published_standard_is_written_and_credited(options, main, local, credit):
    town = crossroads(1000)
    town.ways[0][1]["highway"] = "primary"
    Path("town.osm").write_text(town.osm())
    assert credit in init("town.osm", *options).stdout
    area, text = load_area("town.toml"), Path("town.toml").read_text()
    assert [(r.max_cm, r.within_h, r.deadline_h) for r in area.streets] == [main, local]
    assert credit in text and "rest_h = 8" in text
    assert all(rule.from_cm <= (rule.max_cm or 5) for rule in area.streets)


def test_a_stricter_standard_takes_more_trucks_and_an_unknown_one_is_refused():
    Path("town.osm").write_text(crossroads(10_000).osm())
    fleets = []
    for standard in ("none", "sweden"):
        init("town.osm", "--force", "--standard", standard)
        fleets.append(len(load_area("town.toml").fleet))
    assert fleets == [2, 4]  # 80 km at 15 km/h, and driving, within 5 h and within 2 h
    assert "did you mean 'sweden'" in init("town.osm", "--standard", "swedn").stderr


def test_what_init_does_not_understand_is_said():
    cells = [{"PRIORITY": "High", "SNOW_PRIO": "x"}, {"PRIORITY": "Whenever", "SNOW_PRIO": "y"}]
    lines = line((0, 0), (900, 0), **cells[0]), line((400, 300), (400, 4), **cells[1])
    said = init(str(geojson(Path("roads.geojson"), *lines))).stdout
    assert "PRIORITY: 'Whenever' not understood" in said
    assert "SNOW_PRIO was passed over" in said
    assert "stops 4 m short" in said and "map.join_m" in said


def test_an_overlays_priorities_become_the_rules():
    Path("town.osm").write_text(TOWN.osm())
    lines = line((-1000, 0), (1000, 0), PRIO="Low"), line((0, 0), (1000, 0), PRIO="High")
    geojson(Path("routes.geojson"), *lines)
    table = rows(init("town.osm", "--set", "map.overlay=routes.geojson"))
    for row in ("priority 1 1 1.0 2.0", "priority 2 2 1.0 2.0", "local 3 2.0 4.0"):
        assert row.split() in table
