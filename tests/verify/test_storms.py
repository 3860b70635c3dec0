"""Storm plans: 1 cm falls in each of four hours, so the snow's end is at 10,800 s."""

from datetime import UTC, datetime

import pytest

from snowcore.schemas.plan import Service
from snowcore.schemas.snowfall import Snowfall
from snowcore.verify import verify, with_snowfall
from tests.towns import ban, crossroads, ring, rule, street
from tests.verify.by_hand import FREE_TURNS, kinds, plan_of, trucks
from tests.verify.test_driving import arms

SNOWFALL = Snowfall.even(datetime(2026, 1, 10, tzinfo=UTC), 4, 4)
TOWN = street(1000)  # 240 s each way
LAP, LAST = "pass 1 2, pass 2 1", "side 1 2, side 2 1"
NIGHT = f"wait 1 5000, {LAP}, wait 1 5320, {LAST}"


def storm(*scripts, town=TOWN, at_s=0, snowfall=SNOWFALL, **keys):
    plan = with_snowfall(plan_of(town, *scripts, **keys), snowfall, town.area())
    plan.storm.at_s = at_s
    plan.storm.snow_ends_s -= at_s
    return plan


def faults(*scripts, town=TOWN, **keys):
    return kinds(town, storm(*scripts, town=town), **keys)


def test_the_last_clearing_waits_for_the_snow_s_end_and_no_pass_stands_in_for_it():
    assert faults(NIGHT) == set()
    assert faults(f"wait 1 10799, {LAST}") == {"snow_end"}
    assert faults(f"wait 1 10800, {LAP}") == {"missing_sweep"}
    assert faults(f"wait 1 10800, {LAST}, {LAP}") == set()
    assert faults(NIGHT, storm={"leave_cm": 0.5}) == {"snow_end", "figure"}


@pytest.mark.parametrize(
    ("hours_cm", "ends_s"), [((2, 0, 0, 1), 3600), ((0, 0.4), 0), ((0, 4, 0), 6300), ((0,), 0)]
)
def test_the_snow_ends_at_the_first_moment_with_no_more_than_leave_cm_to_come(hours_cm, ends_s):
    snowfall = Snowfall(starts_at=SNOWFALL.starts_at, hours_cm=hours_cm)
    assert storm(LAST, snowfall=snowfall).storm.snow_ends_s == pytest.approx(ends_s, abs=0.01)


def test_an_interim_pass_needs_a_storm_and_a_lane():
    assert kinds(TOWN, plan_of(TOWN, NIGHT)) == {"interim"}
    single = f"{LAP}, wait 1 10800, single 1 2, drive 2 1"
    assert faults(single, streets=[rule(sweeps=1)]) == set()
    assert faults(LAP, streets=[rule(from_cm=0, sweeps=0), rule("other")]) >= {"interim"}


def test_interim_passes_use_salt_and_obey_serves_and_pins():
    keys = {"streets": [rule(salt_kg_per_km=10)]}
    keys["vehicles"] = trucks(salt_kg=25, depot=TOWN.place(1))
    assert faults(NIGHT, **keys) == {"salt"}
    assert faults(f"{LAP}, wait 1 10800, refill 1, {LAST}", **keys) == set()
    last, pins = f"wait 1 10800, {LAST}", [{"vehicle": "truck-1", "match": rule()["match"]}]
    assert faults(last, LAP, vehicles=trucks(2)) == set()
    assert faults(last, LAP, vehicles=trucks(2), pins=pins) == {"pin"}
    fleet = [*trucks(), {"name": "van", "serves": []}]
    assert kinds(TOWN, storm(last, van=LAP), vehicles=fleet) == {"not_served"}


