"""What a way's tags and the area's rules mean for that way."""

import math
import re
from collections.abc import Mapping, Sequence
from enum import IntEnum
from typing import NamedTuple

from snowcore.schemas.area import StreetRule
from snowcore.streets.clearance import MOTOR_KEYS, OBSTACLE_KEYS, SHUT, Tags, first_of

THROUGH_ROADS = ("motorway", "trunk", "primary", "secondary", "tertiary")
PUBLIC_ROADS = frozenset(
    [
        *THROUGH_ROADS,
        *(f"{road}_link" for road in THROUGH_ROADS),
        "unclassified",
        "residential",
        "living_street",
        "road",
    ]
)
ACCESS_KEYS = (*MOTOR_KEYS, "access")
NOT_PLOUGHED_KEYS = ("winter_service", "snowplowing")
TURNING_PLACES = ("turning_circle", "turning_loop", "mini_roundabout")
NODE_KEYS = (*OBSTACLE_KEYS, "noexit")
KM_PER_MILE = 1.609344
_SPEED = re.compile(r"(?P<number>[1-9][0-9]*(\.[0-9]+)?) ?(?P<miles>mph)?")
_SEASON = re.compile(r"no ?@ ?\(?(?:winter|([A-Z][a-z]{2})[ 0-9]*- ?([A-Z][a-z]{2})[ 0-9]*)\)?")
_AUTUMN, _SPRING = ("Sep", "Oct", "Nov", "Dec"), ("Feb", "Mar", "Apr", "May", "Jun")


class Free(IntEnum):
    """The sweep of a two-way street that may be made in either direction."""

    NONE = 0
    SINGLE = 1
    MIDDLE = 2


class Usage(NamedTuple):
    """How a way is driven and cleared. `along` and `against` count side sweeps; -1 bars the way."""

    rule: int
    along: int
    against: int
    free: Free

    def reversed(self) -> "Usage":
        """The same street, seen from its other end."""
        return Usage(self.rule, self.against, self.along, self.free)


def matches(wanted: Mapping[str, Sequence[str]], tags: Tags) -> bool:
    """Whether every wanted tag has one of its wanted values."""
    return all(tags.get(key) in values for key, values in wanted.items())


def rule_index(tags: Tags, rules: Sequence[StreetRule]) -> int:
    """The first rule that matches a way, or the index past the last."""
    return next((i for i, rule in enumerate(rules) if matches(rule.match, tags)), len(rules))


def usage(tags: Tags, rules: Sequence[StreetRule], snow_cm: float | None) -> Usage | None:
    """None for a way outside the network. A way with no rule gets the index past the last."""
    index = rule_index(tags, rules)
    rule = rules[index] if index < len(rules) else None
    if (rule is None and tags.get("highway") not in PUBLIC_ROADS) or why_left_out(tags, rule):
        return None
    sweeps = rule.sweeps if rule and (snow_cm is None or snow_cm >= rule.from_cm) else 0
    forward, backward = open_directions(tags)
    if not (forward and backward):
        count = _lanes(tags, "lanes") or 1 if sweeps == "lanes" else (sweeps + 1) // 2
        found = Usage(index, count, -1, Free.NONE)
        return found if forward else found.reversed()
    if sweeps == "lanes":
        half = ((_lanes(tags, "lanes") or 1) + 1) // 2
        along, against = (_lanes(tags, f"lanes:{way}") or half for way in ("forward", "backward"))
        return Usage(index, along, against, Free.NONE)
    free = Free.SINGLE if sweeps == 1 else Free.MIDDLE if sweeps == 3 else Free.NONE
    return Usage(index, sweeps // 2, sweeps // 2, free)


def speed_limit_kmh(tags: Tags) -> float:
    """The way's `maxspeed` where that is a plain number, else infinity."""
    if not (found := _SPEED.fullmatch(tags.get("maxspeed", ""))):
        return math.inf
    return float(found["number"]) * (KM_PER_MILE if found["miles"] else 1)


def why_left_out(tags: Tags, rule: StreetRule | None) -> str | None:
    """What keeps a way out of the network although it is a public road, or a rule matches it."""
    asked_for = rule.match if rule else {}
    if tags.get("area") == "yes":
        return "drawn as an area"
    if tags.get("oneway") == "reversible":
        return "one-way in a direction that changes"
    if not any(open_directions(tags)):
        return "closed in both directions"
    for key in NOT_PLOUGHED_KEYS:
        if tags.get(key) == "no" and key not in asked_for:
            return "marked as not ploughed"
    if tags.get("highway") not in PUBLIC_ROADS and tags.get("highway") != "service":
        return None
    if any(_shut_in_winter(tags.get(f"{key}:conditional")) for key in ACCESS_KEYS):
        return "shut in winter"
    key = next((key for key in ACCESS_KEYS if key in tags), "")
    if tags.get(key) in SHUT and key not in asked_for:
        return "private" if tags[key] == "private" else "closed to motor traffic"
    return None


def open_directions(tags: Tags) -> tuple[bool, bool]:
    """Whether a way may be driven along its nodes, and against them."""
    one_way = first_of(tags, ("oneway:motor_vehicle", "oneway"))
    if one_way is None:
        one_way = "yes" if is_roundabout(tags) or tags.get("highway") == "motorway" else "no"
    ahead = first_of(tags, ("motor_vehicle:forward", "vehicle:forward", "access:forward"))
    back = first_of(tags, ("motor_vehicle:backward", "vehicle:backward", "access:backward"))
    return (
        one_way not in ("-1", "reverse") and ahead not in SHUT,
        one_way not in ("yes", "true", "1") and back not in SHUT,
    )


def is_roundabout(tags: Tags) -> bool:
    """Whether a way is part of one."""
    return tags.get("junction") in ("roundabout", "circular")


def matters_to_drivers(node_tags: Tags) -> bool:
    """Whether a node's tags are worth keeping."""
    return node_tags.get("highway") in TURNING_PLACES or any(key in node_tags for key in NODE_KEYS)


def _shut_in_winter(condition: str | None) -> bool:
    if not condition or not (found := _SEASON.fullmatch(condition)):
        return False
    return found[1] is None or (found[1] in _AUTUMN and found[2] in _SPRING)


def _lanes(tags: Tags, key: str) -> int:
    text = tags.get(key, "")
    return int(text) if len(text) == 1 and text in "123456789" else 0
