"""Shape, the rules of the road, and times."""

from dataclasses import replace

import pytest

from snowcore.problem.times import default_times
from snowcore.verify import verify
from tests.towns import Town, ban, crossroads, ring, rule, street, way
from tests.verify.by_hand import FREE_TURNS, kinds, plan_of, trucks

OUT_AND_BACK = "side 1 2, side 2 1"
UNSWEPT = [rule(sweeps=0)]


def arms(*ends):
    return ", ".join(f"side 1 {end}, side {end} 1" for end in ends)


def test_a_legal_plan_has_no_fault():
    assert kinds(street(), plan_of(street(), OUT_AND_BACK)) == set()


@pytest.mark.parametrize(
    ("change", "kind"),
    [
        (lambda plan: setattr(plan.routes[0], "vehicle", "truck-9"), "vehicle"),
        (lambda plan: setattr(plan.routes[0], "type", "tractor"), "vehicle"),
        (lambda plan: plan.routes.append(plan.routes[0]), "vehicle"),
        (lambda plan: setattr(plan.routes[0].steps[0], "sweep", None), "step"),
        (lambda plan: setattr(plan.routes[0].steps[1], "nodes", [2]), "step"),
        (lambda plan: setattr(plan.routes[0].steps[1], "nodes", [1, 2]), "jump"),
        (lambda plan: setattr(plan.routes[0].steps[1], "nodes", [2, 10**30]), "off_map"),
        (lambda plan: setattr(plan.routes[0].steps[1], "nodes", [2, 2, 1]), "off_map"),
        (lambda plan: setattr(plan.routes[0].steps[0], "start_s", 1), "time"),
        (lambda plan: setattr(plan.routes[0].steps[0], "end_s", 20), "time"),
        (lambda plan: setattr(plan.summary, "makespan_s", 40), "figure"),
        (lambda plan: setattr(plan.summary, "total_s", 50), "figure"),
        (lambda plan: setattr(plan.summary, "plough_km", 0.1), "figure"),
        (lambda plan: setattr(plan.summary, "priority_done_s", {1: 30}), "figure"),
        (lambda plan: setattr(plan.routes[0], "salt_kg", 3), "figure"),
        (lambda plan: setattr(plan.summary.lower_bound, "total_s", 49), "bound"),
        (lambda plan: setattr(plan.summary.lower_bound, "makespan_s", 49), "bound"),
    ],
)
def test_a_spoilt_plan_is_caught(change, kind):
    plan = plan_of(street(), OUT_AND_BACK).model_copy(deep=True)
    change(plan)
    assert kinds(street(), plan) == {kind}


def test_a_fault_names_the_vehicle_the_step_and_the_street():
    town = ring(oneway="yes", name="Loop")
    network = town.network(turns=FREE_TURNS, streets=UNSWEPT)
    (fault,) = verify(network, plan_of(town, "wait 1 5, drive 1 4 3 2 1"))
    assert (
        str(fault) == "truck-1, step 2: drives Loop from node 1 to 4, against its one-way direction"
    )


def test_a_vehicle_that_is_down_has_no_route():
    keys = {"vehicles": trucks(2), "down": ["truck-1"]}
    assert kinds(street(), plan_of(street(), OUT_AND_BACK), **keys) == {"vehicle"}
    assert kinds(street(), plan_of(street(), "", OUT_AND_BACK), **keys) == set()


def test_turns_count_in_the_step_that_they_lead_into():
    town, turns = crossroads(), {"straight": 1, "right": 5, "left": 15, "u_turn": 45}
    script = (
        "side 1 2, side 2 1 +45, side 1 3 +5, side 3 1 +45, side 1 5 +1, wait 5 9, side 5 1 +45"
    )
    assert kinds(town, plan_of(town, f"{script}, side 1 4 +15, side 4 1 +45"), turns=turns) == set()
    assert kinds(town, plan_of(town, f"{script}, side 1 4 +5, side 4 1 +45"), turns=turns) == {
        "time"
    }


def test_a_speed_limit_caps_the_speed():
    town = street(maxspeed="10")
    assert kinds(town, plan_of(town, OUT_AND_BACK)) == {"time"}
    assert kinds(town, plan_of(town, "side 1 2 +12, side 2 1 +12")) == set()


def test_learned_times_replace_the_speeds_and_end_steps_at_junctions():
    town = crossroads()
    network = town.network(turns=FREE_TURNS)
    times = default_times(network)
    times = replace(times, plough_s=times.plough_s + 6, learned=True)
    rest = "side 4 1 +6, side 1 3 +6, side 3 1 +6, side 1 5 +6, side 5 1 +6"
    plan = plan_of(town, f"side 1 2 +6, side 2 1 +6, side 1 4 +6, {rest}")
    assert verify(network, plan, times) == verify(network, plan, trust_times=True) == []
    assert kinds(town, plan) == {"time"}
    assert kinds(town, plan_of(town, f"side 1 2 +6, side 2 1 4 +12, {rest}"), times) == {"step"}


