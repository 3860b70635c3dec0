"""Branch-and-dive: its branching, its two variations, and its stops."""

from itertools import pairwise

import numpy as np
import pytest

from snowcore import Search, make_plan
from snowcore.route import branch
from snowcore.route.precedence import failures
from tests.route.tours import round_of

SEEDS = range(8)
ROUNDING_S = 0.05


def test_branching_shortens_tours_whose_precedences_still_fail():
    unbranched_s = [round_of(seed).routed(most_branchings=0)[0].time_s for seed in SEEDS]
    tours = [round_of(seed).routed()[0] for seed in SEEDS]
    gains = [before_s / tour.time_s - 1 for before_s, tour in zip(unbranched_s, tours, strict=True)]
    assert min(gains) >= 0
    assert max(gains) > 0.02
    assert all(tour.least_s <= tour.time_s + ROUNDING_S for tour in tours)


def test_a_branch_gives_each_failed_street_a_pass_to_spare_for_its_middle_sweep(monkeypatch):
    town, walks, ordered_walk = round_of(1), [], branch._ordered_walk
    monkeypatch.setattr(
        branch, "_ordered_walk", lambda *given: walks.append(ordered_walk(*given)) or walks[-1]
    )
    town.routed(moves_a_pass=0, most_branchings=1)
    before, after = (town.roads.turns.arc[walk] for walk in walks)
    failed = before[failures(town.roads, town.work, walks[0])]
    assert len(failed) > 0
    assert (np.bincount(after)[failed] > town.work.sides[failed]).all()


def test_the_bound_stays_the_root_s_however_much_is_fixed():
    tour, tried_s = round_of(1).routed(moves_a_pass=0)
    assert len(tried_s) > 3
    assert tour.least_s == pytest.approx(round_of(1).root().program.value)


def test_branching_ends_at_its_limit():
    assert len(round_of(1).routed(moves_a_pass=0, most_branchings=2)[1]) == 3


def test_the_first_variation_proves_a_stronger_bound():
    """With few cuts, so that the relaxation leaves something to prove."""
    pairs = [
        [round_of(seed, size=4).routed(integer_bound=on, root_rounds=0)[0] for on in (False, True)]
        for seed in SEEDS
    ]
    assert all(
        plain.least_s <= whole.least_s <= plain.time_s + ROUNDING_S for plain, whole in pairs
    )
    assert any(whole.least_s > plain.least_s + 1 for plain, whole in pairs)


def test_the_second_variation_stops_at_the_first_tour_that_is_no_better():
    """Without reordering, many precedences fail, and the tours go up and down."""
    spared = 0
    for town in map(round_of, SEEDS):
        every_s = [town.completed(town.known)[0], *town.routed(moves_a_pass=0)[1]]
        worse = [n for n, (a, b) in enumerate(pairwise(every_s), start=1) if b >= a]
        tried_s = town.routed(moves_a_pass=0, stop_when_worse=True)[1]
        assert tried_s == every_s[1 : min(worse, default=len(every_s)) + 1]
        spared += len(every_s) - 1 - len(tried_s)
    assert spared > 0


def test_branching_stops_once_the_gap_is_small():
    spared = 0
    for town in map(round_of, SEEDS):
        whole, every_s = town.routed(moves_a_pass=0, gap=0)
        gap = 1 - whole.least_s / whole.time_s + 1e-4
        tour, tried_s = town.routed(moves_a_pass=0, gap=gap)
        assert 1 - tour.least_s / tour.time_s <= gap
        assert tried_s == every_s[: len(tried_s)]
        assert tried_s[-1:] in ([], [tour.time_s]), "nothing is tried after the gap closes"
        spared += bool(tried_s) and len(tried_s) < len(every_s)
    assert spared > 0


def test_a_known_tour_within_the_gap_is_not_dived_on():
    best = round_of(1).routed()[0]
    assert round_of(1).ground.driven_s(best.sweeps) == pytest.approx(best.time_s, abs=0.1)
    assert round_of(1).routed(best.sweeps, gap=0.05)[1] == []


@pytest.mark.parametrize("variation", ["integer_bound", "stop_when_worse"])
@pytest.mark.parametrize("on", [False, True])
def test_a_search_hands_its_variations_to_the_branching(variation, on, monkeypatch):
    heard, best_flow = [], branch._best_flow

    def listening(relaxation, rules, *others):
        heard.append(rules)
        return best_flow(relaxation, rules, *others)

    monkeypatch.setattr(branch, "_best_flow", listening)
    make_plan(round_of(1, size=4).network, Search(iterations=0, **{variation: on}))
    assert {getattr(rules, variation) for rules in heard} == {on}
    assert all(rules.most_branchings > 0 for rules in heard)
