"""Storm plans that can be checked by hand."""

from itertools import pairwise

import pytest

from snowcore.planner import plan_storm
from snowcore.schemas.errors import InputError
from snowcore.search.options import Search
from tests.planner.plans import steps, trucks
from tests.storm.storms import interim, last_sweeps, snow, stormed
from tests.towns import Town, grid, rule, street, way

HOUR_S = 3600
ROAD = street(3750)  # a pass takes 15 min, and a lap of both sides half an hour and a U-turn
TOWN = grid(4, 4, seed=2, block_m=400)
STANDARD = [rule("main", "primary", max_cm=2), rule(priority=2, sweeps=3, max_cm=5)]


def on_the_road(snowfall, vehicles=None, keys=None, **standard):
    network = ROAD.network(
        streets=[rule(**standard)], vehicles=vehicles or trucks(ROAD), **keys or {}
    )
    return stormed(network, snowfall)


def test_a_road_gets_the_fewest_laps_that_keep_its_standard():
    """11 cm lie when the snow ends, and 3 cm are allowed: three laps, then the last clearing."""
    plan = on_the_road(snow(*[1] * 12), max_cm=3)
    assert (len(interim(plan)), plan.summary.overdue) == (6, 0)
    assert plan.storm.snow_ends_s == 11 * HOUR_S
    assert plan.storm.service[0].deepest_cm <= 3
    lap_h = (2 * 900 + 45) / HOUR_S
    assert plan.summary.storm_cost == pytest.approx(4 * lap_h + lap_h, abs=0.05)
    assert 0.95 * plan.summary.storm_cost < plan.summary.lower_bound.storm_cost
    assert {step.lap for step in steps(plan, "plough")} == {1, 2, 3, 4}


def test_hours_to_act_save_a_lap():
    assert len(interim(on_the_road(snow(*[1] * 12), max_cm=3, within_h=1.5))) == 4


def test_nobody_goes_out_in_a_lull():
    plan = on_the_road(snow(2, 2, 0, 0, 0, 0, 0, 0, 0, 0, 1, 1), max_cm=3)
    assert len(interim(plan)) == 2
    assert plan.summary.overdue == 0


def test_with_no_standard_there_is_one_clearing_when_the_snow_ends():
    plan = on_the_road(snow(2, 2, 2), keys={"storm": {"leave_cm": 2}})
    assert (interim(plan), last_sweeps(plan)[0].start_s) == ([], 2 * HOUR_S)
    assert "No street rule has a max_cm" in " ".join(plan.notes)


def test_laps_that_cost_more_than_they_save_are_not_driven():
    keys = {"objective": {"overdue": 0.001}}
    plan = on_the_road(snow(*[1] * 12), keys=keys, max_cm=3)
    assert interim(plan) == []
    # Each side is overdue from 3 h until its sweep ends, at 11:15 and 11:30 with the turn.
    assert plan.summary.overdue == pytest.approx(3.75 * (8.25 + 8.5 + 45 / HOUR_S), abs=0.01)


def test_the_outlooks_replay_the_plan_in_other_snow():
    plan = on_the_road(snow(*[1] * 12), max_cm=3)
    heavier, earlier = plan.storm.outlooks
    deepest_cm = plan.storm.service[0].deepest_cm
    assert heavier.service[0].deepest_cm == pytest.approx(1.5 * deepest_cm, abs=0.15)
    assert (heavier.overdue > 0, heavier.left_cm) == (True, 1.1)
    assert (earlier.service[0].deepest_cm > 3.5, earlier.left_cm) == (True, 0)


def test_a_crew_rests_and_refills_between_laps():
    vehicles = trucks(ROAD, shift_h=1, rest_h=2, salt_kg=800, refill_s=300)
    plan = on_the_road(snow(*[1] * 12), vehicles, max_cm=3, salt_kg_per_km=100)
    rests = [
        step for step in steps(plan, "wait")[1:] if step.end_s - step.start_s >= 2 * HOUR_S - 1
    ]
    assert (len(rests), len(steps(plan, "refill")), plan.summary.overdue) == (3, 3, 0)


