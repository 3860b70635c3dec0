"""KML, Esri JSON, geodatabases, edited OpenStreetMap files, and downloads that were cut short."""

import gzip
import json
import re
import zipfile

import pyproj
import pytest
import shapely

from snowcore.schemas.errors import InputError
from snowcore.streets.gis_files import read_polygon
from tests.streets.drawings import box, can_drive, gdal_file, geojson, gis_network, line
from tests.towns import Town, ban, way

LINES = [
    line((0, 0), (200, 0), STREET="Åsgatan", ONEWAY="FT"),
    line((200, 0), (200, 90), STREET="Mill & Co", ONEWAY="B"),
]


def assert_is_the_town(network):
    one_way = network.legal[::2] != network.legal[1::2]
    found = sorted(zip(network.name, network.length_m.round(), one_way, strict=True))
    assert found == [("Mill & Co", 90, False), ("Åsgatan", 200, True)]


def kml(columns_as):
    marks = []
    for shape, cells in LINES:
        points = "\n\t".join(f"{x}, {y},0" for x, y in shape.coords)
        data = columns_as({key: value.replace("&", "&amp;") for key, value in cells.items()})
        drawn = f"<LineString><coordinates>{points}</coordinates></LineString>"
        mark = f"<Placemark>{data}<MultiGeometry>{drawn}</MultiGeometry></Placemark>"
        marks.append(f"<Folder><name>Route {len(marks) + 1}</name>{mark}</Folder>")
    return (
        f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{"".join(marks)}</Document></kml>'
    )


def as_data(cells):
    data = "".join(f'<Data name="{k}"><value>{v}</value></Data>' for k, v in cells.items())
    return f"<ExtendedData>{data}</ExtendedData>"


def as_table(cells):
    rows = "".join(
        f'<tr bgcolor="#D4E4F3">\n<td>{k}</td>\n<td>{v}</td></tr>' for k, v in cells.items()
    )
    return f"<description><![CDATA[<html><table>{rows}</table></html>]]></description>"


@pytest.mark.parametrize(("columns_as", "encoding"), [(as_data, "utf-16"), (as_table, "utf-8")])
def test_kml_and_kmz_with_folders(tmp_path, columns_as, encoding):
    (tmp_path / "a.kml").write_text(kml(columns_as), encoding)
    with zipfile.ZipFile(tmp_path / "a.kmz", "w") as archive:
        archive.write(tmp_path / "a.kml", "doc.kml")
    for name in ("a.kml", "a.kmz"):
        assert_is_the_town(network := gis_network(tmp_path / name))
        assert [each.tags["folder"] for each in network.ways] == ["Route 1", "Route 2"]


def test_kml_as_gdal_writes_it(tmp_path):
    path = gdal_file(tmp_path / "a.kml", *LINES, crs="EPSG:4326", driver="KML")
    assert_is_the_town(gis_network(path))
    limit = gdal_file(tmp_path / "b.kml", box(0, 0, 90, 90), crs="EPSG:4326", driver="KML")
    assert read_polygon(limit).area == pytest.approx(box(0, 0, 90, 90)[0].area)


def test_a_geodatabase_as_a_folder_and_zipped(tmp_path):
    path = gdal_file(tmp_path / "town.gdb", *LINES, driver="OpenFileGDB", layer="roads")
    assert_is_the_town(gis_network(path))
    with zipfile.ZipFile(tmp_path / "town.zip", "w") as archive:
        for file in [path, *path.iterdir()]:
            archive.write(file, f"export/{file.relative_to(tmp_path)}")
    assert_is_the_town(gis_network(tmp_path / "town.zip"))


