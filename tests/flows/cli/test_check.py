"""`snowcore check`."""

import pytest
from typer.testing import CliRunner

from snowcore.flows.cli import app
from snowcore.snow.file import read_snowfall
from snowcore.verify import with_snowfall
from tests.towns import crossroads, rule
from tests.verify.by_hand import FREE_TURNS, plan_of
from tests.verify.test_driving import arms

TOWN = crossroads()


@pytest.fixture
def check(tmp_path):
    def check(plan, *options, **keys):
        (tmp_path / "plan.json").write_text(plan if isinstance(plan, str) else plan.to_json())
        area_file = TOWN.write(tmp_path, turns=FREE_TURNS, **keys)
        return CliRunner().invoke(app, ["check", str(area_file), str(tmp_path), *options])

    return check


def test_a_legal_plan_exits_with_0_and_a_faulty_one_with_1(check):
    result = check(plan_of(TOWN, arms(2, 3, 4, 5)))
    assert (result.exit_code, "is a legal plan for Testville" in result.stdout) == (0, True)
    result = check(plan_of(TOWN, arms(2, 3, 4)))
    assert result.exit_code == 1
    assert "a side sweep of South Street from node 1 to 5 is not made" in result.stdout
    assert "has 2 faults" in result.stdout


def test_the_plan_is_judged_as_it_was_ordered(check):
    plan = plan_of(TOWN, "", arms(2, 3, 4), unserved=[[1, 5]])
    assert check(plan, "--vehicles", "2").exit_code == 1
    assert check(plan, "--vehicles", "2", "--close", "South St", "--down", "truck-1").exit_code == 0
    light = plan_of(TOWN, "").model_copy(update={"snow_cm": 1})
    assert check(light, streets=[rule(from_cm=2)]).exit_code == 0
    assert check(light, "--snow-cm", "3", streets=[rule(from_cm=2)]).exit_code == 1


def test_bad_input_exits_with_2(check):
    result = check("{")
    assert (result.exit_code, "plan.json: line 1" in result.stderr) == (2, True)
    result = check(plan_of(TOWN, ""), "--down", "truk-1")
    assert (result.exit_code, "'truck-1'" in result.stderr) == (2, True)


def test_a_storm_plan_from_elsewhere_is_judged_in_the_snowfall_given(check, tmp_path):
    def snowfall(*hours_cm):
        rows = (f"2026-01-10T0{hour}:00Z,{cm}\n" for hour, cm in enumerate(hours_cm))
        (tmp_path / "snow.csv").write_text("time,snow_cm\n" + "".join(rows))
        return "--snowfall", str(tmp_path / "snow.csv")

    plan = plan_of(TOWN, f"pass 1 2 1, wait 1 3600, {arms(2, 3, 4, 5)}")
    assert check(plan, *snowfall(3, 1), streets=[rule(from_cm=4)]).exit_code == 0
    assert "before the snow ends, at 5400.0 s" in check(plan, *snowfall(3, 2)).stdout
    assert "give its storm with --snowfall" in check(plan).stderr
    plan = with_snowfall(plan, read_snowfall(tmp_path / "snow.csv"), TOWN.area())
    assert "before the snow ends" in check(plan).stdout
    assert "made for another snowfall" in check(plan, *snowfall(3, 1)).stderr
    assert check(plan, "--snow-cm", "5").exit_code == 2
