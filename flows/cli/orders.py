"""Orders on the command line."""

from collections.abc import Sequence

from snowcore.flows.cli.progress import Display
from snowcore.flows.orders import resolve_order, understood
from snowcore.schemas.event import Order
from snowcore.streets.network import Network


def checked_orders(network: Network, given: Sequence[Order], display: Display) -> list[Order]:
    """The orders as the map spells them. Says what each street was taken to mean."""
    orders = [resolve_order(network, order, f"--{order.verb}") for order in given]
    for order in orders:
        if meaning := understood(network, order):
            display.say(f"--{order.verb} {order.subject}: {meaning}")
    return orders
