"""Where vehicles turn round, and what `u_turn_at = "dead_ends"` leaves of that."""

from dataclasses import replace

import numpy as np
import pytest

from snowcore.streets.build import build_network
from snowcore.streets.osm import read_osm
from snowcore.streets.turning import TurningPlace, TurningPlaces
from tests.planner.plans import planned, runs, trucks
from tests.streets.drawings import box, main_pairs
from tests.towns import Town, crossroads, grid, lat_lon, rule, street, way

DEAD_ENDS = {"u_turn_at": "dead_ends"}


def divided(width_m=12, taper_m=40, gap="residential"):
    """A road from node 1 to 8 that is divided from 2 to 7, with a gap between 4 and 14.

    It ends in a loop through 9 and 10, which need not be cleared.
    """
    half = width_m / 2
    nodes = {1: (-200, 0), 2: (0, 0), 7: (600, 0), 8: (900, 0), 9: (980, 50), 10: (980, -50)}
    for node, east_m in ((3, taper_m), (4, 300), (5, 600 - taper_m)):
        nodes |= {node: (east_m, -half), node + 10: (east_m, half)}
    ways = [way(1, 2), way(2, 3, 4, 5, 7, oneway="yes"), way(7, 15, 14, 13, 2, oneway="yes")]
    ways += [way(4, 14, highway=gap), way(7, 8, 9, 10, 8, highway="tertiary")]
    return Town(nodes, ways)


def places(network, *nodes, kind=0):
    return list(TurningPlaces(network).along(network.arcs_along(nodes), kind).values())


@pytest.mark.parametrize("taper_m", [40, 6])
def test_doubling_back_where_carriageways_merge_is_a_u_turn(taper_m):
    network = divided(taper_m=taper_m).network()
    assert places(network, 4, 5, 7, 15, 14) == [TurningPlace.MERGE]
    assert places(network, 1, 2, 3, 4, 5, 7, 8) == []


@pytest.mark.parametrize(("width_m", "expected"), [(12, [TurningPlace.MEDIAN]), (60, [])])
def test_two_lefts_are_a_u_turn_through_a_narrow_median_only(width_m, expected):
    assert places(divided(width_m).network(), 2, 3, 4, 14, 13, 2) == expected


def test_going_round_a_roundabout_is_no_u_turn():
    town = divided()
    town.ways[3] = way(4, 14, junction="roundabout")
    assert places(town.network(), 2, 3, 4, 14, 13, 2) == []


def test_dead_ends_sends_the_truck_on_to_the_loop_and_the_default_does_not():
    town = divided(gap="tertiary")
    free = planned(town.network(vehicles=trucks(town)))
    assert (5, 7, 15) in runs(free, 3)
    assert (free.summary.u_turns_at_junctions, free.summary.u_turns_at_dead_ends) == (1, 0)
    # 1,602 m at 15 km/h, and the hairpin takes the time of a left turn.
    assert free.summary.total_s == pytest.approx(1601.8 * 3.6 / 15 + 15, abs=0.5)

    kept = planned(town.network(vehicles=trucks(town), turns=DEAD_ENDS))
    assert (9,) in runs(kept, 1)
    assert kept.summary.u_turns_at_junctions == 0
    assert not kept.unserved


def test_dead_ends_keeps_the_truck_from_a_median_that_would_save_a_long_drive():
    town = divided(gap="tertiary")
    town.ways[1:3] = [way(2, 3, 4, oneway="yes"), way(14, 13, 2, oneway="yes")]
    town.ways.append(way(4, 5, 7, 15, 14, oneway="yes", highway="tertiary"))
    assert (3, 4, 14, 13) in runs(planned(town.network(vehicles=trucks(town))), 4)
    kept = planned(town.network(vehicles=trucks(town), turns=DEAD_ENDS))
    assert (3, 4, 14, 13) not in runs(kept, 4)


def test_a_gap_that_must_be_cleared_still_is():
    town = divided()
    plan = planned(town.network(vehicles=trucks(town), turns=DEAD_ENDS))
    assert not plan.unserved
    assert plan.summary.u_turns_at_junctions == 1  # across the gap, round, and back


