"""The examples of docs/first-town.md and docs/area-file.md, on a made-up Millbrook."""

import re
import shlex
from pathlib import Path

import pytest
from typer.testing import CliRunner

from snowcore.area.file import area_schema, load_area, parse_area
from snowcore.flows.cli import app
from snowcore.problem.build import build_problem
from snowcore.schemas.errors import InputError
from snowcore.streets.build import build_network
from snowcore.streets.sources import read_map
from tests.streets.drawings import box, gdal_file, geojson, line, zipped
from tests.towns import Town, way

ROOT = Path(__file__).parents[1]
REFERENCE = (ROOT / "docs" / "area-file.md").read_text("utf-8")
GUIDE = (ROOT / "docs" / "first-town.md").read_text("utf-8")
MILLBROOK = Town(
    {1: (0, 0), 2: (2000, 0), 3: (2000, 2000), 4: (0, 2000), 5: (-1000, 0)},
    [
        way(5, 1, 2, highway="primary"),
        way(2, 3, name="School Road"),
        way(3, 4, 1, name="Mill Lane"),
    ],
)


def blocks(page, kind):
    return re.findall(rf"```{kind}\n(.*?)```", page, re.DOTALL)


@pytest.fixture(autouse=True)
def millbrook(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SNOWCORE_HOME", str(tmp_path / "home"))
    Path("millbrook.osm").write_text(MILLBROOK.osm())
    columns = [("Major", "Both", "South"), ("Minor", "With", "South"), ("Minor", "Both", "North")]
    lines = [
        line(*map(MILLBROOK.nodes.get, nodes), CLASS=kind, FLOW=flow, ROUTE=beat, OWNER="Town")
        for (nodes, _), (kind, flow, beat) in zip(MILLBROOK.ways, columns, strict=True)
    ]
    zipped(gdal_file(tmp_path / "centrelines.shp", *lines))
    geojson(Path("routes.geojson"), *lines)
    geojson(Path("old-town.geojson"), box(-100, 500, 1900, 2100))


@pytest.mark.parametrize(
    ("text", "sweeps", "pinned"),
    list(zip(blocks(REFERENCE, "toml"), [10, 9, 10, 6, 6], [0, 0, 5, 3, 0], strict=True)),
    ids=["least", "centrelines", "overlay", "pins", "corrections"],
)
def test_each_example_area_gives_its_work(text, sweeps, pinned):
    area = parse_area(text, Path("millbrook.toml"))
    problem = build_problem(build_network(area, read_map(area)))
    assert (problem.work.sweeps.sum(), (problem.pin >= 0).sum()) == (sweeps, pinned)


def test_the_example_error_is_the_real_one():
    with pytest.raises(InputError) as refusal:
        parse_area(blocks(REFERENCE, "toml")[0] + "plow_kmh = 9", Path("millbrook.toml"))
    assert f"{refusal.value}\n" == blocks(REFERENCE, "text")[0]


def test_every_key_is_documented():
    schema = area_schema()
    own = [
        t
        for name, t in schema["$defs"].items()
        if not name.startswith(("Gps", "Forecast", "Live", "Residents"))
    ]
    keys = {key for table in [schema, *own] for key in table["properties"]}
    assert keys - set(re.findall(r"`\[*(\w+)\]*`", REFERENCE)) == set()


def test_the_guides_commands_run_and_print_what_it_shows():
    for example in "".join(blocks(GUIDE, "console")).split("$ snowcore ")[1:]:
        command, _, shown = example.partition("\n")
        result = CliRunner().invoke(app, shlex.split(command))
        assert result.exit_code == 0, result.output
        assert shown in result.stdout
    assert len(load_area("beats.toml").fleet) == 2
    assert all(Path(f, "report.html").is_file() for f in ("plan", "compared/redrawn"))


def test_the_example_area_serves_each_kind_of_street():
    area = load_area(ROOT / "ops" / "areas" / "herrenberg.toml")
    served = {name for vehicle in area.vehicles for name in vehicle.serves}
    assert served == {rule.name for rule in area.streets}
