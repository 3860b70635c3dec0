"""Holmberg's heuristics, their post-processing, and Euler tours."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from snowcore.postman import METHODS, postman_tour
from snowcore.postman.construct import ce0, ce1, ce2, ece, suited
from snowcore.postman.euler import euler_tour
from snowcore.postman.graph import PostmanGraph
from snowcore.postman.improve import Shortcuts, without_repeats
from snowcore.problem.instances import cost_of
from snowcore.schemas.errors import InputError
from tests.oracles import least_cost, random_instance


def graph(required, other):
    tail, head, cost = np.array([*required, *other]).T
    return PostmanGraph(tail, head, cost, np.arange(len(cost)) < len(required))


@pytest.mark.parametrize("seed", range(30))
def test_every_tour_is_legal_and_between_the_optimum_and_frederickson_s_guarantee(seed):
    """Every third has a depot to visit. `best` is the best of the four."""
    instance = random_instance(seed, required=5, vertices=12, capacity=None if seed % 3 else 99)
    least = least_cost(instance)
    tours = {name: postman_tour(instance, name) for name in METHODS if name != "chinese"}
    for tour in tours.values():
        assert tour.lower_bound <= least <= tour.cost == cost_of(instance, tour.routes)
    assert tours["best"].cost == min(tour.cost for tour in tours.values())
    assert tours["ce1"].cost <= 1.5 * least


def test_auto_is_never_worse_than_ce0_and_at_times_better():
    instances = [random_instance(seed, required=25, vertices=60) for seed in range(15)]
    gains = [postman_tour(each, "ce0").cost - postman_tour(each, "auto").cost for each in instances]
    assert min(gains) == 0 < max(gains)


@pytest.mark.parametrize("seed", range(10))
def test_the_chinese_postman_is_exact(seed):
    instance = random_instance(seed, required=8, vertices=4)
    tour = postman_tour(instance, "chinese")
    assert tour.cost == tour.lower_bound == least_cost(instance)


def test_ce0_connects_through_a_spanning_tree_and_ce1_by_shortest_paths():
    """Two loops, 5 apart directly and 6 by way of vertex 2."""
    loops = graph([(0, 0, 1), (1, 1, 1)], [(0, 1, 5), (0, 2, 3), (2, 1, 3)])
    assert ce0(loops).tolist() == [0, 0, 1, 1, 1]
    assert ce1(loops).tolist() == [0, 0, 2, 0, 0]


def test_ce2_connects_at_odd_vertices():
    """Two bent streets, whose middles are 3 apart and whose ends are 4 apart."""
    bends = graph([(0, 1, 9), (1, 2, 9), (3, 4, 9), (4, 5, 9)], [(1, 4, 3), (0, 3, 4), (2, 5, 4)])
    assert (bends.cost @ ce1(bends), bends.cost @ ce2(bends)) == (14, 8)


def test_ece_connects_while_it_makes_degrees_even():
    """Two long streets side by side, with a short link between their middles."""
    bends = graph([(0, 1, 9), (1, 2, 9), (3, 4, 9), (4, 5, 9)], [(1, 4, 1), (0, 3, 4), (2, 5, 4)])
    assert ece(bends).tolist() == [0, 0, 0, 0, 0, 1, 1]


def test_the_traits_of_an_instance_pick_its_heuristic():
    ring = [(v, (v + 1) % 12, 5) for v in range(12)]
    assert suited(graph([ring[0], ring[2]], [ring[1], *ring[3:]])) == "ece"
    assert suited(graph([*ring[:5], *ring[6:11]], [ring[5], ring[11]])) == "ce2"
    assert suited(graph([(0, 0, 1), (6, 6, 1)], ring)) == "ce1"


def test_h1_drops_pairs_of_passes_but_keeps_the_tour_in_one_piece():
    line = graph([(0, 1, 1), (2, 3, 1)], [(1, 2, 1), (3, 4, 1), (0, 3, 5)])
    assert without_repeats(line, np.array([3, 1, 4, 2, 2])).tolist() == [1, 1, 2, 0, 0]


def test_h2_replaces_a_detour_by_the_shortest_path():
    square = graph([(0, 1, 9)], [(1, 2, 2), (2, 0, 2), (1, 3, 1), (3, 0, 1)])
    rng = np.random.default_rng(0)
    _, extra = Shortcuts(square).along_a_tour(np.array([0, 1, 1, 0, 0]), rng)
    assert extra.tolist() == [0, 0, 0, 1, 1]


@pytest.mark.parametrize("seed", range(30))
def test_an_euler_tour_turns_round_only_at_dead_ends(seed):
    """Every street of a random connected graph is driven twice."""
    rng = np.random.default_rng(seed)
    streets = {(int(rng.integers(v)), v) for v in [*range(1, 12), *rng.integers(1, 12, 4).tolist()]}
    ends = np.array(2 * sorted(streets))
    walk = euler_tour(*ends.T, rng)
    assert sorted(walk >> 1) == list(range(len(ends)))
    moves = [(ends.flat[link], ends.flat[link ^ 1]) for link in walk]
    turns = list(pairwise([*moves, moves[0]]))
    assert all(b == c for (_, b), (c, _) in turns)
    dead_ends = np.flatnonzero(np.bincount(ends.ravel()) == 2).tolist()
    assert sorted(b for (a, b), (_, d) in turns if a == d) == dead_ends


def test_what_a_method_cannot_solve_is_refused():
    apart = random_instance(1, required=3, vertices=30)
    for instance, method, cause in [
        (apart, "ce3", "unknown method 'ce3'"),
        (apart, "chinese", "needs connected required links"),
        (replace(apart, directed=apart.required), "best", "has arcs"),
        (random_instance(0, capacity=5), "best", "needs several trips"),
    ]:
        with pytest.raises(InputError, match=cause):
            postman_tour(instance, method)
