"""Work off the stored events in this process, where the kernels are loaded already.

The database is the only queue. Whatever is unfinished there gets run, so a restart needs no
recovery of its own.
"""

import logging
import threading
import time
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta

from snowcore.flows.dispatch.areas import ServedArea
from snowcore.flows.dispatch.dispatcher import Dispatcher
from snowcore.flows.notify import tell
from snowcore.flows.pipeline import plan_event
from snowcore.flows.pipeline.publishing import cause_of, give_up
from snowcore.flows.service.unannounced import marked_until_announced
from snowcore.flows.storms.filing import is_due, settle
from snowcore.schemas.area import Area
from snowcore.schemas.event import StoredEvent
from snowcore.search.options import cores
from snowcore.storage.events import end_event, get_event, unfinished_events

MOST_ATTEMPTS = 8  # past this, it is likely the event itself that kills the service
RETRY_S = 5
OWNERS_TIME = timedelta(seconds=30)  # `snowcore run` and `replan` plan their own events

log = logging.getLogger(__name__)


class Workers:
    """At most one run for each area, in order of arrival."""

    def __init__(self, dispatcher: Dispatcher) -> None:
        self._dispatcher = dispatcher
        self._in_hand: dict[str, StoredEvent] = {}
        self._lost_prefect = False
        self._last_look: tuple[int, float] | None = None

    @property
    def busy(self) -> bool:
        """Whether any run is under way."""
        return bool(self._in_hand)

    def hand_out(self) -> None:
        """Skip the events that later ones replace, and start what can be started."""
        if self._lost_prefect:
            raise ConnectionError("the Prefect server has stopped answering")
        if not self._is_worth_a_look():
            return
        in_hand = dict(self._in_hand)  # taken first: a run may end while the queue is read
        queues: dict[str, list[StoredEvent]] = {}
        for event in unfinished_events(self._dispatcher.home.database):
            is_owned = event.source == "cli" and datetime.now(UTC) < event.received_at + OWNERS_TIME
            is_taken = event.area in in_hand and in_hand[event.area].id == event.id
            if event.area in self._dispatcher.areas and not is_owned and not is_taken:
                queues.setdefault(event.area, []).append(event)
        for name, queue in queues.items():
            served = self._dispatcher.areas[name]
            if name in in_hand and not all(event.effect for event in queue):
                continue  # a burst is filed in one go, when its turn comes
            event = self._skip_replaced(self._filed(queue, served.area), served.area)
            if name not in in_hand and self._has_room_for(event):
                self._in_hand[name] = event
                threading.Thread(target=self._work, args=(served, event), daemon=True).start()

    def _filed(self, queue: list[StoredEvent], area: Area) -> list[StoredEvent]:
        """Events that came by the database alone are not yet under their storms."""
        if all(event.effect for event in queue):
            return queue
        database = self._dispatcher.home.database
        with database.connect():
            settle(database, area.name, area)
            filed = {event.id: event for event in unfinished_events(database)}
        return [filed.get(event.id, event) for event in queue]

    def _is_worth_a_look(self) -> bool:
        """Reading the queue is costly. Other programs' events show in the file's time of change."""
        look = (self._dispatcher.home.database.path.stat().st_mtime_ns, time.monotonic() // RETRY_S)
        is_worth = look != self._last_look or self._dispatcher.work_waits.is_set()
        self._dispatcher.work_waits.clear()
        self._last_look = look
        return is_worth

    def _has_room_for(self, event: StoredEvent) -> bool:
        """Searches run by the clock, so too many at once spoil them all. Re-plans cannot wait."""
        is_replan = event.kind == "replan" or event.effect == "revise"
        return is_replan or len(self._in_hand) < max(2, cores() // 2)

    def _skip_replaced(self, queue: Sequence[StoredEvent], area: Area) -> StoredEvent:
        """Returns the first event that is still wanted."""
        replaced = replacements(queue, area)
        if replaced:
            database = self._dispatcher.home.database
            with database.connect():
                for event_id, later in replaced.items():
                    end_event(database, event_id, "skipped", f"event {later} took its place")
        for event in queue:
            if event.id in replaced and event.reply_to:
                text = f"{area.name}: a later request takes the place of this one."
                threading.Thread(target=tell, args=(text, event.reply_to), daemon=True).start()
        # Tonight's re-plan does not wait for the plan of a later storm.
        firsts = {e.storm_id: e for e in reversed(queue) if e.id not in replaced}.values()
        return min(firsts, key=lambda event: (event.kind != "replan", event.arrival))

    def _work(self, served: ServedArea, event: StoredEvent) -> None:
        try:
            with marked_until_announced(self._dispatcher.home, event):
                self._run(served, event)
        except ConnectionError:
            self._lost_prefect = True
        except Exception as error:
            log.error("%s: event %r must wait: %s", served.name, event.id, cause_of(error))
            time.sleep(RETRY_S)
        finally:
            del self._in_hand[served.name]
            self._dispatcher.work_waits.set()
        if event.kind == "snowfall":  # it may have brought a new map
            served.refresh()

    def _run(self, served: ServedArea, event: StoredEvent) -> None:
        home = self._dispatcher.home
        if event.attempts >= MOST_ATTEMPTS:
            cause = f"the service stopped in each of {event.attempts} runs; is it short of memory?"
            give_up(home, event, "failed", cause, served.area)
            return
        log.info("%s: event %r from %s begins", served.name, event.id, event.source)
        try:
            event = plan_event(home, served.path, event.id)
        except Exception:
            event = get_event(home.database, event.id) or event
            if event.status in ("queued", "running"):
                raise
        outcome = event.message or f"plan {event.plan_id}"
        log.info("%s: event %r %s: %s", served.name, event.id, event.status, outcome)


def replacements(queue: Sequence[StoredEvent], area: Area) -> dict[str, str]:
    """For each queued event whose plan would be out of date at once, the event that replaces it.

    Within a storm, a new plan replaces all before it. Orders and facts stand whatever happens to
    the re-plan that came with them, so a re-plan replaces earlier re-plans.
    """
    replaced: dict[str, str] = {}
    latest: dict[tuple[str | None, str], str] = {}
    for event in reversed(queue):
        storm = event.storm_id
        if event.effect in ("none", "over"):
            continue
        if later := latest.get((storm, "snowfall")) or latest.get((storm, event.kind)):
            if event.status == "queued":
                replaced[event.id] = later
        elif event.kind == "replan" or is_due(area, event.snow_cm):
            latest[storm, event.kind] = event.id
    return replaced
