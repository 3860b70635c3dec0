"""One unbroken drive, matched to the streets."""

from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cached_property
from typing import Any

import numpy as np

from snowcore.common.arrays import Flags, Floats, Ints
from snowcore.gps.words import CLEARING, UNKNOWN
from snowcore.streets.network import Network

SLACK_NOISES = 2.5  # more counts streets that were not finished; less misses some that were


@dataclass(frozen=True, eq=False)
class Track:
    """A run of *legs*, each along one arc. Only a leg at an end or at a turn covers part of one."""

    network: Network
    vehicle: str  # as the log names it
    noise_m: float

    # By leg
    arcs: Ints
    enter_m: Floats  # from the arc's start
    leave_m: Floats

    # By fix
    fixes: Ints  # rows of the log
    time_s: Floats
    along_m: Floats  # from the track's start
    working: Ints  # as in `Log`

    @cached_property
    def leg_at_m(self) -> Floats:
        """Metres from the track's start to each leg's, and to the end."""
        return np.concatenate([[0], np.cumsum(self.leave_m - self.enter_m)])

    @property
    def length_m(self) -> float:
        """The distance driven."""
        return float(self.leg_at_m[-1])

    @property
    def clearing_m(self) -> float | None:
        """The distance with a tool at work, or None where no tool is logged."""
        if (self.working == UNKNOWN).all():
            return None
        moves_m = np.diff([0, *self.along_m[1:-1], self.length_m])
        return float(moves_m[self.working[:-1] == CLEARING].sum())

    @cached_property
    def whole(self) -> Flags:
        """Whether each leg covers its arc from end to end, as far as GPS can tell."""
        length_m = self.network.length_m[self.arcs >> 1]
        slack_m = np.minimum(SLACK_NOISES * self.noise_m, length_m / 3)
        return (self.enter_m <= slack_m) & (length_m - self.leave_m <= slack_m)

    @cached_property
    def nodes(self) -> list[int]:
        """The node ids passed, in order. A node that the vehicle stopped short of is left out."""
        nodes: list[int] = []
        for leg, arc in enumerate(self.arcs.tolist()):
            passed = self.network.nodes(arc)
            if self.enter_m[leg] > 0 or self.leave_m[leg] < self.network.length_m[arc >> 1]:
                passed = passed[self._passed(leg)]
            nodes += passed[1:] if nodes[-1:] == passed[:1] else passed
        return nodes

    def line(self) -> Floats:
        """Rows of latitude and longitude, from the very start to the very end."""
        network, parts = self.network, []
        for leg, arc in enumerate(self.arcs.tolist()):
            node_m, points = self._node_m(leg), network.points(arc)
            at_m = np.unique(np.clip(node_m, self.enter_m[leg], self.leave_m[leg]))
            parts.append([np.interp(at_m, node_m, x[points]) for x in (network.lat, network.lon)])
        return np.concatenate(parts, axis=1).T

    def to_dict(self) -> dict[str, Any]:
        """The vehicle and its nodes; and the lengths, and the start and end if they are logged."""
        entry = {"vehicle": self.vehicle, "nodes": self.nodes, "length_m": round(self.length_m, 1)}
        entry["clearing_m"] = None if (metres := self.clearing_m) is None else round(metres, 1)
        if self.time_s[0] > 0:
            for key, seconds in (("start", self.time_s[0]), ("end", self.time_s[-1])):
                entry[key] = datetime.fromtimestamp(seconds, UTC).isoformat(timespec="seconds")
        return entry

    def _node_m(self, leg: int) -> Floats:
        """Metres from the start of a leg's arc to each of the arc's nodes."""
        arc, path_at = self.arcs[leg], self.network.path_at
        piece_m = self.network.piece_m[path_at[arc >> 1] : path_at[(arc >> 1) + 1] - 1]
        return np.concatenate([[0], np.cumsum(piece_m[::-1] if arc & 1 else piece_m)])

    def _passed(self, leg: int) -> slice:
        node_m = self._node_m(leg)
        slack_m = np.minimum(SLACK_NOISES * self.noise_m, np.diff(node_m) / 3) + 1e-6
        first = np.searchsorted(node_m + np.append(slack_m, 1e-6), self.enter_m[leg])
        end = np.searchsorted(node_m - np.append(1e-6, slack_m), self.leave_m[leg])
        return slice(first, end)

    def time_at(self, along_m: Floats) -> Floats:
        """When the vehicle first came so far."""
        after = np.clip(np.searchsorted(self.along_m, along_m), 1, len(self.along_m) - 1)
        from_m, from_s = self.along_m[after - 1], self.time_s[after - 1]
        share = np.clip((along_m - from_m) / np.maximum(self.along_m[after] - from_m, 1e-9), 0, 1)
        return from_s + share * (self.time_s[after] - from_s)

    def share_of_legs(self, moves: Flags) -> Floats:
        """The share of each leg within the flagged moves, each from a fix to the next."""
        metres = np.diff(self.along_m) * moves
        so_far_m = np.interp(self.leg_at_m, self.along_m, np.concatenate([[0], np.cumsum(metres)]))
        return np.diff(so_far_m) / np.maximum(np.diff(self.leg_at_m), 1e-9)
