"""Perrier's two constructions, their integer programs, and where those give way."""

import numpy as np
import pytest

from snowcore.common.deadline import Deadline
from snowcore.problem.build import build_problem
from snowcore.search.starts import first_draft, perrier
from snowcore.search.starts.perrier import Construction
from snowcore.search.starts.perrier_clusters import assigned, dispersed_seeds
from snowcore.search.starts.perrier_lanes import Standing, lanes_of
from snowcore.search.starts.shares import allowed_streets
from snowcore.timetable.summary import objective
from tests.oracles import best_tour, tiny_network
from tests.planner.plans import planned, trucks
from tests.towns import Town, comb, crossroads, rule, way

PLAIN = {"streets": [rule(sweeps=1)], "turns": {"right": 0, "left": 0, "u_turn": 0}}
RANKED = [
    rule("main", "primary", sweeps=1),
    rule(sweeps=1, priority=2),
    rule("yard", "tertiary", sweeps=0),
]


def with_yard(nodes, ways):
    """A depot needs a junction, so node 1 gets a side road that is not ploughed."""
    return Town(nodes | {9: (0, 50)}, [*ways, way(1, 9, highway="tertiary")])


def lanes_in(network):
    problem = build_problem(network)
    return lanes_of(problem, allowed_streets(problem, np.ones(len(problem.vehicles), np.bool_)))


def built(network, method, busy_s=(0, 0)):
    """By vehicle: the names of the streets ploughed, in order. No program may give way."""
    lanes, rng = lanes_in(network), np.random.default_rng(0)
    construction = Construction(lanes, np.array(busy_s, np.float64), Deadline(), rng)
    method(construction)
    assert construction.notes == []
    arc = lanes.problem.roads.turns.arc
    return [[network.name[a >> 1] for a in arc[route]] for route in construction.routes]


def line_of(blocks, vehicles):
    """A road east from the depot, with a driveway after each block, which is not ploughed."""
    town = comb(*["Driveway"] * (blocks - 1))
    for _, tags in town.ways[1:]:
        tags["highway"] = "primary"
    keys = PLAIN | {"streets": [rule(highway="residential", sweeps=1)]}
    lanes = lanes_in(town.network(vehicles=vehicles(town), **keys))
    fleet = [Standing(n, v.start, 0.0) for n, v in enumerate(lanes.problem.vehicles)]
    east_m = lanes.problem.xy[lanes.arc >> 1, 0]
    return lanes, fleet, np.argsort(east_m)


@pytest.mark.parametrize(("busy_s", "counts"), [((0, 0), [2, 2]), ((70, 0), [1, 3])])
def test_parallel_routes_finish_a_class_together(busy_s, counts):
    """Each of the four arms takes 36 s."""
    town = crossroads()
    routes = built(town.network(vehicles=trucks(town, 2), **PLAIN), Construction.parallel, busy_s)
    assert list(map(len, routes)) == counts


@pytest.mark.parametrize(
    ("priorities", "expected"),
    [("first", ["Lane", "Main", "Close"]), ("strict", ["Main", "Lane", "Close"])],
)
def test_parallel_clears_a_lesser_street_on_the_way_unless_that_is_barred(priorities, expected):
    nodes = {1: (0, 0), 2: (100, 0), 3: (200, 0), 4: (-100, 0)}
    ways = [way(1, 2, name="Lane"), way(2, 3, name="Main", highway="primary")]
    town = with_yard(nodes, [*ways, way(1, 4, name="Close")])
    keys = {"streets": RANKED, "objective": {"priorities": priorities}}
    assert built(town.network(vehicles=trucks(town), **keys), Construction.parallel, [0]) == [
        expected
    ]


