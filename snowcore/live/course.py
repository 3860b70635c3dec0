"""One vehicle's route, laid out as a line along which it can be followed."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from snowcore.common.arrays import Floats, Ints
from snowcore.schemas.plan import Route
from snowcore.streets.network import Network

SAMPLE_M = 40.0  # between the points by which pieces of the line are found
STOP_REACH_M = 12.0  # a vehicle this near a planned stop may be making it
YARD_REACH_M = 40.0

LEG = np.dtype(
    [
        *((name, np.int32) for name in ("arc", "step", "first", "last", "priority")),
        *((name, np.float64) for name in ("from_m", "to_m", "start_s", "end_s")),
        *((name, np.bool_) for name in ("ploughs", "middle", "interim")),
    ]
)


class Spot(NamedTuple):
    """Where the route comes nearest to a place, on one of its visits."""

    at_m: float
    off_m: float
    run_s: float  # the time to get here at a steady speed, with no stop or turn
    earliest_s: float  # when the plan is here
    latest_s: float
    rests: bool  # in the yard, where a delay is made up


class Course:
    """A *leg* is one pass along an arc, from the point `first` to `last`. Times are the plan's."""

    def __init__(self, network: Network, route: Route) -> None:
        self.route = route
        self.nodes, step = _nodes(network, route)
        self.xy = network.xy[[network.point_of[node] for node in self.nodes.tolist()]]
        self._along = np.diff(self.xy, axis=0)
        self._piece_m = np.maximum(np.hypot(*self._along.T), 1e-6)
        self.at_m = np.append(0, np.cumsum(self._piece_m))
        self.length_m = float(self.at_m[-1])
        self._leave_s, self._arrive_s = _piece_times(route, step, self._piece_m)
        pairs = pairwise(self.nodes.tolist())
        arcs = np.array([network.arc_of.get(pair, -1) for pair in pairs], np.int64)
        steady_s = self._piece_m / _speeds(network, route, step, arcs)
        self._run_s = np.append(0, np.cumsum(np.minimum(steady_s, self._arrive_s - self._leave_s)))
        self.legs = self._legs(network, step, arcs)
        self.leg_to_m = self.legs["to_m"].copy()
        waits = [
            (self.at_m[np.searchsorted(step, number)], each.start_s, each.end_s)
            for number, each in enumerate(route.steps)
            if each.action == "wait" and each.lap is None and each.nodes[0] == self.nodes[-1]
        ]
        self.rests = np.array([(0, -np.inf, self._leave_s[0]), *waits])
        counts = np.ceil(self._piece_m / SAMPLE_M).astype(np.int64)
        self._sampled = piece = np.repeat(np.arange(len(counts), dtype=np.int32), counts)
        share = (np.arange(len(piece)) - (np.cumsum(counts) - counts)[piece] + 0.5) / counts[piece]
        self._samples = cKDTree(self.xy[piece] + share[:, None] * self._along[piece])

    @staticmethod
    def is_drivable(network: Network, route: Route) -> bool:
        """Whether a route has any length on this map."""
        return len(_nodes(network, route)[0]) > 1

    def spots(self, x: float, y: float, reach_m: float) -> list[Spot]:
        """Each visit of the route to within reach of a place."""
        near = self._samples.query_ball_point((x, y), reach_m + SAMPLE_M / 2)
        if not near:
            return []
        piece = np.unique(self._sampled[near])
        along, piece_m = self._along[piece], self._piece_m[piece]
        towards = (x, y) - self.xy[piece]
        share = ((towards * along).sum(axis=1) / piece_m**2).clip(0, 1)
        off_m = np.hypot(*(towards - share[:, None] * along).T)
        # A piece's end is a nearest place only if the next piece leads away too.
        leads_away = np.append(share[1:] == 0, True)
        kept = (off_m <= reach_m) & ((share > 0) | (piece == 0)) & ((share < 1) | leads_away)
        at_m = (self.at_m[piece] + share * piece_m)[kept]
        return list(map(self.spot, at_m.tolist(), off_m[kept].tolist()))

    def spot(self, at_m: float, off_m: float = 0, reach_m: float = YARD_REACH_M) -> Spot:
        """The plan at a place. A rest in the yard within reach counts as being here."""
        earliest_s = self._time_s(at_m - STOP_REACH_M)
        latest_s = self._time_s(at_m + STOP_REACH_M)
        rests = [rest for rest in self.rests.tolist() if abs(rest[0] - at_m) <= reach_m]
        if rests:
            earliest_s, latest_s = min(earliest_s, rests[0][1]), max(latest_s, rests[-1][2])
        piece, share = self._piece(at_m)
        run_s = self._run_s[piece] + share * (self._run_s[piece + 1] - self._run_s[piece])
        return Spot(at_m, off_m, float(run_s), earliest_s, latest_s, bool(rests))

    def leg_at(self, at_m: float) -> int:
        """The leg that holds a place; at a junction, the one that ends there."""
        return min(int(self.leg_to_m.searchsorted(at_m)), len(self.legs) - 1)

    def leg_nodes(self, first: int, last: int) -> list[int]:
        """The nodes of these legs and those between."""
        return self.nodes[self.legs["first"][first] : self.legs["last"][last] + 1].tolist()

    def delays_s(self, at_m: float, late_s: float, planned_s: float) -> Floats:
        """By leg: how late a vehicle will be that is so late now. Rests make up for it."""
        rests = self.rests[1:][self.rests[1:, 0] >= at_m - YARD_REACH_M]
        slack_s = np.maximum(rests[:, 2] - np.maximum(rests[:, 1], planned_s), 0)
        passed = np.searchsorted(rests[:, 0], self.legs["from_m"], "right")
        made_up_s = np.append(0, np.cumsum(slack_s))[passed]
        return np.where(passed > 0, np.maximum(late_s - made_up_s, 0), late_s)

    def sweeps_s(self) -> Floats:
        """The planned time of each sweep, with the way to it from the one before, less rests."""
        sweeps, rests = self.legs[self.legs["ploughs"]], self.rests[1:]
        rested_s = np.append(0, np.cumsum(rests[:, 2] - rests[:, 1]))
        before = np.searchsorted(rests[:, 0], sweeps["from_m"], "right")
        return np.diff(sweeps["end_s"] - rested_s[before], prepend=0)

    def _piece(self, at_m: float) -> tuple[int, float]:
        piece = min(max(int(self.at_m.searchsorted(at_m)) - 1, 0), len(self._piece_m) - 1)
        return piece, min(max(float((at_m - self.at_m[piece]) / self._piece_m[piece]), 0), 1)

    def _time_s(self, at_m: float) -> float:
        piece, share = self._piece(at_m)
        return float(self._leave_s[piece] + share * (self._arrive_s[piece] - self._leave_s[piece]))

    def _legs(self, network: Network, step: Ints, arcs: Ints) -> np.ndarray:
        steps = self.route.steps
        ploughs = np.array([each.sweep is not None for each in steps])[step] & (arcs >= 0)
        begins = self.nodes[:-1] == network.node_id[network.tail[arcs]]
        begins[1:] |= (arcs[1:] != arcs[:-1]) | (ploughs[1:] != ploughs[:-1])
        begins[0] = True
        first = np.flatnonzero(begins)
        legs = np.zeros(len(first), LEG)
        legs["first"], legs["last"] = first, np.append(first[1:], len(arcs))
        legs["arc"], legs["step"], legs["ploughs"] = arcs[first], step[first], ploughs[first]
        legs["from_m"], legs["to_m"] = self.at_m[first], self.at_m[legs["last"]]
        legs["start_s"], legs["end_s"] = self._leave_s[first], self._arrive_s[legs["last"] - 1]
        legs["middle"] = np.array([each.sweep == "middle" for each in steps])[step[first]]
        legs["interim"] = np.array([bool(each.interim) for each in steps])[step[first]]
        legs["priority"] = np.array([each.priority or 0 for each in steps])[step[first]]
        return legs


