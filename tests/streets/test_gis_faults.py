"""Centrelines as towns really draw them: bends in pieces, twins, bridges and near misses."""

from itertools import pairwise

import numpy as np
import pytest
import shapely

from snowcore.schemas.errors import InputError
from tests.streets.drawings import geojson, gis_network, line, point

ACROSS = line((0, 0), (200, 0))


@pytest.fixture
def draw(tmp_path):
    return lambda *lines, **keys: gis_network(geojson(tmp_path / "a.geojson", *lines), **keys)


def lengths(network):
    return sorted(network.length_m.round().tolist())


def doubts(network):
    return {each.title: each for each in network.accounts[0].doubts}


def raised(drawn, *heights):
    xy = shapely.get_coordinates(drawn[0])
    return shapely.LineString(np.c_[xy, np.broadcast_to(heights, len(xy))]), drawn[1]


@pytest.mark.parametrize(
    ("piece_m", "gap_m", "join_m"), [(0.3, 0, 2), (1.9, 0, 2), (1.2, 0.1, 2), (7, 0, 10)]
)
def test_a_bend_in_short_pieces_keeps_its_shape_and_its_side_street(draw, piece_m, gap_m, join_m):
    angles = np.linspace(0, np.pi, round(50 * np.pi / piece_m) + 1)
    bend = 50 * np.c_[np.cos(angles), np.sin(angles)]
    pieces = [line(a, b + (a - b) * gap_m / piece_m) for a, b in pairwise(bend)]
    order = np.random.default_rng(1).permutation(len(pieces))
    network = draw(*(pieces[at] for at in order), line((0, 150), (0, 51)), join_m=join_m)
    assert network.length_m.sum() == pytest.approx(50 * np.pi + 100, abs=2)
    assert (network.segments, sorted(network.degree)[-2:]) == (3, [2, 3])
    assert not doubts(network)


@pytest.mark.parametrize(
    ("twin", "total_m"),
    [
        ([(0, 0), (70, 0), (200, 0)], 300),
        ([(200, 0.8), (130, -0.6), (33, 0.7), (0, 0.5)], 300),
        ([(40, 0), (110, 0), (160, 0)], 300),
        ([(30, -80), (30, 0.3), (120, 0.4), (170, 0), (170, -50)], 430),
    ],
    ids=["other vertices", "reversed and aside", "a part", "joins and leaves"],
)
def test_a_road_drawn_twice_counts_once_and_keeps_its_junctions(draw, twin, total_m):
    network = draw(ACROSS, line(*twin), line((90, 100), (90, 0)))
    assert network.length_m.sum() == pytest.approx(total_m, abs=1.5)
    assert network.degree.max() == 3
    assert "is drawn twice" in doubts(network)["Drawn twice"].text


def test_a_road_drawn_three_times_under_a_cross_street_counts_once(draw):
    copies = [line((0, 0), (x, y), (200, 0)) for x, y in ((60, 0.4), (150, -0.4))]
    network = draw(ACROSS, *copies, line((90, 100), (90, -50)))
    assert lengths(network) == [50, 90, 100, 110]


def test_carriageways_a_fork_and_a_deck_above_are_no_twins(draw):
    east, west = line((0, 0), (200, 0), ONEWAY="FT"), [(200, 0), (99, 1), (0, 0)]
    assert draw(east, line(*west, ONEWAY="FT")).length_m.sum().round() == 400
    fork = line((50, 0), (65, 1), (80, 2.1), (200, 30))
    assert draw(ACROSS, fork).length_m.sum().round() == 353
    assert draw(ACROSS, line((0, 0), (70, 0), (200, 0), layer=1)).length_m.sum().round() == 400


def test_a_street_drawn_once_for_each_direction_is_two_way(draw):
    network = draw(line((0, 0), (200, 0), ONEWAY="FT"), line((200, 0), (0, 0), ONEWAY="FT"))
    assert (lengths(network), network.sides.tolist()) == ([200], [1, 1])


def test_lines_a_little_apart_are_told_of_and_merge_on_request(draw):
    aside = line((0, 4), (80, 4), (200, 4))
    assert "map.join_m = 5" in doubts(draw(ACROSS, aside))["Side by side"].text
    assert lengths(draw(ACROSS, aside, join_m=5)) == [200]


DRAWINGS = {
    "unsplit": ([[(0, 0), (200, 0)]], [[(80, 100), (80, -50)]]),
    "a common vertex": ([[(0, 0), (80, 0), (200, 0)]], [[(80, 100), (80, 0), (80, -50)]]),
    "split below": ([[(0, 0), (80, 0)], [(80, 0), (200, 0)]], [[(80, 100), (80, 0), (80, -50)]]),
    "split above": ([[(0, 0), (200, 0)]], [[(80, 100), (80, 0)], [(80, 0), (80, -50)]]),
    "both split": (
        [[(0, 0), (80, 0)], [(200, 0), (80, 0)]],
        [[(80, y), (80, 0)] for y in (100, -50)],
    ),
}


