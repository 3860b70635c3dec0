"""Sweeps as passes of the record, and the sweeps that a record leaves to make."""

from collections import Counter
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime
from itertools import pairwise

import numpy as np

from snowcore.common.arrays import Flags
from snowcore.schemas.progress import DoneSweep, SweepKind
from snowcore.schemas.storm import Evidence, Pass
from snowcore.streets.network import Network


class Lanes:
    """Describes sweeps by one network's streets."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self._priority = network.by_rule("priority", 0).tolist()
        self._salt_kg_per_m = (network.by_rule("salt_kg_per_km", 0.0) / 1000).tolist()

    def segment(self, nodes: list[int]) -> int | None:
        """The segment that a sweep lies on; none if the map has lost it."""
        arcs = self.network.arcs_along(nodes[:2])
        return arcs[0] >> 1 if arcs else None

    def made(
        self, sweep: DoneSweep, span_s: tuple[float, float], by: Evidence, plan_id: str | None
    ) -> Pass:
        """A sweep that was made between two moments, in seconds since 1970."""
        segment, length_m = self.segment(sweep.nodes), self.length_m(sweep.nodes)
        is_known = segment is not None
        salt_kg = (
            0 if segment is None or by == "person" else self._salt_kg_per_m[segment] * length_m
        )
        return Pass(
            plan_id=plan_id,
            vehicle=sweep.vehicle,
            street=(self.network.name[segment or 0] or None) if is_known else None,
            priority=self._priority[segment or 0] if is_known else None,
            sweep=sweep.sweep,
            nodes=sweep.nodes,
            length_m=round(length_m, 2),
            salt_kg=round(salt_kg, 3),
            started_at=datetime.fromtimestamp(span_s[0], UTC),
            ended_at=datetime.fromtimestamp(span_s[1], UTC),
            interim=sweep.interim,
            evidence=by,
        )

    def left(self, segments: Flags, made: Iterable[Pass]) -> Iterator[DoneSweep]:
        """The sweeps that are due on some segments, less those made."""
        network = self.network
        pieces = Counter(
            (each.sweep == "side", pair)
            for each in made
            for pair in pairwise(network.with_added_nodes(each.nodes))
        )

        def times_made(arc: int, side: bool) -> int:
            return min(pieces[side, pair] for pair in pairwise(network.nodes(arc)))

        for segment in np.flatnonzero(segments & (network.sweeps > 0)).tolist():
            arcs = 2 * segment, 2 * segment + 1
            for arc in arcs:
                for _ in range(network.sides[arc] - times_made(arc, True)):
                    yield DoneSweep(sweep="side", nodes=network.nodes(arc))
            if network.free[segment] and not any(times_made(arc, False) for arc in arcs):
                kind: SweepKind = "middle" if network.sweeps[segment] > 1 else "single"
                yield DoneSweep(sweep=kind, nodes=network.nodes(arcs[0]))

    def length_m(self, nodes: list[int]) -> float:
        """The length of a sweep, or of a piece of one."""
        network = self.network
        arc = network.arc_of.get((nodes[0], nodes[1]))
        if arc is not None and network.nodes(arc) == nodes:
            return float(network.length_m[arc >> 1])
        points = [network.point_of[node] for node in nodes if node in network.point_of]
        return float(np.hypot(*np.diff(network.xy[points], axis=0).T).sum())
