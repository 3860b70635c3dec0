"""The spells between a lane's passes, in which its snow builds up."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from snowcore.common.arrays import Floats, Ints
from snowcore.schemas.plan import Plan
from snowcore.schemas.progress import Progress
from snowcore.snow.curve import Curve
from snowcore.streets.network import Network

LONG_AGO_S = -1e9  # when a lane was last cleared, if not in this storm

Pass = tuple[list[int], float]  # the nodes ploughed, and when that ended


@dataclass(frozen=True, eq=False)
class Spells:
    """A row for each pass. A pass clears, of the lanes in its direction, the longest waiting."""

    arc: Ints  # the even one, on a street with a single sweep
    from_s: Floats  # when its lane was cleared before
    to_s: Floats

    def deepest_cm(self, curve: Curve) -> Floats:
        """The snow that each pass finds."""
        return curve.by(self.to_s) - curve.by(self.from_s)

    def overdue_s(self, network: Network, curve: Curve) -> Floats:
        """How long each pass's lane had been overdue."""
        max_cm, within_h = (by_segment[self.arc >> 1] for by_segment in standards(network))
        return np.maximum(self.to_s - curve.overdue_s(self.from_s, max_cm, within_h), 0)


def standards(network: Network) -> tuple[Floats, Floats]:
    """By segment: `max_cm`, which is infinite where there is none, and `within_h`."""
    max_cm = network.by_rule("max_cm", None).astype(np.float64)
    return np.where(np.isnan(max_cm), np.inf, max_cm), network.by_rule("within_h", 0.0)


def lane_arcs(network: Network, arcs: Ints) -> Ints:
    """The arcs that name the lanes of these passes: a single sweep is one lane either way."""
    return np.where(network.sides[arcs] > 0, arcs, arcs & ~1)


def passes_of(network: Network, passes: Iterable[Pass]) -> tuple[Ints, Floats]:
    """The lanes' arcs, and the times, of the passes that reach the end of a segment."""
    arcs, times_s, ends = [], [], network.node_id[network.head].tolist()
    for nodes, end_s in passes:
        for arc in network.arcs_along(nodes):
            if ends[arc] in nodes[1:]:
                arcs.append(arc)
                times_s.append(end_s)
    return lane_arcs(network, np.array(arcs, np.int64)), np.array(times_s, np.float64)


def earlier_passes(progress: Progress) -> list[Pass]:
    """What a re-plan starts from, on its own clock. A pass with no time was at the plan's start."""
    made = (sweep for sweep in progress.done if sweep.sweep != "middle")
    return [(sweep.nodes, min((sweep.end_s or 0) - progress.at_s, 0)) for sweep in made]


def spells_between(network: Network, arcs: Ints, times_s: Floats) -> Spells:
    """The spells that these passes end, by lane and time."""
    order = np.lexsort((times_s, arcs))
    arcs, times_s = arcs[order], times_s[order]
    before = np.arange(len(arcs)) - np.maximum(network.sides[arcs], 1)
    is_first = before < np.searchsorted(arcs, arcs)
    return Spells(arcs, np.where(is_first, LONG_AGO_S, times_s[before.clip(0)]), times_s)


def plan_spells(network: Network, plan: Plan) -> Spells:
    """The spells that a plan's own passes end."""
    steps = (step for route in plan.routes for step in route.steps)
    passes = [(step.nodes, step.end_s) for step in steps if step.sweep in ("side", "single")]
    earlier = earlier_passes(plan.resumed.progress) if plan.resumed else []
    spells = spells_between(network, *passes_of(network, earlier + passes))
    own = spells.to_s > 0
    return Spells(spells.arc[own], spells.from_s[own], spells.to_s[own])
