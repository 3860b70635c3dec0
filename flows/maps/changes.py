"""What changed between two maps, as far as an area's network is concerned."""

from collections import Counter
from itertools import pairwise

import numpy as np

from snowcore.common.units import Units
from snowcore.schemas.area import Area
from snowcore.streets.clearance import OBSTACLE_KEYS, node_obstacle
from snowcore.streets.geometry import distance_m
from snowcore.streets.obstacle_words import obstacle_words
from snowcore.streets.rules import usage
from snowcore.streets.street_map import StreetMap, Way

MOST_CHANGES = 60
NOTICED_M = 10  # less is a mapper nudging nodes
WATCHED_TAGS = ("highway", "oneway", "junction", "lanes", "maxspeed", *OBSTACLE_KEYS)


class Outline:
    """The ways of a map that the area's vehicles may use, and their lengths by street."""

    def __init__(self, streets: StreetMap, area: Area) -> None:
        self.ways = {way.id: way for way in streets.ways if usage(way.tags, area.streets, None)}
        pieces = [
            (_label(way), *streets.nodes[a], *streets.nodes[b])
            for way in self.ways.values()
            for a, b in pairwise(way.nodes)
            if a in streets.nodes and b in streets.nodes
        ]
        ends = np.array([piece[1:] for piece in pieces]).reshape(-1, 4)
        self.length_m: dict[str, float] = {}
        for piece, length_m in zip(pieces, distance_m(*ends.T).tolist(), strict=True):
            self.length_m[piece[0]] = self.length_m.get(piece[0], 0) + length_m
        self.total_m = sum(self.length_m.values())
        label_at = {node: _label(way) for way in self.ways.values() for node in way.nodes}
        self.knows_obstacles = not streets.lost_node_tags
        self.obstacles = Counter(
            f"{obstacle_words(obstacle, tags, Units(area.units))} on {label_at[node]}"
            for node, tags in streets.node_tags.items()
            if node in label_at
            for obstacle in {node_obstacle(tags, vehicle) for vehicle in area.vehicles}
            if obstacle
        )
        self.bans = Counter(
            f"{ban.kind.replace('_', ' ')} from {_label(start)} into {_label(end)}"
            for ban in streets.restrictions
            for start in filter(None, map(self.ways.get, ban.from_ways))
            for end in filter(None, map(self.ways.get, ban.to_ways))
        )


def list_changes(old: Outline, new: Outline, area: Area) -> list[str]:
    """One line for each change. Ways that were only split, joined or renumbered give none."""
    lines = _length_changes(old, new, area) + _tag_changes(old, new, area)
    lines += _obstacle_changes(old, new)
    lines += [f"New turn restriction: {ban}" for ban in sorted(new.bans - old.bans)]
    lines += [f"Turn restriction lifted: {ban}" for ban in sorted(old.bans - new.bans)]
    more = len(lines) - MOST_CHANGES
    return lines if more <= 0 else [*lines[:MOST_CHANGES], f"…and {more} more changes"]


def _obstacle_changes(old: Outline, new: Outline) -> list[str]:
    if new.obstacles and not old.knows_obstacles:
        return [f"Barriers and limits that the older copy lacked: {new.obstacles.total()}"]
    lines = [f"Now in the way: {each}" for each in sorted(new.obstacles - old.obstacles)]
    return lines + [f"No longer in the way: {e}" for e in sorted(old.obstacles - new.obstacles)]


def _length_changes(old: Outline, new: Outline, area: Area) -> list[str]:
    streets = sorted(old.length_m.keys() | new.length_m.keys())
    gain_m = {name: new.length_m.get(name, 0) - old.length_m.get(name, 0) for name in streets}
    lines = []
    for name in sorted(streets, key=lambda name: -abs(gain_m[name])):
        size_m = abs(gain_m[name])
        size = f"{size_m / 0.3048:,.0f} ft" if area.units == "us" else f"{size_m:,.0f} m"
        if name not in old.length_m:
            lines.append(f"New: {name} ({size})")
        elif name not in new.length_m:
            lines.append(f"Gone: {name} ({size})")
        elif size_m >= NOTICED_M:
            lines.append(f"{'Longer' if gain_m[name] > 0 else 'Shorter'} by {size}: {name}")
    return lines


def _tag_changes(old: Outline, new: Outline, area: Area) -> list[str]:
    keys = {*WATCHED_TAGS, *(key for rule in area.streets for key in rule.match)}
    lines = set()
    for number in old.ways.keys() & new.ways.keys():
        before, after = old.ways[number], new.ways[number]
        if not set(before.nodes) & set(after.nodes):
            continue
        for key in keys:
            was, now = before.tags.get(key, "not set"), after.tags.get(key, "not set")
            if was != now:
                lines.add(f"{_label(after)}: {key} is now {now} (was {was})")
        turned = before.nodes != after.nodes and before.nodes[::-1] == after.nodes
        if turned and before.tags.get("oneway") == after.tags.get("oneway", "no") != "no":
            lines.add(f"{_label(after)}: the one-way direction is reversed")
    return sorted(lines)


def _label(way: Way) -> str:
    return way.tags.get("name") or way.tags.get("ref") or f"unnamed {way.tags['highway']} streets"
