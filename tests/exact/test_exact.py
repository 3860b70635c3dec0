"""The exact model, against brute force and hand-checked cases."""

import pytest

from snowcore.exact.model import optimum, solve_exactly
from snowcore.problem.build import build_problem
from snowcore.problem.instances import cost_of
from snowcore.schemas.errors import InputError
from tests.oracles import best_tour, every_share, least_cost, random_instance, tiny_network
from tests.towns import crossroads, rule

FREE_TURNS = {"right": 0, "left": 0, "u_turn": 0}


def depot_of(network, problem):
    return int(network.node_id[problem.vehicles[0].start.vertex])


@pytest.mark.parametrize(
    "keys", [{}, {"arcs": 0.5}, {"capacity": 8}, {"capacity": 7, "arcs": 0.4, "dumping_cost": 9}]
)
def test_an_instance_is_solved_to_its_optimum(keys):
    instance = random_instance(0, required=5, **keys)
    found = solve_exactly(instance)
    assert found.cost == found.lower_bound == cost_of(instance, found.routes)
    assert found.cost == least_cost(instance)


@pytest.mark.parametrize(
    "keys",
    [
        {"main": 3},
        {"main": 1, "local": {"priority": 2}},
        {"main": 1, "local": {"priority": 2}, "objective": {"priorities": "strict"}},
        {"main": 1, "local": {"salt_kg_per_km": 100}, "truck": {"salt_kg": 35, "refill_s": 60}},
    ],
    ids=["middle sweeps", "first", "strict", "salt"],
)
def test_one_vehicle_matches_brute_force(keys):
    network = tiny_network(1, **keys)
    problem = build_problem(network)
    expected = best_tour(network, depot_of(network, problem))
    assert optimum(problem).objective == pytest.approx(expected)


def test_a_fleet_matches_brute_force():
    network = tiny_network(2, main=0, count=2)
    problem = build_problem(network)
    shares = every_share(network, depot_of(network, problem))
    assert optimum(problem).objective == pytest.approx(
        min(span + total / 2 for span, total in shares)
    )


def arms_problem(truck, **keys):
    """Each of the four arms takes 24 s to plough and 12 s to drive back."""
    town = crossroads()
    vehicles = [{"name": "truck", "count": 2, "depot": town.place(1), **truck}]
    keys = {"streets": [rule(sweeps=1)], "turns": FREE_TURNS, "vehicles": vehicles, **keys}
    return build_problem(town.network(**keys))


def test_pins_and_limits_shape_the_routes():
    pins = [{"vehicle": "truck-2", "names": ["East Street", "West Street", "North Street"]}]
    assert optimum(arms_problem({}, pins=pins)).route_s == pytest.approx([36, 108], abs=0.1)
    for limit in ({"shift_h": 100 / 3600}, {"max_work_h": 70 / 3600}):
        with pytest.raises(ValueError, match="within its limits"):
            optimum(arms_problem(limit, pins=pins))


def test_what_is_not_modelled_is_refused():
    with pytest.raises(ValueError, match="the exact model has no distance limits"):
        optimum(arms_problem({"max_km": 5}))
    with pytest.raises(InputError, match="random-0: the exact model takes 1 to 25 sweeps, not 26"):
        solve_exactly(random_instance(0, required=26))
