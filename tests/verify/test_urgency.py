"""Partial plans. East Street is urgent; the other arms of the crossroads, 100 m each, are not."""

import pytest

from snowcore.verify import verify
from tests.towns import Town, ban, crossroads, rule, way
from tests.verify.by_hand import FREE_TURNS, kinds, plan_of, trucks
from tests.verify.test_driving import arms

LEFT = [[1, 2], [1, 4], [1, 5]]
MINUTE = {"shift_h": 1 / 60}  # one arm takes 48 s


def town_of(east_m=100, **tags):
    town = crossroads()
    town.nodes[2] = (east_m, 0)
    town.ways[0][1].update(highway="primary", **tags)
    return town


def rules(**keys):
    return [rule("main", "primary", **keys), rule(priority=2)]


def north_only(town, **keys):
    plan = plan_of(town, arms(3), unserved=LEFT, needed=4)
    return kinds(town, plan, **{"streets": rules(), "vehicles": trucks(**MINUTE), **keys})


def test_a_lesser_street_in_place_of_an_urgent_one_is_named():
    town = town_of()
    network = town.network(streets=rules(), vehicles=trucks(**MINUTE), turns=FREE_TURNS)
    (fault,) = verify(network, plan_of(town, arms(3), unserved=LEFT, needed=4))
    assert fault.kind == "urgency" and fault.drivable
    assert str(fault).startswith(
        "truck-1, step 1: ploughs North Street from node 1 to 3, of priority 2, "
        "but could instead clear East Street"
    )
    assert verify(network, plan_of(town, arms(2), unserved=[[1, 3], *LEFT[1:]], needed=4)) == []


@pytest.mark.parametrize("limit", [MINUTE, {"max_km": 0.25}, {"max_work_h": 1 / 60}])
def test_an_urgent_street_beyond_a_limit_is_no_fault(limit):
    assert north_only(town_of(), vehicles=trucks(**limit)) == {"urgency"}
    assert north_only(town_of(130), vehicles=trucks(**limit)) == set()


@pytest.mark.parametrize(
    "keys",
    [
        {"objective": {"priorities": "ignore"}},
        {"streets": rules(any_time=True)},
        {"streets": rules(sweeps=4)},
        {"streets": rules(salt_kg_per_km=100), "vehicles": trucks(salt_kg=15, **MINUTE)},
        {"vehicles": trucks(serves=["local"], **MINUTE)},
        {"vehicles": trucks(height_m=4, **MINUTE)},
        {"vehicles": trucks(2, **MINUTE), "pins": [{"vehicle": "truck-2", "names": "East Street"}]},
        {"pins": [{"vehicle": "truck-1", "names": "North Street"}]},
        {"exclude": [{"names": "East Street"}]},
        {"first": ["North Street"]},
    ],
)
def test_a_vehicle_that_had_no_choice_is_not_at_fault(keys):
    assert north_only(town_of(maxheight="3"), **keys) == set()


def test_one_vehicle_cannot_clear_a_tandem_street():
    limit = trucks(shift_h=2 / 60)
    assert north_only(town_of(), streets=rules(sweeps=4), vehicles=limit) == {"urgency"}
    assert north_only(town_of(), streets=rules(sweeps=4, tandem=True), vehicles=limit) == set()


def test_turns_count():
    town = town_of()
    turns = {**FREE_TURNS, "u_turn": 10}
    plan = plan_of(town, "side 1 3, side 3 1 +10", unserved=LEFT, needed=4)
    keys = {"streets": rules(), "turns": turns}
    assert kinds(town, plan, vehicles=trucks(shift_h=66 / 3600), **keys) == {"urgency"}
    assert kinds(town, plan, vehicles=trucks(shift_h=60 / 3600), **keys) == set()


def test_clearing_a_lesser_street_in_passing_is_no_fault():
    """The way from the depot at 3 to urgent work; West Street is urgent too, and too long."""
    town = town_of()
    town.nodes[4] = (-300, 0)
    town.ways[2][1]["highway"] = "primary"
    plan = plan_of(town, f"side 3 1, {arms(2)}, side 1 3", unserved=LEFT[1:], needed=3)
    assert kinds(town, plan, streets=rules(), vehicles=trucks(shift_h=2 / 60)) == set()


@pytest.mark.parametrize(("bans", "expected"), [([], {"urgency"}), ([1], set())])
def test_a_stretch_between_urgent_streets_is_judged_by_the_turns_allowed(bans, expected):
    """From 2, the truck ploughs a long lesser street, and not the short urgent one to 5."""
    nodes = {1: (0, 0), 2: (100, 0), 3: (0, 60), 5: (0, -40)}
    ways = [way(1, 2, highway="primary"), way(1, 3), way(1, 5, highway="primary")]
    town = Town(nodes, ways, [ban("no_left_turn", n, 3, node=1) for n in bans])
    plan = plan_of(town, f"side 2 1, {arms(3)}, side 1 2", unserved=[[1, 5]], needed=2)
    assert kinds(town, plan, streets=rules(), vehicles=trucks(shift_h=80 / 3600)) == expected
