"""No bound is above what brute force reaches, whatever the rules, speeds and progress."""

import random
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from snowcore.bounds import agenda, phased
from snowcore.bounds.fleet import BoundJob, lower_bound
from snowcore.common.deadline import Deadline
from snowcore.problem.build import build_problem
from snowcore.problem.resume import remaining_problem
from snowcore.problem.times import default_times
from snowcore.schemas.plan import Plan
from snowcore.schemas.progress import DoneSweep, Position, Progress
from tests.bounds.brute_force import outcomes, tasks_of
from tests.towns import grid, rule, way

MOST_TASKS = 6


def tiny_problem(seed):
    """A few streets to clear in a town of two blocks, with something of everything."""
    rng = random.Random(seed)
    while True:
        town, keys = _area(rng)
        network = town.network(**keys)
        times = default_times(network)
        if rng.random() < 0.3:  # as if learned: each arc has its own times
            noise = np.random.default_rng(seed).uniform(0.3, 2, (2, *times.drive_s.shape))
            times = replace(
                times, plough_s=noise[0] * times.plough_s, drive_s=noise[1] * times.drive_s
            )
        problem = (
            _replanned(rng, network, times) if seed % 4 == 3 else build_problem(network, times)
        )
        roams = any(vehicle.roams for vehicle in problem.vehicles)
        if 2 <= len(tasks_of(network, problem)) <= MOST_TASKS - 2 * roams and (
            found := outcomes(network, problem)
        ):
            return problem, found


def _some(rng, chance, **keys):
    return {key: value for key, value in keys.items() if rng.random() < chance}


def _area(rng):
    town = grid(3, 2, seed=rng.random(), one_way=rng.choice([0, 0.3]), dead_ends=1, bans=2)
    junctions = list(town.nodes)
    due = rng.sample(range(len(town.ways)), rng.randint(1, 4))
    for number, (nodes, tags) in enumerate(town.ways):
        kind = rng.choice(["primary", "primary", "residential", "service"])
        tags = tags | _some(rng, 0.1, maxweight="7") | {"highway": "road"}
        if number in due:
            tags["highway"] = kind
            if rng.random() < 0.3:  # a node at which two vehicles may change over
                (ax, ay), (bx, by) = map(town.nodes.get, nodes)
                town.nodes[100 + number] = (0.7 * ax + 0.3 * bx, 0.7 * ay + 0.3 * by)
                nodes = [nodes[0], 100 + number, nodes[1]]
        town.ways[number] = way(*nodes, **tags)
    town.node_tags |= {rng.choice(junctions): _some(rng, 0.2, barrier="bollard")}
    streets = [
        rule(name, highway, priority=rng.choice([level, level, 1]), sweeps=rng.choice(sweeps))
        | _some(rng, 0.6, salt_kg_per_km=100)
        | _some(rng, 0.15, tandem=True, any_time=True)
        for name, highway, level, sweeps in [
            ("main", "primary", 1, [1, 1, 2, 3, 4]),
            ("local", "residential", 2, [1, 1, 2]),
            ("alley", "service", 3, [1]),
        ]
    ]
    vehicles = [
        {"name": name, "count": rng.choice([1, 1, 2, 3])}
        | _some(rng, 0.85, depot=town.place(rng.choice(junctions)))
        | _some(rng, 0.6, plough_kmh=rng.choice([5, 25, 50]), drive_kmh=rng.choice([10, 60]))
        | _some(rng, 0.5, salt_kg=rng.choice([13, 25]), refill_s=rng.choice([5, 60]))
        | _some(rng, 0.2, serves=rng.sample(["main", "local", "alley"], 2), weight_t=12)
        | _some(rng, 0.1, avoids=["alley"], passes=["bollard"], shift_h=0.08)
        for name in ["truck", "tractor"][: rng.choice([1, 2])]
    ]
    objective = {"priorities": rng.choice(["first", "strict", "ignore"])}
    objective |= _some(rng, 0.15, vehicle_s=60, total_time=1, makespan=0, priority_falloff=1)
    keys = {"streets": streets, "vehicles": vehicles, "objective": objective}
    keys |= _some(rng, 0.3, refills=[town.place(rng.choice(junctions))])
    keys |= _some(rng, 0.3, junctions={"crossing_s": 20, "turning_space_s": 30})
    street = [town.ways[rng.choice(due)][1]["name"]]
    keys |= _some(rng, 0.1, turns={"u_turn_at": "dead_ends"}, first=street)
    if not any("tandem" in each for each in streets):
        keys |= _some(rng, 0.15, pins=[{"vehicle": "truck-1", "names": street}])
    return town, keys


def _replanned(rng, network, times):
    """Some side sweeps are made, and the first vehicles are somewhere on the map."""
    arcs = np.flatnonzero(network.legal).tolist()
    made = [arc for arc in arcs if network.sides[arc] and rng.random() < 0.3]
    progress = Progress(
        at_s=60,
        done=[DoneSweep(sweep="side", nodes=network.nodes(arc)) for arc in made],
        positions={
            name: Position(nodes=network.nodes(rng.choice(arcs)), salt_used_kg=rng.choice([0, 10]))
            for name in list(network.area.fleet)[:2]
        },
    )
    return remaining_problem(network, times, Plan.model_construct(routes=[]), progress)[0]


def _value_s(figure, outcome):
    if figure.ranks:
        return max(outcome.finishes_s[rank] for rank in figure.ranks)
    return getattr(outcome, f"{figure.name}_s")


def assert_bounds_hold(problem, found, relaxed):
    goal = problem.goal
    bound = lower_bound(problem, relaxed, problem.rank)
    objective = min(
        goal.makespan * each.makespan_s
        + goal.total * each.total_s
        + goal.vehicle_s * each.vehicles
        + np.dot(goal.finish[:-1], each.finishes_s)
        for each in found
    )
    assert not relaxed.failure
    for proof, each in product(relaxed.proofs, found):
        reached_s = sum(weight * _value_s(figure, each) for figure, weight in proof.weights.items())
        assert proof.least_s <= reached_s + 1e-4
    assert bound.makespan_s <= min(each.makespan_s for each in found)
    assert bound.total_s <= min(each.total_s for each in found)
    assert bound.objective <= objective
    for rank, least_s in bound.priority_done_s.items():
        assert least_s <= min(each.finishes_s[rank] for each in found)


@pytest.mark.parametrize("seed", [*range(58), 518, 543])
def test_no_bound_is_above_the_best_plan(seed):
    problem, found = tiny_problem(seed)
    assert_bounds_hold(problem, found, BoundJob(problem, Deadline(), integer=seed % 5 == 0)())


@pytest.mark.parametrize("seed", range(60, 80))
def test_the_bounds_hold_when_the_solver_is_stopped_early_and_crews_are_merged(seed, monkeypatch):
    monkeypatch.setattr(phased, "_STEPS", 1 + seed % 7 * 3)
    monkeypatch.setattr(phased, "_MOST_ROUNDS", seed % 4)
    monkeypatch.setattr(agenda, "_MOST_COLUMNS", 100 * (1 + seed % 3))
    problem, found = tiny_problem(seed)
    assert_bounds_hold(problem, found, BoundJob(problem, Deadline())())
