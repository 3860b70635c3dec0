"""A storm's record by standard and by street."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Literal

import numpy as np

from snowcore.common.arrays import Flags, Ints
from snowcore.schemas.area import StreetRule
from snowcore.schemas.spelling import natural_order
from snowcore.streets.names import names_of
from snowcore.streets.network import Network
from snowcore.studies.after.lanes import Lanes, Sweep

GRACE_S = 60  # as in a plan's own figures
VISIT_GAP_S = 900

Verdict = Literal["met", "missed", "open"]


@dataclass(frozen=True)
class Standard:
    """How the streets of one rule fared. A verdict is None where the rule sets no such limit."""

    rule: StreetRule
    due_m: float
    left_m: float
    planned_s: float | None
    cleared_s: float | None  # the last of them that was cleared
    deadline_s: float | None
    in_time: Verdict | None
    late: list[str]
    deepest_cm: float
    overdue_s: float
    shallow: Verdict | None
    overdue: list[str]


@dataclass
class Visit:
    """One vehicle's passes on one street, with no long gap between them."""

    start_s: float
    end_s: float
    length_m: float
    vehicle: str | None
    evidence: str
    is_trusted: bool


@dataclass(frozen=True)
class Street:
    """All segments of one name, or all that have none and lie on one way of the map."""

    name: str
    due_m: float
    left_m: float
    planned_s: float | None
    cleared_s: float | None  # None while any lane is left
    visits: list[Visit]
    segments: Ints


def standards(
    network: Network, done: Lanes, planned: Lanes, from_s: float, now_s: float, *, is_over: bool
) -> list[Standard]:
    """Deadlines count from `from_s`. Before the storm is over, a verdict may be open."""

    def verdict(missed: Flags, is_settled: bool) -> Verdict:
        return "missed" if missed.any() else "met" if is_settled else "open"

    found = []
    rules = network.area.streets
    for index, rule in enumerate(rules):
        if not (due := (network.rule == index) & (network.sweeps > 0)).any():
            continue
        alike = [r for r in rules if r.priority == rule.priority and not r.any_time]
        hours = min((r.deadline_h for r in alike if r.deadline_h), default=None)
        deadline_s = from_s + 3600 * hours if hours and not rule.any_time else None
        is_left = due & (done.left > 0)
        ended_s = np.where(is_left, np.inf if is_over else now_s, done.cleared_s)
        late = due & (ended_s > (deadline_s or np.inf) + GRACE_S)
        overdue = due & (done.overdue_s >= GRACE_S)
        has_limit = rule.max_cm is not None and bool(done.deepest_cm.any())
        is_settled = is_over or not is_left.any()
        found.append(
            Standard(
                rule,
                float((network.length_m * network.sweeps)[due].sum()),
                float((network.length_m * done.left)[due].sum()),
                _latest(planned.cleared_s[due]),
                _latest(done.cleared_s[due]),
                deadline_s,
                verdict(late, is_settled) if deadline_s else None,
                names_of(network, late),
                float(done.deepest_cm[due].max()),
                float(done.overdue_s[due].max()),
                verdict(overdue, is_settled) if has_limit else None,
                names_of(network, overdue),
            )
        )
    return sorted(found, key=lambda each: each.rule.priority)


def streets(network: Network, done: Lanes, planned: Lanes) -> list[Street]:
    """Every street that was due, by name; those with none come last."""
    groups = defaultdict(list)
    for segment in np.flatnonzero(network.sweeps).tolist():
        name = network.name[segment]
        groups[name, -1 if name else network.piece_way[network.path_at[segment]]].append(segment)
    found: list[tuple[bool, list[tuple[float, str]], int, Street]] = []
    for (name, _), members in groups.items():
        segments = np.array(members)
        left_m = float(network.length_m[segments] @ done.left[segments])
        sweeps = {id(s): s for each in members for s in done.sweeps.get(each, ())}
        street = Street(
            name or _unnamed(network, segments),
            float(network.length_m[segments] @ network.sweeps[segments]),
            left_m,
            _latest(planned.cleared_s[segments]),
            None if left_m else _latest(done.cleared_s[segments]),
            _visits(list(sweeps.values())),
            segments,
        )
        found.append((not name, natural_order(street.name), len(found), street))
    return [street for *_, street in sorted(found)]


def _unnamed(network: Network, segments: Ints) -> str:
    points = network.points(2 * segments[len(segments) // 2])
    lat, lon = network.lat[points].mean(), network.lon[points].mean()
    return f"No name, at {lat:.5f},{lon:.5f}"


def _visits(sweeps: list[Sweep]) -> list[Visit]:
    visits: list[Visit] = []
    latest: dict[tuple[str | None, str, bool], Visit] = {}
    for sweep in sorted(sweeps, key=lambda each: each.start_s):
        key = (sweep.vehicle, sweep.evidence, sweep.is_trusted)
        if (visit := latest.get(key)) and sweep.start_s - visit.end_s <= VISIT_GAP_S:
            visit.end_s = max(visit.end_s, sweep.end_s)
            visit.length_m += sweep.length_m
        else:
            latest[key] = Visit(sweep.start_s, sweep.end_s, sweep.length_m, *key)
            visits.append(latest[key])
    return visits


def _latest(times_s: np.ndarray) -> float | None:
    return None if np.isnan(times_s).all() else float(np.nanmax(times_s))
