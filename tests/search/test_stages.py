"""Each stage of a fleet's search by itself, on a case that needs it."""

import pickle
from dataclasses import replace
from itertools import pairwise

import numba
import numpy as np
import pytest

from snowcore import Search, make_plan
from snowcore.bounds.fleet import BoundJob
from snowcore.common.deadline import Deadline
from snowcore.common.references import by_reference
from snowcore.problem.build import build_problem
from snowcore.search import search
from snowcore.search.anneal.annealer import Annealer
from snowcore.search.anneal.directions import choose_directions
from snowcore.search.anneal.journal import save_node
from snowcore.search.budget import Budget
from snowcore.search.districts import districts
from snowcore.search.draft import draft_of
from snowcore.search.jobs import AnnealJob
from snowcore.search.levelling import inflows_s
from snowcore.search.options import run_on_threads
from snowcore.search.stages import Stages
from snowcore.search.starts import first_draft, resumed_draft
from tests.planner.plans import planned, trucks
from tests.search.test_annealer import line, outward
from tests.towns import grid, rule

RANKED = [rule("main", "primary", priority=1), rule(priority=2)]


def stages_of(problem):
    budget = Budget(problem, Search(iterations=1000), Deadline())
    return Stages(budget, run_on_threads, np.random.default_rng(0))


def city(fleet, size=10, **keys):
    town = grid(size, size, seed=1, one_way=0.1, dead_ends=size)
    return town.network(vehicles=trucks(town, fleet), **keys)


def test_a_vehicle_clears_the_street_that_it_passes_anyway():
    problem = line([3, 5], fleet=2)
    draft = draft_of(problem, [outward(problem, 0), outward(problem, 1)])
    stages = stages_of(problem)
    assert draft.cost_s == 80 + 120
    assert min(stages.shake(draft, Deadline()).cost_s for _ in range(4)) == 120


def test_a_teams_route_is_planned_anew():
    town = grid(4, 4)
    network = town.network(streets=[rule(sweeps=4, tandem=True)], vehicles=trucks(town, 2))
    problem = build_problem(network)
    hasty = resumed_draft(problem, [np.zeros(0, np.int64)] * 2, Deadline(0), 0)
    assert stages_of(problem).shake(hasty, Deadline()).cost_s < 0.99 * hasty.cost_s


def test_a_row_of_sweeps_is_turned_round_at_once():
    @numba.njit(_nrt=False)
    def turn(arrays):
        space = by_reference(arrays)
        save_node(space, 1)
        choose_directions(space)

    problem = line([0, 1, 2, 3])
    route = outward(problem, 0, 1, 2, 3)
    route["state"][:3] ^= 1
    annealer = Annealer(problem, [route])
    assert annealer.finishes_s[0, -1] == 80 + 3 * 20
    turn(annealer._space)
    assert annealer.finishes_s[0, -1] == 80


def test_districts_share_out_every_vehicle_and_task():
    problem = build_problem(city(6))
    draft = first_draft(problem, "balanced", Deadline(), 0).draft
    parts = districts(draft, 2, 0.1, np.random.default_rng(0))
    assert sorted(np.concatenate([part.crew for part in parts])) == list(range(6))
    tasks = np.concatenate([part.problem.tasks["id"] for part in parts])
    assert sorted(tasks) == problem.tasks["id"].tolist()
    latest = draft.timetable.times_s.argmax()
    weights = {latest in part.crew: part.problem.goal.makespan for part in parts}
    assert weights == pytest.approx({True: 1, False: 0.5}, abs=0.01)
    assert all((part.offsets_s != draft.offsets_s[part.crew]).any() for part in parts)


def test_work_flows_from_the_longest_route_through_the_beats_between():
    """Four beats in a row take 60, 100, 140 and 180 s, so 80 s must cross the middle."""
    problem = line(list(range(9)), fleet=4)
    beats = [(0, 1, 2), (3, 4), (5, 6), (7, 8)]
    routes = [outward(problem, *beat) for beat in beats]
    for route in routes[1:]:
        route["state"][0] ^= 1  # so that it ends where the beat before it does
    draft = draft_of(problem, routes)
    timetable = replace(draft.timetable, times_s=np.array([60.0, 100, 140, 180]))
    flows_s = inflows_s(replace(draft, timetable=timetable), np.array([0, 0, 1, 1]))
    assert flows_s == pytest.approx([0, 80, -80, 0], rel=0.05)


def test_shaping_is_one_cooling_that_only_begins_in_the_order_of_priorities():
    jobs = []

    def runner(batch):
        jobs.extend(batch)
        return run_on_threads(batch)

    make_plan(city(3, 4, streets=RANKED), Search(iterations=3000), runner=runner)
    assert [job.problem.goal.strict for job in jobs if isinstance(job, BoundJob)] == [False]
    steps = [job for job in jobs if isinstance(job, AnnealJob) and job.cooling.goes_on][::2]
    assert [job.problem.goal.strict for job in steps[:3]] == [True, False, False]
    for earlier, later in pairwise(step.cooling.temperature_s for step in steps):
        assert earlier[0] > earlier[1] == pytest.approx(later[0])


def test_beginning_in_order_clears_the_first_priority_sooner(monkeypatch):
    town = grid(10, 10, seed=1)
    for _, tags in town.ways:
        if tags["name"].split()[1] in "2 6":
            tags["highway"] = "primary"
        elif tags["name"] == "Row 4":
            tags["highway"] = "tertiary"
    streets = [RANKED[0], rule("second", "tertiary", priority=2), rule(priority=3)]
    network = town.network(vehicles=trucks(town, 6), streets=streets)

    def first_clear_s():
        plans = [planned(network, iterations=2000, seed=seed) for seed in range(3)]
        return sum(plan.summary.priority_done_s[1] for plan in plans)

    in_order_s = first_clear_s()
    monkeypatch.setattr(search, "_in_order", lambda problem: problem)
    assert in_order_s < 0.97 * first_clear_s()


def test_a_workers_jobs_share_the_legs_of_one_search_only():
    one, other = line([3]).travel, line([5]).travel
    first, second = (pickle.loads(pickle.dumps(one)) for _ in range(2))
    assert first is second is not one
    assert pickle.loads(pickle.dumps(other)).roads.vertices == other.roads.vertices
    assert pickle.loads(pickle.dumps(one)) is not first
