"""Operators' orders, held against an area's vehicles and streets."""

from snowcore.flows.orders.standing import apply_orders, resolve_order

__all__ = ["apply_orders", "resolve_order"]
