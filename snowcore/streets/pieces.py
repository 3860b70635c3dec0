"""The map as pieces, each a pair of neighbouring nodes, and their joining into segments."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise

from snowcore.schemas.area import Area
from snowcore.streets.clearance import kept_off, node_obstacle
from snowcore.streets.rules import TURNING_PLACES, Usage, usage
from snowcore.streets.street_map import StreetMap, Way


@dataclass(frozen=True)
class Pieces:
    """`links[a][b]` is the index in `ways` of the piece between two nodes, and its usage from a."""

    ways: list[Way]
    links: dict[int, dict[int, tuple[int, Usage]]]
    kept_off: list[frozenset[str]]  # beside `ways`: the vehicle types that are too large
    turning_places: set[int]  # turning circles, and the nodes that stop some type

    def is_corner(self, node: int) -> bool:
        """Whether a vehicle may turn round here: anywhere but inside an unchanging street."""
        if len(self.links[node]) != 2 or node in self.turning_places:
            return True
        (way, back), (next_way, onward) = self.links[node].values()
        return back.reversed()[:3] != onward[:3] or self.kept_off[way] != self.kept_off[next_way]

    def changes_name(self, node: int) -> bool:
        """Whether differently named ways meet here."""
        return len({street_name(self.ways[way]) for way, _ in self.links[node].values()}) > 1

    def segments(self, ends_segment: Callable[[int], bool]) -> Iterator[list[int]]:
        """The nodes of each run of pieces between two ends. A bare ring is one such run."""
        ends = {node for node in self.links if ends_segment(node)}
        walked: set[tuple[int, int]] = set()
        # Rings come last, and start in their lowest way's direction, as `links` was filled so.
        for start in sorted(self.links, key=lambda node: node not in ends):
            for second in self.links[start]:
                if (start, second) in walked:
                    continue
                nodes = [start, second]
                while nodes[-1] not in ends and nodes[-1] != start:
                    first, other = self.links[nodes[-1]]
                    nodes.append(other if first == nodes[-2] else first)
                walked.update(pairwise(nodes), pairwise(reversed(nodes)))
                yield nodes


def street_name(way: Way) -> str:
    """The way's name, else its road number, else nothing."""
    return way.tags.get("name") or way.tags.get("ref", "")


def cut_into_pieces(streets: StreetMap, area: Area, snow_cm: float | None) -> Pieces:
    """Where two ways share a piece, the earlier rule wins, then the lower way id."""
    turning_places = {
        node
        for node, tags in streets.node_tags.items()
        if tags.get("highway") in TURNING_PLACES
        or any(node_obstacle(tags, vehicle) for vehicle in area.vehicles)
    }
    pieces = Pieces([], {}, [], turning_places)
    for way in sorted(streets.ways, key=lambda way: way.id):
        along = usage(way.tags, area.streets, snow_cm)
        if along is None or len(way.nodes) < 2:
            continue
        forward, backward = (len(pieces.ways), along), (len(pieces.ways), along.reversed())
        pieces.ways.append(way)
        pieces.kept_off.append(kept_off(way.tags, area.vehicles))
        for a, b in pairwise(way.nodes):
            if a == b or a not in streets.nodes or b not in streets.nodes:
                continue
            onward = pieces.links.setdefault(a, {})
            if b not in onward or along.rule < onward[b][1].rule:
                onward[b] = forward
                pieces.links.setdefault(b, {})[a] = backward
    return pieces
