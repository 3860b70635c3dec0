"""What stands in for one whole dive, and for a whole solve, where a town is too large for them."""

import numpy as np
import pytest

from snowcore import Instance, Search, solve
from snowcore.bounds.fleet import Relaxed, lower_bound
from snowcore.common.deadline import Deadline
from snowcore.problem.build import build_problem
from snowcore.problem.from_instance import instance_problem
from snowcore.route import windows
from snowcore.route.branch import tour_ground
from snowcore.route.plain import is_plain
from snowcore.route.relaxation import Relaxation
from snowcore.search.anneal.annealer import Annealer
from snowcore.search.draft import draft_of
from snowcore.search.jobs import RouteJob
from tests.towns import grid, rule


@pytest.fixture(scope="module")
def town():
    streets = grid(8, 8, seed=3, one_way=0.15, dead_ends=6, bans=5)
    truck = {"name": "truck", "depot": streets.place(10)}
    problem = build_problem(streets.network(streets=[rule(sweeps=3)], vehicles=[truck]))
    return problem, Annealer(problem, problem.no_routes()).fill().routes()[0]


def test_windows_bring_a_greedy_tour_near_the_bound(town, monkeypatch):
    problem, greedy = town
    monkeypatch.setattr(windows, "_WINDOW_SEGMENTS", 50)
    monkeypatch.setattr(windows, "_MOST_VISITS", 3)
    whole = RouteJob(problem, greedy, Deadline())()
    least_s = lower_bound(problem, Relaxed(whole.least_s)).total_s
    routed = RouteJob(problem, greedy, Deadline(), by_windows=True)()
    draft = draft_of(problem, [routed.route])
    assert routed.least_s == 0, "a window proves nothing about the whole tour"
    assert not len(draft.left)
    assert draft_of(problem, [greedy]).timetable.times_s[0] > 1.06 * least_s
    assert least_s <= draft.timetable.times_s[0] < 1.03 * least_s


def test_the_prices_of_an_unfinished_solve_bound_its_value(town):
    problem, greedy = town
    depot = problem.vehicles[0].start
    ground = tour_ground(
        problem.travel, 0, depot, depot, problem.work, greedy["state"].copy(), margin=3
    )
    program, bounds_s = Relaxation(ground, problem.work).program, []
    program._highs.setOptionValue("presolve", "off")
    program._highs.setOptionValue("simplex_iteration_limit", 100)
    while not program.solve(Deadline()):
        bounds_s.append(program.unfinished_bound(ground.drive_s.min() / 4))
    assert len(bounds_s) > 2
    assert 0.9 * program.value < max(bounds_s) <= program.value + 1e-6
    assert program.unfinished_bound(ground.drive_s.min() / 4) == pytest.approx(program.value)
    assert np.isfinite(bounds_s).all()


def test_a_dense_postman_instance_is_still_dived_on_plain_links():
    tail, head = np.triu_indices(90, 1)
    ones = np.ones(len(tail), np.int64)
    instance = Instance("dense", tail, head, ones < 0, head == tail + 1, ones, ones, 0 * ones)
    assert is_plain(instance_problem(instance))
    assert solve(instance, Search(iterations=1)).cost == 90  # the path, and one link back
