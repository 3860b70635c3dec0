"""What a storm's passes did for each segment of street."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from snowcore.common.arrays import Floats
from snowcore.schemas.progress import SweepKind
from snowcore.snow.curve import Curve
from snowcore.snow.depth import spells_between
from snowcore.streets.network import Network
from snowcore.streets.rules import Free


@dataclass(frozen=True)
class Sweep:
    """A pass with the blade down, made or planned. Times are seconds since 1970."""

    nodes: list[int]
    kind: SweepKind
    start_s: float
    end_s: float
    length_m: float
    salt_kg: float
    vehicle: str | None
    evidence: str
    is_last: bool  # it is part of the last clearing, and was not set aside
    is_trusted: bool = True


@dataclass(frozen=True, eq=False)
class Lanes:
    """By segment."""

    left: Floats  # sweeps of the last clearing that were not made
    cleared_s: Floats  # when the last of them was made; NaN while any is left
    assumed: Floats  # those that were made, by the clock alone
    sweeps: dict[int, list[Sweep]]  # all that touched it
    deepest_cm: Floats
    overdue_s: Floats  # the longest spell


def lanes_after(
    network: Network, sweeps: Sequence[Sweep], curve: Curve | None, end_s: float
) -> Lanes:
    """Follow the sweeps up to `end_s`. The curve's clock is that of the sweeps."""
    # A row for each segment: the side sweeps along it, those against it, and the free one.
    wanted = np.column_stack([network.sides[::2], network.sides[1::2], network.free > 0])
    cleared_s, assumed = np.full(network.segments, np.nan), np.zeros(network.segments)
    touching: dict[int, list[Sweep]] = defaultdict(list)
    passes: list[tuple[int, float]] = []
    ends = network.node_id[network.head].tolist()
    for sweep in sorted(sweeps, key=lambda each: each.end_s):
        for arc in network.arcs_along(sweep.nodes):
            segment, slot = arc >> 1, arc & 1 if sweep.kind == "side" else 2
            touching[segment].append(sweep)
            if not sweep.is_trusted or ends[arc] not in sweep.nodes[1:]:
                continue
            if sweep.kind != "middle":
                passes.append((arc if sweep.kind == "side" else arc & ~1, sweep.end_s))
            if sweep.is_last and wanted[segment, slot]:
                wanted[segment, slot] -= 1
                cleared_s[segment] = sweep.end_s
                assumed[segment] += sweep.evidence == "clock"
    left = wanted.sum(axis=1)
    cleared_s[left > 0] = np.nan
    deepest_cm, overdue_s = np.zeros((2, network.segments))
    if curve is not None:
        # Snow that no last sweep took away lay there to the end.
        waiting = np.column_stack([wanted[:, :2], wanted[:, 2] * (network.free == Free.SINGLE)])
        for segment, slot in np.argwhere(waiting).tolist():
            passes += [(2 * segment + slot % 2, end_s)] * waiting[segment, slot]
        arcs = np.array([arc for arc, _ in passes], np.int64)
        times_s = np.array([time_s for _, time_s in passes], np.float64)
        spells = spells_between(network, arcs, times_s)
        np.maximum.at(deepest_cm, spells.arc >> 1, spells.deepest_cm(curve))
        np.maximum.at(overdue_s, spells.arc >> 1, spells.overdue_s(network, curve))
    return Lanes(left, cleared_s, assumed, dict(touching), deepest_cm, overdue_s)
