"""Operators' orders, held against an area's vehicles and streets."""

from snowcore.flows.orders.lists import with_orders
from snowcore.flows.orders.standing import apply_orders, in_sequence, resolve_order
from snowcore.flows.orders.wording import block_notes, understood

__all__ = [
    "apply_orders",
    "block_notes",
    "in_sequence",
    "resolve_order",
    "understood",
    "with_orders",
]
