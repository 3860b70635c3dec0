"""A barrier or limit that is learned of in mid-storm, or that a vehicle was seen to pass."""

from functools import cache

import pytest

from snowcore.planner import replan
from snowcore.schemas.progress import DoneSweep, Position, Progress
from snowcore.search.options import Search
from snowcore.verify import verify
from tests.planner.plans import ITERATIONS, planned, runs, steps, trucks
from tests.towns import Town, lat_lon, way

# A ring from the depot at node 1, and a dead end from its far corner through nodes 5 and 6 to 7.
RING = {1: (0, 0), 2: (400, 0), 3: (400, 400), 4: (0, 400), 8: (-100, 0)}
LANE = {5: (500, 400), 6: (600, 400), 7: (700, 400)}
TOWN = Town(RING | LANE, [way(8, 1, 2, 3, 4, 1, name="Ring"), way(3, 5, 6, 7, name="Mill Lane")])
FLEET = trucks(TOWN, height_m=3.8)


@cache
def first_plan():
    return planned(TOWN.network(vehicles=FLEET))


def replanned(ploughed, correction):
    """The truck has ploughed along these nodes, and stands at the last."""
    done, position = DoneSweep(sweep="side", nodes=ploughed), Position(nodes=ploughed)
    progress = Progress(at_s=300, source="gps", done=[done], positions={"truck-1": position})
    network = TOWN.network(vehicles=FLEET, corrections=[correction])
    plan = replan(network, first_plan(), progress, Search(iterations=ITERATIONS))
    assert verify(network, plan) == []
    return plan


def ploughed_m(plan):
    return round(sum(step.length_m for step in steps(plan, "plough")), -1)


@pytest.mark.parametrize("change", [{"barrier": "block"}, {"height_m": 3}])
def test_the_truck_ploughs_up_to_it_and_the_rest_is_listed(change):
    plan = replanned([1, 2, 3], {"node": 6} | change)
    assert (5, 6, 5) in runs(plan, 3)
    assert [(sorted(left.nodes), left.reason[:6]) for left in plan.unserved] == [([6, 7], "behind")]


def test_a_truck_that_went_through_drives_on_and_its_work_counts():
    plan = replanned([1, 2, 3], {"node": 2, "barrier": "bollard"})
    assert plan.routes[0].steps[0].nodes[0] == 3
    assert not {(1, 2, 3), (3, 2, 1)} & runs(plan, 3)
    assert (ploughed_m(plan), plan.unserved) == (ploughed_m(first_plan()) - 800, [])


def test_a_truck_behind_it_is_told_of():
    plan = replanned([1, 2, 3, 5, 6, 7], {"node": 5, "barrier": "bollard"})
    assert any("truck-1 has no open way on" in note for note in plan.notes)
    assert not {(5, 6), (6, 5)} & runs(plan, 2)


def test_a_new_spot_on_a_street_that_is_done_leaves_it_done():
    lat, lon = lat_lon(400, 200)
    plan = replanned([1, 2, 3], {"lat": lat, "lon": lon, "barrier": "block"})
    assert plan.routes[0].steps[0].nodes[0] == 3
    assert ploughed_m(plan) == ploughed_m(first_plan()) - 800
