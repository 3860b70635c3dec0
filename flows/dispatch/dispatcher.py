"""Where requests are handed in, whichever way they came: checked, then put on disk."""

import threading
from dataclasses import dataclass

from snowcore.flows.dispatch.areas import ServedArea, spelt_alike
from snowcore.flows.dispatch.batches import QueryBatches
from snowcore.flows.home import Home
from snowcore.flows.orders import in_sequence
from snowcore.schemas.errors import InputError
from snowcore.schemas.event import Event, Order
from snowcore.schemas.request import EventRequest
from snowcore.schemas.spelling import suggestion
from snowcore.storage.events import add_event
from snowcore.storage.orders import standing_orders


@dataclass(frozen=True)
class Receipt:
    """A request that is on disk."""

    event: Event
    is_new: bool
    orders: list[tuple[Order, str | None]]  # each with what its street was taken to mean


class Dispatcher:
    """What the web app and the workers share."""

    def __init__(self, home: Home, areas: dict[str, ServedArea]) -> None:
        self.home = home
        self.areas = areas
        self.batches = QueryBatches(home.database)
        self.is_planning = False  # Prefect is up, and the workers run
        self.trouble: str | None = None  # why nothing can be planned just now
        self.warnings: list[str] = []  # about how the service is set up
        self.work_waits = threading.Event()

    def find(self, name: str) -> ServedArea:
        """The area of this name."""
        if found := spelt_alike(name, self.areas):
            return self.areas[found]
        raise InputError(f"there is no area {name!r}{suggestion(name, self.areas)}")

    def submit(self, request: EventRequest, source: str, reply_to: str | None = None) -> Receipt:
        """Queue a request. It is on disk when this returns."""
        served = self.find(request.area)
        asked = [self.resolve_order(served, order) for order in request.orders]
        orders = self.in_sequence(served, asked)
        given = request.model_dump(include=set(Event.model_fields), exclude_none=True)
        event = Event(**{**given, "area": served.name}, source=source, reply_to=reply_to)
        is_new = self.batches.run(lambda: add_event(self.home.database, event, orders))
        self.work_waits.set()
        return Receipt(event, is_new, [(order, served.understood(order)) for order in asked])

    def in_sequence(self, served: ServedArea, orders: list[Order]) -> list[Order]:
        """Resolved orders as they are stored, with the ends of those that they lift."""
        if served.network is None or all(order.is_for_vehicle for order in orders):
            return orders
        standing = self.batches.run(lambda: standing_orders(self.home.database, served.name))
        return in_sequence(served.network, orders, standing)

    def resolve_order(self, served: ServedArea, order: Order) -> Order:
        """As the area's own, but an order can be lifted though its subject has left the area."""
        try:
            return served.resolve_order(order)
        except InputError:
            if order.verb not in ("up", "open", "normal"):
                raise
            standing = standing_orders(self.home.database, served.name)
            if subject := spelt_alike(order.subject, [each.subject for each in standing]):
                return order.model_copy(update={"subject": subject})
            raise
