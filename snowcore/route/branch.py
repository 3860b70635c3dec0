"""Branch-and-dive (Hajizadeh and Holmberg 2020, algorithm 1) on the turn-aware relaxation."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from snowcore.common.arrays import Floats, Ints
from snowcore.common.deadline import Deadline
from snowcore.problem.roads import Roads, Site
from snowcore.problem.travel import Travel, Tree
from snowcore.problem.work import Work
from snowcore.route.dive import dive, merge
from snowcore.route.euler import Flow, euler_walk, flow_of
from snowcore.route.precedence import failures, reorder
from snowcore.route.relaxation import ROOT_ROUNDS, Ground, Relaxation
from snowcore.route.windows import by_windows

# Completes an order of sweeps from which some are missing, and gives its time and the new order.
Retask = Callable[[Ints], tuple[float, Ints]]

_FREED_HOPS = 6  # junctions round a failure that are dived again: more find better, and take longer
_NOISE = 0.1  # in the order of rounding: more makes each dive worse, but gives merging more choice
_NEARLY_ALL = 0.7  # of the streets; taking in the rest costs little, and makes the bound hold
# Shares of the time left. The more that a step may take, the less is sure to remain for the next.
_ROOT_SHARE, _INTEGER_SHARE, _FIRST_DIVE_SHARE, _LATER_DIVES_SHARE = 0.35, 0.3, 0.85, 0.65
_BRANCH_SHARE, _WINDOWS_SHARE, _REORDER_SHARE = 0.7, 0.8, 0.9


@dataclass(frozen=True, kw_only=True)
class Branching:
    """The paper's stopping rules and variations, and how thorough each step is."""

    gap: float = 1e-4  # stop this close to the bound; the paper's 1 % gives up gains within reach
    most_branchings: int = 100
    most_dives: int = 1  # from the root
    integer_bound: bool = False  # the first variation: a stronger bound, for a share of the time
    stop_when_worse: bool = False  # the second: sooner done, though a later branch may gain
    moves_a_pass: int = 300  # of reordering, which mends most failures more cheaply than a branch
    root_rounds: int = ROOT_ROUNDS
    margin: int = 3  # junctions beyond the known tour that a new one may drive
    reach: int = 12  # links between turns that a dive rounds at once


@dataclass(frozen=True)
class Tour:
    """Sweeps in order. `least_s` bounds the time of every tour, were its sweeps only driven."""

    sweeps: Ints
    time_s: float
    least_s: float


@dataclass(frozen=True, kw_only=True)
class TourGround(Ground):
    """The ground of one vehicle of some type, between two sites."""

    travel: Travel
    kind: int
    start: Site
    end: Site

    def driven_s(self, sweeps: Ints) -> float:
        """A tour's time as the relaxation counts it, with its sweeps only driven."""
        travel, roads, walk = self.travel, self.roads, self.travel.walk(self.kind, sweeps)[0]
        out = travel.from_site(self.kind, self.start).leg[walk[:1]]
        back = travel.to_site(self.kind, self.end).leg[walk[-1:]]
        between_s = self.drive_s[roads.turns.arc[walk]].sum()
        between_s += self.turn_s[roads.turns_along(walk)].sum()
        return float(between_s + travel.seconds(out + back)[0])


def tour_ground(
    travel: Travel, kind: int, start: Site, end: Site, work: Work, known: Ints, margin: int
) -> TourGround:
    """The streets within `margin` junctions of a known tour, so that a solution exists."""
    roads, arc = travel.roads, travel.roads.turns.arc
    near = np.repeat(work.sweeps > 0, 2)
    near[arc[travel.walk(kind, known)[0]]] = True
    for _ in range(margin):
        touched = np.bincount(roads.head[near], minlength=roads.vertices) > 0
        near = touched[roads.tail] | touched[roads.head]
    usable = near[arc] & roads.main[kind]
    if usable.sum() > _NEARLY_ALL * roads.main[kind].sum():
        usable = roads.main[kind]

    def gate_s(tree: Tree) -> Floats:
        at_edge = (tree.toward_site < 0) | ~usable[tree.toward_site]
        return np.where(at_edge, travel.seconds(tree.leg), np.inf)

    return TourGround(
        travel=travel,
        kind=kind,
        start=start,
        end=end,
        roads=roads,
        usable=usable,
        drive_s=roads.drive_s[kind],
        turn_s=roads.turn_s[kind],
        entry_s=gate_s(travel.from_site(kind, start)),
        exit_s=gate_s(travel.to_site(kind, end)),
    )


