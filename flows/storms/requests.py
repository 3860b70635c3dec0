"""Take a request, whichever way it came: check it, put it on disk, and say what will follow."""

from dataclasses import dataclass, field
from datetime import datetime

from snowcore.flows.common import clock
from snowcore.flows.home import Home
from snowcore.flows.storms.checking import PROGRAMS, Checked, check_request
from snowcore.flows.storms.filing import BURST, UNDO_WITHIN, settle
from snowcore.flows.storms.history import QUIET
from snowcore.flows.storms.lookup import storm_in_force
from snowcore.flows.storms.replies import reply
from snowcore.flows.storms.sorting import SOON
from snowcore.flows.storms.words import no_storm, state_of, when
from snowcore.schemas.area import Area
from snowcore.schemas.errors import InputError
from snowcore.schemas.event import Event, Order
from snowcore.schemas.request import EventRequest
from snowcore.storage.database import Database
from snowcore.storage.events import add_event, end_event, events_since, get_event, last_said
from snowcore.storage.storms import get_storm
from snowcore.streets.network import Network

FEW = 5  # later events of a burst are filed together, which is much quicker


@dataclass(frozen=True)
class Receipt:
    """A request that is on disk."""

    event: Event
    is_new: bool
    orders: list[tuple[Order, str | None]]  # each with what its street was taken to mean
    said: list[str] = field(default_factory=list)  # what was understood, and what will follow
    is_queued: bool = True  # else it needs no run, and is finished
    changes: bool = True  # else its orders stood already, and nothing was stored


def take_request(
    home: Home,
    area: Area,
    network: Network | None,
    request: EventRequest,
    source: str,
    reply_to: str | None = None,
) -> Receipt:
    """Check and store a request. With no network, its names are taken as they are given."""
    checked = check_request(home.database, area, network, request, source, reply_to)
    return store_request(home.database, area, checked)


def store_request(database: Database, area: Area, checked: Checked) -> Receipt:
    """Put a checked request on disk, and file it under its storm."""
    event, now = checked.event, clock.now()
    orders = [(order, checked.meanings.get(order.subject)) for order in checked.orders]
    with database.connect():
        if known := get_event(database, event.id):
            said = [f"Event {event.id} is known already, and gets no second plan."]
            return Receipt(event, False, orders, said, is_queued=known.finished_at is None)
        if checked.is_idle:
            said = [f"{state_of(order, area)} already." for order in checked.orders]
            return Receipt(event, True, orders, said, is_queued=False, changes=False)
        _require_its_subject(database, area, checked, now)
        add_event(database, event, checked.stored_orders, now)
        if event.source in PROGRAMS and events_since(database, area.name, now - BURST) > FEW:
            return Receipt(event, True, orders, ["It is queued, as one of many."])
        settle(database, area.name, area)
        filed = get_event(database, event.id)
        assert filed
        said = reply(database, area, filed, checked.orders, checked.meanings)
        is_queued = filed.storm_id is not None or filed.kind == "snowfall"
        if not is_queued and event.source not in PROGRAMS:
            cause = f"{no_storm(database, area, now)}; orders stand for the next one"
            end_event(database, event.id, "skipped", cause)
            return Receipt(event, True, orders, said, is_queued=False)
    return Receipt(event, True, orders, said)


def _require_undoable(database: Database, area: Area, now: datetime) -> None:
    settle(database, area.name, area)
    last = last_said(database, area.name, now - UNDO_WITHIN)
    if last is None:
        raise InputError(f"nothing said of {area.name} in the last day is left to undo")
    storm = get_storm(database, last.storm_id or "")
    if storm and storm.arrival == last.arrival and storm.leaves_at and not storm.is_replay:
        out_since = max(storm.leaves_at, last.received_at)
        if now > out_since + SOON:
            raise InputError(
                f"the last thing said was the plan itself, and its vehicles left "
                f"{when(storm.leaves_at, area)}; to end the storm, say `over`"
            )


def _require_its_subject(database: Database, area: Area, checked: Checked, now: datetime) -> None:
    """A fact needs a storm, and `undo` something to take back."""
    event, facts = checked.event, checked.event.facts
    if facts.undo:
        _require_undoable(database, area, now)
    states = facts.leaving or facts.over or facts.done or facts.not_done
    is_for_storm = any(order.for_storm for order in checked.orders)
    if event.kind == "snowfall" or not (states or is_for_storm or facts.fallen_cm is not None):
        return
    now = event.starts_at or now
    storm = storm_in_force(database, area.name, now)
    if storm is None:
        raise InputError(no_storm(database, area, now))
    if storm.began_at - now > QUIET and not facts.over and not is_for_storm:
        begins = when(storm.began_at, area)
        raise InputError(f"no storm is under way in {area.name}; the next begins {begins}")