def _nodes(network: Network, route: Route) -> tuple[Ints, Ints]:
    """The route's nodes that are on the map, and the step of each piece between two."""
    nodes: list[int] = []
    steps: list[int] = []
    for number, step in enumerate(route.steps):
        for node in network.with_added_nodes(step.nodes):
            if node in network.point_of and not (nodes and node == nodes[-1]):
                nodes.append(node)
                steps.append(number)
    return np.array(nodes, np.int64), np.array(steps[1:], np.int64)


def _piece_times(route: Route, step: Ints, piece_m: Floats) -> tuple[Floats, Floats]:
    """When the plan enters and leaves each piece. A step's time is spread by length."""
    start_s, end_s = np.array([(each.start_s, each.end_s) for each in route.steps])[step].T
    step_m = np.bincount(step, piece_m)
    done_m = np.cumsum(piece_m) - (np.cumsum(step_m) - step_m)[step]
    pace = (end_s - start_s) / step_m[step]
    return start_s + pace * (done_m - piece_m), start_s + pace * done_m


def _speeds(network: Network, route: Route, step: Ints, arcs: Ints) -> Floats:
    """Metres a second on each piece, by the area file."""
    types = network.area.vehicles
    kind = next((each for each in types if each.name == route.type), types[0])
    rules = [*(rule.name for rule in network.area.streets), None]
    kmh = [[kind.speed_kmh(rule, ploughing=down) for rule in rules] for down in (False, True)]
    ploughs = np.array([each.sweep is not None for each in route.steps], np.int64)[step]
    return np.array(kmh)[ploughs, network.rule[arcs >> 1]] / 3.6
