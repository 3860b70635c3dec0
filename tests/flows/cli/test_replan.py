import re
import shlex
from itertools import pairwise
from pathlib import Path

import pytest

from snowcore.verify import load_plan
from tests.flows.cli.commands import refusal, rows, snowcore
from tests.towns import grid, rule

MANUAL = (Path(__file__).parents[3] / "docs" / "pipeline.md").read_text("utf-8")


@pytest.fixture
def area_file(tmp_path):
    town = grid(5, 5, block_m=400)
    town.ways[-1][1]["name"], town.ways[-2][1]["name"] = "Main Street", "School Road"
    return town.write(tmp_path, vehicles=[{"name": "truck", "count": 3, "depot": town.place(1)}])


def test_the_manuals_storm(shared_prefect, area_file, home, monkeypatch):
    monkeypatch.chdir(area_file.parent)
    monkeypatch.setenv("SNOWCORE_HOME", str(home.path))
    for line in re.findall(r"^snowcore (.*)", MANUAL, re.M):
        report = snowcore(
            *shlex.split(line, comments=True), "--iterations", 50
        ).stdout.splitlines()[-1]
        assert Path(report.removeprefix("Report: ")).is_file()

    plans = rows(home, "SELECT kind, vehicles, snow_cm FROM plans ORDER BY created_at")
    assert [tuple(plan.values()) for plan in plans] == [
        ("snowfall", 3, 12),
        ("replan", 2, 12),
        ("replan", 2, 12),
        ("replan", 3, 12),
    ]
    first = """SELECT DISTINCT street FROM steps JOIN plans USING (plan_id)
               WHERE is_current AND priority = 0"""
    assert rows(home, first) == [{"street": "School Road"}]
    from_file = load_plan(Path("later/plan.json"))
    assert from_file.resumed.progress.at_s == 1200
    assert [route.vehicle for route in from_file.routes if route.steps] == ["truck-1", "truck-2"]


def test_a_misspelt_order_gets_a_suggestion_and_is_not_stored(shared_prefect, area_file, home):
    def replan(*options):
        return refusal("replan", area_file, "--home", home.path, *options)

    assert "no plan of Testville" in replan("--down", "truck-1")
    run = ["run", area_file, "--id", "storm", "--iterations", 0, "--home", home.path]
    assert snowcore(*run).stdout == snowcore(*run).stdout
    assert "'truck-2'" in replan("--down", "trcuk-2")
    assert "'Main Street'" in replan("--down", "truck-1", "--close", "Mian Street")
    assert "--until: 'soon' is no time" in replan("--down", "truck-1", "--until", "soon")
    assert "--after-min" in replan("--plan", "plan.json")
    assert rows(home, "FROM orders") == []
    assert len(rows(home, "FROM events")) == 1

    options = ["--down", "Truck 2", "--close", "main st", "--iterations", 0, "--home", home.path]
    snowcore("replan", area_file, *options)
    assert {row["subject"] for row in rows(home, "FROM orders")} == {"truck-2", "Main Street"}


def test_a_block_is_closed_by_the_file_or_by_an_order_and_the_rest_is_cleared(tmp_path):
    town = grid(5, 3, block_m=400)
    fleet = [{"name": "truck", "depot": town.place(1)}]
    area_file = town.write(tmp_path, vehicles=fleet, closed=["row 2 from column 2 to column 3"])
    result = snowcore("plan", area_file, "--out", tmp_path / "a", "--iterations", 50)
    assert re.search(r"Row 2 between Column 2 and Column 3. That is \d{3} m of", result.stdout)
    options = ["--plan", tmp_path / "a/plan.json", "--after-min", 0, "--iterations", 50]
    options += ["--close", "Row 2 between Column 3 and Column 4", "--out", tmp_path / "b"]
    assert re.search(r"Column 4: \d{3} m of Row 2", snowcore("replan", area_file, *options).stderr)
    for folder, closed in (("a", [{7, 8}]), ("b", [{7, 8}, {8, 9}])):
        plan = load_plan(tmp_path / folder / "plan.json")
        assert {n for e in plan.unserved for n in e.nodes} == set().union(*closed)
        driven = [set(pair) for step in plan.routes[0].steps for pair in pairwise(step.nodes)]
        assert {6, 7} in driven
        assert not any(pair in driven for pair in closed)


def test_a_storm_plans_file_is_revised_by_a_measurement_and_a_forecast(tmp_path):
    town = grid(3, 3)
    area_file = town.write(tmp_path, streets=[rule(max_cm=3)], timezone="Europe/Helsinki")
    for name, hours in (("old", {2: 2, 3: 2, 4: 2}), ("new", {4: 3, 5: 1})):
        lines = [f"2027-01-07 0{hour}:00,{snow_cm}" for hour, snow_cm in hours.items()]
        (tmp_path / f"{name}.csv").write_text("\n".join(["time,snow_cm", *lines]))
    quick = [area_file, "--iterations", 50, "--out"]
    snowcore("plan", *quick, tmp_path / "a", "--snowfall", tmp_path / "old.csv")
    change = ["--plan", tmp_path / "a/plan.json", "--after-min", 120, "--fallen-cm", 6]
    snowcore("replan", *quick, tmp_path / "b", *change, "--snowfall", tmp_path / "new.csv")
    assert load_plan(tmp_path / "b/plan.json").storm.snowfall.hours_cm == (3, 3, 3, 1)
    assert "leave out --plan" in refusal("replan", *quick, tmp_path / "c", *change, "--over")
