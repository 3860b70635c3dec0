"""The bound is never above the optimum, and on tiny cases the plan reaches it."""

from itertools import combinations, pairwise, permutations, product

import pytest

from snowcore.exact.model import optimum, solve_exactly
from snowcore.planner import solve
from snowcore.problem.build import build_problem
from snowcore.problem.instances import cost_of
from snowcore.search.options import Search
from tests.oracles import (
    best_tour,
    distances,
    every_share,
    least_cost,
    random_instance,
    tiny_network,
)
from tests.planner.plans import depot_node, planned

ROUNDING_S = 0.3
OMER_MOVES = [(1, 0), (1, 1), (2, 1), (3, 1), (3, 2)]  # links that two trips give each other


def assert_reached(plan, least):
    assert plan.summary.lower_bound.objective <= least + 1e-6
    assert plan.summary.objective == pytest.approx(least, abs=ROUNDING_S)


@pytest.mark.parametrize("seed", range(12))
def test_one_vehicle_reaches_the_best_tour(seed):
    network = tiny_network(seed, main=1 + seed % 3)
    plan = planned(network, integer_bound=seed % 2 == 0, stop_when_worse=seed % 4 == 1)
    least = best_tour(network, depot_node(plan))
    assert_reached(plan, least)
    assert plan.summary.lower_bound.makespan_s <= least / 2 + 1e-6


@pytest.mark.parametrize(
    "keys",
    [
        {"local": {"priority": 2}},
        {"local": {"priority": 2}, "objective": {"priorities": "strict"}},
        {"local": {"salt_kg_per_km": 100}, "truck": {"salt_kg": 35, "refill_s": 60}},
    ],
    ids=["first", "strict", "salt"],
)
@pytest.mark.parametrize("seed", range(3))
def test_one_vehicle_reaches_the_optimum_with_priorities_or_salt(seed, keys):
    network = tiny_network(seed, main=1, **keys)
    plan = planned(network, iterations=3000)
    assert_reached(plan, best_tour(network, depot_node(plan)))


@pytest.mark.parametrize("seed", range(8))
def test_a_fleet_reaches_the_best_share_and_each_bound_holds(seed):
    count = 2 + seed % 2
    network = tiny_network(seed, main=1, count=count)
    plan = planned(network, iterations=3000, integer_bound=seed > 5)
    shares = list(every_share(network, depot_node(plan)))
    assert_reached(plan, min(span + total / count for span, total in shares))
    assert plan.summary.lower_bound.makespan_s <= min(span for span, _ in shares)
    assert plan.summary.lower_bound.total_s <= min(total for _, total in shares)


def test_a_fleet_with_priorities_and_hoppers_reaches_the_exact_model():
    local, truck = {"priority": 2, "salt_kg_per_km": 100}, {"salt_kg": 25, "refill_s": 60}
    network = tiny_network(
        3, main=1, count=2, local=local, truck=truck, exclude=[{"names": ["Row 2", "Column 2"]}]
    )
    assert_reached(planned(network, iterations=3000), optimum(build_problem(network)).objective)


@pytest.mark.parametrize(
    "keys", [{}, {"arcs": 0.5}, {"capacity": 8}, {"capacity": 7, "arcs": 0.4, "dumping_cost": 9}]
)
@pytest.mark.parametrize("seed", range(5))
def test_an_instance_is_solved_to_its_optimum(seed, keys):
    instance = random_instance(seed, **keys)
    found = solve(instance, Search(iterations=20_000))
    assert found.lower_bound <= least_cost(instance) == found.cost
    assert found.cost == cost_of(instance, found.routes)


def test_an_instance_with_one_link_is_solved():
    instance = random_instance(0, required=1, capacity=5)
    assert solve(instance, Search(iterations=10)).cost == solve_exactly(instance).cost


@pytest.mark.parametrize("seed", range(3))
def test_none_of_omer_s_five_exchanges_improves_a_solution(seed):
    """Even if both trips are then put in their best order."""
    instance = random_instance(seed, required=14, vertices=12, capacity=9)
    travel = distances(instance)
    instance.demand[:] = 2 + (instance.tail + instance.head) % 2  # parallel links weigh the same
    routes = solve(instance, Search(iterations=50_000)).routes

    def driving(trip):
        return sum(travel[b][c] for (_, b), (c, _) in pairwise([(1, 1), *trip, (1, 1)]))

    def least_driving(trip):
        if sum(2 + sum(pair) % 2 for pair in trip) > instance.capacity:
            return float("inf")
        either_way = (product(*((p, p[::-1]) for p in order)) for order in permutations(trip))
        return min(driving(each) for orders in either_way for each in orders)

    for (one, other), (give, take) in product(permutations([*routes, []], 2), OMER_MOVES):
        for given, taken in product(_splits(one, give), _splits(other, take)):
            after = least_driving(given[1] + taken[0]) + least_driving(taken[1] + given[0])
            assert after >= driving(one) + driving(other)


def _splits(trip, size):
    for picked in combinations(range(len(trip)), size):
        yield [trip[i] for i in picked], [pair for i, pair in enumerate(trip) if i not in picked]
