import random
import re
from itertools import pairwise

import numpy as np
import pytest

from snowcore.schemas.errors import InputError
from snowcore.streets.select import named
from snowcore.streets.stretch import find_stretch
from tests.towns import Town, comb, grid, lat_lon, way


def boulevard():
    """Eastbound through nodes 1 to 6, and 20 m north of those, westbound through 16 to 11."""
    nodes = {n: (100 * n, 0) for n in range(1, 7)} | {10 + n: (100 * n, 20) for n in range(1, 7)}
    nodes |= {22: (200, -90), 32: (200, 90), 23: (300, -90), 33: (300, 90), 24: (400, -90)}
    nodes |= {34: (400, 90), 35: (500, 90)}
    ways = [
        way(1, 2, 3, 4, 5, 6, name="Broadway", oneway="yes"),
        way(16, 15, 14, 13, 12, 11, name="Broadway", oneway="yes"),
        way(22, 2, 12, 32, name="Oak Street"),
        way(23, 3, 13, 33, name="Elm Street"),
        way(24, 4, name="Ash Street"),
        way(14, 34, name="Yew Street"),
        way(15, 35, name="Fir Street"),
        way(1, 11),
        way(6, 16),
    ]
    return Town(nodes, ways)


def pieces(town, *texts):
    """The pairs of neighbouring nodes that a list of names picks."""
    network = town.network()
    lines = (network.nodes(2 * s) for s in np.flatnonzero(named(network, texts, "closed")))
    return sorted(tuple(sorted(pair)) for line in lines for pair in pairwise(line))


def refusal(town, text):
    with pytest.raises(InputError, match=r"^the area: closed: ") as caught:
        pieces(town, text)
    return str(caught.value)


def spot(east_m, north_m):
    return "{},{}".format(*lat_lon(east_m, north_m))


MAIN = comb("Oak Street", "Elm Street", "East 5th Avenue", "Goethestraße")


@pytest.mark.parametrize(
    ("text", "first", "last"),
    [
        ("Main Street between Oak and Elm", 2, 3),
        ("main st BETWEEN elm st. & oak", 2, 3),
        ("“Main” between “Oak” and Elm Streets", 2, 3),
        ("Main from Oak to 5th", 2, 4),
        ("Main St between fifth ave and Goethe", 4, 5),
        (f"Main Street around {spot(340, 12)}", 3, 4),
        (f"at ({spot(340, -12).replace(',', ', ')})", 3, 4),
        (f"Main Street within 200 ft of {spot(340, 0)}", 2, 5),
        (f"Main Street around {spot(340, 0)} radius 45m", 2, 4),
    ],
)
def test_a_block_is_found_as_people_type_it_and_its_own_text_finds_it_again(text, first, last):
    spelt = find_stretch(MAIN.network(), text).text
    assert pieces(MAIN, text) == pieces(MAIN, spelt) == list(pairwise(range(first, last + 1)))
    assert spelt.startswith("Main Street ")


def test_a_radius_with_no_street_takes_every_street():
    assert pieces(MAIN, f"within 30 m of {spot(300, 5)}") == [(2, 3), (3, 4), (3, 103)]


def test_a_block_may_run_to_the_streets_end():
    town = comb("Oak Street")
    town.ways[0][0].remove(1)
    assert pieces(town, "Main Street between Oak and the end") == [(2, 3)]
    assert "2 stretches fit" in refusal(MAIN, "Main Street between Goethe and the end")


def test_names_may_hold_the_words_of_the_grammar():
    town = comb("Rock and Roll Lane", "Way to Nowhere", name="Road between Sea and Sky")
    assert pieces(town, "road between sea and sky") == [(1, 2), (2, 3), (3, 4)]
    text = "Road between Sea and Sky between Rock and Roll Lane and Way to Nowhere"
    assert pieces(town, text) == [(2, 3)]
    assert pieces(comb("Except Lane"), "Except Lane") == [(2, 102)]


def test_an_exception_takes_a_block_out_of_what_goes_before():
    texts = ["Main Street", "except Main Street between Oak and Goethe"]
    assert pieces(MAIN, *texts) == [(1, 2), (5, 6)]
    assert pieces(MAIN, *texts, "Main Street between Oak and Elm") == [(1, 2), (2, 3), (5, 6)]


def test_a_short_name_means_the_plain_street_before_a_longer_name():
    town = comb("Oak Hill Road", "Oak Street", "Elm Street")
    assert pieces(town, "Main Street between Oak and Elm") == [(3, 4)]
    assert pieces(town, "Main Street between Oak Hill and Elm") == [(2, 3), (3, 4)]


def test_both_carriageways_are_taken_and_the_cross_streets_stay_open():
    assert pieces(boulevard(), "Broadway between Oak and Elm") == [(2, 3), (12, 13)]
    assert pieces(boulevard(), f"Broadway around {spot(250, -5)}") == [(2, 3), (12, 13)]
    assert find_stretch(boulevard().network(), "Broadway between Oak and Elm").is_divided


def test_cross_streets_need_not_reach_both_carriageways():
    assert pieces(boulevard(), "Broadway between Elm and Ash") == [(3, 4), (13, 14)]
    # The eastbound side has no junction at Fir Street, so it is shut up to its next one.
    assert pieces(boulevard(), "Broadway between Ash and Fir") == [(4, 5), (5, 6), (14, 15)]
    assert "at one junction" in refusal(boulevard(), "Broadway between Ash and Yew")


