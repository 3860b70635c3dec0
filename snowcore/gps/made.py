"""Which of a plan's sweeps the passes of its vehicles have made."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from snowcore.schemas.plan import Plan
from snowcore.schemas.progress import DoneSweep, Position, Progress, SweepKind
from snowcore.streets.network import Network


class PlannedArc(NamedTuple):
    """One arc of a route. `sweep` is None where it is only driven."""

    vehicle: str
    step: int  # from 1
    arc: int
    sweep: SweepKind | None
    interim: bool = False
    start_s: float = 0


class Pass(NamedTuple):
    """A drive over a whole arc. Times are seconds from the plan's start."""

    start_s: float
    end_s: float
    vehicle: str
    arc: int
    blade_down: bool  # as far as the fixes show
    interim: PlannedArc | None = None  # the interim pass of a storm that it stands for

    def is_interim(self, plan: Plan) -> bool:
        """Whether it can be no part of a storm's last clearing."""
        return bool(plan.storm and (self.interim or self.start_s < plan.storm.snow_ends_s))


@dataclass(frozen=True)
class Followed:
    """A plan's progress, and the pass that made each of its finished sweeps."""

    progress: Progress
    made: dict[PlannedArc, Pass]
    spare: list[Pass] = field(default_factory=list)  # in a storm: cleared, though not planned
    seen_s: dict[str, float] = field(default_factory=dict)  # each vehicle's last fix


def best_fit(plan: Plan, due: Iterable[PlannedArc], made_by: Pass) -> PlannedArc | None:
    """The sweep that a pass makes: the middle first, and its own vehicle's before others'."""
    if made_by.is_interim(plan):
        return made_by.interim
    fitting = [
        planned
        for planned in due
        if (planned.arc == made_by.arc or planned.sweep != "side")
        and (made_by.blade_down or planned.vehicle == made_by.vehicle)
        and not planned.interim
    ]
    return min(
        fitting, key=lambda p: (p.sweep != "middle", p.vehicle != made_by.vehicle), default=None
    )


def is_spare(network: Network, plan: Plan, each: Pass) -> bool:
    """Whether a pass that makes no planned sweep has cleared a lane of a storm all the same."""
    sides = network.sides[each.arc & ~1 :][:2]
    has_lane = network.sides[each.arc] > 0 or (network.free[each.arc >> 1] and not sides.any())
    return bool(plan.storm and each.blade_down and has_lane)


def sweeps_made(
    network: Network, plan: Plan, sweeps: Sequence[PlannedArc], passes: Iterable[Pass]
) -> tuple[dict[PlannedArc, Pass], list[Pass]]:
    """Each pass makes one sweep at most. Also gives the spare passes."""
    due: dict[int, list[PlannedArc]] = defaultdict(list)
    for planned in sweeps:
        due[planned.arc >> 1].append(planned)
    made, spare = {}, []
    for each in sorted(passes, key=lambda each: each[:4]):
        if (best := best_fit(plan, due[each.arc >> 1], each)) and best in due[each.arc >> 1]:
            due[each.arc >> 1].remove(best)
            made[best] = each
        elif is_spare(network, plan, each):
            spare.append(each)
    return made, spare


def progress_of(
    network: Network,
    plan: Plan,
    sweeps: Sequence[PlannedArc],
    made: Mapping[PlannedArc, Pass],
    spare: Sequence[Pass],
    positions: Mapping[str, Position | None],
    at_s: float,
) -> Progress:
    """A vehicle with no position is where it was when the plan began."""

    def done(each: Pass, sweep: SweepKind, interim: bool) -> DoneSweep:
        return DoneSweep(
            sweep=sweep,
            nodes=network.nodes(each.arc),
            start_s=round(each.start_s, 2),
            end_s=round(each.end_s, 2),
            interim=interim or None,
            vehicle=each.vehicle,
        )

    earlier = plan.resumed.progress.positions if plan.resumed else {}
    return Progress(
        at_s=at_s,
        source="gps",
        done=[
            *(done(each, p.sweep, p.interim) for p, each in made.items() if p.sweep),
            *(done(each, "side" if network.sides[each.arc] else "single", True) for each in spare),
        ],
        junctions=_junctions_done(network, plan, sweeps, made),
        positions=earlier | {name: place for name, place in positions.items() if place},
    )


def _junctions_done(
    network: Network, plan: Plan, sweeps: Sequence[PlannedArc], made: Mapping[PlannedArc, Pass]
) -> list[int]:
    """A junction is taken to be cleared with the last sweep that arrives there."""
    steps = (step for route in plan.routes for step in route.steps)
    junctions = {step.nodes[0] for step in steps if step.action == "junction"}
    if not junctions:
        return []
    last = [each for each in sweeps if not each.interim]
    reached = {node for each in last if each in made for node in network.nodes(each.arc)}
    awaited = network.node_id[network.head[[each.arc for each in last if each not in made]]]
    return sorted(junctions & reached.difference(awaited.tolist()))
