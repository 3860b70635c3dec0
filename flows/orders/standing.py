"""Hold operators' orders against an area's vehicles and streets."""

import re
from collections.abc import Sequence

import numpy as np

from snowcore.flows.orders.lists import lies_in, segments_of, with_orders
from snowcore.schemas.area import Area
from snowcore.schemas.errors import InputError
from snowcore.schemas.event import MOST_NAME_CHARACTERS, Order
from snowcore.schemas.spelling import loose, suggestion
from snowcore.storage.orders import EFFECTS
from snowcore.streets.blocks import BlockError
from snowcore.streets.network import Network
from snowcore.streets.stretch import find_stretch


def resolve_order(network: Network, order: Order, place: str | None = None) -> Order:
    """The order with its subject as the area or the map spells it.

    Errors give the cause, after the area's file and `place` if there is one.
    """
    try:
        spell = _vehicle if order.is_for_vehicle else _street
        return order.model_copy(update={"subject": spell(network, order.subject)})
    except InputError as error:
        if place is None:
            raise
        raise InputError(f"{network.area.source}: {place}: {error}") from None


def in_sequence(
    network: Network, orders: Sequence[Order], standing: Sequence[Order]
) -> list[Order]:
    """Orders that came together, as they are stored.

    A whole street goes before its blocks, which are then its exceptions. An order that ends
    standing ones on its blocks brings an order for each, so that the history shows them ended.
    """

    def holders(order: Order) -> int:
        return sum(_holds(network, each, order) for each in orders)

    sequence = []
    for order in sorted(orders, key=holders):
        if not EFFECTS[order.verb][1]:
            ended = (each for each in standing if _holds(network, order, each))
            sequence += [order.model_copy(update={"subject": each.subject}) for each in ended]
        sequence.append(order)
    return sequence


def apply_orders(network: Network, orders: Sequence[Order]) -> tuple[Area, list[str]]:
    """The area as these orders leave it, and a note for each that no longer fits it."""
    fitting, notes = [], []
    for order in orders:
        try:
            fitting.append(resolve_order(network, order))
        except InputError as error:
            if not EFFECTS[order.verb][1]:
                fitting.append(order)
                continue
            cause = error if isinstance(error, BlockError) else "the area no longer has that name"
            notes.append(f'The order "{order.verb} {order.subject}" was passed over: {cause}.')
    return with_orders(network.area, fitting, network), notes


def _holds(network: Network, order: Order, other: Order) -> bool:
    """Whether another order on the same list is for a part of this one's subject."""
    same_list = EFFECTS[order.verb][0] == EFFECTS[other.verb][0]
    if order.is_for_vehicle or not same_list or order.subject == other.subject:
        return False
    if (part := segments_of(network, other.subject)).any():
        return lies_in(part, segments_of(network, order.subject))
    # The map has changed under it, so only its words tell whose block it was.
    return bool(re.match(f"{re.escape(order.subject)} (between|around|within) ", other.subject))


def _street(network: Network, text: str) -> str:
    stretch = find_stretch(network, text)
    # Cross streets that were given by a road number may meet it elsewhere under their names.
    is_same = np.array_equal(segments_of(network, stretch.text), stretch.segments)
    return stretch.text if is_same and len(stretch.text) <= MOST_NAME_CHARACTERS else text


def _vehicle(network: Network, text: str) -> str:
    names = [name for vehicle in network.area.vehicles for name in vehicle.names]
    for name in [text] if text in names else names:
        if loose(name) == loose(text):
            return name
    raise InputError(f"no vehicle is named {text!r}{suggestion(text, names)}")
