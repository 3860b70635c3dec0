"""Hold a request against its area: its names, its kind, and whether it changes anything."""

from collections.abc import Sequence
from dataclasses import dataclass

from snowcore.flows.common import clock
from snowcore.flows.orders import in_sequence, resolve_order, understood, with_orders
from snowcore.flows.storms.lookup import storm_in_force
from snowcore.flows.storms.refusals import check_keys
from snowcore.schemas.area import Area
from snowcore.schemas.errors import InputError
from snowcore.schemas.event import Event, Facts, Order
from snowcore.schemas.request import EventRequest
from snowcore.schemas.spelling import loose
from snowcore.snow.file import snowfall_of
from snowcore.storage.database import Database
from snowcore.storage.events import get_event
from snowcore.storage.orders import EFFECTS, latest_orders, standing_orders
from snowcore.streets.network import Network

# Programs poll for an event's outcome, so theirs are always queued.
PROGRAMS = ("api", "prefect")
_LISTS = ("down", "closed", "first")


@dataclass(frozen=True)
class Checked:
    """A request with its names spelt as the area spells them."""

    event: Event
    orders: list[Order]
    stored_orders: list[Order]  # with the ends of those that they lift
    meanings: dict[str, str | None]  # of each street that it names
    is_idle: bool  # it only repeats orders that stand


def check_request(
    database: Database,
    area: Area,
    network: Network | None,
    request: EventRequest,
    source: str,
    reply_to: str | None = None,
) -> Checked:
    """The slow half of taking a request, which need not hold the database."""
    is_repeated = bool(request.until and request.id and get_event(database, request.id))
    if not is_repeated:  # its end may have passed since it first came
        check_keys(request, clock.now())
    orders = [known_order(database, area, network, order) for order in request.orders]
    done, not_done = (
        [known_order(database, area, network, Order(verb="close", subject=text)) for text in texts]
        for texts in (request.done, request.not_done)
    )
    if both := {each.subject for each in done} & {each.subject for each in not_done}:
        raise InputError(f"{min(both)} is given both as done and as not done")
    rows = [(hour.time, hour.snow_cm) for hour in request.snowfall or ()]
    facts = Facts(
        **request.model_dump(include=set(Facts.model_fields) - {"snowfall", "done", "not_done"}),
        snowfall=snowfall_of(rows, "snowfall") if rows else None,
        done=tuple(each.subject for each in done),
        not_done=tuple(each.subject for each in not_done),
    )
    given = request.model_dump(include=set(Event.model_fields), exclude_none=True)
    given |= {"area": area.name, "kind": _kind(database, area, request)}
    if facts.snowfall:
        given["snow_cm"] = min(facts.snowfall.total_cm, 1000)
    event = Event(**given, facts=facts, source=source, reply_to=reply_to)
    named = [order for order in (*orders, *done, *not_done) if not order.is_for_vehicle]
    meanings = {each.subject: understood(network, each) if network else None for each in named}
    stored = as_stored(database, area, network, orders)
    is_idle = source not in (*PROGRAMS, "cli") and event.kind == "replan" and facts == Facts()
    is_idle = is_idle and len(stored) == len(orders) and _all_stand(database, area, network, orders)
    return Checked(event, orders, stored, meanings, is_idle)


def known_order(database: Database, area: Area, network: Network | None, order: Order) -> Order:
    """An order in the area's spelling. One can be lifted though its subject has left the area."""
    try:
        return resolve_order(network, order) if network else order
    except InputError as error:
        standing = (
            [] if EFFECTS[order.verb][1] else standing_orders(database, area.name, clock.now())
        )
        if alike := [each for each in standing if loose(each.subject) == loose(order.subject)]:
            return order.model_copy(update={"subject": alike[0].subject})
        raise type(error)(f"in {area.name}, {error}") from None


def as_stored(
    database: Database, area: Area, network: Network | None, orders: Sequence[Order]
) -> list[Order]:
    """Resolved orders as they are stored, with the ends of those that they lift."""
    if network is None or all(order.is_for_vehicle for order in orders):
        return list(orders)
    return in_sequence(network, orders, standing_orders(database, area.name, clock.now()))


def _all_stand(
    database: Database, area: Area, network: Network | None, orders: Sequence[Order]
) -> bool:
    """Whether there are orders, and they change nothing, not even the end of another."""
    if not orders or any(each.until or each.for_storm or each.at_depot for each in orders):
        return False
    latest = latest_orders(database, area.name, clock.now())
    if {each.subject for each in latest if each.until} & {each.subject for each in orders}:
        return False
    before = with_orders(area, latest, network)
    after = with_orders(before, orders, network)
    return all({*getattr(before, key)} == {*getattr(after, key)} for key in _LISTS)


def _kind(database: Database, area: Area, request: EventRequest) -> str:
    """Facts, and orders in mid-storm, ask for a re-plan without having to say so."""
    if request.snowfall or request.afresh:
        return "snowfall"
    if request.kind == "replan" or request.snow_cm is not None or request.starts_at:
        return request.kind
    states = request.leaving or request.over or request.undo or request.done or request.not_done
    if states or request.fallen_cm is not None:
        return "replan"
    is_left_out = "kind" not in request.model_fields_set
    if is_left_out and request.orders and storm_in_force(database, area.name):
        return "replan"
    return "snowfall"
