"""How a plan differs from the one before it, which may have been made on an older map."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from snowcore.common.units import Units, duration
from snowcore.report.finishes import priority_name
from snowcore.schemas.plan import Plan
from snowcore.streets.network import Network

_Figure = tuple[str, float, float, Callable[[float], str]]


class Comparison(NamedTuple):
    """A row of the comparison, in words."""

    name: str
    before: str
    now: str
    change: str


@dataclass(frozen=True)
class Changes:
    """Segments by what happened to them, and the plans' figures side by side."""

    kept: list[int]
    moved: list[int]  # to a vehicle that did not have them
    added: list[int]
    dropped: list[int]
    figures: list[Comparison]

    def sentence(self, network: Network) -> str:
        """What the drivers will notice."""
        groups = {
            "stay with the same driver": self.kept,
            "go to another driver": self.moved,
            "are new": self.added,
            "are no longer cleared": self.dropped,
        }
        if not (self.moved or self.added or self.dropped):
            return "Every street stays with the same driver."
        units = Units(network.area.units)
        parts = [
            f"{units.length(network.length_m[segments].sum())} {fate}"
            for fate, segments in groups.items()
            if segments
        ]
        return f"Of the streets, {'; '.join(parts)}."


def changes_from(network: Network, previous: Plan, plan: Plan) -> Changes:
    """A re-plan covers only what is left, so its totals are not compared."""
    before, now = _drivers(network, previous), _drivers(network, plan)
    done = done_segments(network, plan)
    return Changes(
        kept=[s for s in now if s in before and now[s] <= before[s]],
        moved=[s for s in now if s in before and not now[s] <= before[s]],
        added=[s for s in now if s not in before],
        dropped=[s for s in before if s not in now and s not in done],
        figures=[] if plan.resumed or previous.resumed else _figures(network, previous, plan),
    )


def done_segments(network: Network, plan: Plan) -> set[int]:
    """The segments that had a sweep before a re-plan begins."""
    done = plan.resumed.progress.done if plan.resumed else []
    return {arc >> 1 for sweep in done for arc in network.arcs_along(sweep.nodes)}


def _drivers(network: Network, plan: Plan) -> dict[int, set[str]]:
    drivers = defaultdict(set)
    for route in plan.routes:
        for step in route.steps:
            for arc in network.arcs_along(step.nodes) if step.action == "plough" else ():
                drivers[arc >> 1].add(route.vehicle)
    return drivers


def _figures(network: Network, previous: Plan, plan: Plan) -> list[Comparison]:
    units = Units(network.area.units)
    old, new = previous.summary, plan.summary
    working = [sum(bool(route.steps) for route in each.routes) for each in (previous, plan)]
    times: list[_Figure] = [
        ("Finishing time", old.makespan_s, new.makespan_s, duration),
        *(
            (f"{priority_name(priority)} clear", old.priority_done_s[priority], done_s, duration)
            for priority, done_s in sorted(new.priority_done_s.items())
            if priority in old.priority_done_s
        ),
    ]
    rows: list[_Figure] = [
        ("Vehicles", working[0], working[1], "{:,.0f}".format),
        ("Ploughed", 1000 * old.plough_km, 1000 * new.plough_km, units.length),
        ("Driven, blade up", 1000 * old.drive_km, 1000 * new.drive_km, units.length),
        ("Salt", old.salt_kg, new.salt_kg, units.mass),
        ("Not served", 1000 * old.unserved_km, 1000 * new.unserved_km, units.length),
    ]
    if not (previous.storm or plan.storm):  # a storm's times do not count from leaving
        rows = times + rows
    if previous.snow_cm is not None and plan.snow_cm is not None:
        rows.insert(0, ("Snowfall", previous.snow_cm, plan.snow_cm, units.depth))
    return [_figure(*row) for row in rows if row[1] or row[2]]


def _figure(name: str, before: float, now: float, spell: Callable[[float], str]) -> Comparison:
    change = f"{'+' if now > before else '−'}{spell(abs(now - before))}"
    return Comparison(
        name, spell(before), spell(now), "" if spell(before) == spell(now) else change
    )