def test_middle_sweeps_junctions_tandem_and_order_bind_the_last_clearing_alone():
    middle = f"{LAP}, wait 1 10800, middle 1 2, side 2 1, side 1 2, drive 2 1"
    assert faults(middle, streets=[rule(sweeps=3)]) == set()
    last = f"wait 1 10800, {LAST}"
    keys = {"streets": [rule(sweeps=4, tandem=True)], "vehicles": trucks(2)}
    assert faults(NIGHT, last, **keys) == set()
    tasks = f"wait 1 10800, side 1 2, junction 2, side 2 1, junction 1, {LAP}"
    assert faults(tasks, junctions={"turning_space_s": 20}) == set()
    town = crossroads()
    town.ways[0][1]["highway"] = "primary"
    keys = {"streets": [rule("main", ["primary"]), rule(priority=2)], "town": town}
    keys["objective"] = {"priorities": "strict"}
    assert faults(f"pass 1 3 1, wait 1 10800, {arms(2, 3, 4, 5)}, pass 1 2 1", **keys) == set()
    assert faults(f"wait 1 10800, {arms(3, 2, 4, 5)}", **keys) == {"priority"}


@pytest.mark.parametrize("stop", ["wait 1 0", "wait 1 0, refill 1", "refill 1, wait 1 9"])
def test_a_vehicle_leaves_the_yard_in_any_direction_after_a_wait(stop):
    town = crossroads()
    town.bans.append(ban("no_right_turn", 1, 2, node=1))
    keys = {"town": town, "vehicles": trucks(depot=town.place(1))}
    assert faults(f"wait 1 10800, {arms(2)}, {stop}, {arms(3, 4, 5)}", **keys) == set()
    assert faults(f"wait 1 10800, {arms(2)}, refill 1, {arms(3, 4, 5)}", **keys) == {"turn_ban"}
    keys = {"turns": {**FREE_TURNS, "u_turn": 45}, "vehicles": trucks(depot=TOWN.place(1))}
    script = "wait 1 10800, pass 1 2, wait 2 5, pass 2 1 +45, {}, side 1 2{}, side 2 1 +45"
    assert faults(script.format(stop, ""), **keys) == set()
    assert faults(script.format(stop, " +45"), **keys) == {"time"}


def test_a_yard_in_the_middle_of_a_street_may_be_left_backwards():
    town = ring()
    script = "wait 2 10800, side 2 3 4 1 2, wait 2 0, side 2 1 4 3 2"
    assert faults(script, town=town) <= {"outside_main"}
    assert "u_turn" in faults(script.replace("wait 2 0,", ""), town=town)


def test_a_rest_begins_a_new_shift_and_a_shorter_wait_counts_in_the_old():
    limits = {"shift_h": 1, "max_km": 3}
    assert faults(NIGHT, vehicles=trucks(**limits, rest_h=5320 / 3600)) == set()
    assert faults(NIGHT, vehicles=trucks(**limits, rest_h=1.5)) == {"shift", "distance"}
    assert faults(NIGHT, vehicles=trucks(shift_h=6281 / 3600)) == set()
    away = f"pass 1 2, wait 2 10800, pass 2 1, {LAST}"
    assert faults(away, vehicles=trucks(shift_h=1, rest_h=1)) == {"shift"}


def test_max_work_h_binds_the_last_clearing_alone():
    assert faults(NIGHT, vehicles=trucks(max_work_h=481 / 3600)) == set()
    assert faults(NIGHT, vehicles=trucks(max_work_h=470 / 3600)) == {"work"}


def misstated(plan, figures, **keys):
    plan = plan.model_copy(update={"summary": plan.summary.model_copy(update=figures)})
    found = verify(TOWN.network(turns=FREE_TURNS, **keys), plan)
    return [fault.message.split()[0].rpartition(".")[2] for fault in found]


def test_the_stated_figures_are_those_of_the_steps():
    """The lanes are passed at 5,240 and 5,480 s, and each again 5,800 s later."""
    keys = {"streets": [rule(max_cm=1, within_h=0.25, priority=2)], "vehicles": trucks(2)}
    late_h = (740 + 980 + 2 * 1300) / 3600
    true = {"overdue": late_h / 3, "work_h": 960 / 3600, "finish_after_h": 480 / 3600}
    true["storm_cost"] = true["overdue"] + true["work_h"] + 2 * true["finish_after_h"]
    plan = storm(NIGHT)
    service = {"deepest_cm": 1.61, "overdue_km_h": late_h, "overdue_km": 2, "longest_s": 1300}
    plan.storm.service = [Service(priority=2, **service)]
    assert misstated(plan, true, **keys) == []
    for key, amount in true.items():
        assert misstated(plan, {key: amount * 1.3}, **keys) == [key]
        assert misstated(plan, {key: amount * 0.6}, **keys) == [key]
    plan.storm.service = [Service(priority=2, **{k: v / 2 for k, v in service.items()})]
    assert misstated(plan, {}, **keys) == list(service)
    plan.storm.service, plan.summary.lower_bound.storm_cost = [], true["storm_cost"] + 0.05
    assert misstated(plan, true, **keys) == ["storm_cost"]


