"""The annealer's running sums, and each kind of move by itself."""

from dataclasses import replace

import numpy as np
import pytest

from snowcore import Instance
from snowcore.common.deadline import Deadline
from snowcore.problem.build import build_problem
from snowcore.problem.from_instance import instance_problem
from snowcore.problem.tasks import stops
from snowcore.search.anneal.annealer import Annealer, Cooling, Moves
from snowcore.search.cooling import cooling_for
from snowcore.search.draft import draft_of
from snowcore.search.starts import first_draft
from tests.scenarios import local_orders, scenario


def line(places, *, hopper=None, fleet=1, demand=1):
    """Link `i` joins vertices `i` and `i + 1`, and costs 10. The depot is vertex 0."""
    tail = np.arange(max(places) + 1)
    tens, due = np.full(len(tail), 10), np.isin(tail, places)
    instance = Instance("line", tail, tail + 1, tail < 0, due, tens, tens, due * demand, 0, hopper)
    problem = instance_problem(instance)
    return replace(problem, vehicles=problem.vehicles * fleet)


def outward(problem, *tasks, refills=()):
    route = stops(np.array(tasks), problem.tasks["arc"][list(tasks)])
    route["refills"][list(refills)] = True
    return route


def cold(annealer, **shares):
    moves = Moves(**{"cycles": 0, "swaps": 0, "splits": 0} | shares)
    annealer.anneal(Cooling(moves=300, temperature_s=(0.1, 0.1), mixture=moves), Deadline())
    return annealer.cost_s


@pytest.mark.parametrize("seed", range(60))
def test_sums_kept_through_hot_moves_are_those_of_the_routes(seed):
    town, keys = scenario(seed)
    problem = build_problem(town.network(**keys | local_orders(seed, town, keys)))
    if not len(problem.tasks):
        return
    problem = replace(problem, goal=replace(problem.goal, spread_m=0.0))  # hubs would move
    if seed % 3 == 0:
        release_s = np.random.default_rng(seed).uniform(0, 900, len(problem.xy))
        release_s = (release_s * ~problem.tandem)[problem.tasks["segment"]]
        problem = problem.with_tasks(release_s=release_s, due_s=release_s + 600)
    draft = first_draft(problem, "balanced", Deadline(), seed).draft
    annealer = Annealer(draft.problem, draft.routes, seed)
    cooling = cooling_for(problem, 1500, -0.5, 1)
    annealer.anneal(replace(cooling, mixture=Moves(swaps=0.3, splits=0.05)), Deadline())
    tasks = np.concatenate(annealer.routes())["task"]
    assert len(set(tasks)) == len(tasks)
    assert annealer.cost_s == pytest.approx(Annealer(draft.problem, annealer.routes()).cost_s)
    assert annealer.cost_s <= Annealer(draft.problem, draft.routes).cost_s


def test_refills_are_placed_where_they_cost_least():
    problem = line([0, 8, 9], hopper=2)
    draft = draft_of(problem, [outward(problem, 0, 1, 2)])
    assert draft.routes[0]["refills"].tolist() == [False, True, False]  # and not when it is empty
    assert draft.cost_s == draft.timetable.times_s[0] == 20 + 200


def test_a_move_places_refills_anew():
    problem = line([0, 8, 9], hopper=2)
    annealer = Annealer(problem, [outward(problem, 0, 1, 2, refills=[2])])
    assert annealer.cost_s == 180 + 200
    assert cold(annealer, splits=1) == 20 + 200


def test_an_insertion_pays_for_the_way_to_its_refill():
    problem = line([0, 8, 9], hopper=2)
    annealer = Annealer(problem, [outward(problem, 0, 1, refills=[1])]).fill()
    assert annealer.cost_s == 20 + 200


def test_two_trips_exchange_their_tails():
    problem = line([1, 2, 8, 9], hopper=2)
    annealer = Annealer(
        replace(problem, vehicles=problem.vehicles * 2),
        [outward(problem, 0, 3), outward(problem, 2, 1)],
    )
    assert annealer.cost_s == 200 + 200
    assert cold(annealer, swaps=1) < 400


def test_a_cycle_moves_to_the_tour_that_passes_it():
    problem = line([3, 4, 5], fleet=2)
    annealer = Annealer(problem, [outward(problem, 0, 1), outward(problem, 2)])
    assert annealer.cost_s == 100 + 120
    assert cold(annealer, cycles=1) == 120
