"""Re-plans: truck-1 has swept East Street outwards, and stands at its end."""

from dataclasses import replace

from tests.towns import ban, crossroads, rule
from tests.verify.by_hand import FREE_TURNS, kinds, plan_of, trucks
from tests.verify.test_driving import arms

TOWN = crossroads()
REST = f"side 2 1, {arms(3, 4, 5)}"


def faults(script, *, town=TOWN, at=(1, 2), used=None, unserved=(), limits=None, **keys):
    progress = {
        "done": [{"sweep": "side", "nodes": [1, 2]}],
        "positions": {"truck-1": {"nodes": at, **(used or {})}},
    }
    plan = plan_of(town, script, progress=progress, unserved=unserved, needed=2 if limits else None)
    return kinds(town, plan, vehicles=trucks(depot=town.place(1), **(limits or {})), **keys)


def test_a_replan_goes_on_from_where_the_vehicle_is_to_its_depot():
    assert faults(REST) == set()
    assert faults(f"drive 1 2, {REST}") == {"start"}
    assert faults(f"{REST}, drive 1 3") == {"end"}


def test_what_is_done_is_not_done_again_and_the_rest_is_still_due():
    assert faults(f"{REST}, side 1 2, drive 2 1") == {"extra_sweep"}
    assert faults(f"drive 2 1, {arms(3, 4, 5)}") == {"missing_sweep"}


def test_the_first_turn_obeys_bans_and_may_take_its_time():
    town = replace(TOWN, bans=[ban("no_right_turn", 1, 2, node=1)])
    back = "drive 1 2, side 2 1"
    assert faults(f"{arms(3, 4, 5)}, {back}", town=town, at=[2, 1]) == {"turn_ban"}
    assert faults(f"{arms(4, 3, 5)}, {back}", town=town, at=[2, 1]) == set()
    turns = {**FREE_TURNS, "u_turn": 45}
    rest = ", ".join(f"side 1 {end}, side {end} 1 +45" for end in (3, 4, 5))
    assert faults(f"side 2 1 +45, {rest}", turns=turns) == set()
    assert faults(f"side 2 1, {rest}", turns=turns) == set()
    assert faults(f"side 2 1 +9, {rest}", turns=turns) == {"time"}


def test_a_vehicle_shut_in_by_a_closure_may_drive_out_but_not_back_in():
    keys = {"closed": ["East Street"], "unserved": [[1, 2]]}
    assert faults(f"drive 2 1, {arms(3, 4, 5)}", **keys) == faults(arms(3, 4, 5), **keys) == set()
    assert faults(f"drive 2 1, {arms(3, 4, 5)}, drive 1 2 1", **keys) >= {"closed"}


def test_limits_count_what_is_used_up_but_never_bar_the_way_home():
    keys = {"limits": {"max_km": 0.9, "salt_kg": 80}, "streets": [rule(salt_kg_per_km=100)]}
    assert faults(REST, used={"driven_m": 100, "salt_used_kg": 9}, **keys) == set()
    assert faults(REST, used={"driven_m": 300, "salt_used_kg": 20}, **keys) == {"distance", "salt"}
    left = [[2, 1, 3], [4, 1, 5]]
    assert faults("drive 2 1", used={"driven_m": 900}, unserved=left, **keys) == set()


def test_a_crossing_counts_the_streets_that_were_cleared_before():
    keys = {"junctions": {"crossing_s": 20}, "exclude": [{"names": ["South Street"]}]}
    script = f"side 2 1, {arms(3, 4)}"
    assert faults(f"{script}, junction 1", unserved=[[1, 5]], **keys) == set()
    assert faults(script, unserved=[[1, 5]], **keys) == {"junction"}


def test_a_vehicle_that_is_shut_in_at_its_depot_sets_out_afresh():
    """It came to the depot at 1 from 2, and from there may only go on to 3, which is closed."""
    town = crossroads()
    town.bans.append(ban("only_right_turn", 1, 2, node=1))
    plan = plan_of(town, "drive 1 4 1", progress={"positions": {"truck-1": {"nodes": [2, 1]}}})
    keys = {"streets": [rule(sweeps=0)], "vehicles": trucks(depot=town.place(1))}
    assert kinds(town, plan, **keys) == {"turn_ban"}
    assert kinds(town, plan, closed=["North Street"], **keys) == set()
