"""Write the area's corrections into a copy of the map's tags, before any rule reads them."""

from typing import get_args

import numpy as np

from snowcore.common.arrays import Floats
from snowcore.common.units import Units
from snowcore.schemas.area import Area
from snowcore.schemas.correction import Compass, Correction
from snowcore.streets.clearance import SIZE_TAGS, USUALLY_OPEN
from snowcore.streets.map_edits import Approach, LatLon, MapEdits
from snowcore.streets.pieces import street_name
from snowcore.streets.rules import ACCESS_KEYS, NOT_PLOUGHED_KEYS, why_left_out
from snowcore.streets.street_map import StreetMap, Way

REACH_M = 30  # a phone's fix or a click is off by less; more would take in the next street
AS_NEAR_M = 2  # at a junction, all of its streets are the nearest
LEAST_COSINE = 0.25  # a compass point more nearly across a street does not tell its direction

_Tags = dict[str, str]
_TRAFFIC = ("motor_vehicle", "vehicle", "access")
_WEIGHT = ("maxweight", "maxweight:conditional", "hgv")
# The tags that each key of a correction replaces.
_REPLACED = SIZE_TAGS | {
    "weight_t": _WEIGHT,
    "barrier": ("barrier", "locked", "bollard", *ACCESS_KEYS),
    "oneway": (
        "oneway:motor_vehicle",
        *(f"{traffic}:{way}" for traffic in _TRAFFIC for way in ("forward", "backward")),
    ),
    "open": (*ACCESS_KEYS, *(f"{key}:conditional" for key in ACCESS_KEYS), *NOT_PLOUGHED_KEYS),
}
_NOUNS = {size: f"{size.split('_')[0]} limit" for size in SIZE_TAGS} | {
    "barrier": "barrier",
    "open": "shut road",
}


class _NoMatchError(Exception):
    """Why a correction changes nothing."""


def corrected(streets: StreetMap, area: Area) -> tuple[StreetMap, list[str]]:
    """The map as the town knows it, and notes on what each place was taken to mean.

    One that matches nothing gets a note too. It is no error, as the map may have been mended
    overnight, and the storm must still be planned.
    """
    if not area.corrections:
        return streets, []
    corrector, notes = _Corrector(MapEdits(streets, area), Units(area.units)), []
    for number, correction in enumerate(area.corrections, start=1):
        for key in correction.changes:
            try:
                if taken_for := corrector.apply(correction, key):
                    notes.append(f"corrections[{number}].{key} was applied to {taken_for}.")
            except _NoMatchError as cause:
                notes.append(f"corrections[{number}].{key} changes nothing: {cause}.")
    return corrector.edits.map, notes


class _Corrector:
    def __init__(self, edits: MapEdits, units: Units) -> None:
        self.edits, self.units, self.node_tags = edits, units, edits.map.node_tags

    def apply(self, correction: Correction, key: str) -> str:
        """Returns what a place was taken for."""
        value = getattr(correction, key)
        if correction.lat is not None and correction.lon is not None:
            return self._at_place((correction.lat, correction.lon), key, value)
        if correction.node is not None:
            what, found = f"node {correction.node}", self.edits.has_node(correction.node)
            targets = [self.node_tags.setdefault(correction.node, {})] if found else []
        else:
            ways = self.edits.ways_with_id(correction.way or 0)
            what, targets = f"way {correction.way}", [way.tags for way in ways]
            if key == "oneway" and ways:
                known = [node for way in ways for node in way.nodes if node in self.edits.map.nodes]
                value = _one_way(value, self.edits.course(known[0], known[-1]), what)
        if not targets:
            raise _NoMatchError(f"the map's streets have no {what}")
        if _removes(key, value) and not any(_has(tags, key) for tags in targets):
            raise _NoMatchError(f"{what} has no {_NOUNS[key]} on the map")
        for tags in targets:
            _write(tags, key, value)
        return ""

    def _at_place(self, place: LatLon, key: str, value: str | float) -> str:
        spots = self.edits.spots_near(place, REACH_M)
        within = f"within {self.units.length(REACH_M)} of {place[0]}, {place[1]}"
        if not spots:
            raise _NoMatchError(f"the map has no street {within}")
        if not _removes(key, value):
            spots = [spot for spot in spots if spot.away_m <= spots[0].away_m + AS_NEAR_M]
        nearest = spots[0]
        if key == "oneway":
            what = _called("way", nearest.way.id, nearest.way)
            if len(spots) > 1:
                raise _NoMatchError(f"{what} and another are as near; give a place along one")
            value = _one_way(str(value), self.edits.course(*nearest.between), what)
            away_m, tags = nearest.away_m, nearest.way.tags
        elif mapped := self._mapped(spots, place, key):
            away_m, what, tags = min(mapped, key=lambda each: each[0])
        elif _removes(key, value):
            raise _NoMatchError(f"the map has no {_NOUNS[key]} {within}")
        else:
            tags = self.node_tags.setdefault(self.edits.add_node(nearest), {})
            away_m, what = nearest.away_m, f"a new spot on {street_name(nearest.way) or 'a street'}"
        _write(tags, key, value)
        return f"{what}, {self.units.length(away_m)} from its place"

    def _mapped(
        self, spots: list[Approach], place: LatLon, key: str
    ) -> list[tuple[float, str, _Tags]]:
        """The ways and nodes that already have such a thing: how far, their name, their tags."""
        found = []
        for away_m, way, _, _ in spots:
            if key != "barrier" and _has(way.tags, key):
                found.append((away_m, _called("way", way.id, way), way.tags))
            for node in way.nodes if key != "open" else ():
                if node in self.edits.map.nodes and _has(tags := self.node_tags.get(node, {}), key):
                    found.append((self.edits.away_m(node, place), _called("node", node, way), tags))
        return [each for each in found if each[0] <= REACH_M]


def _removes(key: str, value: object) -> bool:
    return key == "open" or (str(value).lower() in ("none", "no") and key != "oneway")


def _has(tags: _Tags, key: str) -> bool:
    if key == "open":
        return why_left_out(tags, None) is not None and not tags.keys().isdisjoint(_REPLACED[key])
    if key == "weight_t" and tags.get("hgv") == "no":
        return True
    return any(tag in tags for tag in SIZE_TAGS.get(key, (key,)))


def _write(tags: _Tags, key: str, value: str | float) -> None:
    for tag in _REPLACED[key]:
        tags.pop(tag, None)
    if _removes(key, value):
        return
    if key in SIZE_TAGS:
        tags[SIZE_TAGS[key][0]] = f"{value:f}"
    else:
        tags[key] = "_".join(str(value).lower().split())
        if key == "barrier" and tags[key] in USUALLY_OPEN:
            tags["locked"] = "yes"


def _one_way(direction: str, course: Floats, what: str) -> str:
    """The `oneway` tag for a way that is drawn along a course of metres east and north."""
    if direction not in get_args(Compass):
        return {"along": "yes", "against": "-1"}.get(direction, direction)
    angle = np.radians(45 * get_args(Compass).index(direction))
    cosine = course @ [np.sin(angle), np.cos(angle)] / max(np.hypot(*course), 1e-9)
    if abs(cosine) < LEAST_COSINE:
        raise _NoMatchError(f"{what} does not run {direction}")
    return "yes" if cosine > 0 else "-1"


def _called(sort: str, number: int, way: Way) -> str:
    return f"{sort} {number}" + (f" on {name}" if (name := street_name(way)) else "")
