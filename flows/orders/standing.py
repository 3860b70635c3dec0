"""Hold operators' orders against an area's vehicles and streets."""

from collections.abc import Sequence

import numpy as np

from snowcore.schemas.area import Area
from snowcore.schemas.errors import InputError
from snowcore.schemas.event import Order
from snowcore.schemas.spelling import loose, suggestion
from snowcore.storage.orders import EFFECTS, with_orders
from snowcore.streets.network import Network
from snowcore.streets.select import named


def resolve_order(network: Network, order: Order, place: str) -> Order:
    """The order with its subject as the area or the map spells it. Errors name `place`."""
    if order.verb in ("down", "up"):
        subject = _vehicle(network.area, order.subject, place)
    else:
        segments = np.flatnonzero(named(network, [order.subject], place))
        names = {network.name[segment] for segment in segments}
        same = len(names) == 1 and np.array_equal(
            segments, np.flatnonzero(np.array(network.name) == min(names))
        )
        subject = (same and min(names)) or order.subject  # a road number spans several names
    return order.model_copy(update={"subject": subject})


def apply_orders(network: Network, orders: Sequence[Order]) -> tuple[Area, list[str]]:
    """The area as these orders leave it, and a note for each that no longer fits it."""
    fitting, notes = [], []
    for order in orders:
        try:
            fitting.append(resolve_order(network, order, order.verb))
        except InputError:
            if not EFFECTS[order.verb][1]:
                fitting.append(order)
                continue
            notes.append(
                f'The order "{order.verb} {order.subject}" was passed over: '
                "the area no longer has that name."
            )
    return with_orders(network.area, fitting), notes


def _vehicle(area: Area, text: str, place: str) -> str:
    names = [name for vehicle in area.vehicles for name in vehicle.names]
    for name in [text] if text in names else names:
        if loose(name) == loose(text):
            return name
    raise InputError(
        f"{area.source}: {place}: no vehicle is named {text!r}{suggestion(text, names)}"
    )
