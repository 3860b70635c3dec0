"""How each lane stands: when it was last cleared, and when it is next due."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from snowcore.common.arrays import Flags, Floats, Ints
from snowcore.problem.build import priorities
from snowcore.schemas.plan import Plan
from snowcore.schemas.storm import Pass
from snowcore.snow.curve import Curve
from snowcore.snow.depth import LONG_AGO_S, lane_arcs, standards
from snowcore.streets.network import Network

SAME_PASS_S = 120.0  # a late burst of positions may move a pass's time

PASS = np.dtype(
    [
        ("arc", np.int64),
        ("start_s", np.float64),
        ("end_s", np.float64),
        ("middle", np.bool_),
        ("interim", np.bool_),
        ("seen", np.bool_),  # else only the timetable says that it was made
    ]
)


class LaneState(IntEnum):
    """Where a direction has several lanes, the one that is worst off counts."""

    NONE = 0  # there is no lane to clear in this direction
    WAITING = 1
    CLEARED = 2  # for now: a storm's last clearing is yet to come
    DONE = 3
    OVERDUE = 4
    ASSUMED = 5  # by the timetable alone


@dataclass(frozen=True, eq=False)
class Lanes:
    """By arc. A single sweep is given under both arcs. Times count from 1970, or are NaN."""

    state: Ints
    cleared_s: Floats  # as positions or logs have shown
    next_s: Floats
    priority: Ints


def earlier_passes(
    network: Network, plan: Plan, start_s: float, record: Iterable[Pass] = ()
) -> np.ndarray:
    """What a re-plan started from, as `PASS` rows. The storm's `record` tells which were seen."""
    if not plan.resumed:
        return np.zeros(0, PASS)
    progress, ends = plan.resumed.progress, network.node_id[network.head].tolist()
    seen_s = defaultdict(list)
    for each in record:
        if each.evidence != "clock":
            seen_s[tuple(each.nodes)].append(each.ended_at.timestamp() - start_s)
    rows = []
    for sweep in progress.done:
        from_s, to_s = (min((s or 0) - progress.at_s, 0) for s in (sweep.start_s, sweep.end_s))
        seen = any(abs(min(s, 0) - to_s) < SAME_PASS_S for s in seen_s[tuple(sweep.nodes)])
        facts = (from_s, to_s, sweep.sweep == "middle", bool(sweep.interim), seen)
        rows += [(a, *facts) for a in network.arcs_along(sweep.nodes) if ends[a] in sweep.nodes[1:]]
    return np.array(rows, PASS)


def lanes_at(
    network: Network,
    plan: Plan,
    passes: np.ndarray,
    coming: np.ndarray,
    start_s: float,
    at_s: float,
) -> Lanes:
    """The lanes `at_s` into a plan, from the `PASS` rows that are made and those still to come."""
    arcs = np.arange(2 * network.segments)
    is_single = np.repeat((network.free > 0) & (network.sweeps == 1), 2)
    later = passes["end_s"] > at_s
    passes, coming = passes[~later & ~passes["middle"]], np.concatenate([coming, passes[later]])
    is_last = ~passes["interim"]
    if plan.storm:
        is_last &= passes["start_s"] >= plan.storm.snow_ends_s - 1
    cleared_s, passed_s, done_s = (
        _oldest_lane_s(network, passes, among)
        for among in (passes["seen"], np.ones_like(is_last), is_last & passes["seen"])
    )
    state = np.full(len(arcs), LaneState.WAITING, np.int64)
    state[~np.isnan(passed_s)] = LaneState.ASSUMED
    state[cleared_s == passed_s] = LaneState.CLEARED
    if plan.storm:
        curve = Curve.of(plan.storm.snowfall, plan.storm.at_s)
        limits = (np.repeat(each, 2) for each in standards(network))
        overdue_s = curve.overdue_s(np.nan_to_num(passed_s, nan=LONG_AGO_S), *limits)
        state[overdue_s < at_s] = LaneState.OVERDUE
    state[~np.isnan(done_s)] = LaneState.DONE
    next_s, coming = np.full(len(arcs), np.nan), coming[~coming["middle"]]
    np.fmin.at(next_s, lane_arcs(network, coming["arc"]), coming["end_s"])
    own = np.where(is_single, arcs & ~1, arcs)
    has_lane = is_single | (network.sides > 0)
    return Lanes(
        state=np.where(has_lane, state[own], LaneState.NONE),
        cleared_s=np.where(has_lane, start_s + cleared_s[own], np.nan),
        next_s=np.where(has_lane, start_s + next_s[own], np.nan),
        priority=np.repeat(priorities(network), 2),
    )


def _oldest_lane_s(network: Network, passes: np.ndarray, among: Flags) -> Floats:
    """By arc: when the lane that has waited longest was passed; NaN if one never was."""
    arcs, end_s = lane_arcs(network, passes["arc"][among]), passes["end_s"][among]
    order = np.lexsort((end_s, arcs))
    counts, lanes = np.bincount(arcs, minlength=2 * network.segments), np.maximum(network.sides, 1)
    return np.append(end_s[order], np.nan)[np.where(counts >= lanes, counts.cumsum() - lanes, -1)]
