"""Re-planning in mid-storm."""

from functools import cache

import pytest

from snowcore.planner import replan
from snowcore.search.options import Search
from snowcore.timetable.clock import progress_by_clock
from snowcore.verify import verify
from tests.planner.plans import ITERATIONS, cleared, planned, runs, steps, trucks
from tests.towns import Town, grid, rule, way

TOWN = grid(5, 4, seed=3, dead_ends=2, bends=True)
KEYS = {
    "streets": [rule("main", "primary", sweeps=3), rule(priority=2, salt_kg_per_km=100)],
    "vehicles": trucks(TOWN, 3, salt_kg=150, refill_s=60),
    "junctions": {"crossing_s": 20, "turning_space_s": 30},
}


@cache
def first_plan():
    return planned(TOWN.network(**KEYS), iterations=2000)


def replanned(previous, share, **orders):
    network = TOWN.network(**KEYS, **orders)
    progress = progress_by_clock(network, previous, share * previous.summary.makespan_s)
    plan = replan(network, previous, progress, Search(iterations=ITERATIONS))
    assert verify(network, plan) == []
    return plan


def sweeps_in_all(plan):
    return len(plan.resumed.progress.done) + len(steps(plan, "plough"))


@pytest.mark.parametrize("share", [0, 0.4, 0.97, 2])
def test_with_nothing_changed_nothing_is_lost_and_little_moves(share):
    plan = replanned(first_plan(), share)
    assert sweeps_in_all(plan) == len(steps(first_plan(), "plough"))
    assert plan.resumed.delay_s <= 0.05 * first_plan().summary.makespan_s
    moved_km = sum(change.gained_km for change in plan.resumed.changes)
    assert moved_km <= 0.2 * first_plan().summary.plough_km


def test_the_others_take_over_from_a_broken_vehicle():
    plan = replanned(first_plan(), 0.3, down=["truck-2"])
    assert [route.vehicle for route in plan.routes] == ["truck-1", "truck-3"]
    assert (plan.unserved, plan.resumed.delay_s > 0) == ([], True)
    changes = {change.vehicle: change for change in plan.resumed.changes}
    assert changes["truck-2"].lost_km > 0 == changes["truck-2"].now_s
    gained_km, lost_km = (
        sum(getattr(c, k) for c in changes.values()) for k in ("gained_km", "lost_km")
    )
    assert gained_km == pytest.approx(lost_km, abs=0.01)


@pytest.mark.parametrize("share", [0.7, 0.8, 0.9])
def test_a_lone_vehicle_s_bound_holds_whichever_turn_comes_first(share):
    network = TOWN.network(vehicles=trucks(TOWN))
    previous = planned(network, iterations=0)
    progress = progress_by_clock(network, previous, share * previous.summary.makespan_s)
    summary = replan(network, previous, progress, Search(iterations=ITERATIONS)).summary
    assert summary.lower_bound.total_s <= summary.total_s


def test_a_closed_street_is_avoided_and_listed():
    plan = replanned(first_plan(), 0.05, closed=["Row 3"])
    closed = {tuple(nodes[:2]) for nodes, tags in TOWN.ways if tags["name"] == "Row 3"}
    assert not runs(plan, 2) & (closed | {pair[::-1] for pair in closed})
    assert {(each.street, each.reason) for each in plan.unserved} == {("Row 3", "closed")}


def test_a_street_put_first_is_cleared_sooner():
    def clear_s(plan):
        return max(step.end_s for step in steps(plan, "plough") if step.street == "Row 4")

    assert clear_s(replanned(first_plan(), 0.2, first=["Row 4"])) < clear_s(
        replanned(first_plan(), 0.2)
    )


def test_a_replan_can_be_replanned_and_a_vehicle_can_come_back():
    second = replanned(first_plan(), 0.3, down=["truck-2"])
    third = replanned(second, 0.3, down=["truck-1"])
    assert sweeps_in_all(third) == len(steps(first_plan(), "plough"))
    assert (cleared(third, "truck-1"), bool(cleared(third, "truck-2"))) == (set(), True)


def test_a_replan_that_gains_next_to_nothing_changes_no_route():
    plan = replanned(first_plan(), 0.4)
    assert plan.resumed.kept
    assert not any(change.gained_km for change in plan.resumed.changes)


def test_a_replan_that_gains_much_changes_the_routes():
    alone = planned(TOWN.network(**KEYS, down=["truck-2", "truck-3"]))
    plan = replanned(alone, 0.1)
    assert (plan.resumed.kept, len(plan.routes)) == (False, 3)


def test_a_truck_that_a_closure_cuts_off_leaves_through_it():
    nodes = {1: (0, 0), 2: (100, 0), 3: (200, 0), 4: (300, 0), 5: (100, 100), 6: (200, 100)}
    names = {(1, 2): "Yard Road", (2, 3): "Bridge", (3, 4): "Hill", (2, 5): "Side", (3, 6): "Top"}
    town = Town(nodes, [way(*ends, name=name) for ends, name in names.items()])
    first = planned(town.network(vehicles=trucks(town)))
    on_hill = next(step for step in steps(first, "plough") if step.nodes == [3, 4])
    network = town.network(vehicles=trucks(town), closed=["Bridge"])
    progress = progress_by_clock(network, first, on_hill.start_s + 1)
    plan = replan(network, first, progress, Search(iterations=ITERATIONS))
    assert plan.routes[0].steps[0].nodes[:3] == [4, 3, 2]
    assert "Its only way out is along 100 m of Bridge" in " ".join(plan.notes)