@pytest.mark.parametrize("drawing", DRAWINGS)
@pytest.mark.parametrize(
    "columns", [{"bridge": "viaduct"}, {"Z_LEVEL": -1}, {"STRUCTURE": "Road In Tunnel"}, {}]
)
def test_a_road_on_another_level_is_not_joined(draw, drawing, columns):
    low = [line(*each) for each in DRAWINGS[drawing][0]]
    high = [line(*each, **columns) for each in DRAWINGS[drawing][1]]
    if not columns:
        low, high = [raised(each, 310) for each in low], [raised(each, 316.5) for each in high]
    assert lengths(draw(*low, *high)) == [150, 200]


def test_streets_at_one_height_and_a_bridges_ends_are_joined(draw):
    down, joined = line((80, 100), (80, -50)), [50, 80, 100, 120]
    assert lengths(draw(raised(ACROSS, 300, 320), raised(down, 302, 311))) == joined
    assert lengths(draw(raised(ACROSS, 0), raised(down, 9), heights=False)) == joined
    assert lengths(draw(raised(ACROSS, 0, 200), raised(down, 0, 150))) == joined  # measures
    bridge = line((80, 0), (80, -50), bridge="yes")
    assert lengths(draw(ACROSS, line((80, 100), (80, 0)), bridge)) == joined


def test_a_cad_layer_is_no_level_and_a_level_that_parts_most_crossings_is_refused(draw):
    network = draw(line((0, 0), (200, 0), Layer="C-ROAD"), line((80, 99), (80, -50), Layer="1"))
    assert network.degree.max() == 4 and "Layer was not taken for levels" in network.notes[-1]
    rows = [line((-50, y), (350, y), LEVEL=0) for y in range(0, 400, 100)]
    split = [
        line((x, y), (x, y + 100), LEVEL=1)
        for x in range(0, 400, 100)
        for y in range(-100, 400, 100)
    ]
    with pytest.raises(InputError, match=r'16 of its 16 crossings .* map\.columns\.level = ""'):
        draw(*rows * 3, *split)
    assert (draw(*rows, *split, columns={"level": ""}).degree == 4).sum() == 16


@pytest.mark.parametrize("other", [((80, 100), (80, 7)), ((207, 0), (300, 0))])
def test_a_near_miss_is_told_of_once_with_its_place(draw, other):
    doubt = doubts(draw(ACROSS, line(*other)))["Near misses"]
    assert "1 dead end, a line stops 7 m short" in doubt.text and "map.join_m" in doubt.text
    assert len(doubt.dots) == 1


def test_a_short_stub_and_a_real_dead_end_are_no_near_misses(draw):
    assert not doubts(draw(ACROSS, line((50, 0), (50, 8)), line((150, 90), (150, 25))))


def flows(*values, column="FLOW"):
    return [line((0, 50 * n), (90, 50 * n), **{column: v}) for n, v in enumerate(values)]


@pytest.mark.parametrize(
    ("values", "keys"),
    [
        (["In", "Out", "Both"], {"along": "With", "against": "Against"}),
        (["With", "Against flow", "Both"], {"along": "With", "against": "Against"}),
        (["With", "Rev", "Two"], {"along": "With", "against": "Against"}),
        (["FT", "TF"], {"along": "FT"}),
        ([1, 2, 0], {"along": "yes"}),
    ],
)
def test_one_way_values_that_the_data_contradicts_are_refused(draw, values, keys):
    with pytest.raises(InputError, match=rf"FLOW: its values are '{values[0]}'.*columns\.along"):
        draw(*flows(*values), columns={"oneway": "FLOW"} | keys)


def test_one_way_values_need_their_column_and_one_that_is_unused_is_told_of(draw):
    with pytest.raises(InputError, match=r"FLOW looks like one: set map\.columns\.oneway"):
        draw(*flows("With", "Both"), columns={"along": "With"})
    assert "FLOW looks like one" in draw(*flows("FT", "TF", "B")).notes[0]
    network = draw(*flows(1, 2), columns={"oneway": "FLOW", "along": 2, "against": 3})
    assert network.legal.sum() == 3 and "'1', on 1 line, taken as two-way" in network.notes[0]


def test_the_account_has_the_columns_the_values_not_understood_and_what_was_left_out(draw):
    rules = [{"name": "a", "match": {"CLASS": ["major", "arterial"]}}]
    network = draw(
        line((0, 0), (600, 0), CLASS="major", ST_NAME="High St", SPEED="fast", LANES="2+1"),
        line((0, 0), (0, 300), CLASS="majr", SPEED=30),
        line((0, 0), (0, -200), CLASS="major", access="private"),
        line((5, 5), (5, 5)),
        point((9, 9)),
        streets=rules,
    )
    assert network.notes == [
        "a.geojson: SPEED: cannot read 'fast', taken as no speed limit.",
        "a.geojson: LANES: cannot read '2+1', taken as one lane each way.",
        "The rule 'a' asks for CLASS = 'arterial', which no street has.",
        "Map a.geojson: 3 lines (1.1 km) came in. Columns taken: CLASS for street rules, ST_NAME "
        "for names, LANES for lanes, SPEED for speed limits (km/h, unless map.speed_unit says "
        "otherwise). Not read as streets: 1 point, 1 feature with no shape or length. No column "
        "marks one-way streets, so all are two-way. The rules clear 600 m, and 300 m more may be "
        "driven. Left out: 200 m private. No rule matches 300 m with CLASS = 'majr'.",
    ]
