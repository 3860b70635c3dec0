"""When vehicles were out of service and streets were closed, in seconds since 1970."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from snowcore.flows.orders.lists import segments_of
from snowcore.schemas.event import Order
from snowcore.streets.network import Network

ROUNDING_S = 0.5  # a plan that begins as a vehicle returns may seem to begin just before


class Spell(NamedTuple):
    """A span of time. It may have no end."""

    from_s: float
    to_s: float


def breakdowns(orders: Sequence[Order]) -> dict[str, list[Spell]]:
    """By vehicle."""
    spells: dict[str, list[Spell]] = defaultdict(list)
    next_word_s: dict[str, float] = {}
    for order in reversed([order for order in orders if order.is_for_vehicle]):
        if spell := _spell(order, next_word_s.get(order.subject, math.inf)):
            spells[order.subject].append(spell)
        next_word_s[order.subject] = _since_s(order)
    return dict(spells)


def closures(network: Network, orders: Sequence[Order]) -> dict[int, list[Spell]]:
    """By segment."""
    spells: dict[int, list[Spell]] = defaultdict(list)
    next_word_s: dict[int, float] = {}
    for order in reversed([order for order in orders if order.verb in ("close", "open")]):
        for segment in np.flatnonzero(segments_of(network, order.subject)).tolist():
            if spell := _spell(order, next_word_s.get(segment, math.inf)):
                spells[segment].append(spell)
            next_word_s[segment] = _since_s(order)
    return dict(spells)


def stops_at(spells: Sequence[Spell], leaves_s: float) -> float:
    """Where the clock stops for a route: a vehicle that is back needs a new plan to go on."""
    return min((s.from_s for s in spells if s.to_s > leaves_s + ROUNDING_S), default=math.inf)


def meets(spells: Sequence[Spell], from_s: float, to_s: float) -> bool:
    """Whether any of the spells overlaps a span."""
    return any(spell.from_s < to_s and spell.to_s > from_s + ROUNDING_S for spell in spells)


def _spell(order: Order, next_word_s: float) -> Spell | None:
    until_s = order.until.timestamp() if order.until else math.inf
    if order.verb in ("down", "close"):
        spell = Spell(_since_s(order), min(until_s, next_word_s))
    else:
        spell = Spell(until_s, next_word_s)
    return spell if spell.from_s < spell.to_s else None


def _since_s(order: Order) -> float:
    assert order.since, "a stored order has one"
    return order.since.timestamp()
