"""Keep one area's view up to date with its plans and with the positions."""

import threading
import time
from contextlib import suppress
from datetime import timedelta

import numpy as np

from snowcore.flows.common import clock
from snowcore.flows.dispatch.areas import ServedArea
from snowcore.flows.gps.watch import Watch
from snowcore.flows.live.view import View
from snowcore.flows.maps import known_map
from snowcore.flows.maps.snapshots import Snapshot
from snowcore.flows.storms import passes, plan_in_force, storm_of
from snowcore.live.fleet import Fleet
from snowcore.live.lanes import PASS, earlier_passes
from snowcore.live.standing import Standing
from snowcore.schemas.event import PlanRecord
from snowcore.storage.plans import current_plan, read_inputs, read_plan
from snowcore.streets.build import build_network
from snowcore.streets.network import Network

ASK_EVERY_S = 30.0  # for the plan in force, which time alone can change
RECORD_WAIT_S = 300.0
STRAYS_EVERY_S = 10.0
SAVE_EVERY_S = 60.0


class Following:
    """Any thread may call it."""

    def __init__(self, served: ServedArea) -> None:
        self.served = served
        self.last: View | None = None
        self._turn = threading.Lock()
        self._record: PlanRecord | None = None
        self._in_force = False
        self._watch: Watch | None = None
        self._earlier = np.zeros(0, PASS)
        self._asked: object = None  # the state of things at the last look for a plan
        self._built_from: object = None
        self._edited = served.path.stat().st_mtime_ns
        self._matched_at = self._saved_at = self._earlier_until = -np.inf

    def view(self) -> View | None:
        """With every position that is on disk."""
        with self._turn:
            self._look_for_plan()
            if not (self._record and self._watch):
                return None
            self._watch.catch_up()
            if time.monotonic() - self._matched_at >= STRAYS_EVERY_S:
                self._watch.fleet.match_strays()
                self._matched_at = time.monotonic()
            standing = Standing.of(self._watch.fleet, self._earlier, clock.now_s())
            self.last = View(**vars(standing), record=self._record, in_force=self._in_force)
            return self.last

    def notice_edits(self) -> None:
        """Read the area file again if it has changed, as a device may have got its vehicle."""
        with suppress(OSError):
            edited, self._edited = self._edited, self.served.path.stat().st_mtime_ns
            if edited != self._edited:
                self.served.refresh()

    def save(self) -> None:
        """Keep notes for a restart and for re-plans, unless that was done a moment ago."""
        with self._turn:
            if self._watch and time.monotonic() - self._saved_at >= SAVE_EVERY_S:
                self._watch.save()
                self._saved_at = time.monotonic()

    def _look_for_plan(self) -> None:
        """Opening the database makes others wait, so it is asked only when it has changed."""
        home, area = self.served.home, self.served.area
        files = [path.stat() for path in [home.database.path] if path.exists()]
        changed = [(file.st_mtime_ns, file.st_size) for file in files]
        asked = (changed, clock.now_s() // ASK_EVERY_S, area)
        if asked == self._asked:
            return
        with home.database.connect():
            in_force = plan_in_force(home.database, area.name, clock.now())
            record = in_force or current_plan(home.database, area.name)
        is_same_area = self._watch and self._watch.fleet.network.area == area
        is_new = record and not (record == self._record and is_same_area)
        if record and is_new and (plan := read_plan(home.database, record.plan_id)):
            network, start_s = self._network(record), record.starts_at.timestamp()
            self._watch = Watch(home, network, plan, record.plan_id, start_s)
            self._earlier_until = time.monotonic() + RECORD_WAIT_S
        if record and self._watch and time.monotonic() < self._earlier_until:
            self._read_earlier(self._watch.fleet, record)
        self._record, self._in_force, self._asked = record, bool(in_force), asked

    def _read_earlier(self, fleet: Fleet, record: PlanRecord) -> None:
        """A storm's record is renewed just after each plan is stored, so it is read until then."""
        database, made = self.served.home.database, []
        if fleet.plan.resumed and (storm := storm_of(database, record.plan_id)):
            made = passes(database, storm.storm_id, record.starts_at + timedelta(minutes=2))
        self._earlier = earlier_passes(fleet.network, fleet.plan, fleet.start_s, made)
        if self._earlier["seen"].all():
            self._earlier_until = -np.inf

    def _network(self, record: PlanRecord) -> Network:
        """Of the plan's own map. A re-plan keeps the map, and so the network."""
        area, home = self.served.area, self.served.home
        if not (text := read_inputs(home.database, record.plan_id).get("map")):
            return build_network(area, known_map(home, area), record.snow_cm)
        built_from = (hash(text), record.snow_cm, area)
        if self._watch and built_from == self._built_from:
            return self._watch.fleet.network
        network = build_network(area, Snapshot(record.created_at, text).streets(), record.snow_cm)
        self._built_from = built_from
        return network
