"""Depots and refill sites are snapped to the main network, and the plan says how far."""

import pytest

from snowcore.schemas.errors import InputError
from tests.planner.plans import depot_node, planned, trucks
from tests.towns import Town, lat_lon, ring, rule, street, way


def place(east_m, north_m):
    return dict(zip(("lat", "lon"), lat_lon(east_m, north_m), strict=True))


def plan_from(town, east_m, north_m):
    return planned(town.network(vehicles=[{"name": "truck", "depot": place(east_m, north_m)}]))


def test_a_depot_beside_a_long_straight_road_is_near_it():
    plan = plan_from(street(6000, name="Section Road"), 2900, 20)
    assert plan.notes == [
        "The depot of truck was moved 2.9 km, to the nearest place to turn in the main network, "
        "at 60.00000, 15.00000 on Section Road."
    ]


def test_a_depot_far_from_the_line_is_refused():
    with pytest.raises(InputError, match=r"vehicles\[1\]\.depot: .* 2\.5 km from the nearest road"):
        plan_from(street(6000), 3000, 2500)


def test_a_depot_at_its_junction_needs_no_note():
    assert plan_from(street(), 10, 10).notes == []


def test_the_note_tells_that_the_depots_own_street_is_cut_off():
    town = street(500)
    town.nodes |= {3: (0, 200), 4: (50, 200)}
    town.ways.append(way(3, 4, name="Yard Lane"))
    (note,) = plan_from(town, 0, 210).notes
    assert "moved 210 m" in note
    assert note.endswith("its nearest street, Yard Lane, has no legal way there and back.")


def test_a_moved_refill_site_is_noted():
    town = street(1000)
    keys = {"streets": [rule(salt_kg_per_km=10)], "vehicles": trucks(town, salt_kg=100)}
    (note,) = planned(town.network(refills=[place(700, 0)], **keys)).notes
    assert note.startswith("Refill site 1 for truck was moved 300 m")


def test_no_route_begins_astride_a_barrier():
    town = ring()
    town.nodes[5] = (-100, 0)
    town = Town(town.nodes, [*town.ways, way(1, 5)], node_tags={3: {"barrier": "bollard"}})
    assert depot_node(plan_from(town, 100, 100)) == 1
