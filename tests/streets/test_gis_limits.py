"""Size limits in the columns of GIS files."""

import pytest

from snowcore.area.load import load_network
from snowcore.schemas.errors import InputError
from snowcore.streets.clearance import SIZE_TAGS, limit
from tests.streets.drawings import gdal_file, geojson, gis_network, line, point
from tests.towns import street


def limits(network):
    tags = network.ways[0].tags
    return {size: round(most, 2) for size in SIZE_TAGS if (most := limit(tags, size))}


def read(folder, cells, **keys):
    path = geojson(folder / "roads.geojson", line((0, 0), (100, 0), **cells))
    return limits(gis_network(path, **keys))


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ({"HEIGHT_LIM": 3.2, "WEIGHT_LIM": "7,5"}, {"height_m": 3.2, "weight_t": 7.5}),
        ({"WIDTH_LIMI": "2.5m", "Max Length": 12}, {"width_m": 2.5, "length_m": 12}),
        ({"CLEARANCE": 12.5, "LOAD_LIMIT": 10}, {"height_m": 3.81, "weight_t": 9.07}),
        ({"VERT_CLEAR": "11' - 6\""}, {"height_m": 3.51}),
        ({"MaxHeight_ft": 6.5}, {"height_m": 1.98}),
        ({"maxweight": "10,000 LBS"}, {"weight_t": 4.54}),
        ({"maxweight": 7500}, {"weight_t": 7.5}),
        ({"HEIGHT_LIM": 0, "WEIGHT_LIM": "None", "WIDTH_LIMI": -1}, {}),
        ({"WIDTH": 2, "LENGTH": 5, "HEIGHT": 1, "WEIGHT": 1}, {}),
    ],
)
def test_usual_columns_and_their_units(tmp_path, columns, expected):
    assert read(tmp_path, columns) == expected


def test_the_area_names_a_column_or_none_and_the_units(tmp_path):
    cells, columns = {"TONS": 10, "HEIGHT_LIM": 3}, {"max_weight": "tons", "max_height": ""}
    assert read(tmp_path, cells, columns=columns) == {"weight_t": 10}
    assert read(tmp_path, cells, columns=columns, limit_units="us") == {"weight_t": 9.07}
    with pytest.raises(InputError, match=r"map\.columns\.max_weight: .* did you mean 'TONS'"):
        read(tmp_path, cells, columns={"max_weight": "TON"})


def test_a_projection_in_feet_means_us_units(tmp_path):
    path = gdal_file(tmp_path / "roads.shp", line((0, 0), (9, 0), WIDTH_LIMI="8"), crs="EPSG:2261")
    assert limits(gis_network(path)) == {"width_m": 2.44}


def test_a_cell_that_cannot_be_read_is_told_of(tmp_path):
    cells = {"HEIGHT_LIM": "low", "WEIGHT_LIM": "3 m"}
    assert read(tmp_path, cells) == {}
    low, metres, _ = gis_network(geojson(tmp_path / "b.json", line((0, 0), (9, 0), **cells))).notes
    assert "HEIGHT_LIM: cannot read 'low', taken as no limit" in low
    assert "WEIGHT_LIM: cannot read '3 m'" in metres


@pytest.mark.parametrize(("cell", "expected"), [(1, {}), ("yes", {}), (3.5, {"height_m": 3.5})])
def test_a_column_that_says_whether_to_clear_is_no_headroom(tmp_path, cell, expected):
    assert read(tmp_path, {"CLEAR": cell}) == expected


def test_an_overlay_brings_its_limits(tmp_path):
    geojson(tmp_path / "bridges.geojson", line((0, 2), (100, 2), POSTED=12, HEADROOM=3.1))
    overlay = {"file": "bridges.geojson", "columns": {"max_weight": "POSTED"}}
    area_file = street().write(tmp_path, map={"file": "town.osm", "overlay": overlay})
    assert limits(load_network(area_file)) == {"height_m": 3.1, "weight_t": 12}


def test_a_barrier_on_a_vertex_stops_and_one_astray_is_told_of(tmp_path):
    features = [line((0, 0), (60, 0), (100, 0)), point((60, 0), barrier="bollard")]
    features += [point((0, 0), name="Town hall"), point((20, 9), barrier="block")]
    network = gis_network(geojson(tmp_path / "export.geojson", *features))
    assert sorted(network.length_m.round()) == [40, 60]
    assert network.degree[network.stops(network.area.vehicles[0])].tolist() == [2]
    assert "not obeyed: 1, the first at 60.00008, 15.00036" in network.notes[0]
