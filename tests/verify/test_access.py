"""Barriers, limits, directions and places to turn round, each against a plan that ignores it."""

import random
from dataclasses import replace

import pytest

from snowcore.schemas.area import VehicleType
from snowcore.streets import clearance
from snowcore.streets.rules import open_directions
from snowcore.verify import signs, verify
from snowcore.verify.access import RoadRules
from snowcore.verify.survey import Survey
from tests.towns import Town, ban, grid, rule, way
from tests.verify.by_hand import FREE_TURNS, kinds, plan_of, trucks

UNSWEPT = [rule(sweeps=0)]
LORRY = {"height_m": 3.8, "width_m": 3, "length_m": 10, "weight_t": 20}
ROUND_THE_BLOCK = "drive 1 2 3 4 5 1"


def block(at_2=None, **tags):
    """A square with node 2 in the middle of its south side, whose east half gets the tags."""
    nodes = {1: (0, 0), 2: (50, 0), 3: (100, 0), 4: (100, 100), 5: (0, 100), 6: (-50, 0)}
    ways = [way(3, 4, 5, 1, 2), way(2, 3, **tags), way(1, 6)]
    return Town(nodes, ways, node_tags={2: at_2} if at_2 else {})


def faults(town, script, **vehicle):
    return kinds(town, plan_of(town, script), streets=UNSWEPT, vehicles=trucks(**vehicle))


@pytest.mark.parametrize(
    ("tags", "stops"),
    [
        ({"barrier": "bollard"}, True),
        ({"barrier": "bollard", "bollard": "rising"}, False),
        ({"barrier": "bollard", "motor_vehicle": "destination"}, False),
        ({"barrier": "gate"}, False),
        ({"barrier": "gate", "locked": "yes", "motorcar": "yes"}, True),
        ({"barrier": "gate", "access": "private"}, True),
        ({"barrier": "gate", "access": "no", "vehicle": "yes"}, False),
        ({"barrier": "gate", "motorcar": "no", "vehicle": "yes"}, True),
    ],
)
def test_a_closed_barrier_stops_all_who_cannot_open_it(tags, stops):
    town = block(tags)
    assert faults(town, ROUND_THE_BLOCK) == ({"obstacle"} if stops else set())
    assert faults(town, "drive 1 2 1") == (set() if stops else {"u_turn"})
    assert faults(town, ROUND_THE_BLOCK, passes=[tags["barrier"]]) == set()


@pytest.mark.parametrize(
    ("tags", "stops"),
    [
        ({"maxheight": "3,7"}, True),
        ({"maxheight": "3.8 m"}, False),
        ({"maxheight": "default"}, False),
        ({"maxheight:physical": "12'5\""}, True),
        ({"maxheight": "12'6\""}, False),
        ({"maxwidth": "9 ft"}, True),
        ({"maxlength": "9.5"}, True),
        ({"maxweight": "22 st"}, True),
        ({"maxweight": "45000 lbs"}, False),
        ({"maxweight": "19000 kg"}, True),
        ({"maxweight": "7.5", "maxweight:conditional": "none @ destination"}, False),
        ({"hgv": "no"}, True),
    ],
)
def test_a_limit_on_a_way_or_a_node_stops_what_is_larger(tags, stops):
    for town, kind in ((block(**tags), "too_large"), (block(tags), "obstacle")):
        assert faults(town, ROUND_THE_BLOCK, **LORRY) == ({kind} if stops else set())
        assert faults(town, "drive 1 2 1", **LORRY) == (set() if stops else {"u_turn"})
        assert faults(town, ROUND_THE_BLOCK) == set()


def test_a_lorry_ban_spares_the_light_and_the_exempt():
    assert faults(block(hgv="no"), ROUND_THE_BLOCK, weight_t=3.5) == set()
    assert faults(block(hgv="no"), ROUND_THE_BLOCK, weight_t=20, passes=["hgv"]) == set()


@pytest.mark.parametrize("kind", ["turning_circle", "turning_loop", "mini_roundabout"])
def test_a_vehicle_may_turn_round_at_a_turning_place(kind):
    assert faults(block({"highway": kind}), "drive 1 2 1") == set()


@pytest.mark.parametrize(
    ("tags", "at_2", "expected"),
    [
        ({"motor_vehicle:forward": "no"}, {}, "against its one-way direction"),
        ({"oneway": "no", "oneway:motor_vehicle": "-1"}, {}, "against its one-way direction"),
        ({"motorcar": "private", "access": "yes"}, {}, "shut by motorcar=private"),
        ({"access:conditional": "no @ (Nov-Apr)"}, {}, "shut by access:conditional"),
        ({"winter_service": "no"}, {}, "shut by winter_service=no"),
        ({"maxweight": "12"}, {}, "too large for its maxweight=12"),
        ({}, {"barrier": "block"}, "passes node 2, where barrier=block stops it"),
    ],
)
def test_a_tag_that_the_network_overlooked_is_still_obeyed(tags, at_2, expected):
    network = block().network(streets=UNSWEPT, vehicles=trucks(**LORRY), turns=FREE_TURNS)
    network.ways[1].tags.update(tags)
    network = replace(network, node_tags={2: at_2})
    said = map(str, verify(network, plan_of(block(), ROUND_THE_BLOCK)))
    assert any(expected in fault for fault in said)


