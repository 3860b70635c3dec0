"""The matching step."""

from itertools import product

import numpy as np
import pytest

from snowcore.postman import join
from snowcore.postman.join import cheapest_join


@pytest.fixture(autouse=True, params=["as installed", "without PyMatching"])
def matcher(request, monkeypatch):
    if request.param == "without PyMatching":
        monkeypatch.setattr(join, "_HAS_PYMATCHING", False)


def parities(tail, head, chosen, vertices):
    return np.bincount(np.r_[tail[chosen], head[chosen]], minlength=vertices) % 2 == 1


@pytest.mark.parametrize("most_cost", [3, 1000, 2**24])
def test_the_join_is_the_cheapest_of_all_subsets(most_cost):
    """Also with loops, parallel links, free links and vertices that no link reaches."""
    rng = np.random.default_rng(most_cost)
    subsets = np.array(list(product([False, True], repeat=9)))
    for _ in range(25):
        tail, head = rng.integers(0, 6, (2, 9))
        cost = rng.integers(0, most_cost, 9)
        odd = parities(tail, head, rng.random(9) < 0.5, 7)
        joins = [s for s in subsets if (parities(tail, head, s, 7) == odd).all()]
        chosen = cheapest_join(tail, head, cost, odd)
        assert (parities(tail, head, chosen, 7) == odd).all()
        assert cost[chosen].sum() == min(cost[each].sum() for each in joins)


def test_huge_costs_are_scaled_rather_than_dropped():
    """The way round a triangle beats its dear third side."""
    tail, head, cost = np.array([[0, 1, 0], [1, 2, 2], [10**9, 10**9, 3 * 10**9]])
    assert cheapest_join(tail, head, cost, np.array([True, False, True])).tolist() == [1, 1, 0]


def test_costs_below_one_are_told_apart():
    tail, head, cost = np.array([0, 1, 0]), np.array([1, 2, 2]), np.array([0.1, 0.1, 0.3])
    assert cheapest_join(tail, head, cost, np.array([True, False, True])).tolist() == [1, 1, 0]