def test_a_banned_turn_is_caught():
    town = replace(crossroads(), bans=[ban("no_right_turn", 1, 2, node=1)])
    assert kinds(town, plan_of(town, arms(2, 3, 4, 5))) == {"turn_ban"}
    assert kinds(town, plan_of(town, arms(3, 2, 4, 5))) == set()


def test_a_ban_through_a_way_binds_only_those_who_entered_it():
    nodes = {1: (0, 0), 2: (100, 0), 3: (200, 0), 4: (300, 0), 5: (100, 100), 6: (200, 100)}
    ways = [way(1, 2), way(2, 3), way(3, 4), way(2, 5), way(3, 6)]
    town = Town(nodes, ways, [ban("no_left_turn", 1, 5, ways=[2])])
    banned = plan_of(town, "drive 1 2 3, wait 3 1, drive 3 6 3 2 1")
    assert kinds(town, banned, streets=UNSWEPT) == {"turn_ban"}
    assert kinds(town, plan_of(town, "drive 5 2 3 6 3 2 5"), streets=UNSWEPT) == set()


@pytest.mark.parametrize("names", [("A", "A"), ("A", "B")])
def test_nobody_turns_round_in_the_middle_of_a_street(names):
    nodes = {1: (0, 0), 2: (100, 0), 3: (200, 0)}
    town = Town(nodes, [way(1, 2, name=names[0]), way(2, 3, name=names[1])])
    assert kinds(town, plan_of(town, "drive 1 2 1"), streets=UNSWEPT) == {"u_turn"}
    assert kinds(town, plan_of(town, "drive 2 1 2"), streets=UNSWEPT) == {"start"}
    assert kinds(town, plan_of(town, "side 2 1, side 1 2 3, side 3 2")) == set()


def test_turning_round_can_be_kept_to_dead_ends():
    town = crossroads()
    plan, turns = plan_of(town, "drive 2 1 2"), {**FREE_TURNS, "u_turn_at": "dead_ends"}
    assert kinds(town, plan, streets=UNSWEPT) == set()
    assert kinds(town, plan, streets=UNSWEPT, turns=turns) == {"u_turn"}


def test_a_hairpin_is_barred_only_where_there_is_a_way_round():
    """Two carriageways between 1 and 3. The road goes on to a dead end at 5, and perhaps at 6."""
    nodes = {1: (0, 0), 2: (100, -6), 3: (200, 0), 4: (100, 6), 5: (-100, 0), 6: (300, 0)}
    ways = [way(1, 2, 3, oneway="yes"), way(3, 4, 1, oneway="yes"), way(1, 5)]
    turns = {**FREE_TURNS, "u_turn_at": "dead_ends"}
    for oneway, expected in (("no", {"u_turn"}), ("yes", set())):
        town = Town(nodes, [*ways, way(3, 6, oneway=oneway)])
        plan = plan_of(town, "drive 5 1 2 3 4 1 5")
        assert kinds(town, plan, streets=UNSWEPT) == set()
        assert kinds(town, plan, streets=UNSWEPT, turns=turns) == expected


def test_closed_and_avoided_streets_are_not_driven():
    town = crossroads()
    town.ways[0][1]["highway"] = "primary"
    plan = plan_of(town, "drive 1 2 1")
    assert kinds(town, plan, streets=UNSWEPT, closed=["East Street"]) >= {"closed"}
    streets = [rule("main", "primary", sweeps=0), *UNSWEPT]
    assert kinds(town, plan, streets=streets, vehicles=trucks(avoids=["main"])) >= {"avoided"}


def test_routes_stay_in_the_main_network():
    town = crossroads()
    town.nodes |= {8: (500, 0), 9: (550, 0)}
    town.ways.append(way(8, 9))
    assert kinds(town, plan_of(town, "drive 8 9 8"), streets=UNSWEPT) == {"outside_main"}


def test_routes_are_closed_and_start_at_the_depot():
    town = street()
    assert kinds(town, plan_of(town, f"{OUT_AND_BACK}, drive 1 2")) == {"end"}
    plan = plan_of(town, OUT_AND_BACK)
    assert kinds(town, plan, vehicles=trucks(depot=town.place(2))) == {"start"}
    assert kinds(town, plan, vehicles=trucks(depot=town.place(1))) == set()