def test_a_roundabout_is_a_junction_and_stays_open():
    nodes = {1: (0, 0), 2: (90, 0), 3: (100, -10), 4: (110, 0), 5: (100, 10), 6: (200, 0)}
    nodes |= {7: (100, 90), 8: (0, 90), 9: (200, 90)}
    ways = [way(1, 2, name="Main"), way(4, 6, name="Main"), way(5, 7, name="Elm")]
    ways += [way(2, 3, 4, 5, 2, junction="roundabout", name="Main")]
    town = Town(nodes, [*ways, way(1, 8, name="Oak"), way(6, 9, name="Ash")])
    assert pieces(town, "Main between Oak and Elm") == [(1, 2)]
    assert pieces(town, "Main between Oak and Ash") == [(1, 2), (4, 6)]


def test_a_street_goes_on_beyond_a_bridge_of_another_name_but_not_across_town():
    town = comb("Oak", "Elm", "Ash", "Yew", "Fir")
    town.ways[0] = way(1, 2, 3, name="Main")
    town.ways += [way(3, 4, name="Old Bridge"), way(4, 5, 6, 7, name="Main")]
    assert pieces(town, "Main between Oak and Yew") == [(2, 3), (4, 5)]
    town.ways[-2:] = [way(3, 4, 5, name="Long Bridge"), way(5, 6, 7, name="Main")]
    assert "does not run unbroken" in refusal(town, "Main between Oak and Fir")


def test_a_point_takes_the_street_up_to_where_vehicles_can_turn_round():
    town = Town({n: (100 * n, 0) for n in (1, 2, 3)}, [way(1, 2, name="A"), way(2, 3, name="B")])
    assert pieces(town, f"around {spot(150, 0)}") == [(1, 2), (2, 3)]


def test_an_ambiguous_block_is_refused_with_a_text_for_each_choice():
    town = comb("Oak Crescent", "Elm Street", "Oak Crescent")
    west, east = sorted(
        re.findall(r"to the (\w+), 100 m: (.*)", refusal(town, "Main St between Oak and Elm")),
        reverse=True,
    )
    assert (west[0], pieces(town, west[1])) == ("west", [(2, 3)])
    assert (east[0], pieces(town, east[1])) == ("east", [(3, 4)])
    assert pieces(town, "Main St between Oak and Oak") == [(2, 3), (3, 4)]


def test_the_long_way_round_a_loop_is_not_meant():
    town = comb("Oak", "Elm", "Ash")
    town.nodes |= {8: (500, -100), 9: (100, -100)}
    town.ways.append(way(5, 8, 9, 1, name="Main Street"))
    assert pieces(town, "Main Street between Oak and Elm") == [(2, 3)]


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("Mian Street between Oak and Elm", "named 'Mian Street'; did you mean 'Main Street'"),
        ("Main Street between Oak and Elm Stret", "did you mean 'Elm Street'"),
        ("Main Street between Oak and Zzz", "choose from Oak Street, Elm Street"),
        ("Oak Street between Main and Elm Street", "Elm Street does not meet Oak Street"),
        ("Main Street between Oak and Oak", "at one junction"),
        (
            "Main Street at Elm",
            "Main Street between Elm Street and Oak Street; "
            "or Main Street between Elm Street and East 5th Avenue",
        ),
        ("Main between Elm", "Main Street between Elm Street and Oak Street"),
        (f"within 200 km of {spot(250, 0)}", "5 km at most"),
        ("around 500000.5,60", "STREET around LAT,LON"),
        ("around 95,500", "in degrees"),
        ("Main Street around here", "STREET around LAT,LON"),
        (f"Main Street around {spot(250, -300)}", "is 300 m from Main Street"),
        (
            "around {1},{0}".format(*lat_lon(250, 0)),
            "the latitude goes first: did you mean 60,15.004",
        ),
        (f"within 50 of {spot(250, 0)}", "give the radius in m or ft"),
    ],
)
def test_a_refusal_says_what_to_say_instead(text, advice):
    assert all(part in refusal(MAIN, text) for part in advice.split("; or "))


def test_a_cross_street_that_may_be_either_of_two_is_refused():
    town = comb("Oak Street", "Oak Avenue", "Elm Street")
    assert "meets Oak Avenue and Oak Street" in refusal(town, "Main between Oak and Elm")


@pytest.mark.parametrize("seed", range(5))
def test_any_two_columns_bound_just_the_ways_of_a_row_between_them(seed):
    town, rng = (
        grid(6, 3, seed=seed, one_way=0.4, dead_ends=3, bans=4, bends=True),
        random.Random(seed),
    )
    row, (a, b) = rng.randrange(3), rng.sample(range(6), 2)
    lines = [line for line, tags in town.ways if tags["name"] == f"Row {row + 1}"]
    wanted = [pair for line in lines[min(a, b) : max(a, b)] for pair in pairwise(line)]
    text = f"Row {row + 1} between Column {a + 1} and Column {b + 1}"
    assert pieces(town, text) == sorted(tuple(sorted(pair)) for pair in wanted)