def test_parallel_goes_on_from_where_each_vehicle_ended_the_class_before():
    nodes = {1: (0, 0), 2: (300, 0), 3: (400, 0), 4: (-300, 0), 5: (-400, 0)}
    ways = [way(1, 2, name="East", highway="primary"), way(2, 3, name="East End")]
    ways += [way(1, 4, name="West", highway="primary"), way(4, 5, name="West End")]
    town = with_yard(nodes, ways)
    routes = built(town.network(vehicles=trucks(town, 2), streets=RANKED), Construction.parallel)
    assert sorted(routes) == [["East", "East End"], ["West", "West End"]]


def test_seeds_lie_far_from_the_depot_and_from_each_other():
    lanes, fleet, eastwards = line_of(9, lambda town: trucks(town, 2))
    seeds = dispersed_seeds(lanes, lanes.arc >= 0, fleet)
    streets = (lanes.arc[eastwards] >> 1).tolist()
    places = [streets.index(lanes.problem.roads.turns.arc[seed.state] >> 1) for seed in seeds]
    assert places[0] == 8
    assert 3 <= places[1] <= 5


@pytest.mark.parametrize(("plough_kmh", "far_blocks"), [(10, 6), (20, 8)])
def test_clusters_are_compact_and_as_large_as_each_speed_calls_for(plough_kmh, far_blocks):
    def vehicles(town):
        return trucks(town, plough_kmh=plough_kmh) + trucks(town, name="old", plough_kmh=10)

    lanes, fleet, eastwards = line_of(12, vehicles)
    seeds = [*dispersed_seeds(lanes, lanes.arc >= 0, fleet[:1]), fleet[1].site]
    owner = assigned(lanes, lanes.arc >= 0, fleet, seeds, Deadline())
    assert owner[eastwards].tolist() == [1] * (12 - far_blocks) + [0] * far_blocks


@pytest.mark.parametrize("priorities", ["ignore", "first"])
def test_cluster_first_routes_a_cluster_better_than_insertion(priorities, monkeypatch):
    """Mostly as well as brute force: a loop that must be spliced in may cost a turn more."""
    gaps = {0: [], perrier.MOST_ROUTE_TURNS: []}
    for seed in range(8):
        network = tiny_network(
            seed, main=1, local={"priority": 2}, objective={"priorities": priorities}
        )
        problem = build_problem(network)
        least = best_tour(network, int(network.node_id[problem.vehicles[0].start.vertex]))
        for most_turns, found in gaps.items():
            monkeypatch.setattr(perrier, "MOST_ROUTE_TURNS", most_turns)
            draft = first_draft(problem, "cluster-first", Deadline(), 0).draft
            found.append(objective(problem, draft.timetable) / least - 1)
    inserted, solved = gaps.values()
    assert np.median(solved) < 0.001
    assert np.mean(solved) < 0.7 * np.mean(inserted)


@pytest.mark.parametrize(
    ("start", "limit", "note"),
    [
        ("parallel", "MOST_FLEET_TURNS", "used clusters for 1 of 1 priorities, as the fleet's"),
        ("cluster-first", "MOST_ROUTE_TURNS", "used cheapest insertion for 2 of 2 routes, as a"),
        ("cluster-first", "MOST_PAIRS", "gave way to by-priority, as its clusters have 8 pairs"),
    ],
)
def test_a_program_that_is_too_large_gives_way_and_the_plan_says_so(
    start, limit, note, monkeypatch
):
    town = crossroads()
    network = town.network(vehicles=trucks(town, 2), **PLAIN)
    assert not [each for each in planned(network, start=start).notes if "The start" in each]
    monkeypatch.setattr(perrier, limit, 5)
    plan = planned(network, start=start)
    assert plan.notes[-1].startswith(f"The start {start} {note}")
    assert not plan.unserved


@pytest.mark.parametrize("start", ["parallel", "cluster-first", "greedy"])
def test_a_start_with_no_time_says_so_and_leaves_nothing_out(network, start):
    draft, notes = first_draft(build_problem(network), start, Deadline(0), 0)
    assert not len(draft.left)
    assert notes[0].startswith(f"The start {start} ")
