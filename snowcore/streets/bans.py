"""Turn restrictions, spelt out as the runs of nodes that may not be driven."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from snowcore.streets.pieces import Pieces
from snowcore.streets.street_map import Restriction
from snowcore.streets.turns import Run


def banned_runs(pieces: Pieces, restrictions: Sequence[Restriction]) -> list[Run]:
    """Runs of three or more nodes. A restriction whose members do not join up bans nothing."""
    lines = {way.id: way.nodes for way in pieces.ways}
    runs = {run for restriction in restrictions for run in _runs(restriction, lines, pieces)}
    return sorted(r for r in runs if all(b in pieces.links.get(a, ()) for a, b in pairwise(r)))


def _runs(restriction: Restriction, lines: dict[int, list[int]], pieces: Pieces) -> Iterator[Run]:
    for via in _passages(restriction, lines):
        exits = _next_nodes(restriction.to_ways, via[-1], lines)
        for entry in _next_nodes(restriction.from_ways, via[0], lines) if exits else ():
            if restriction.kind.startswith("no_"):
                yield from ((entry, *via, node) for node in exits)
                continue
            for place, node in enumerate(via, start=1):
                allowed = exits if place == len(via) else {via[place]}
                others = pieces.links.get(node, {}).keys() - allowed
                yield from ((entry, *via[:place], other) for other in others)


def _passages(restriction: Restriction, lines: dict[int, list[int]]) -> list[Run]:
    """Each way of driving through the `via` members in their order."""
    if not restriction.via_ways:
        return [tuple(restriction.via_nodes)] if len(restriction.via_nodes) == 1 else []
    if restriction.via_nodes or any(way not in lines for way in restriction.via_ways):
        return []
    passages: list[Run] = [()]
    for way in restriction.via_ways:
        passages = [
            (*passage[:-1], *line)
            for passage in passages
            for line in (lines[way], lines[way][::-1])
            if not passage or passage[-1] == line[0]
        ]
    return passages


def _next_nodes(ways: list[int], end: int, lines: dict[int, list[int]]) -> set[int]:
    """The node next to `end` on each of the ways that end there."""
    both_ways = (line for way in ways if way in lines for line in (lines[way], lines[way][::-1]))
    return {line[1] for line in both_ways if line[0] == end}
