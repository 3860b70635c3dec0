"""Release and due times, and a second pass, are rows and columns that the one search obeys."""

from dataclasses import replace
from itertools import permutations, product

import numpy as np
import pytest

from snowcore.common.deadline import Deadline
from snowcore.problem.build import build_problem
from snowcore.problem.problem import Goal
from snowcore.problem.tasks import numbered, with_columns
from snowcore.search.anneal.annealer import Annealer
from snowcore.search.draft import draft_of
from snowcore.search.options import Search, run_on_threads
from snowcore.search.search import run_search
from tests.search.test_annealer import line, outward
from tests.towns import grid


def searched(problem, iterations=2000):
    return run_search(problem, Search(iterations=iterations), Deadline(), run_on_threads).draft


def test_a_vehicle_waits_for_a_release():
    problem = line([0, 1]).with_tasks(release_s=[0, 100])
    draft = draft_of(problem, [outward(problem, 0, 1)])
    assert draft.timetable.sweeps["wait_s"].tolist() == [0, 90]
    assert draft.timetable.times_s[0] == Annealer(problem, draft.routes).cost_s == 130


def test_one_delay_is_fined_once():
    problem = line([2, 3]).with_tasks(due_s=[25, 35])
    assert Annealer(problem, [outward(problem, 0, 1)]).cost_s == 80 + 5 * Goal.late


@pytest.mark.parametrize("seed", range(6))
def test_the_search_finds_the_best_order_within_windows(seed):
    rng = np.random.default_rng(seed)
    release_s = 10 * rng.integers(0, 20, 4)
    problem = line([1, 3, 4, 7]).with_tasks(release_s=release_s, due_s=release_s + 90)

    def cost_s(order, ways):
        clock_s, late_s, here = 0, 0, 0
        for task, way in zip(problem.tasks[list(order)], ways, strict=True):
            clock_s += 10 * abs(task["segment"] + way - here)
            clock_s, here = max(clock_s, task["release_s"]) + 10, task["segment"] + 1 - way
            late_s, clock_s = late_s + max(clock_s - task["due_s"], 0), min(clock_s, task["due_s"])
        return clock_s + late_s + 10 * here + Goal.late * late_s

    best_s = min(
        cost_s(*each) for each in product(permutations(range(4)), product((0, 1), repeat=4))
    )
    assert Annealer(problem, searched(problem).routes).cost_s == best_s


def test_a_second_pass_is_further_rows():
    town = grid(3, 3, seed=1)
    once = build_problem(town.network(vehicles=[{"name": "t", "count": 2, "depot": town.place(1)}]))
    again = with_columns(once.tasks[once.tasks["segment"] < 3], release_s=3000)
    problem = replace(once, tasks=numbered(np.concatenate([once.tasks, again])))
    sweeps = searched(problem).timetable.sweeps
    assert sorted(sweeps["row"]) == list(range(len(once.tasks) + 6))
    began_s = sweeps["end_s"] - sweeps["pass_s"]
    assert (began_s >= problem.tasks["release_s"][sweeps["row"]] - 1e-6).all()
    assert sweeps["end_s"].max() < 3000 + searched(once).timetable.times_s.max()