def branch_and_dive(
    ground: TourGround,
    work: Work,
    known: Ints,
    retask: Retask,
    rules: Branching,
    deadline: Deadline,
    seed: int,
) -> Tour:
    """The best tour found, which is `known` if time allows no better. The bound is the root's."""
    rng = np.random.default_rng(seed)
    relaxation = Relaxation(ground, work)
    relaxation.tighten(deadline.share(_ROOT_SHARE), rules.root_rounds)
    least_s = relaxation.program.value
    if rules.integer_bound:
        least_s = max(least_s, relaxation.program.integer_bound(deadline.share(_INTEGER_SHARE)))
    best_s, best = retask(known)

    def is_close() -> bool:
        """The paper's (Upb - Lowb) / Upb. Ploughing adds the same to both bounds."""
        return ground.driven_s(best) - least_s <= rules.gap * best_s

    flow = None if is_close() else _best_flow(relaxation, rules, least_s, deadline, rng)
    kept = relaxation.lower.copy()  # the lower bounds that branching has fixed
    for branching in range(rules.most_branchings + 1):
        if flow is None:
            break
        walk = _ordered_walk(ground, work, flow_of(relaxation, flow), rules, deadline, rng)
        time_s, sweeps = retask(sweeps_of(ground.roads, work, walk))
        failed = walk[failures(ground.roads, work, walk)]
        if time_s < best_s:
            best_s, best = time_s, sweeps
        elif rules.stop_when_worse:
            break
        if not len(failed) or branching == rules.most_branchings or deadline.passed or is_close():
            break
        _branch(relaxation, flow, failed, kept)
        flow = dive(relaxation, deadline.share(_BRANCH_SHARE), rng, _NOISE, rules.reach)
    return Tour(best, best_s, least_s)


def dive_by_windows(
    ground: Ground,
    work: Work,
    walk: Ints,
    xy: Floats,
    rules: Branching,
    deadline: Deadline,
    seed: int,
) -> Ints:
    """The sweeps of a better tour than a known walk, found with no relaxation of the whole."""
    rng = np.random.default_rng(seed)
    flow = by_windows(ground, work, walk, xy, deadline.share(_WINDOWS_SHARE), rng)
    return sweeps_of(ground.roads, work, _ordered_walk(ground, work, flow, rules, deadline, rng))


def _ordered_walk(
    ground: Ground,
    work: Work,
    flow: Flow,
    rules: Branching,
    deadline: Deadline,
    rng: np.random.Generator,
) -> Ints:
    walk = euler_walk(ground.roads, ground.turn_s, flow, rng)
    moves, seed = rules.moves_a_pass * len(walk), int(rng.integers(1 << 31))
    ends = deadline.share(_REORDER_SHARE)
    return reorder(ground.roads, ground.turn_s, work, walk, moves, seed, ends)


def _best_flow(
    relaxation: Relaxation,
    rules: Branching,
    least_s: float,
    deadline: Deadline,
    rng: np.random.Generator,
) -> Ints | None:
    """Dive from the root again and again, merging the flows, until one is close to the bound."""
    program, diving = relaxation.program, deadline.share(_LATER_DIVES_SHARE)
    relaxation.forget_slack_cuts()
    root = program.basis()
    flow = dive(relaxation, deadline.share(_FIRST_DIVE_SHARE), rng, _NOISE / 10, rules.reach)
    for _ in range(rules.most_dives - 1):
        if flow is None or program.cost @ flow <= least_s * (1 + rules.gap):
            break
        program.set_lower(np.arange(len(flow)), relaxation.lower)
        program.go_back_to(root)
        if (other := dive(relaxation, diving, rng, _NOISE, rules.reach)) is None:
            break
        flow = merge(relaxation, flow, other)
    return flow


def _branch(relaxation: Relaxation, flow: Ints, failed: Ints, kept: Floats) -> None:
    """Fix each failed street's middle sweep the other way, and the flow far from those streets."""
    columns = relaxation.on_state[np.searchsorted(relaxation.states, failed)]
    kept[columns] = relaxation.lower[columns] + 1
    links = relaxation.links
    near = np.zeros(len(links.a), np.bool_)
    near[relaxation.link_of(columns)] = True
    for _ in range(_FREED_HOPS):
        touched = np.zeros(len(links.first), np.bool_)
        touched[links.a[near]] = touched[links.b[near]] = True
        near = touched[links.a] | touched[links.b]
    every = np.arange(len(kept))
    relaxation.program.set_lower(every, np.where(near[relaxation.link_of(every)], kept, flow))


def sweeps_of(roads: Roads, work: Work, walk: Ints) -> Ints:
    """Plough each street at the first passes that may. A failed precedence leaves one sweep out."""
    sides, free = work.sides.tolist(), work.free.tolist()
    arcs = roads.turns.arc[walk]
    passes_left, ordered = np.bincount(arcs).tolist(), work.ordered.tolist()
    ploughs = np.zeros(len(walk), np.bool_)
    for place, arc in enumerate(arcs.tolist()):
        street = arc >> 1
        if free[street] and passes_left[arc] > sides[arc]:
            free[street], ploughs[place] = 0, True
        elif sides[arc]:
            sides[arc], ploughs[place] = sides[arc] - 1, True
            free[street] *= not ordered[street]
        passes_left[arc] -= 1
    return walk[ploughs]
