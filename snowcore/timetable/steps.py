"""Write a timetable as the routes of `plan.json`."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from snowcore.common.arrays import Floats, Records
from snowcore.problem.build import priorities
from snowcore.problem.problem import Problem
from snowcore.problem.tasks import Sweep
from snowcore.problem.times import piece_seconds
from snowcore.schemas.plan import Route, Step
from snowcore.streets.network import Network
from snowcore.timetable.events import Timetable

_LEAST_WAIT_S = 0.005


class _Deed(NamedTuple):
    """A step that does not yet know when it begins."""

    action: Any
    nodes: list[int]
    seconds: float
    length_m: float = 0.0
    labels: dict[str, Any] = {}  # noqa: RUF012


def routes_of(network: Network, problem: Problem, timetable: Timetable) -> list[Route]:
    """The route of each vehicle that leaves its place."""
    writer = _Writer(network, problem, timetable)
    return [writer.route(number) for number in np.flatnonzero(np.diff(timetable.at)).tolist()]


class _Writer:
    def __init__(self, network: Network, problem: Problem, timetable: Timetable) -> None:
        self.network, self.problem, self.timetable = network, problem, timetable
        self.priority, self.length_m = priorities(network).tolist(), network.length_m.tolist()
        self.is_side = (problem.tasks["kind"] == Sweep.SIDE).tolist()
        self.is_interim = problem.tasks["interim"].tolist()

    def route(self, number: int) -> Route:
        passes, vehicle = self.timetable.of(number), self.problem.vehicles[number]
        segments, ploughs = passes["arc"] >> 1, passes["ploughs"]
        return Route(
            vehicle=vehicle.name,
            type=self.network.area.vehicles[vehicle.kind].name,
            time_s=round(self.timetable.times_s[number], 2),
            plough_km=round(self.network.length_m[segments[ploughs]].sum() / 1000, 3),
            drive_km=round(self.network.length_m[segments[~ploughs]].sum() / 1000, 3),
            salt_kg=round(self.problem.tasks["salt"][passes["row"][ploughs]].sum(), 1),
            steps=list(_timed(_join_drives(self._deeds(passes)))),
        )

    def _deeds(self, passes: Records) -> Iterator[_Deed]:
        for number, _, arc, _, row, *seconds, ploughs, refills, _, from_yard in passes.tolist():
            opening_s, wait_s, turn_s, pass_s, lag_s, closing_s, refill_s, _, *call = seconds
            (call_s, _, loading_s), nodes = call, self.network.nodes(arc)
            if from_yard or call_s > _LEAST_WAIT_S:
                yield _Deed("wait", nodes[:1], call_s)
            if loading_s:
                yield _Deed("refill", nodes[:1], loading_s)
            if opening_s:
                yield _Deed("junction", nodes[:1], opening_s)
            if wait_s > _LEAST_WAIT_S:
                yield _Deed("wait", nodes[:1], wait_s)
            if not ploughs:
                yield _Deed("drive", nodes, turn_s + pass_s, self.length_m[arc >> 1])
            elif lag_s:
                yield from self._in_step(arc, row, number, turn_s, pass_s)
            else:
                length_m = self.length_m[arc >> 1]
                yield _Deed("plough", nodes, turn_s + pass_s, length_m, self._labels(arc, row))
            if closing_s:
                yield _Deed("junction", nodes[-1:], closing_s)
            if refills:
                yield _Deed("refill", nodes[-1:], refill_s)

    def _labels(self, arc: int, row: int) -> dict[str, Any]:
        segment = arc >> 1
        sweep = "middle" if self.network.sweeps[segment] > 1 else "single"
        if self.is_side[row]:
            sweep = "side"
        street = self.network.name[segment] or None
        labels = {"sweep": sweep, "street": street, "priority": self.priority[segment]}
        return labels | {"interim": True} if self.is_interim[row] else labels

    def _in_step(
        self, arc: int, row: int, number: int, turn_s: float, pass_s: float
    ) -> Iterator[_Deed]:
        """A tandem sweep by the quicker vehicle, which waits at each node for the slowest."""
        team = self.timetable.passes[self.timetable.passes["arc"] == arc]
        team = team[team["ploughs"] & ~team["interim"]]
        slowest = team[team["pass_s"].argmax()]
        own_s = self._piece_seconds(arc, number, pass_s)
        slow_s = self._piece_seconds(arc, slowest["vehicle"], slowest["pass_s"])
        spare_s = np.maximum(slow_s - own_s, 0)
        spare_s *= (slow_s.sum() - own_s.sum()) / spare_s.sum()
        own_s[0] += turn_s
        nodes, labels = self.network.nodes(arc), self._labels(arc, row)
        for piece, length_m in enumerate(self._along(arc, self.network.piece_m).tolist()):
            yield _Deed("plough", nodes[piece : piece + 2], own_s[piece], length_m, labels)
            yield _Deed("wait", [nodes[piece + 1]], spare_s[piece])

    def _piece_seconds(self, arc: int, number: int, pass_s: float) -> Floats:
        vehicle = self.network.area.vehicles[self.problem.vehicles[number].kind]
        seconds = self._along(arc, piece_seconds(self.network, vehicle, ploughing=True))
        return seconds * pass_s / seconds.sum()

    def _along(self, arc: int, by_piece: Floats) -> Floats:
        first, end = self.network.path_at[arc >> 1 : (arc >> 1) + 2]
        return by_piece[first : end - 1][:: -1 if arc & 1 else 1]


def _join_drives(deeds: Iterator[_Deed]) -> list[_Deed]:
    joined: list[_Deed] = []
    for deed in deeds:
        if joined and joined[-1].action == deed.action == "drive":
            _, nodes, seconds, length_m, _ = joined.pop()
            nodes += deed.nodes[1:]
            deed = _Deed("drive", nodes, seconds + deed.seconds, length_m + deed.length_m)
        joined.append(deed)
    return joined


def _timed(deeds: list[_Deed]) -> Iterator[Step]:
    clock_s = 0.0
    for deed in deeds:
        yield Step(
            action=deed.action,
            nodes=deed.nodes,
            start_s=round(clock_s, 2),
            end_s=round(clock_s := clock_s + deed.seconds, 2),
            length_m=round(deed.length_m, 1),
            **deed.labels,
        )
