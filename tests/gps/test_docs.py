"""The examples in docs/gps.md."""

import re
import tomllib
from pathlib import Path

import pytest
from typer.testing import CliRunner

from snowcore.area.file import load_area
from snowcore.flows.cli import app
from snowcore.flows.gps import learned_times
from snowcore.flows.home import Home
from snowcore.schemas.gps import GpsSettings
from tests.towns import street

PAGE = (Path(__file__).parents[2] / "docs" / "gps.md").read_text("utf-8")
TOWN = street(200, name="Mill Lane")


def blocks(language):
    return re.findall(rf"```{language}\n(.*?)```", PAGE, re.DOTALL)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    TOWN.write(tmp_path)
    (tmp_path / "logs").mkdir()
    (tmp_path / "logs" / "night.csv").write_text(blocks("csv")[0])


def test_the_commands_print_what_is_shown():
    for example in blocks("console")[0].split("$ snowcore ")[1:]:
        command, shown = example.split("\n", 1)
        assert CliRunner().invoke(app, command.split()).stdout == shown


@pytest.mark.parametrize("table", blocks("toml"), ids=["short", "full"])
def test_the_settings_lead_to_the_speeds_in_the_query(table, tmp_path):
    area = load_area(TOWN.write(tmp_path, **tomllib.loads(table)))
    home = Home(tmp_path / "home")
    learned_times(home, TOWN.network(gps=area.gps))
    assert home.database.rows(blocks("sql")[0]) == [{"street": "Mill Lane", "kmh": 18}]


def test_the_python_example_learns_the_time():
    names = {}
    exec(blocks("python")[0], names)
    assert names["speeds"]["plough_s"].tolist() == pytest.approx([40, 40], abs=1)


def test_every_key_is_described():
    assert set(re.findall(r"^\| `(\w+)` \|", PAGE, re.MULTILINE)) >= set(GpsSettings.model_fields)
