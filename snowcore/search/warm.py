"""Load or compile every kernel before a search's clock starts."""

import math
import time
from dataclasses import replace
from functools import cache

import numpy as np

from snowcore.bounds.fleet import BoundJob
from snowcore.common.deadline import Deadline
from snowcore.problem.from_instance import instance_problem
from snowcore.problem.instances import Instance
from snowcore.problem.problem import Problem
from snowcore.route.branch import Branching
from snowcore.route.cuts import link_graph, spaced_out
from snowcore.search.jobs import RouteJob
from snowcore.search.options import Search
from snowcore.search.search import run_search

LOADING_S = 4  # loading the kernels from the cache takes less, and compiling them more


def warm_up() -> bool:
    """Make the kernels ready, and tell whether that took compiling."""
    began = time.time()
    _plan_a_square()
    return time.time() - began > LOADING_S


def square() -> Problem:
    """The smallest problem that calls on every kernel."""
    tail, head = np.array([[0, 1, 2, 3, 0, 1], [1, 2, 3, 0, 2, 3]])
    ones, one_way = np.ones(len(tail), np.int64), tail == 3
    return instance_problem(Instance("a square", tail, head, one_way, ones > 0, ones, ones, ones))


@cache
def _plan_a_square() -> None:
    problem, search = square(), Search(iterations=1)
    tail, head = problem.roads.tail[::2].copy(), problem.roads.head[::2].copy()
    found = run_search(problem, search, Deadline(), lambda jobs: [job() for job in jobs])
    never_close = Branching(gap=-math.inf, most_branchings=1)
    RouteJob(problem, found.draft.routes[0], Deadline(), rules=never_close)()
    BoundJob(replace(problem, vehicles=2 * problem.vehicles), Deadline())()
    spaced_out(
        link_graph(tail, head, problem.roads.vertices), tail, 1
    )  # a dive this small has nothing to round
