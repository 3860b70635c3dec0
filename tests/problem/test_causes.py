"""What one type cannot reach goes to another, and what none can is listed with cause and place."""

import pytest

from tests.planner.plans import cleared, planned, trucks
from tests.towns import Town, ban, rule, way

TRUCK = {"height_m": 3.8, "width_m": 3, "length_m": 10, "weight_t": 20}
AT_THE_GATE = "at 60.00000, 15.00180"


def quarry(gate=None, **link):
    """A ring at node 1, from which Mill Lane leads to node 2, Link to 3, and Quarry Lane to 4."""
    nodes = {1: (0, 0), 2: (100, 0), 3: (150, 0), 4: (250, 0), 5: (-300, 0), 6: (-300, 300)}
    ways = [way(1, 2, name="Mill Lane"), way(2, 3, **{"name": "Link"} | link)]
    ways += [way(3, 4, name="Quarry Lane"), way(1, 5, 6, 1, name="Ring")]
    return Town(nodes, ways, node_tags={2: gate} if gate else {})


def reasons(town, **keys):
    """By street: why it is left, and the node at fault."""
    plan = planned(town.network(**{"vehicles": trucks(town, **TRUCK)} | keys))
    node_at = {tuple(town.place(node).values()): node for node in town.nodes}
    return {
        each.street: (each.reason, each.cause_at and node_at[each.cause_at.lat, each.cause_at.lon])
        for each in plan.unserved
    }


@pytest.mark.parametrize(
    ("tags", "words"),
    [
        ({"barrier": "gate", "locked": "yes"}, "a locked gate"),
        ({"barrier": "lift_gate", "access": "private"}, "a private lift gate"),
        ({"barrier": "bollard"}, "a bollard"),
        ({"barrier": "height_restrictor", "maxheight": "2,1"}, "2.1 m headroom"),
    ],
)
def test_streets_behind_a_barrier_name_it(tags, words):
    cause = (f"behind {words} {AT_THE_GATE} on Mill Lane", 2)
    assert reasons(quarry(tags)) == {"Link": cause, "Quarry Lane": cause}


@pytest.mark.parametrize(
    ("tags", "units", "words"),
    [
        ({"maxheight": "3.2"}, "metric", "3.2 m headroom"),
        ({"maxheight": "11'6\""}, "us", "11 ft 6 in headroom"),
        ({"maxweight": "7.5"}, "metric", "a weight limit of 7.5 t"),
        ({"maxweight": "10 st"}, "us", "a weight limit of 10 tons"),
        ({"maxwidth": "2"}, "metric", "a width limit of 2 m"),
        ({"hgv": "no"}, "metric", "a lorry ban"),
    ],
)
def test_a_limit_is_named_on_its_street_and_beyond(tags, units, words):
    assert reasons(quarry(**tags), units=units) == {
        "Link": (f"{words} on the street itself", 2),
        "Quarry Lane": (f"behind {words} {AT_THE_GATE} on Link", 2),
    }


@pytest.mark.parametrize(
    ("tags", "words"),
    [
        ({"access": "private"}, "a road that is private"),
        ({"access__conditional": "no @ (Nov-Apr)"}, "a road that is shut in winter"),
        ({"highway": "service"}, "a service road that no rule matches"),
    ],
)
def test_a_road_outside_the_network_is_named(tags, words):
    assert reasons(quarry(**tags)) == {"Quarry Lane": (f"behind {words} {AT_THE_GATE} on Link", 2)}


def test_a_closure_is_named():
    found = reasons(quarry(), closed=["Link"])
    assert found["Quarry Lane"] == (f"behind a closure {AT_THE_GATE} on Link", 2)


def test_a_street_that_the_type_avoids_is_named():
    town = quarry(highway="cycleway")
    keys = {"streets": [rule(), rule("paths", "cycleway")]}
    found = reasons(town, vehicles=trucks(town, avoids=["paths"]), **keys)
    assert found["Quarry Lane"][0].startswith("behind a street that truck avoids")


def test_a_turn_ban_is_named():
    town = quarry(name="Link", highway="primary")
    town.bans.append(ban("no_straight_on", 1, 2, node=2))
    found = reasons(town, streets=[rule("main", "primary"), rule()])
    assert found["Quarry Lane"] == (f"behind a turn ban {AT_THE_GATE} on Mill Lane", 2)


def test_a_one_way_street_that_ends_at_a_barrier_has_no_way_back():
    town = quarry(oneway="yes")
    town.ways[2] = way(3, 4, 1, name="Quarry Lane")
    town.node_tags[3] = {"barrier": "block"}
    assert reasons(town) == {
        "Link": ("no way back but past a block at 60.00000, 15.00270 on Link", 3)
    }


def test_a_barrier_is_not_blamed_where_opening_it_would_not_help():
    found = reasons(quarry({"barrier": "bollard"}, oneway="yes"))
    assert found["Link"][0].startswith("one-way street with no legal way in and back")
    assert found["Quarry Lane"] == ("cut off from the main network by one-way streets", None)


def test_the_type_that_fits_takes_what_the_other_cannot_reach():
    town = quarry(maxheight="3.2")
    pickup = trucks(town, name="pickup", height_m=2.2, plough_kmh=2)
    plan = planned(town.network(vehicles=trucks(town, **TRUCK) + pickup))
    assert not plan.unserved
    assert cleared(plan, "pickup-1") == {"Link", "Quarry Lane"}


def test_the_cause_is_that_of_the_type_that_comes_nearest():
    town = quarry(maxheight="3.2")
    town.node_tags[3] = {"barrier": "bollard"}
    fleet = trucks(town, **TRUCK) + trucks(town, name="pickup", height_m=2.2)
    assert reasons(town, vehicles=fleet) == {
        "Quarry Lane": ("behind a bollard at 60.00000, 15.00270 on Link", 3)
    }


def test_a_note_tells_which_streets_are_left_out_and_why():
    town = quarry(access="private")
    town.ways[2][1]["winter_service"] = "no"
    assert planned(town.network()).notes == [
        "100 m of street is neither driven nor cleared, being marked as not ploughed on the map: "
        "Quarry Lane.",
        "50 m of street is neither driven nor cleared, being private on the map: Link.",
    ]
    assert planned(town.network(snow_cm=1, streets=[rule(from_cm=2)])).notes == []
