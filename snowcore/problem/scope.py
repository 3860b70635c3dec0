"""Which sweeps the fleet can make at all, and why it cannot make the others."""

import numpy as np

from snowcore.common.arrays import Flags, Floats, Ints
from snowcore.problem.causes import cut_off_reasons
from snowcore.problem.problem import Vehicle
from snowcore.problem.reason import Reason
from snowcore.problem.roads import Roads
from snowcore.problem.work import Work
from snowcore.streets.network import Network
from snowcore.streets.select import selected

NO_PARTNER = Reason("too few vehicles to plough it in tandem")


def narrow(
    network: Network,
    roads: Roads,
    asked: Work,
    vehicles: tuple[Vehicle, ...],
    closed: Flags,
    salt: Floats,
    pin: Ints,
) -> tuple[Work, Flags, dict[int, Reason]]:
    """The work that can be done, who may plough what (by type and arc), and reasons by segment."""
    area = network.area
    count = np.bincount([v.kind for v in vehicles], minlength=len(area.vehicles))
    rule = network.by_rule("name", "")
    serves = np.array(
        [
            (np.isin(rule, v.serves or []) | (v.serves is None)) & ~np.isin(rule, v.avoids)
            for v in area.vehicles
        ]
    ) & np.array([[any(name in area.fleet for name in v.names)] for v in area.vehicles])
    excluded = np.zeros(network.segments, np.bool_)
    for number, selection in enumerate(area.exclude, start=1):
        excluded |= selected(network, selection, f"exclude[{number}]")
    pinned_kind = np.array([*(v.kind for v in vehicles), -1])[pin]
    hopper = np.array([[v.salt_kg or np.inf] for v in area.vehicles])
    # Each test is by type and segment, or by type and arc. The first to fail gives the reason.
    tests = [
        (~excluded, "excluded in the area file"),
        (~closed, "closed"),
        (serves, "no vehicle may clear this kind of street"),
        (roads.main_arcs, ""),
        (
            (pin < 0) | (pinned_kind == np.arange(len(count))[:, None]),
            "its pinned vehicle cannot clear it",
        ),
        (salt <= hopper, "one stretch of it needs more salt than a hopper holds"),
    ]
    can = np.ones(roads.main_arcs.shape, np.bool_)
    work, reasons = asked, dict[int, Reason]()
    for passed, reason in tests:
        could, can = can, can & np.repeat(passed, len(roads.head) // np.size(passed, -1), axis=-1)
        fewer = _within(work, np.logical_or.reduce(can))
        lost = (fewer.sides < work.sides) | np.repeat(fewer.free < work.free, 2)
        if reason:
            reasons = dict.fromkeys((np.flatnonzero(lost) >> 1).tolist(), Reason(reason)) | reasons
        else:
            reasons = cut_off_reasons(network, roads.main, closed, could & lost) | reasons
        work = fewer
    in_tandem = np.repeat(network.by_rule("tandem", False), 2)
    sides = np.where(in_tandem, np.minimum(work.sides, count @ can), work.sides)
    for arc in np.flatnonzero(sides < work.sides).tolist():
        reasons[arc >> 1] = NO_PARTNER
    return Work(sides=sides, free=work.free, ordered=work.ordered), can, reasons


def _within(work: Work, possible: Flags) -> Work:
    either = possible[::2] | possible[1::2]
    return Work(sides=work.sides * possible, free=work.free * either, ordered=work.ordered & either)
