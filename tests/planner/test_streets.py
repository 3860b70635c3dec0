"""Maps that trip up other tools, and the smallest maps there are."""

from dataclasses import replace
from itertools import pairwise

import pytest

from tests.planner.plans import cleared, planned, runs, steps, trucks
from tests.towns import Town, ban, crossroads, ring, rule, street, way

TASKS = {"crossing_s": 20, "turning_space_s": 30}


def plan_for(town, sweeps=3, count=1, **keys):
    keys = {"streets": [rule(sweeps=sweeps)], "vehicles": trucks(town, count), **keys}
    return planned(town.network(junctions=TASKS, **keys))


def test_what_a_clipped_map_cuts_off_is_listed_and_the_rest_is_cleared():
    """A ramp leaves the map, an island lies by the depot, and a way has lost node 99."""
    town = crossroads()
    town.nodes |= {
        6: (200, 0),
        7: (-30, -30),
        8: (-60, -30),
        9: (0, 150),
        10: (0, 300),
        11: (0, 350),
    }
    town.ways += [way(2, 6, oneway="yes", name="Ramp"), way(7, 8, name="Island")]
    town.ways.append(way(3, 9, 99, 10, 11, name="Broken"))
    plan = plan_for(town, vehicles=trucks(town, depot=7))
    assert {each.street: sorted(each.nodes) for each in plan.unserved} == {
        "Ramp": [2, 6],
        "Island": [7, 8],
        "Broken": [10, 11],
    }
    assert "one-way" in next(each.reason for each in plan.unserved if each.street == "Ramp")
    assert plan.routes[0].steps[0].nodes[0] == 1
    assert (len(cleared(plan)), plan.summary.vehicles_needed) == (5, None)


def test_a_crescent_beside_its_street_and_a_loop_are_both_cleared():
    nodes = {1: (0, 0), 2: (200, 0), 3: (100, 60), 4: (300, 50), 5: (300, -50)}
    names = ["Holm & Søn <Øst>", "=1+1", "Loop"]
    lines = [(1, 2), (1, 3, 2), (2, 4, 5, 2)]
    plan = plan_for(Town(nodes, [way(*line, name=n) for line, n in zip(lines, names, strict=True)]))
    assert sorted(step.street for step in steps(plan, "plough")) == sorted(3 * names)


def test_four_trucks_take_an_arm_each():
    """Each ploughs 2 km and a turning space, and the last one back clears the crossing."""
    plan = plan_for(crossroads(1000), sweeps=2, count=4, turns={"u_turn": 0})
    assert [len(cleared(plan, route.vehicle)) for route in plan.routes] == [1, 1, 1, 1]
    assert plan.summary.makespan_s == pytest.approx(480 + 30 + 20, abs=0.1)


def test_a_street_drawn_against_its_direction_is_driven_the_right_way():
    sides = [way(1, 2, oneway="yes"), way(3, 2, oneway="-1"), way(3, 4, 1, oneway="yes")]
    plan = plan_for(replace(ring(), ways=sides))
    assert runs(plan, 2) == {(1, 2), (2, 3), (3, 4), (4, 1)}
    assert plan.summary.makespan_s == pytest.approx(2 * 96, abs=0.1)


def test_a_roundabout_is_one_way_without_saying_so():
    town = ring(30, junction="roundabout")
    town.nodes |= {5: (-100, -100), 6: (130, 130)}
    town.ways += [way(1, 5), way(3, 6)]
    plan = plan_for(town)
    assert not runs(plan, 2) & set(pairwise([1, 4, 3, 2, 1]))
    assert plan.unserved == []


@pytest.mark.parametrize(
    ("maxspeed", "kmh"),
    [("10", 10), ("5 mph", 8.04672), ("50", 15), ("walk", 15), ("0", 15), ("5;10", 15)],
)
def test_only_a_plain_speed_limit_slows_a_plough(maxspeed, kmh):
    plan = plan_for(street(maxspeed=maxspeed), sweeps=2)
    assert plan.summary.makespan_s == pytest.approx(720 / kmh + 45 + 2 * 30, abs=0.1)


def test_bans_at_a_crossing_are_obeyed():
    bans = [ban("no_right_turn", 1, 2, node=1), ban("only_straight_on", 2, 4, node=1)]
    plan = plan_for(replace(crossroads(), bans=bans))
    assert not runs(plan, 3) & {(2, 1, 3), (3, 1, 2), (3, 1, 3), (3, 1, 4)}
    assert plan.unserved == []


def test_a_ban_through_a_crossover_leaves_its_other_uses_legal():
    """Two carriageways, joined at both ends and by the crossover from node 2 to 5."""
    nodes = {1: (0, 0), 2: (100, 0), 3: (200, 0), 4: (200, 20), 5: (100, 20), 6: (0, 20)}
    lines = [(1, 2), (2, 3, 4, 5), (5, 6, 1), (2, 5)]
    ways = [*(way(*line, oneway="yes") for line in lines), way(2, 7)]
    plan = plan_for(Town({**nodes, 7: (100, -80)}, ways, [ban("no_u_turn", 1, 3, ways=[4])]))
    assert (1, 2, 5, 6) not in runs(plan, 4)
    assert (7, 2, 5, 6) in runs(plan, 4)
    assert plan.unserved == []


@pytest.mark.parametrize("sweeps", [1, 2, 3, 4])
@pytest.mark.parametrize("count", [1, 9])
@pytest.mark.parametrize("depot", [True, False])
def test_a_single_street_gets_its_sweeps_from_any_number_of_trucks(sweeps, count, depot):
    vehicles = trucks(street(), count) if depot else [{"name": "truck", "count": count}]
    assert len(steps(plan_for(street(), sweeps, vehicles=vehicles), "plough")) == sweeps


@pytest.mark.parametrize("tags", [{"oneway": "yes"}, {}])
@pytest.mark.parametrize("count", [1, 3])
def test_a_bare_ring_is_cleared_one_way_as_nobody_can_turn_on_it(tags, count):
    plan = plan_for(ring(50, **tags), sweeps=2, count=count)
    assert plan.summary.total_s == pytest.approx(48, abs=0.1)
    assert len(plan.unserved) == (not tags)


def test_a_light_snowfall_leaves_lesser_streets_and_none_leaves_all(town):
    streets = [rule("main", "primary", from_cm=2), rule(priority=2, from_cm=8)]
    assert cleared(planned(town.network(snow_cm=2, streets=streets))) == {"Row 1"}
    plan = planned(town.network(snow_cm=1, streets=streets))
    assert (plan.summary.makespan_s, plan.unserved, steps(plan, "plough")) == (0, [], [])


def test_a_map_with_no_round_trip_lists_every_street():
    plan = planned(street(oneway="yes").network())
    assert [each.nodes for each in plan.unserved] == [[1, 2]]
