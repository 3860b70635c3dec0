"""The map's turn restrictions as runs of arcs that may not be driven, in the verifier's reading."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from snowcore.common.arrays import Ints
from snowcore.streets.street_map import Restriction
from snowcore.verify.survey import Survey


def banned_arcs(survey: Survey) -> set[tuple[int, ...]]:
    """A restriction whose members are not all in the network, or do not join up, bans nothing."""
    reader = _BanReader(survey)
    drives = [nodes for each in survey.network.restrictions for nodes in reader.drives(each)]
    links, drive = survey.links_along(drives)
    runs = (_arcs(survey, each) for each in np.split(links, np.flatnonzero(np.diff(drive)) + 1))
    return {run for run in runs if run}


def _arcs(survey: Survey, links: Ints) -> tuple[int, ...]:
    """Nothing for a drive that leaves the map, or that turns round inside a segment."""
    if not len(links) or links.min() < 0:
        return ()
    arcs = survey.arc[links]
    leaves = links[:-1] == survey.last_link[arcs[:-1]]
    if (~leaves & (arcs[:-1] != arcs[1:])).any():
        return ()
    return tuple(arcs[np.append(True, leaves)].tolist())


class _BanReader:
    def __init__(self, survey: Survey) -> None:
        self._survey = survey
        self._nodes = {way.id: way.nodes for way in survey.network.ways}

    def drives(self, ban: Restriction) -> Iterator[list[int]]:
        """The nodes of each drive that breaks a ban, up to the one that does."""
        if len(ban.via_nodes) != (not ban.via_ways):
            return
        for line in self._both_ways(ban.from_ways):
            drives = [line[-2:]] if ban.via_ways or line[-1:] == ban.via_nodes else []
            for way in ban.via_ways:
                drives = [d + on[1:] for d in drives for on in self._from(d[-1], [way])]
            for drive in drives:
                named = [[*drive, onward[1]] for onward in self._from(drive[-1], ban.to_ways)]
                yield from self._astray(named) if ban.kind.startswith("only_") else named

    def _astray(self, allowed: list[list[int]]) -> Iterator[list[int]]:
        """Every way of leaving these drives, which differ only in their last node."""
        for size in range(2, len(allowed[0])) if allowed else ():
            begun = allowed[0][:size]
            for node in self._neighbours(begun[-1]):
                if all(drive[size] != node for drive in allowed):
                    yield [*begun, node]

    def _both_ways(self, ways: list[int]) -> list[list[int]]:
        lines = [self._nodes[way] for way in ways if way in self._nodes]
        return lines + [line[::-1] for line in lines]

    def _from(self, node: int, ways: list[int]) -> list[list[int]]:
        return [line for line in self._both_ways(ways) if line[0] == node]

    def _neighbours(self, node: int) -> list[int]:
        network, (tails, heads) = self._survey.network, self._by_tail
        point = network.point_of.get(node, -1)
        return network.node_id[heads[slice(*np.searchsorted(tails, [point, point + 1]))]].tolist()

    @cached_property
    def _by_tail(self) -> tuple[Ints, Ints]:
        survey = self._survey
        links = np.flatnonzero(survey.real)
        links = links[np.argsort(survey.tail[links])]
        return survey.tail[links], survey.head[links]
