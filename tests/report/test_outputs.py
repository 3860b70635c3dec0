import csv
import json
import re
from html import unescape
from xml.etree import ElementTree

import pyogrio
import pytest
import segno

from snowcore.report import write_outputs
from snowcore.schemas.errors import InputError
from snowcore.schemas.plan import Plan
from tests.report.plans import (
    EVENING,
    FORMULA,
    HELSINKI,
    HOLM,
    MARKUP,
    plan_of,
    route,
    village,
    village_plan,
)
from tests.towns import Town, lat_lon, rule, street, way

GPX = {"": "http://www.topografix.com/GPX/1/1"}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return write_outputs(village(), village_plan(), tmp_path_factory.mktemp("out") / "new").parent


def names_in(folder):
    return sorted(p.relative_to(folder).as_posix() for p in folder.rglob("*") if p.is_file())


def sheet_rows(path):
    rows = re.findall(r"<tr class.*?</tr>", path.read_text("utf-8"))
    return [
        [unescape(re.sub("<.*?>", "", cell)) for cell in row.split("</td>")[:-1]] for row in rows
    ]


def test_the_folder_holds_the_plan_and_all_that_is_made_from_it(folder):
    drivers = [f"drivers/truck-{n}.{kind}" for n in (1, 2) for kind in ("gpx", "html")]
    exports = [f"{name}.{kind}" for name in ("routes", "unserved") for kind in ("csv", "geojson")]
    assert names_in(folder) == [*drivers, "plan.json", "report.html", *exports]
    assert Plan.model_validate_json((folder / "plan.json").read_bytes()) == village_plan()


def test_every_link_in_the_report_leads_to_a_file(folder):
    markup = (folder / "report.html").read_text("utf-8").split("<script")[0]
    links = re.findall(r'<a href="(.*?)"', markup)
    assert sorted([*links, "report.html"]) == names_in(folder)


def test_the_turn_sheet_tells_the_whole_route(folder):
    assert sheet_rows(folder / "drivers/truck-2.html") == [
        ["1", "0:00", "", f"Head east: {HOLM}", "Up", "400 m", FORMULA, "1"],
        [
            "2",
            "0:05",
            "←",
            f"Turn left: {FORMULA}",
            "Down side",
            "300 m",
            "the dead end clear its turning space",
            "",
        ],
        ["3", "0:25", "↶", f"Turn round: {FORMULA}", "Down side", "300 m", HOLM, "2"],
        ["4", "0:40", "→", f"Turn right: {HOLM}", "Up", "400 m", "the edge of the map", ""],
        ["5", "0:45", "", "Refill with salt, 15 min", "", "", "", ""],
        ["", "1:00", "", "End of the route", "", "", "", ""],
    ]


def test_the_turn_sheet_follows_the_area_into_us_units(tmp_path):
    write_outputs(village(units="us"), village_plan(), tmp_path)
    assert [row[5] for row in sheet_rows(tmp_path / "drivers/truck-2.html")[:2]] == [
        "0.2 mi",
        "980 ft",
    ]


def test_a_tandem_sweep_cut_by_waits_is_one_line_and_one_move_on_the_map(tmp_path):
    town = Town({1: (0, 0), 2: (100, 0), 3: (200, 0)}, [way(1, 2, 3, name="Broad Way")])
    network = town.network(streets=[rule(sweeps=4, tandem=True)])
    plan = plan_of(route(("side", [1, 2], 30), ("wait", [2], 10), ("side", [2, 3], 30)))
    page = write_outputs(network, plan, tmp_path).read_text("utf-8")
    assert sheet_rows(tmp_path / "drivers/truck-1.html")[0][5:7] == [
        "200 m",
        "the dead end in tandem",
    ]
    data = json.loads(re.search(r'id="plan">(.*?)</script>', page)[1])
    assert data["vehicles"][0]["seconds"] == [70]


def test_gpx_has_numbered_legs_that_join_and_waypoints(folder):
    root = ElementTree.parse(folder / "drivers/truck-2.gpx").getroot()
    tracks = root.findall("trk", GPX)
    assert [track.findtext("name", "", GPX) for track in tracks] == ["1 truck-2", "2 truck-2"]
    assert tracks[0].findtext("desc", "", GPX) == f"From {HOLM}. Turn sheet, lines 1 to 2."
    out = [lat_lon(0, 0), lat_lon(400, 0), lat_lon(400, 300)]
    for track, expected in zip(tracks, (out, out[::-1]), strict=True):
        points = track.findall("trkseg/trkpt", GPX)
        assert [(float(p.get("lat")), float(p.get("lon"))) for p in points] == expected
    assert [name.text for name in root.findall("wpt/name", GPX)] == ["Start", "Refill"]