@pytest.mark.parametrize(
    "overlooked",
    [
        ban("no_straight_on", 1, 2, node=2),
        ban("only_u_turn", 1, 1, node=2),
        ban("no_left_turn", 1, 1, ways=[2]),
    ],
)
def test_a_ban_that_the_network_overlooked_is_still_obeyed(overlooked):
    network = block(name="Other").network(streets=UNSWEPT, turns=FREE_TURNS)
    plan = plan_of(block(), ROUND_THE_BLOCK)
    assert verify(network, plan) == []
    assert "turn_ban" in {f.kind for f in verify(replace(network, restrictions=[overlooked]), plan)}


@pytest.mark.parametrize("u_turn_at", ["junctions", "dead_ends"])
def test_the_planner_and_the_verifier_find_the_same_main_network(u_turn_at):
    """On blocks so small that many pairs of one-way streets count as carriageways."""
    for seed in range(60):
        town = grid(seed=seed, one_way=0.5, dead_ends=2, bans=8, bends=seed % 2, block_m=25)
        town.node_tags[1 + seed % 16] = {"barrier": "bollard"}
        network = town.network(turns={"u_turn_at": u_turn_at})
        rules, turns = RoadRules(Survey(network)), network.turns
        states = network.main_states(usable := network.usable_turns(network.area.vehicles[0]))
        planned = usable & states[turns.source]
        assert set(turns.arc[states]) == set(rules.main[0].nonzero()[0]), seed
        own, (access,) = rules.turns, rules.access
        allowed = access.usable & ~access.needless
        assert as_arcs(turns, planned) <= as_arcs(own, allowed), seed


def as_arcs(turns, picked):
    ends = turns.arc[turns.source[picked]], turns.arc[turns.target[picked]]
    return set(zip(*ends, turns.kind[picked], strict=True))


def test_a_street_behind_a_limit_is_owed_by_a_type_that_fits():
    town = Town({1: (0, 0), 2: (100, 0), 3: (150, 0)}, [way(1, 2), way(2, 3, maxwidth="2.5")])
    plan = plan_of(town, "side 1 2, side 2 1", unserved=[[2, 3]])
    assert kinds(town, plan, vehicles=trucks(**LORRY)) == set()
    assert kinds(town, plan, vehicles=[*trucks(**LORRY), {"name": "van"}]) == {"missing_sweep"}


def test_the_planner_and_the_verifier_read_odd_tags_alike():
    """A difference would cost a town its plan."""
    rng = random.Random(0)
    access = ["no", "private", "yes", "destination", ""]
    numbers = ["3", "3,5", "3.8", "7,500", "12", "0", "-1", ".5", "3.", "1e1", "٣", "", "12.5"]
    units = ["", " m", "m", "  m", " ft", "'", "'6\"", "' 6\"", "'6.5\"", " t", " kg", " st", " "]
    sizes = [number + unit for number in numbers for unit in units]
    values = {
        "barrier": [*sorted(clearance.USUALLY_OPEN), "bollard", "gate;bollard", "yes", ""],
        "bollard": ["rising", "fixed"],
        "locked": ["yes", "no"],
        "junction": ["roundabout", "circular", "yes"],
        "maxweight:conditional": ["none @ destination", "none@(delivery)", "7.5 @ wet"],
        "oneway": ["yes", "1", "-1", "reverse", "no", ""],
        "oneway:motor_vehicle": ["true", "-1", "no", ""],
        **dict.fromkeys(["hgv", "motorcar", "motor_vehicle", "vehicle", "access"], access),
        **dict.fromkeys(["vehicle:forward", "access:forward", "motor_vehicle:backward"], access),
        **dict.fromkeys(["maxheight", "maxwidth:physical", "maxlength", "maxweight"], sizes),
    }
    truck = VehicleType(name="truck", **LORRY)
    for _ in range(10_000):
        tags = {key: rng.choice(values[key]) for key in rng.sample(list(values), 3)}
        tags["highway"] = rng.choice(["motorway", "residential"])
        stopped = signs.barrier_against(tags, truck) or signs.limit_against(tags, truck)
        assert bool(stopped) == bool(clearance.node_obstacle(tags, truck)), tags
        assert signs.directions(tags) == open_directions(tags), tags


@pytest.mark.parametrize(
    ("town", "lifted", "imposed", "fault"),
    [
        (block({"barrier": "bollard"}), {"barrier": "none"}, {"barrier": "gate"}, "obstacle"),
        (block(maxheight="3"), {"height_m": 4}, {"height_m": 3}, "too_large"),
        (block(oneway="-1"), {"oneway": "no"}, {"oneway": "against"}, "one_way"),
    ],
)
def test_a_correction_goes_before_the_map(town, lifted, imposed, fault):
    where = {"node": 2} if town.node_tags else {"way": 2}

    def found(town, *changes):
        keys = {"streets": UNSWEPT, "vehicles": trucks(**LORRY)}
        corrections = [where | change for change in changes]
        return kinds(town, plan_of(town, ROUND_THE_BLOCK), corrections=corrections, **keys)

    assert fault in found(town) & found(block(), imposed)
    assert found(town, lifted) == found(block()) == set()
