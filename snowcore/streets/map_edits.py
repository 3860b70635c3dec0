"""A copy of a map in which to find streets by id or by place, and to change them."""

from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from snowcore.common.arrays import Floats
from snowcore.schemas.area import Area
from snowcore.streets.geometry import distance_m, flatten, nearest_on_pieces
from snowcore.streets.gis import node_ids
from snowcore.streets.rules import PUBLIC_ROADS, rule_index
from snowcore.streets.street_map import SPLIT_FROM, StreetMap, Way

LatLon = tuple[float, float]
CLEAR_M = 1  # a new node stays this far from the next, lest it block a whole junction


class Approach(NamedTuple):
    """Where a way passes nearest to a place: between two of its nodes."""

    away_m: float
    way: Way
    between: tuple[int, int]
    place: LatLon


class MapEdits:
    """Only streets count: public roads, and the ways that a rule matches."""

    def __init__(self, streets: StreetMap, area: Area) -> None:
        self.map = replace(
            streets,
            nodes=dict(streets.nodes),
            ways=[Way(way.id, dict(way.tags), list(way.nodes)) for way in streets.ways],
            node_tags={node: dict(tags) for node, tags in streets.node_tags.items()},
            added_nodes=set(),
        )
        self.streets = [
            way
            for way in self.map.ways
            if way.tags["highway"] in PUBLIC_ROADS
            or rule_index(way.tags, area.streets) < len(area.streets)
            if self._pieces(way)
        ]

    def ways_with_id(self, number: int) -> list[Way]:
        """The way, or the parts that an overlay has split it into."""
        return [w for w in self.streets if w.tags.get(SPLIT_FROM, str(w.id)) == str(number)]

    def has_node(self, node: int) -> bool:
        """Whether a street passes it."""
        return node in self.map.nodes and any(node in way.nodes for way in self.streets)

    def spots_near(self, place: LatLon, reach_m: float) -> list[Approach]:
        """One for each street within reach, the nearest first."""
        nearest = np.clip(place, self._boxes[:, 0], self._boxes[:, 1])
        close = np.flatnonzero(distance_m(*place, nearest[:, 0], nearest[:, 1]) <= reach_m)
        spots = []
        for way in (self.streets[index] for index in close.tolist()):
            pieces = self._pieces(way)
            ends = np.array([[self.map.nodes[node] for node in piece] for piece in pieces])
            places, away_m = nearest_on_pieces(ends[:, 0], ends[:, 1], place)
            best = int(away_m.argmin())
            spots.append(Approach(away_m[best], way, pieces[best], tuple(places[best].tolist())))
        return sorted((s for s in spots if s.away_m <= reach_m), key=lambda spot: spot.away_m)

    def away_m(self, node: int, place: LatLon) -> float:
        """From a node to a place."""
        return float(distance_m(*self.map.nodes[node], *place))

    def course(self, start: int, end: int) -> Floats:
        """Metres east and north from one node to another."""
        return flatten(*self.map.nodes[end], self.map.nodes[start])

    def add_node(self, spot: Approach) -> int:
        """Put a node at a spot, on every way that runs between the same two nodes."""
        a, b = spot.between
        start, end = np.array(self.map.nodes[a]), np.array(self.map.nodes[b])
        length_m = max(self.away_m(a, self.map.nodes[b]), 2 * CLEAR_M)
        in_m = np.clip(self.away_m(a, spot.place), CLEAR_M, length_m - CLEAR_M)
        lat, lon = (start + (end - start) * in_m / length_m).round(7)
        node = int(node_ids(lat, lon))
        self.map.nodes.setdefault(node, (float(lat), float(lon)))
        self.map.added_nodes.add(node)
        for way in (way for way in self.streets if a in way.nodes and node not in way.nodes):
            pairs = list(enumerate(pairwise(way.nodes), start=1))
            for at in (at for at, pair in reversed(pairs) if {*pair} == {a, b}):
                way.nodes.insert(at, node)
        return node

    def _pieces(self, way: Way) -> list[tuple[int, int]]:
        known = self.map.nodes
        return [(a, b) for a, b in pairwise(way.nodes) if a != b and a in known and b in known]

    @cached_property
    def _boxes(self) -> Floats:
        """By street: its south-west and north-east corners."""
        known = self.map.nodes
        lines = [[known[node] for node in way.nodes if node in known] for way in self.streets]
        points = np.reshape([point for line in lines for point in line], (-1, 2))
        first = np.cumsum([0, *map(len, lines)])[:-1]
        return np.stack([np.minimum.reduceat(points, first), np.maximum.reduceat(points, first)], 1)
