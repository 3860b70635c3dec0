import json
import re

import pytest

from tests.flows.cli.commands import refusal, snowcore
from tests.streets.drawings import geojson, line
from tests.towns import crossroads, lat_lon


@pytest.fixture
def area(tmp_path):
    """A route file with a street that the map lacks."""
    lines = line((-500, 0), (500, 0), ROUTE=1), line((500, 0), (500, 400), NAME="<b>New</b> Road")
    geojson(tmp_path / "routes.geojson", *lines)
    table = {"file": "town.osm", "overlay": "routes.geojson"}
    return lambda **keys: crossroads(500).write(tmp_path, map=table, **keys)


def test_the_map_the_overlay_and_the_logs_are_accounted_for(area, tmp_path):
    places = (lat_lon(x, 0) for x in range(-400, 400, 50))
    fixes = [f"7,2026-01-10T03:{n:02}:00Z,{lat},{lon}" for n, (lat, lon) in enumerate(places)]
    (tmp_path / "night.csv").write_text("\n".join(["truck,time,lat,lon", *fixes]))
    said = snowcore("inspect", area(gps={"logs": ["night.csv"]}), "--out", tmp_path).stdout
    assert "Map town.osm\n  4 ways (2.0 km) and 0 turn bans came in." in said
    assert "Overlay routes.geojson\n  2 lines (1.4 km) came in." in said
    assert "along no street of the map, 400 m ('<b>New</b> Road')" in said
    assert "night.csv" in said.partition("GPS logs")[2]

    page = (tmp_path / "inspect.html").read_text("utf-8")
    layers = json.loads(re.search(r'id="layers">(.*?)</script>', page)[1])
    assert [layer["name"] for layer in layers] == ["1. Not on the map"]
    assert "<b>New" not in page and "New&lt;/b&gt; Road" in page


def test_a_plan_with_lost_lines_does_not_claim_every_street(area, tmp_path):
    said = snowcore("plan", area(), "--out", tmp_path / "plan", "--seconds", 0.2).stdout
    assert "Missing from this plan" in said
    for text in (said, (tmp_path / "plan" / "report.html").read_text("utf-8")):
        assert "Every street that is due is served" not in text


def test_a_clean_map_has_no_doubts_and_no_other_file_is_replaced(tmp_path):
    area = crossroads().write(tmp_path)
    assert "Nothing is in doubt." in snowcore("inspect", area, "--out", tmp_path / "new").stdout
    assert (tmp_path / "new" / "inspect.html").is_file()
    assert "should end in .html" in refusal("inspect", area, "--out", area)
