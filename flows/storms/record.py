"""A storm's record of what is cleared.

It is worked out afresh each time, from the storm's plans, the GPS and what people have said. So a
late word, an `undo`, a failed run or a restart can neither lose a pass nor count one twice.
"""

from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Literal

import numpy as np

from snowcore.flows.common import clock
from snowcore.flows.gps import progress_from_logs
from snowcore.flows.home import Home
from snowcore.flows.maps.snapshots import Snapshot
from snowcore.flows.orders.lists import segments_of
from snowcore.flows.storms.driven import Driven, by_clock, by_gps, heard_from, span_end
from snowcore.flows.storms.filing import settle
from snowcore.flows.storms.history import History, read_history
from snowcore.flows.storms.lanes import Lanes
from snowcore.flows.storms.spells import ROUNDING_S, closures
from snowcore.schemas.area import Area
from snowcore.schemas.event import PlanRecord
from snowcore.schemas.progress import DoneSweep, Position, Progress
from snowcore.schemas.storm import Pass, Storm
from snowcore.storage.plans import read_inputs, read_plan
from snowcore.storage.storms import get_storm, store_passes
from snowcore.streets.build import build_network
from snowcore.streets.network import Network


@dataclass
class Record:
    """The passes made by a moment, and where that leaves the vehicles."""

    passes: list[Pass] = field(default_factory=list)
    junctions: list[int] = field(default_factory=list)
    positions: dict[str, Position] = field(default_factory=dict)
    source: Literal["clock", "gps"] = "clock"

    @property
    def counted(self) -> list[Pass]:
        """The passes that need not be made again."""
        return [each for each in self.passes if each.counts]

    def progress(self, previous: PlanRecord, now: datetime) -> Progress:
        """The record as the planner takes it, on the clock of the plan to be changed."""
        zero = previous.starts_at
        done = [
            DoneSweep(
                sweep=each.sweep,
                nodes=each.nodes,
                start_s=round((each.started_at - zero).total_seconds(), 2),
                end_s=round((each.ended_at - zero).total_seconds(), 2),
                interim=each.interim,
                vehicle=each.vehicle,
            )
            for each in self.counted
        ]
        return Progress(
            at_s=max((now - zero).total_seconds(), 0),
            source=self.source,
            whole=True,
            done=done,
            junctions=self.junctions,
            positions=self.positions,
        )


def record_of(
    home: Home, network: Network, history: History, now: datetime, until: datetime | None = None
) -> Record:
    """The record at a moment. The clock is followed on to `until`, if that is given."""
    lanes, closed = Lanes(network), closures(network, history.orders)
    record, seen = Record(), dict[str, tuple[Position, float, PlanRecord]]()
    tracked: set[str] = set()
    afresh = max((e.arrival for e in history.restarts if e.effect == "afresh"), default=0)
    for planned in history.plans:
        end = span_end(history, planned, until or now)
        plan = read_plan(home.database, planned.plan_id) if end[0] > planned.starts_at else None
        if plan is None:
            continue
        span = planned.starts_at, min(end[0], now)
        logged = None
        if span[0] < span[1]:
            logged = progress_from_logs(home, network, plan, planned.plan_id, *span)
        driven = by_gps(lanes, history, planned, logged) if logged else Driven()
        # A fleet with logs has them all. Phones may be in some cabs only.
        if logged and not network.area.gps:
            tracked |= heard_from(plan, logged)
        if history.was_driven(planned) and not (logged and network.area.gps):
            driven.add(by_clock(lanes, history, planned, plan, end, closed, tracked))
        if planned.arrival < afresh:
            record.passes += [replace(each, counts=False) for each in driven.passes]
        elif history.was_driven(planned) or driven.passes:
            record.passes += driven.passes
            record.junctions += driven.junctions
            record.source = "gps" if logged else "clock"
            seen = {name: seen[name] for name in driven.stopped & seen.keys()}
            seen |= {name: (*place, planned) for name, place in driven.positions.items()}
    record.passes = _as_people_say(lanes, history, record.passes, afresh)
    record.junctions = sorted(set(record.junctions))
    record.positions = {
        name: _by_now(place, now.timestamp() - at_s)
        for name, (place, at_s, planned) in seen.items()
        if not _is_at_depot(history, name, planned)
    }
    return record


def update_record(home: Home, area: Area, storm_id: str, network: Network | None = None) -> None:
    """Work out a storm's passes with the newest GPS, and store them."""
    database, now = home.database, clock.now()
    with database.connect():
        settle(database, area.name, area)
        storm, history = get_storm(database, storm_id), read_history(database, storm_id)
    if storm and storm.plan_id and not storm.is_replay:
        network = network or storm_network(home, area, storm)
        record = record_of(home, network, history, min(now, storm.ends_at), storm.ends_at)
        with database.connect():
            # Whatever has come in meanwhile brings its own update, which this must not overwrite.
            later = read_history(database, storm_id)
            if (later.plans, later.orders) == (history.plans, history.orders):
                store_passes(database, storm_id, record.passes, now)


def storm_network(home: Home, area: Area, storm: Storm) -> Network:
    """The streets that are due in a storm, on the map of its latest plan, under no orders."""
    text = read_inputs(home.database, storm.plan_id or "")["map"]
    return build_network(area, Snapshot(storm.began_at, text).streets(), storm.snow_cm)


def _as_people_say(lanes: Lanes, history: History, made: list[Pass], afresh: int) -> list[Pass]:
    """The passes after each `done` and `not done`, in the order in which those were said."""
    network = lanes.network
    for event in history.said:
        if event.facts.not_done:
            again = np.any([segments_of(network, text) for text in event.facts.not_done], axis=0)
            made = _struck(lanes, made, set(np.flatnonzero(again).tolist()), event.moment)
        if event.facts.done:
            named = np.any([segments_of(network, text) for text in event.facts.done], axis=0)
            # In falling snow each word is one more pass. Otherwise it makes up what is missing.
            before = [] if history.snow[1] else [each for each in made if each.counts]
            span_s = event.since.timestamp(), event.since.timestamp()
            said = (lanes.made(s, span_s, "person", None) for s in lanes.left(named, before))
            made = made + [replace(each, counts=event.arrival >= afresh) for each in said]
    return made


def _struck(lanes: Lanes, made: list[Pass], segments: set[int], moment: datetime) -> list[Pass]:
    """A pass that the GPS saw stays in the record, though the street must be cleared again."""
    kept = []
    for each in made:
        is_later = each.evidence != "person" and each.started_at >= moment
        if is_later or lanes.segment(each.nodes) not in segments:
            kept.append(each)
        elif each.evidence == "gps":
            kept.append(replace(each, counts=False))
    return kept


def _by_now(place: Position, idle_s: float) -> Position:
    """A vehicle that has stood still since it was last placed."""
    if idle_s <= ROUNDING_S:
        return place
    rested_s = None if place.rested_s is None else place.rested_s + idle_s
    return place.model_copy(update={"rested_s": rested_s, "busy_s": 0})


def _is_at_depot(history: History, vehicle: str, placed_by: PlanRecord) -> bool:
    """Whether it was said to be there after the plan that last placed it had begun."""
    begun_s = max(placed_by.starts_at, placed_by.created_at).timestamp()
    return any(
        order.at_depot
        and order.subject == vehicle
        and order.since.timestamp() > begun_s + ROUNDING_S
        for order in history.orders
        if order.since
    )
