"""The map and the area file, looked up by the pairs of nodes that plans are made of."""

from collections.abc import Iterable
from functools import cached_property
from itertools import repeat

import numpy as np

from snowcore.common.arrays import Flags, Ints
from snowcore.streets.network import Network
from snowcore.streets.select import named, selected


class Survey:
    """A network as *links*: link `2 * i` drives piece `i` forwards, and `2 * i + 1` backwards.

    Pieces are numbered as in `Network.path`, so the number after each segment's last is not used.
    """

    def __init__(self, network: Network) -> None:
        self.network, self.area = network, network.area
        first, last = network.path_at[:-1], network.path_at[1:] - 2
        pieces = len(network.path)
        self.real = np.ones(2 * pieces, np.bool_)
        self.real[2 * last + 2] = self.real[2 * last + 3] = False
        self.segment = np.repeat(np.arange(network.segments), 2 * np.diff(network.path_at))
        self.arc = 2 * self.segment + np.arange(2 * pieces) % 2
        ends = np.column_stack([network.path, np.roll(network.path, -1)])
        self.tail, self.head = ends.ravel(), ends[:, ::-1].ravel()
        self.length_m = np.repeat(network.piece_m, 2)
        self.last_link = np.column_stack([2 * last, 2 * first + 1]).ravel()  # by arc

        links = np.flatnonzero(self.real)
        keys = self.tail[links] * len(network.node_id) + self.head[links]
        order = np.argsort(keys)
        self._keys, self._links = keys[order], links[order]

        self.closed = named(network, self.area.closed, "closed")

    def points(self, nodes: Iterable[int]) -> Ints:
        """The point of each node id, or -1."""
        return np.fromiter(map(self.network.point_of.get, nodes, repeat(-1)), np.int64)

    def links(self, tail: Ints, head: Ints) -> Ints:
        """The link between each pair of points, or -1."""
        keys = tail * len(self.network.node_id) + head
        at = np.minimum(np.searchsorted(self._keys, keys), len(self._keys) - 1)
        return np.where((self._keys[at] == keys) & (tail >= 0) & (head >= 0), self._links[at], -1)

    def links_along(self, lines: list[list[int]]) -> tuple[Ints, Ints]:
        """The links of several runs of node ids, with -1 off the map, and the run of each."""
        points = self.points(node for line in lines for node in line)
        run = np.repeat(np.arange(len(lines)), np.fromiter(map(len, lines), np.int64))
        within = np.flatnonzero(run[:-1] == run[1:])
        return self.links(points[within], points[within + 1]), run[within]

    def describe(self, link: int) -> str:
        """Such as `Main Street from node 11 to 12`."""
        tail, head = self.network.node_id[[self.tail[link], self.head[link]]]
        return f"{self.network.name[self.segment[link]] or 'the street'} from node {tail} to {head}"

    @cached_property
    def kind_of(self) -> dict[str, int]:
        """The index in `area.vehicles` of each vehicle, in service or not."""
        return {name: kind for kind, each in enumerate(self.area.vehicles) for name in each.names}

    @cached_property
    def avoided(self) -> Flags:
        """By type and segment."""
        rule = self.network.by_rule("name", "")
        return np.array([np.isin(rule, each.avoids) for each in self.area.vehicles])

    @cached_property
    def served(self) -> Flags:
        """By type and segment: whether the type may clear that kind of street."""
        rule, types = self.network.by_rule("name", ""), self.area.vehicles
        return np.array(
            [np.isin(rule, each.serves or []) | (each.serves is None) for each in types]
        )

    @cached_property
    def excluded(self) -> Flags:
        """By segment."""
        excluded = np.zeros(self.network.segments, np.bool_)
        for number, selection in enumerate(self.area.exclude, start=1):
            excluded |= selected(self.network, selection, f"exclude[{number}]")
        return excluded

    @cached_property
    def keeper(self) -> Ints:
        """By segment: the index in `area.pins` of its first pin, or -1 if that binds nobody."""
        keeper = np.full(self.network.segments, -1)
        for index, pin in reversed(list(enumerate(self.area.pins))):
            picked = selected(self.network, pin, f"pins[{index + 1}]")
            keeper[picked] = -1 if pin.vehicle in self.area.down else index
        return keeper

    @cached_property
    def priority(self) -> Ints:
        """By segment; 0 where the area puts it first."""
        first = named(self.network, self.area.first, "first")
        return np.where(first, 0, self.network.by_rule("priority", 1))

    @cached_property
    def any_time(self) -> Flags:
        """By segment: whether it stands outside the priorities."""
        return self.network.by_rule("any_time", False) & (self.priority > 0)

    @cached_property
    def salt_kg_per_m(self) -> np.ndarray:
        """By segment, for each sweep."""
        return self.network.by_rule("salt_kg_per_km", 0.0) / 1000