def test_dead_ends_allows_a_turning_circle():
    town = Town({1: (0, 0), 2: (300, 0), 3: (320, 0), 4: (3000, 0)}, [way(1, 2)])
    town.ways.append(way(2, 3, 4, highway="unclassified"))
    town.node_tags[3] = {"highway": "turning_circle"}
    plan = planned(town.network(vehicles=trucks(town), turns=DEAD_ENDS))
    assert runs(plan, 5) == {(1, 2, 3, 2, 1)}
    assert (plan.summary.u_turns_at_junctions, plan.summary.u_turns_at_dead_ends) == (0, 1)


def test_a_street_whose_only_way_on_leaves_the_map_is_not_lost():
    nodes = {1: (0, 0), 2: (100, 0), 3: (200, 0), 4: (300, 0), 5: (100, 80)}
    town = Town(nodes, [way(1, 2, 3), way(3, 4, oneway="yes"), way(2, 5)])
    network = town.network(turns=DEAD_ENDS)
    assert {(2, 3), (3, 2)} <= main_pairs(network)
    made = network.usable_turns(network.area.vehicles[0]) & (network.turns.kind == 4)
    assert set(network.node_id[network.head[network.turns.source[made]]]) == {1, 3, 5}


@pytest.mark.parametrize("seed", range(30))
def test_dead_ends_loses_no_street_and_leaves_few_u_turns(seed):
    town = grid(5, 4, seed=seed, one_way=0.5, dead_ends=3, bans=8, block_m=[25, 100][seed % 2])
    network = town.network(turns=DEAD_ENDS)
    assert main_pairs(network) == main_pairs(town.network())
    turns, truck = network.turns, network.area.vehicles[0]
    usable = network.usable_turns(truck)
    in_main = network.main_states(usable)[turns.source]
    at_junctions = (
        in_main & (turns.kind == 4) & (network.degree[network.head] > 2)[turns.arc][turns.source]
    )
    assert np.sum(usable & at_junctions) <= np.sum(at_junctions) / 2


def test_each_kind_of_place():
    town = crossroads()
    town.nodes |= {6: (200, 0), 7: (0, 200)}
    town.ways += [way(2, 6, maxheight="3"), way(3, 7, highway="primary")]
    town.node_tags[5] = {"highway": "turning_loop"}
    fleet = [{"name": "truck", "height_m": 3.8}, {"name": "van"}]
    network = town.network(streets=[rule("main", "primary"), rule()], vehicles=fleet)
    assert places(network, 1, 2, 1, 4, 1, 5, 1, 5, 1, 3, 1, 3, 7, 3) == [
        TurningPlace.BLOCKED,
        TurningPlace.DEAD_END,
        TurningPlace.TURNING_CIRCLE,
        TurningPlace.JUNCTION,
        TurningPlace.TURNING_CIRCLE,
        TurningPlace.MID_STREET,
        TurningPlace.JUNCTION,
        TurningPlace.MAP_EDGE,
    ]
    assert places(network, 1, 2, 1, kind=1) == [TurningPlace.MID_STREET]


def edges(network):
    return set(network.node_id[network.map_edge].tolist())


def test_a_way_whose_next_node_is_missing_leaves_the_map():
    assert edges(Town({1: (0, 0), 2: (100, 0)}, [way(1, 2, 3)]).network()) == {2}


def test_a_main_road_ends_only_where_the_map_says_so():
    town = street(highway="primary")
    assert edges(town.network()) == {1, 2}
    town.node_tags[1] = {"noexit": "yes"}
    town.nodes[3] = (200, 0)
    town.ways.append(way(2, 3, highway="track"))
    assert edges(town.network()) == set()


def test_an_end_outside_the_files_bounds_is_the_edge(tmp_path):
    town = crossroads()
    (south, west), (north, east) = lat_lon(-500, -500), lat_lon(50, 500)
    bounds = f'<bounds minlat="{south}" minlon="{west}" maxlat="{north}" maxlon="{east}"/>'
    (tmp_path / "town.osm").write_text(town.osm().replace("<node", f"{bounds}<node", 1))
    streets = read_osm(tmp_path / "town.osm")
    assert edges(build_network(town.area(), streets)) == {2}
    assert edges(build_network(town.area(), replace(streets, extent=None))) == set()


def test_an_end_beyond_the_boundarys_margin_is_the_edge():
    boundary, _ = box(-900, -900, 100, 900)
    assert edges(crossroads(1000).network(boundary=boundary)) == {2}
