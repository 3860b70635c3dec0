"""Omer's GRASP: the construction, and the local search that follows each restart."""

import numpy as np
import pytest

from snowcore import Instance, Search, make_plan
from snowcore.common.deadline import Deadline
from snowcore.problem.build import build_problem
from snowcore.problem.from_instance import instance_problem
from snowcore.search.starts import first
from snowcore.search.starts.omer import random_routes
from snowcore.search.starts.shares import allowed_streets
from tests.planner.plans import trucks
from tests.towns import crossroads, grid, rule


def links(*rows, capacity=99):
    """Each row is a required link's ends, cost and demand. The depot is vertex 1."""
    tail, head, cost, demand = np.array(rows).T
    every = cost > 0
    instance = Instance("links", tail, head, ~every, every, cost, cost, demand, 1, capacity)
    return instance_problem(instance)


def streets_ploughed(problem, seed=0, alpha=0.0):
    """By vehicle: the segments in order."""
    crew, rng = np.ones(len(problem.vehicles), np.bool_), np.random.default_rng(seed)
    allowed = allowed_streets(problem, crew)
    routes = random_routes(problem, allowed, np.zeros(len(crew)), Deadline(), rng, alpha)
    return [(problem.roads.turns.arc[route] >> 1).tolist() for route in routes]


@pytest.mark.parametrize(
    ("alpha", "drawn"), [(0, {0}), (0.3, {0}), (0.4, {0, 1}), (1, {0, 1, 2}), (None, {0, 1, 2})]
)
def test_the_next_street_is_drawn_from_those_within_alpha_of_the_cheapest(alpha, drawn):
    star = links((1, 2, 1, 1), (1, 3, 4, 1), (1, 4, 10, 1))
    assert {streets_ploughed(star, seed, alpha)[0][0] for seed in range(100)} == drawn


def test_a_street_that_the_hopper_cannot_cover_is_passed_over():
    fork = (1, 2, 1, 3), (2, 3, 1, 3), (2, 4, 5, 1)
    assert streets_ploughed(links(*fork)) == [[0, 1, 2]]
    assert streets_ploughed(links(*fork, capacity=4)) == [[0, 2, 1]]


def test_after_a_refill_the_route_goes_on_from_the_depot():
    line = (1, 2, 1, 2), (2, 3, 1, 2), (3, 4, 1, 2), (1, 5, 9, 2)
    assert streets_ploughed(links(*line)) == [[0, 1, 2, 3]]
    assert streets_ploughed(links(*line, capacity=4)) == [[0, 1, 3, 2]]


def test_a_route_ends_while_its_shift_still_allows_the_drive_home():
    """An arm takes 24 s to plough and 12 s to drive back, so a third would end at 108 s."""
    town, turns = crossroads(), {"right": 0, "left": 0, "u_turn": 0}
    vehicles = trucks(town, shift_h=100 / 3600)
    network = town.network(streets=[rule(sweeps=1)], turns=turns, vehicles=vehicles)
    assert len(streets_ploughed(build_problem(network))[0]) == 2


def test_a_fleet_shares_each_priority_evenly_and_takes_the_urgent_first():
    town = grid(7, 3)
    streets = [rule("main", "primary", sweeps=1), rule(sweeps=1, priority=2)]
    problem = build_problem(town.network(streets=streets, vehicles=trucks(town, 2)))
    routes = streets_ploughed(problem, alpha=1)
    assert sorted(routes[0] + routes[1]) == list(range(len(problem.tasks)))
    for route in routes:
        ranks = problem.rank[route].tolist()
        assert ranks == sorted(ranks)
        assert set(ranks) == {0, 1}
        assert len(route) == pytest.approx(len(problem.tasks) / 2, abs=3)


@pytest.mark.parametrize("count", [1, 2])
def test_each_restart_builds_other_routes_and_is_annealed(town, count, monkeypatch):
    built, steps = [], []

    def building(*given):
        routes = random_routes(*given)
        built.append(tuple(np.concatenate(routes)))
        steps.append("build")
        return routes

    def runner(jobs):
        steps.extend({job.name.split()[0] for job in jobs} & {"anneal"})
        return [job() for job in jobs]

    monkeypatch.setattr(first, "random_routes", building)
    network = town.network(streets=[rule(sweeps=1)], vehicles=trucks(town, count))
    plan = make_plan(network, Search(start="greedy", iterations=6000), runner=runner)
    assert len(set(built)) == len(built) > 2
    assert steps[: 2 * len(built)] == ["build", "anneal"] * len(built)
    assert plan.summary.objective < plan.search.convergence[0].objective
