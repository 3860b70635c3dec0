import re

import pytest

from snowcore.area.file import parse_area
from snowcore.area.starter import blank_area, coverage, starter_text
from snowcore.area.starter_rules import guess_beat_column, guess_rules
from snowcore.area.starter_words import road_kind
from snowcore.problem.build import build_problem
from snowcore.schemas.errors import InputError
from snowcore.streets.build import build_network
from snowcore.streets.sources import read_map
from tests.streets.drawings import geojson, line
from tests.towns import Town, crossroads, grid, rule, street, way


def start(path):
    blank = blank_area('St. "Ives" Ø', {"file": path}, "test")
    return starter_text(blank, read_map(blank), path.parent)


def network_of(text, folder):
    area = parse_area(text, folder / "new.toml")
    return build_network(area, read_map(area))


def starter_network(town, folder):
    town.write(folder)
    return network_of(start(folder / "town.osm"), folder)


def test_coverage_counts_streets_sweeps_and_what_is_cut_off():
    nodes = {1: (0, 0), 2: (1000, 0), 3: (1000, 500), 4: (0, 300), 5: (200, 300)}
    town = Town(nodes, [way(1, 2, highway="primary"), way(2, 3), way(4, 5)])
    main, local = coverage(town.network(streets=[rule("main", "primary", sweeps=4), rule()]))
    assert (main.street_m, main.plough_m, main.cut_off_m) == pytest.approx((1000, 4000, 0), abs=1)
    assert (local.street_m, local.plough_m, local.cut_off_m) == pytest.approx(
        (700, 1400, 200), abs=1
    )


def test_the_fleet_fits_the_town(tmp_path):
    """540 km twice over at 15 km/h, with driving and turns, is 83 h: 17 trucks for five hours."""
    village = starter_network(grid(6, 6, block_m=900), tmp_path).area
    city = starter_network(grid(6, 6, block_m=9000), tmp_path).area
    assert (len(village.fleet), len(city.fleet)) == (2, 17)
    assert [(r.name, r.priority) for r in city.streets] == [("main", 1), ("local", 2)]
    assert (city.name, village.timezone, village.units) == (
        'St. "Ives" Ø',
        "Europe/Stockholm",
        "metric",
    )


def test_the_depot_is_a_junction_that_trucks_can_leave(tmp_path):
    town = crossroads(500)
    town.nodes |= {6: (20, 20), 7: (60, 60)}
    town.ways.append(way(6, 7))
    depot = starter_network(town, tmp_path).area.vehicles[0].depot
    assert (depot.lat, depot.lon) == (60, 15)


def test_a_town_of_side_streets_is_cleared_in_any_snowfall(tmp_path):
    (only,) = starter_network(street(), tmp_path).area.streets
    assert (only.priority, only.from_cm) == (1, 0)


def test_the_examples_work_once_uncommented(tmp_path):
    crossroads().write(tmp_path)
    text = start(tmp_path / "town.osm")
    assert 'map.file = "town.osm"' in text and len(text.splitlines()) < 60
    network = network_of(re.sub(r"(?m)^# (?=\[\[|\w+ = )", "", text), tmp_path)
    problem = build_problem(network)
    assert (problem.pin >= 0).sum() == 1
    assert [why.text for why in problem.left_out.values()] == ["excluded in the area file"]


def test_a_map_of_footpaths_is_refused(tmp_path):
    with pytest.raises(InputError, match="no public roads, only highway = footway"):
        starter_network(street(highway="footway"), tmp_path)


def rules_for(column, *values):
    rules = guess_rules([{"highway": "road"} | ({column: v} if v else {}) for v in values])
    return [(r.name, r.priority if r.sweeps else None, *r.match.values()) for r in rules]


def test_a_priority_column_becomes_the_priorities():
    assert rules_for("Snow_Prio", "P10", "P2", "p 02", "P2", "State", "") == [
        ("priority 1", 1, ["P2", "p 02"]),
        ("priority 2", 2, ["P10"]),
        ("other", 3, ["road"]),
    ]


def test_a_class_column_is_read_by_its_words_or_census_codes():
    assert rules_for("FUNC_CLASS", "Local", "Minor Arterial", "Major Collector", "Trail") == [
        ("main", 1, ["Minor Arterial"]),
        ("collector", 2, ["Major Collector"]),
        ("local", 3, ["Local"]),
        ("paths", None, ["Trail"]),
    ]
    assert rules_for("MTFCC", "S1400", "S1100") == [
        ("local", 1, ["S1400"]),
        ("motorways", None, ["S1100"]),
    ]
    assert rules_for("TYPE", "ST", "AVE", "WALK") == [("all", 1, ["road"])]


def test_trucks_keep_off_a_gis_files_paths(tmp_path):
    lines = [line((0, 0), (90, 0), **{"Road Class": "Local"})]
    lines.append(line((0, 0), (0, 90), **{"Road Class": "Foot path"}))
    area = network_of(start(geojson(tmp_path / "a.geojson", *lines)), tmp_path).area
    assert area.vehicles[0].avoids == ["paths"]


def test_a_column_of_beats_is_told_from_one_of_segment_numbers():
    rows = [{"snowroutesegment": str(n), "SnowRoute": str(n % 5)} for n in range(200)]
    assert guess_beat_column(rows) == "SnowRoute"


@pytest.mark.parametrize(
    "values",
    [
        ["High", "Medium", "Low"],
        ["Emergency Route", "Primary route", "Secondary Arterial", "Residential"],
        ["Priority A", "Priority B", "Priority C"],
        ["I", "II", "III", "IV"],
        ["First", "Second", "Third"],
        ["Very high", "High", "Low", "Very low"],
        ["Emergency", "1st", "Priority 2", "10"],
    ],
)
def test_priorities_in_words_keep_their_order(values):
    found = rules_for("PRIORITY", "Not plowed", *reversed(values))
    assert [(priority, each) for _, priority, (each,) in found] == [
        *enumerate(values, start=1),
        (None, "Not plowed"),
    ]


@pytest.mark.parametrize(
    ("value", "kind"),
    [
        ("A Road", "main"),
        ("B Road Primary", "main"),
        ("Classified Unnumbered", "collector"),
        ("Residential Collector", "collector"),
        ("Primary Residential", "local"),
        ("Non-arterial", "local"),
        ("Secondary Access Road", "access"),
        ("Limited Access Highway", "motorways"),
        ("Unmaintained", "unmaintained"),
        ("Not maintained", "unmaintained"),
        ("Town maintained", ""),
        ("Public domain", ""),
        ("Trailer park", ""),
    ],
)
def test_a_class_is_read_by_whole_words(value, kind):
    assert road_kind(value) == kind


def test_access_roads_come_last_and_unmaintained_ones_not_at_all():
    values = ["Unmaintained", "Secondary Access Road", "Minor Road", "A Road"]
    assert [each[:2] for each in rules_for("roadFunction", *values)] == [
        ("main", 1),
        ("local", 2),
        ("access", 3),
        ("unmaintained", None),
    ]
