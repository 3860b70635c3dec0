import math

import pytest

from snowcore.schemas.area import StreetRule
from snowcore.streets.rules import Free, Usage, speed_limit_kmh, usage


def use(tags, snow_cm=None, match=None, **keys):
    rule = StreetRule(name="rule", match=match or {"highway": ["residential", "motorway"]}, **keys)
    return usage({"highway": "residential", **tags}, [rule], snow_cm)


@pytest.mark.parametrize(
    ("tags", "along", "against"),
    [
        ({}, True, True),
        *(({"oneway": value}, True, False) for value in ("yes", "true", "1")),
        *(({"oneway": value}, False, True) for value in ("-1", "reverse")),
        *(({"oneway": value}, True, True) for value in ("no", "alternating")),
        ({"junction": "roundabout"}, True, False),
        ({"junction": "circular"}, True, False),
        ({"junction": "roundabout", "oneway": "no"}, True, True),
        ({"highway": "motorway"}, True, False),
        ({"highway": "motorway", "oneway": "-1"}, False, True),
        ({"highway": "motorway_link"}, True, True),
    ],
)
def test_direction(tags, along, against):
    found = use(tags)
    assert (found.along >= 0, found.against >= 0) == (along, against)


@pytest.mark.parametrize(
    ("tags", "match", "in_network"),
    [
        ({"access": "private"}, None, False),
        ({"vehicle": "no", "access": "yes"}, None, False),
        ({"motor_vehicle": "yes", "access": "no"}, None, True),
        ({"access": "destination"}, None, True),
        ({"access": "private"}, {"access": "private"}, True),
        ({"motor_vehicle": "no", "access": "private"}, {"access": "private"}, False),
        ({"area": "yes"}, None, False),
        ({"highway": "tertiary"}, None, True),
        ({"highway": "service"}, None, False),
        ({"highway": "service"}, {"highway": "service"}, True),
        ({"highway": "service", "access": "no"}, {"highway": "service"}, False),
        ({"highway": "cycleway", "motor_vehicle": "no"}, {"highway": "cycleway"}, True),
    ],
)
def test_access(tags, match, in_network):
    assert (use(tags, match=match) is not None) == in_network


@pytest.mark.parametrize(
    ("sweeps", "each_way", "free", "one_way"),
    [
        (0, 0, Free.NONE, 0),
        (1, 0, Free.SINGLE, 1),
        (2, 1, Free.NONE, 1),
        (3, 1, Free.MIDDLE, 2),
        (4, 2, Free.NONE, 2),
    ],
)
def test_sweeps(sweeps, each_way, free, one_way):
    assert use({}, sweeps=sweeps) == Usage(0, each_way, each_way, free)
    assert use({"oneway": "yes"}, sweeps=sweeps) == Usage(0, one_way, -1, Free.NONE)


@pytest.mark.parametrize(
    ("tags", "along", "against"),
    [
        ({}, 1, 1),
        ({"lanes": "3"}, 2, 2),
        ({"lanes": "3", "lanes:forward": "2", "lanes:backward": "1"}, 2, 1),
        ({"lanes": "3", "oneway": "-1"}, -1, 3),
        ({"lanes": "2;3"}, 1, 1),
        ({"lanes": "0", "oneway": "yes"}, 1, -1),
    ],
)
def test_a_sweep_for_each_lane(tags, along, against):
    assert use(tags, sweeps="lanes")[1:3] == (along, against)


@pytest.mark.parametrize(("snow_cm", "sweeps"), [(None, 1), (4.9, 0), (5, 1), (0, 0)])
def test_snowfall_decides_what_is_due(snow_cm, sweeps):
    assert use({}, snow_cm, from_cm=5).along == sweeps


def test_the_first_rule_whose_tags_all_match_applies():
    rules = [
        StreetRule(name="bus", match={"highway": "primary", "bus": "yes"}),
        StreetRule(name="main", match={"highway": "primary"}),
    ]
    tags = [{"highway": "primary", "bus": "yes"}, {"highway": "primary"}, {"highway": "road"}]
    assert [usage(each, rules, None)[:2] for each in tags] == [(0, 1), (1, 1), (2, 0)]


@pytest.mark.parametrize(
    ("text", "kmh"),
    [("50", 50), ("7.5", 7.5), ("20 mph", 32.18688), ("20mph", 32.18688)]
    + [(odd, math.inf) for odd in ("", "0", "-5", "none", "walk", "DE:urban", "30;50", "nan", "٣")],
)
def test_only_plain_numbers_limit_the_speed(text, kmh):
    assert speed_limit_kmh({"maxspeed": text}) == pytest.approx(kmh)