def test_files_of_one_name_in_an_archive_do_not_replace_each_other(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        for folder, drawn in zip(("east", "west"), LINES, strict=True):
            archive.write(geojson(tmp_path / "roads.json", drawn), f"{folder}/roads.geojson")
    with pytest.raises(InputError, match="several layers"):
        gis_network(tmp_path / "a.zip")


def esri(crs="EPSG:4326", **keys):
    project = pyproj.Transformer.from_crs("EPSG:4326", crs, always_xy=True).transform
    features = [
        {"attributes": cells, "geometry": {"paths": [[project(*xy) for xy in shape.coords]]}}
        for shape, cells in LINES
    ]
    return {"geometryType": "esriGeometryPolyline", "features": features, **keys}


@pytest.mark.parametrize(
    ("crs", "grid"),
    [
        ("EPSG:3857", {"wkid": 102100}),
        ("EPSG:3006", {"wkid": 1, "latestWkid": 3006}),
        ("ESRI:102013", {"wkid": 102013}),
        ("EPSG:3006", {"wkt": pyproj.CRS(3006).to_wkt("WKT1_ESRI")}),
    ],
)
def test_esri_json_in_its_own_grid(tmp_path, crs, grid):
    (tmp_path / "a.json").write_text(json.dumps(esri(crs, spatialReference=grid)))
    assert_is_the_town(gis_network(tmp_path / "a.json"))


def test_esri_rings_have_holes(tmp_path):
    outer, hole = box(0, 0, 90, 90)[0], box(20, 20, 40, 40)[0]
    rings = [list(each.exterior.coords) for each in (outer, hole)]
    document = {"features": [{"attributes": {}, "geometry": {"rings": rings}}]}
    (tmp_path / "a.json").write_text(json.dumps(document))
    assert read_polygon(tmp_path / "a.json").equals(shapely.difference(outer, hole))


@pytest.mark.parametrize(
    ("keys", "is_whole"),
    [
        ({"exceededTransferLimit": True}, False),
        ({"properties": {"exceededTransferLimit": True}}, False),
        ({"numberMatched": 900, "numberReturned": 2}, False),
        ({"totalFeatures": "900"}, False),
        ({"numberMatched": "unknown", "links": [{"rel": "next"}]}, False),
        ({"exceededTransferLimit": False, "totalFeatures": "unknown"}, True),
        ({"numberMatched": 2, "links": [{"rel": "next"}]}, True),
    ],
)
def test_a_download_that_says_it_is_cut_short_is_refused(tmp_path, keys, is_whole):
    path = geojson(tmp_path / "a.json", *LINES)
    for document in (json.loads(path.read_text("utf-8")), esri()):
        path.write_text(json.dumps(document | keys))
        if is_whole:
            assert_is_the_town(gis_network(path))
        else:
            with pytest.raises(InputError, match=r"a\.json: the download was cut short after 2"):
                gis_network(path)


def test_a_servers_page_size_is_told_of(tmp_path):
    lines = [line((20 * n, 0), (20 * n + 20, 0)) for n in range(1000)]
    assert "exactly 1,000 features" in gis_network(geojson(tmp_path / "a.json", *lines)).notes[0]


BROKEN = {
    "is a server's error, not a map: 'Token Required'": '{"error": {"message": "Token Required"}}',
    "feature 1: is drawn as a curve": json.dumps(esri()).replace("paths", "curvePaths"),
    "links to other files": "<kml><NetworkLink><Link><href>a.kml</href></Link></NetworkLink></kml>",
    "placemark 1 .*is not a longitude": kml(as_data).replace("15.0,", "15,0,", 1),
    "not a readable KML file: .*line": kml(as_data)[:-30],
    "it declares entities": '<!DOCTYPE kml [<!ENTITY a "b">]><kml>&a;</kml>',
    "XML of <gpx>": "<?xml version='1.0'?><!-- <osm> --><gpx/>",
}


@pytest.mark.parametrize("cause", BROKEN)
def test_what_cannot_be_read_whole_is_refused(tmp_path, cause):
    (tmp_path / "a.map").write_text(BROKEN[cause], "utf-8")
    with pytest.raises(InputError, match=rf"a\.map: .*{cause}"):
        gis_network(tmp_path / "a.map")


TOWN = Town(
    {1: (0, 0), 2: (100, 0), 3: (200, 0), 4: (100, 70)},
    [way(1, 2), way(2, 3), way(2, 4)],
    [ban("no_left_turn", 1, 3, node=2)],
)


@pytest.mark.parametrize("mark", ["action='delete'", 'visible="false"'])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_what_an_editor_deleted_is_gone(tmp_path, mark, pack):
    text = TOWN.osm().replace('<way id="2"', f'<way {mark} id="2"')
    text = text.replace("<relation ", f"<relation {mark} ")
    (tmp_path / "a.osm").write_bytes(pack(text.encode()))
    network = gis_network(tmp_path / "a.osm")
    assert network.length_m.sum().round() == 170 and not network.restrictions
    assert "Left out as deleted: 1 way." in network.notes[0]


@pytest.mark.parametrize("with_ids", [True, False])
def test_overpass_xml_from_out_geom(tmp_path, with_ids):
    nodes = TOWN.street_map().nodes

    def placed(found):
        lat, lon = nodes[int(found[1])]
        return "<nd " + f'ref="{found[1]}" ' * with_ids + f'lat="{lat}" lon="{lon}"'

    text = re.sub(r'<nd ref="(\d+)"', placed, re.sub(r"<node [^>]*/>", "", TOWN.osm()))
    text = re.sub(r'(<member type="way"[^>]*)/>', r'\1><nd lat="60" lon="15"/></member>', text)
    (tmp_path / "a.osm").write_text(text)
    network = gis_network(tmp_path / "a.osm")
    assert sorted(network.length_m.round()) == [70, 100, 100] and network.degree.max() == 3
    if with_ids:
        assert can_drive(network, 1, 2, 3) and not can_drive(network, 1, 2, 4)
