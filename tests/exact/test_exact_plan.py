"""The exact model as users reach it: a verified plan, and a note of what is proven."""

import pytest

from snowcore import InputError, exact_plan, load_plan, planner
from snowcore.exact.model import Optimum, optimum
from snowcore.problem.build import build_problem
from tests.flows.cli.commands import refusal, snowcore
from tests.planner.plans import cleared, planned, steps, trucks
from tests.towns import crossroads, grid, rule

PROVEN = "The exact model proves that no plan is better."


def arms(**keys):
    """Two trucks at a crossroads whose east and west arms are urgent. An arm takes 24 + 12 s."""
    town = crossroads()
    for _, tags in town.ways[::2]:
        tags["highway"] = "primary"
    return town, {
        "streets": [rule("main", "primary", sweeps=1), rule(sweeps=1, priority=2)],
        "turns": {"right": 0, "left": 0, "u_turn": 0},
        "vehicles": trucks(town, 2),
        "objective": {"compactness": 0},
        **keys,
    }


def test_the_command_proves_a_fleet_s_plan_with_priorities(tmp_path):
    town, keys = arms()
    printed = snowcore("plan", town.write(tmp_path, **keys), "--exact", "--out", tmp_path / "out")
    plan = load_plan(tmp_path / "out" / "plan.json")
    firsts = {steps(plan, "plough", route.vehicle)[0].street for route in plan.routes}
    assert (firsts, len(cleared(plan))) == ({"East Street", "West Street"}, 4)
    assert plan.summary.priority_done_s == pytest.approx({1: 24, 2: 60}, abs=0.1)
    assert plan.summary.lower_bound.objective == pytest.approx(plan.summary.objective, rel=1e-3)
    assert PROVEN in " ".join(printed.output.split())


@pytest.mark.parametrize("count", [1, 2])
@pytest.mark.parametrize("seed", range(2))
def test_the_model_times_junction_tasks_as_the_plan_does(seed, count):
    town = grid(2, 2, seed=seed, dead_ends=2)
    network = town.network(
        streets=[rule("main", "primary", sweeps=1), rule(sweeps=1, priority=2)],
        junctions={"crossing_s": 20, "turning_space_s": 30},
        vehicles=trucks(town, count),
        objective={"compactness": 0},
    )
    plan = exact_plan(network)
    assert steps(plan, "junction")
    assert plan.summary.objective == pytest.approx(
        optimum(build_problem(network)).objective, abs=0.3
    )
    assert plan.summary.objective <= planned(network).summary.objective + 0.3
    assert "The exact model proves that no plan" in plan.notes[-1]
    assert ("in which no vehicle waits or detours" in plan.notes[-1]) == (count > 1)


def test_an_unfinished_proof_gives_only_its_bound(monkeypatch):
    def cut_short(problem, seconds):
        best = optimum(problem)
        return Optimum(best.objective, 10.0, best.route_s, best.routes, interrupted=True)

    monkeypatch.setattr(planner, "optimum", cut_short)
    town, keys = arms()
    plan = exact_plan(town.network(**keys))
    assert plan.notes[-1].endswith("The exact model proves only that no plan is below 10.0.")
    assert plan.search.interrupted


def test_what_the_model_cannot_do_is_refused(area_file, tmp_path):
    command = "plan", area_file, "--exact", "--out", tmp_path / "out"
    assert "town.toml: the exact model takes 1 to 25 sweeps" in refusal(*command)
    assert "it takes only --seconds" in refusal(*command, "--start", "greedy")
    town, keys = arms()
    with pytest.raises(InputError, match="takes at most 20 vehicles for 4 sweeps, not 21"):
        exact_plan(town.network(**keys | {"vehicles": trucks(town, 21)}))
    with pytest.raises(InputError, match="found no plan in 0 s"):
        exact_plan(town.network(**keys), seconds=0)