def test_gpx_keeps_to_500_points_a_leg_unless_told_otherwise(tmp_path):
    nodes = {n: (n / 2, n % 2 / 10) for n in range(1, 701)}
    network, plan = Town(nodes, [way(*nodes)]).network(), plan_of(route(("side", list(nodes), 60)))
    for options, sizes in (({}, [500, 201]), ({"gpx_points": 300}, [300, 300, 102])):
        write_outputs(network, plan, tmp_path, **options)
        tracks = ElementTree.parse(tmp_path / "drivers/truck-1.gpx").findall("trk/trkseg", GPX)
        assert list(map(len, tracks)) == sizes
    with pytest.raises(InputError, match="at least 2 points"):
        write_outputs(network, plan, tmp_path, gpx_points=1)


def test_gis_reads_the_geojson(folder):
    routes = pyogrio.read_dataframe(folder / "routes.geojson")
    assert routes["street"].tolist() == [HOLM, HOLM, HOLM, FORMULA, FORMULA, HOLM, ""]
    assert routes["length_m"].sum() == pytest.approx(3000, abs=1)
    assert routes.geometry[3].coords[-1] == lat_lon(400, 300)[::-1]
    assert pyogrio.read_dataframe(folder / "unserved.geojson")["street"].tolist() == [MARKUP]


def test_a_spreadsheet_finds_no_formula_in_the_csv(folder):
    assert (folder / "routes.csv").read_bytes().startswith(b"\xef\xbb\xbfvehicle,line,action")
    with (folder / "routes.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert (rows[2]["street"], rows[2]["until"], rows[3]["street"]) == (HOLM, "'=1+1", "'=1+1")
    assert (rows[3]["start_s"], rows[3]["end_s"], rows[3]["junctions"]) == ("300.0", "1500.0", "1")


def test_any_name_gives_safe_distinct_files_and_sound_xml(tmp_path):
    names = [f"{HOLM}-1", "../a-1", "A?-1", "雪" * 200 + "-1"]
    plan = plan_of(*(route(("side", [1, 2], 60), vehicle=name) for name in names))
    write_outputs(street(name="Bell\x07 Lane").network(), plan, tmp_path)
    files = {path.stem: ElementTree.parse(path) for path in tmp_path.glob("drivers/*.gpx")}
    assert set(files) == {"Holm-Søn-Øst-1", "a-1", "A-1_2", "雪" * 54 + "-1"}
    assert files["Holm-Søn-Øst-1"].findtext("trk/name", "", GPX) == f"1 {HOLM}-1"


def test_a_smaller_fleet_leaves_no_old_route_behind(tmp_path):
    write_outputs(village(), village_plan(), tmp_path)
    (tmp_path / "drivers/mine.gpx").write_text("<gpx/>")
    write_outputs(village(), plan_of(village_plan().routes[0], route(vehicle="truck-2")), tmp_path)
    assert names_in(tmp_path / "drivers") == ["mine.gpx", "truck-1.gpx", "truck-1.html"]


def test_a_file_that_cannot_be_written_is_named_and_leaves_no_scrap(tmp_path):
    (tmp_path / "report.html").mkdir()
    with pytest.raises(OSError, match=r"report\.html'$"):
        write_outputs(village(), village_plan(), tmp_path)
    assert not list(tmp_path.glob(".*"))


def test_a_sheet_has_the_date_clock_times_and_its_own_cabs_code(tmp_path):
    urls = {"truck-2": "https://snow.test/cab/abc"}
    network = village(timezone=HELSINKI)
    write_outputs(network, village_plan(), tmp_path, starts_at=EVENING, cab_urls=urls)
    one, two = ((tmp_path / f"drivers/truck-{n}.html").read_text("utf-8") for n in (1, 2))
    rows = sheet_rows(tmp_path / "drivers/truck-2.html")
    assert [row[1] for row in rows] == ["18:00", "18:05", "18:25", "18:40", "18:45", "19:00"]
    assert "From Sat 10 Jan 2026, 18:00 EET to Sat 10 Jan 19:00." in two
    code = segno.make_qr(urls["truck-2"], error="m").svg_data_uri(omitsize=True)
    assert code in unescape(two)
    assert "<img" not in one


@pytest.mark.parametrize(
    ("address", "cause"),
    [
        ("tiles.test/{z}/{x}/{y}.png", "http or https"),
        ("https://tiles.test/map.png", "needs {z}, {x} and {y}"),
        ("https://tiles.test/{z}/{x}/{y}.png?key={key}", "in place of {key}"),
    ],
)
def test_a_bad_tile_address_is_explained_and_loses_no_plan(tmp_path, address, cause):
    with pytest.raises(InputError, match=f"SNOWCORE_TILE_URL: .*{re.escape(cause)}"):
        write_outputs(village(), village_plan(), tmp_path, tile_url=address)
    assert (tmp_path / "plan.json").exists()