def test_a_last_clearing_that_outlasts_a_shift_goes_on_after_a_rest():
    network = TOWN.network(vehicles=trucks(TOWN, shift_h=0.8, rest_h=3))
    plan = stormed(network, snow(1, 1))
    assert plan.unserved == []
    assert plan.summary.finish_after_h > 3


def test_nobody_leaves_before_the_crews_can():
    network = ROAD.network(streets=[rule(max_cm=3)], vehicles=trucks(ROAD))
    plan = stormed(network, snow(*[1] * 12), not_before_s=5 * HOUR_S)
    assert interim(plan)[0].start_s == pytest.approx(5 * HOUR_S, abs=120)
    assert plan.routes[0].steps[0].end_s >= 5 * HOUR_S


def test_the_last_clearing_begins_out_on_the_streets():
    far = Town({1: (0, 0), 2: (5000, 0), 3: (5200, 0)}, [way(1, 2, highway="tertiary"), way(2, 3)])
    network = far.network(streets=[rule(highway="residential")], vehicles=trucks(far))
    plan = stormed(network, snow(1, 1, 1))
    assert plan.routes[0].steps[1].start_s == pytest.approx(2 * HOUR_S - 600, abs=60)


def test_main_roads_are_passed_more_often_and_pins_hold():
    pins = [{"vehicle": "truck-2", "names": ["Row 1"]}]
    network = TOWN.network(streets=STANDARD, vehicles=trucks(TOWN, 2), pins=pins)
    plan = stormed(network, snow(*[1] * 11))
    km = {p: sum(s.length_m for s in interim(plan) if s.priority == p) for p in (1, 2)}
    last = {
        p: sum(s.length_m for s in last_sweeps(plan) if s.priority == p and s.sweep == "side")
        for p in km
    }
    assert km[1] / last[1] >= 3.9
    assert 0.9 <= km[2] / last[2] <= 2.1
    assert "Row 1" not in {step.street for step in interim(plan, "truck-1")}


def test_a_deadline_counts_from_the_snow_s_end():
    streets = [rule("main", "primary", deadline_h=0.3), rule(priority=2)]
    plan = stormed(TOWN.network(streets=streets, vehicles=trucks(TOWN)), snow(1, 1, 1))
    assert 2 * HOUR_S < plan.summary.priority_done_s[1] <= 2.3 * HOUR_S


def test_it_tells_how_many_more_vehicles_would_meet_the_standard():
    """Each side may wait 20 min, and a lap takes 31."""
    snowfall = snow(*[3] * 4)
    short = on_the_road(snowfall, max_cm=1)
    assert short.storm.service[0].overdue_km > 0
    assert short.storm.more_vehicles in (1, 2)
    enough = on_the_road(snowfall, trucks(ROAD, 1 + short.storm.more_vehicles), max_cm=1)
    assert enough.summary.overdue < 0.15 * short.summary.overdue


def test_a_circuit_repeats_where_it_costs_little():
    network = TOWN.network(
        streets=[rule(max_cm=3)], vehicles=trucks(TOWN), objective={"new_circuit_s": 900}
    )
    plan = stormed(network, snow(*[1] * 13))
    laps = {}
    for step in interim(plan):
        laps.setdefault(step.lap, []).append(step.nodes)
    assert any(one == other for one, other in pairwise(laps.values()))


def test_one_seed_gives_one_plan():
    network = TOWN.network(streets=STANDARD, vehicles=trucks(TOWN, 2))
    one, other = (stormed(network, snow(*[1] * 8), Search(iterations=300)) for _ in range(2))
    assert one.routes == other.routes


def test_a_network_of_another_snowfall_is_refused():
    network = ROAD.network(streets=[rule(from_cm=5)])
    with pytest.raises(InputError, match="load the network with snow_cm=2"):
        plan_storm(network, snow(1, 1))


def test_roads_that_cannot_wait_come_first_in_the_last_clearing():
    streets = [rule("main", "primary", max_cm=0.5, within_h=0.2), rule(priority=2, sweeps=3)]
    plan = stormed(TOWN.network(streets=streets, vehicles=trucks(TOWN)), snow(1, 1))
    clear_s = {p: s - plan.storm.snow_ends_s for p, s in plan.summary.priority_done_s.items()}
    assert clear_s[1] < 0.7 * HOUR_S < 1.5 * HOUR_S < clear_s[2]