def test_a_pass_clears_only_the_lane_that_has_waited_longest():
    """Of two lanes each way, one waits from second 0 until 11,040 or 11,280 s."""
    plan = storm(f"{NIGHT}, {LAST}")
    late_h = (11_040 + 11_280 - 2 * 7200) / 3600
    assert misstated(plan, {"overdue": late_h}, streets=[rule(sweeps=4, max_cm=2)]) == []
    assert misstated(plan, {"overdue": 0}, streets=[rule(sweeps=4, max_cm=2)]) == ["overdue"]


def resumed(script, *, done=(), at_s=7200, **position):
    position = {"nodes": [2, 1], **position}
    progress = {"at_s": at_s, "done": list(done), "positions": {"truck-1": position}}
    return storm(script, at_s=at_s, progress=progress)


def swept(*nodes, end_s, **keys):
    return {"sweep": "side", "nodes": nodes, "start_s": end_s - 240, "end_s": end_s, **keys}


def test_a_done_sweep_counts_only_if_it_is_not_interim_and_began_after_the_snow():
    def found(**keys):
        plan = resumed("side 2 1", done=[swept(1, 2, **keys)], at_s=12_000, nodes=[1, 2])
        return kinds(TOWN, plan, vehicles=trucks(depot=TOWN.place(1)))

    assert found(end_s=12_000) == set()
    assert found(end_s=12_000, interim=True) == found(end_s=11_000) == {"missing_sweep"}


def test_a_re_plan_counts_depth_from_the_last_pass_and_only_spells_that_end_in_it():
    done = [swept(1, 2, end_s=5240, interim=True), swept(2, 1, end_s=5480, interim=True)]
    plan = resumed(f"wait 1 3600, {LAST}", done=done, rested_s=1720)
    keys = {"streets": [rule(max_cm=1, within_h=0.25)]}
    assert misstated(plan, {"overdue": 2600 / 3600, "work_h": 480 / 3600}, **keys) == []
    assert misstated(plan, {"overdue": 4320 / 3600}, **keys) == ["overdue"]


def test_a_resumed_shift_goes_on_unless_the_whole_stay_in_the_yard_is_a_rest():
    def found(script, **position):
        plan = resumed(script, worked_s=3500, **position)
        return kinds(TOWN, plan, vehicles=trucks(shift_h=1, rest_h=2, depot=TOWN.place(1)))

    assert found(f"wait 1 3600, {LAST}", rested_s=3600) == set()
    assert found(f"wait 1 3600, {LAST}", rested_s=3500) == {"shift"}
    assert found(f"drive 2 1, wait 1 7200, {LAST}", nodes=[1, 2]) == set()
    assert found(f"pass 2 1, wait 1 7200, {LAST}", nodes=[1, 2]) == {"shift"}


def test_a_resumed_vehicle_leaves_the_yard_freely_but_not_while_it_is_busy():
    def found(script, **position):
        plan = resumed(script, at_s=12_000, **position)
        return kinds(TOWN, plan, turns={**FREE_TURNS, "u_turn": 45})

    assert found("side 1 2, side 2 1 +45", rested_s=0) == set()
    assert found("side 1 2 +45, side 2 1 +45", rested_s=0) == {"time"}
    assert found("wait 1 300, side 1 2, side 2 1 +45", busy_s=300) == set()
    assert found("wait 1 200, side 1 2, side 2 1 +45", busy_s=300) == {"time"}
