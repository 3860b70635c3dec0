"""The streets that a re-plan gives to each driver, takes away, and closes."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from snowcore.common.units import Units, counted
from snowcore.schemas.plan import Plan, Step, Unserved
from snowcore.schemas.progress import DoneSweep, Progress
from snowcore.streets.network import Network
from snowcore.streets.select import named

POSTED_STREETS, POSTED_DRIVERS = 5, 12  # a chat message has room for so many


@dataclass(frozen=True)
class DriverChange:
    """Streets with their lengths, the longest first."""

    gained: list[str]
    lost: list[str]  # to another driver
    dropped: list[str]  # nobody clears them now
    closed: list[str]  # that its route would have ploughed or driven

    def __bool__(self) -> bool:
        """Whether anything changes."""
        return bool(self.parts())

    def parts(self, most: int | None = None) -> list[tuple[str, str]]:
        """A heading and at most so many streets, for each kind of change that there is."""
        kinds = {
            "Gains": self.gained,
            "Loses": self.lost,
            "Loses, and nobody clears": self.dropped,
            "Closed": self.closed,
        }
        return [(kind, _first(names, most)) for kind, names in kinds.items() if names]

    def sentences(self, most: int | None = None) -> list[str]:
        """The same, as sentences."""
        return [f"{kind}: {names}." for kind, names in self.parts(most)]


def change_lines(network: Network, previous: Plan, plan: Plan) -> list[str]:
    """For a re-plan's post: a line for each driver whose streets change."""
    changes = driver_changes(network, previous, plan)
    lines = [
        f"{vehicle}{' (out of service)' if vehicle in network.area.down else ''}. "
        + " ".join(change.sentences(POSTED_STREETS))
        for vehicle, change in changes.items()
        if change
    ]
    same = [vehicle for vehicle, change in changes.items() if not change]
    if len(lines) > POSTED_DRIVERS:
        more = counted(len(lines) - POSTED_DRIVERS, "more driver")
        lines[POSTED_DRIVERS:] = [f"The report has the changes for {more}."]
    if lines and same:
        who = ", ".join(same) if len(same) <= POSTED_DRIVERS else counted(len(same), "driver")
        lines.append(f"The same streets as before: {who}.")
    return lines


def driver_changes(network: Network, previous: Plan, plan: Plan) -> dict[str, DriverChange]:
    """By vehicle that had or has work. Nothing for a plan that is no re-plan."""
    if plan.resumed is None:
        return {}
    progress = plan.resumed.progress
    had, has = ploughed_by(network, previous), ploughed_by(network, plan)
    ahead, planned = _ahead(network, previous, progress), set().union(*has.values())
    closed = set(np.flatnonzero(named(network, network.area.closed, "closed")).tolist())
    unserved = _segments(network, plan.unserved)
    to_drive = {
        route.vehicle: _segments(network, (s for s in route.steps if s.end_s > progress.at_s))
        for route in (previous.routes if closed else [])
    }
    names, changes = _Names(network), {}
    for vehicle in dict.fromkeys(route.vehicle for route in [*previous.routes, *plan.routes]):
        old, new = ahead[vehicle], has[vehicle]
        if old or new:
            gone = old - new - closed
            changes[vehicle] = DriverChange(
                gained=names.of(new - had[vehicle]),
                lost=names.of(gone & planned),
                dropped=names.of(gone & unserved - planned),
                closed=names.of(closed & (old | to_drive.get(vehicle, set()))),
            )
    return changes


def ploughed_by(network: Network, plan: Plan) -> dict[str, set[int]]:
    """The segments that each vehicle ploughs."""
    found = {r.vehicle: _segments(network, (s for s in r.steps if s.sweep)) for r in plan.routes}
    return defaultdict(set, found)


def _segments(network: Network, runs: Iterable[Step | Unserved]) -> set[int]:
    distinct = {tuple(run.nodes) for run in runs}
    return {arc >> 1 for nodes in distinct for arc in network.arcs_along(nodes)}


def _ahead(network: Network, previous: Plan, progress: Progress) -> dict[str, set[int]]:
    """By vehicle: the segments of its sweeps not made. A made one goes to the first one due."""

    def lanes(sweep: Step | DoneSweep) -> list[tuple[int, str | None]]:
        arcs = network.arcs_along(sweep.nodes)
        return [(arc if sweep.sweep == "side" else arc & ~1, sweep.sweep) for arc in arcs]

    since = (sweep for sweep in progress.done if sweep.end_s is None or sweep.end_s > 0)
    made = Counter(lane for sweep in since for lane in lanes(sweep))
    sweeps = [(s, route.vehicle) for route in previous.routes for s in route.steps if s.sweep]
    ahead: dict[str, set[int]] = defaultdict(set)
    for step, vehicle in sorted(sweeps, key=lambda sweep: sweep[0].start_s):
        for lane in lanes(step):
            made[lane] -= 1
            if made[lane] < 0:
                ahead[vehicle].add(lane[0] >> 1)
    return ahead


class _Names:
    """Segments as drivers know them. One with no name goes by the nearest that has one."""

    def __init__(self, network: Network) -> None:
        self._network, self._units = network, Units(network.area.units)
        has_name = np.array([bool(name) for name in network.name])
        self._label = [name or "unnamed streets" for name in network.name]
        if has_name.any() and not has_name.all():
            known, others = np.flatnonzero(has_name), np.flatnonzero(~has_name)
            _, nearest = KDTree(network.middle_xy[known]).query(network.middle_xy[others])
            for segment, near in zip(others, known[nearest], strict=True):
                self._label[segment] += f" near {network.name[near]}"

    def of(self, segments: set[int]) -> list[str]:
        lengths_m: dict[str, float] = defaultdict(float)
        for segment in sorted(segments):
            lengths_m[self._label[segment]] += self._network.length_m[segment]
        longest = sorted(lengths_m.items(), key=lambda street: -street[1])
        return [f"{name} ({self._units.length(length_m)})" for name, length_m in longest]


def _first(names: list[str], most: int | None) -> str:
    rest = names[most:] if most else []
    return ", ".join(names[:most]) + (f" and {len(rest):,} more" if rest else "")
