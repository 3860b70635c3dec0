"""Each stage between the relaxation and the tour, on a case that goes wrong without it."""

import numpy as np
import pytest

from snowcore import Search, postman_tour, solve
from snowcore.common.deadline import Deadline
from snowcore.postman.graph import PostmanGraph
from snowcore.problem.from_instance import instance_problem
from snowcore.route import branch, dive, plain
from snowcore.route.euler import Flow, euler_walk
from snowcore.route.plain import plain_tour
from snowcore.route.program import Program
from snowcore.route.relaxation import Relaxation
from tests.oracles import random_instance
from tests.route.tours import Round, round_of
from tests.towns import Town, grid, rule, way

FREE_TURNS = {"right": 0, "left": 0, "u_turn": 0}
BLOCK_S = 12  # to drive 100 m


def ladder(**keys):
    """Two blocks side by side: nodes 1 to 3 below, and 4 to 6 above. The depot is at 1."""
    nodes = {n + 1: (100 * (n % 3), 100 * (n // 3)) for n in range(6)}
    pairs = [(1, 2), (2, 3), (4, 5), (5, 6), (1, 4), (2, 5), (3, 6)]
    ways = [way(*pair, name=str(pair)) for pair in pairs]
    return Round(Town(nodes, ways), **keys)


def test_odd_cuts_charge_for_the_rung_between_two_odd_junctions():
    """Half a pass each way along every street would balance without it."""
    town = ladder(streets=[rule(sweeps=1)], turns=FREE_TURNS)
    assert town.root().program.value == pytest.approx(8 * BLOCK_S, abs=0.1)


def test_connectivity_cuts_charge_for_the_drive_to_a_ring_of_streets():
    """A lap of the ring and a turn beside the depot would balance without them."""
    nodes = {1: (0, 0), 2: (100, 0), 3: (200, 0), 4: (300, 0), 5: (300, 100), 6: (200, 100)}
    approach = [way(1, 2, highway="primary"), way(2, 3, highway="primary", name="Far")]
    spur = way(2, 7, highway="primary")
    town = Town({**nodes, 7: (100, 100)}, [*approach, spur, way(3, 4, 5, 6, 3)])
    town = Round(town, streets=[rule(highway="residential", sweeps=1)], turns=FREE_TURNS)
    assert town.root().program.value == pytest.approx(8 * BLOCK_S, abs=0.1)


def test_subtour_cuts_charge_for_turning_between_the_two_sides_of_a_block():
    """A lap each way meets the other at every junction, but shares no turn with it."""
    streets, turns = [rule(highway="residential", sweeps=2)], FREE_TURNS | {"u_turn": 5}
    nodes = {1: (0, 0), 2: (100, 0), 3: (100, 100), 4: (0, 100), 5: (300, 300)}
    town = Town(nodes, [way(3, 2, 1), way(1, 4, 3, name="Back"), way(3, 5, highway="primary")])
    value_s = Round(town, streets=streets, turns=turns).root().program.value
    assert value_s == pytest.approx(8 * BLOCK_S + 5, abs=0.1)


def test_a_cycle_that_only_touches_the_tour_is_spliced_in():
    town = ladder(streets=[rule(sweeps=1)])
    tour, cycle = (
        np.array(town.network.arcs_along(nodes)) for nodes in ([1, 2, 5, 4, 1], [2, 3, 6, 5, 2, 3])
    )
    turns = np.concatenate([town.roads.turns_along(each) for each in (tour, cycle)])
    flow = Flow(np.bincount(turns, minlength=len(town.ground.turn_s)), tour[0], tour[-1])
    walk = euler_walk(town.roads, town.ground.turn_s, flow, np.random.default_rng(0))
    assert sorted(walk) == sorted([*tour, *cycle[:-1]])
    assert (town.roads.head[walk[:-1]] == town.roads.tail[walk[1:]]).all()


def test_reordering_mends_failed_precedences_far_more_cheaply_than_retasking():
    for town in map(round_of, (1, 2)):
        reordered, retasked = (town.routed(most_branchings=0, moves_a_pass=n) for n in (300, 0))
        assert reordered[1][0] < 1.05 * reordered[0].least_s < retasked[1][0]


def test_merged_dives_beat_each_of_them(monkeypatch):
    costs_s = []

    def recorded(relaxation, *others):
        flow = dive.dive(relaxation, *others)
        costs_s.append(relaxation.program.cost @ flow)
        return flow

    monkeypatch.setattr(branch, "dive", recorded)
    gains_s, rules = [], branch.Branching(most_dives=4, reach=2, gap=0)
    for seed in range(3):
        costs_s.clear()
        root, rng = round_of(seed, size=12).root(), np.random.default_rng(0)
        flow = branch._best_flow(root, rules, 0, Deadline(), rng)
        gains_s.append(min(costs_s) - root.program.cost @ flow)
    assert max(gains_s) > 1


def test_the_plain_dive_proves_optima_that_the_postman_s_heuristics_miss():
    instances = [random_instance(seed, required=40, vertices=120) for seed in range(6)]
    missed = 0
    for instance in instances:
        arcs, _ = plain_tour(instance_problem(instance), 1, Deadline(), seed=0)
        assert sorted(arcs >> 1) == np.flatnonzero(instance.required).tolist()
        found = solve(instance, Search(iterations=0))
        missed += found.lower_bound == found.cost < postman_tour(instance, "best").cost
    assert missed > 0


def test_plain_tours_merge_into_the_shorter_way_across_each_gap():
    """Required loops at 0, 1 and 2. Each gap has a link of 1 and one of 5."""
    tail, head, cost = np.array([[0, 1, 2, 0, 0, 3, 3, 1], [0, 1, 2, 1, 1, 2, 2, 3], [0] * 8])
    cost[3:] = 1, 5, 1, 5, 1
    diver = plain._Diver(PostmanGraph(tail, head, cost, tail == head), np.random.default_rng(0))
    one, other = np.array([[0, 0, 0, 2, 0, 0, 2, 2], [0, 0, 0, 0, 2, 2, 0, 2]])
    assert diver._merged(one, other).tolist() == [0, 0, 0, 2, 0, 2, 0, 2]


def test_a_dive_that_is_past_half_its_time_needs_fewer_solves(monkeypatch):
    class Late(Deadline):
        def share(self, fraction):
            return Deadline(0)

    solves, solve_once = [], Program.solve
    roots = [round_of(0, size=12).root() for _ in range(2)]
    monkeypatch.setattr(
        Program, "solve", lambda *given: solves.append(given[1]) or solve_once(*given)
    )
    for root, deadline in zip(roots, (Deadline(), Late()), strict=True):
        assert dive.dive(root, deadline, np.random.default_rng(0), 0.1, 12) is not None
    assert sum(isinstance(each, Late) for each in solves) < len(solves) / 3


def test_a_margin_lets_the_tour_leave_the_streets_of_the_known_one():
    """The known tour takes scattered streets in the order of their numbers."""
    streets = grid(12, 12, seed=1)
    for _, tags in streets.ways[3::45]:
        tags["highway"] = "tertiary"
    town = Round(streets, streets=[rule(highway="tertiary", sweeps=1)])
    ground, values_s = town.ground, []
    for margin in (0, 1):
        near = branch.tour_ground(
            ground.travel, 0, ground.start, ground.end, town.work, np.sort(town.known), margin
        )
        relaxation = Relaxation(near, town.work)
        assert relaxation.tighten(Deadline(), 200)
        values_s.append(relaxation.program.value)
    assert values_s[1] < values_s[0] - 1
