"""`snowcore solve`."""

import json

import pytest
from typer.testing import CliRunner

from snowcore.flows.cli import app
from snowcore.flows.cli.solve import Method
from snowcore.postman import METHODS
from tests.problem.test_instances import CARP, RURAL


@pytest.fixture
def solve(tmp_path):
    def solve(text, *options):
        (tmp_path / "kite.dat").write_text(text)
        arguments = ["solve", str(tmp_path / "kite.dat"), "--iterations", "200", *options]
        return CliRunner().invoke(app, arguments)

    return solve


def test_every_postman_method_is_offered():
    assert set(Method) == {"engine", "exact", *METHODS}


@pytest.mark.parametrize("method", list(Method))
def test_each_method_finds_the_tour_round_a_triangle(solve, method):
    answer = json.loads(solve(RURAL, "--json", "--method", method.upper()).stdout)
    assert answer["cost"] == 11
    assert [sorted(map(sorted, trip)) for trip in answer["routes"]] == [[[2, 3], [3, 4]]]


@pytest.mark.parametrize("options", [(), ("--method", "exact")])
def test_trips_are_listed_with_their_cost(solve, options):
    lines = solve(CARP, *options).stdout.splitlines()
    assert [line.split(":")[0] for line in lines] == ["Trip 1", "Trip 2", "Cost"]
    assert lines[-1].startswith("Cost: 111")


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (CARP.replace("coste 20", "coste x"), (), "kite.dat: line 8"),
        (CARP, ("--method", "ce1"), "needs several trips"),
        (CARP, ("--method", "ce9"), "is not one of"),
    ],
)
def test_bad_input_exits_with_2(solve, text, options, cause):
    result = solve(text, *options)
    assert (result.exit_code, result.stdout, cause in result.stderr) == (2, "", True)
