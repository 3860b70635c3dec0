from pathlib import Path

import pytest

from snowcore.flows.cli import demo_storm, demo_town
from snowcore.schemas.plan import Plan
from tests.flows.cli.commands import rows, snowcore


@pytest.mark.parametrize(("extra", "words"), [(True, "OpenStreetMap"), (False, "generated")])
def test_the_demo_stores_a_plan_and_says_where_its_map_is_from(
    shared_prefect, home, monkeypatch, extra, words
):
    if not extra:
        monkeypatch.setattr(demo_town, "find_spec", lambda _: None)
    lines = snowcore("demo", "--seconds", 0.5, "--home", home.path).stdout.splitlines()
    assert words in lines[0]
    assert "Open-Meteo" in lines[1]
    report = Path(lines[-1].removeprefix("Report: "))
    assert report.is_file()
    (plan,) = rows(home, "FROM plans")
    storm = Plan.model_validate_json(report.with_name("plan.json").read_bytes()).storm
    assert storm.snowfall.hours_cm == demo_storm.HOURS_CM
    assert storm.service[0].deepest_cm < storm.snowfall.total_cm / 2
    assert plan["vehicles"] == 4
    assert plan["plough_km"] > 20 * plan["unserved_km"]
    snowcore("check", home.path / "demo" / "area.toml", report.with_name("plan.json"))
