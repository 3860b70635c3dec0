"""Where requests are handed in, whichever way they came: checked, then put on disk."""

import threading

from snowcore.flows.dispatch.areas import ServedArea, spelt_alike
from snowcore.flows.dispatch.batches import QueryBatches
from snowcore.flows.home import Home
from snowcore.flows.storms import Receipt
from snowcore.flows.storms.checking import check_request, known_order
from snowcore.flows.storms.requests import store_request
from snowcore.schemas.errors import InputError
from snowcore.schemas.event import Order
from snowcore.schemas.request import EventRequest
from snowcore.schemas.spelling import suggestion

__all__ = ["Dispatcher", "Receipt"]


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
        served, database = self.find(request.area), self.home.database
        has_names = request.orders or request.done or request.not_done
        network, area = served.fresh_network() if has_names else None, served.fresh_area()
        checked = check_request(database, area, network, request, source, reply_to)
        receipt = self.batches.run(lambda: store_request(database, area, checked))
        self.work_waits.set()
        return receipt

    def resolve_order(self, served: ServedArea, order: Order) -> Order:
        """The order with its vehicle or street spelt as the area spells it."""
        return known_order(self.home.database, served.area, served.fresh_network(), order)
