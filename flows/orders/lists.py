"""What orders make of an area's lists: `down`, `closed` and `first`."""

from collections.abc import Sequence

import numpy as np

from snowcore.common.arrays import Flags
from snowcore.schemas.area import Area
from snowcore.schemas.errors import InputError
from snowcore.schemas.event import Order
from snowcore.storage.orders import EFFECTS
from snowcore.streets.network import Network
from snowcore.streets.select import EXCEPT, read_entry


def with_orders(area: Area, orders: Sequence[Order], network: Network | None) -> Area:
    """The area as these orders leave it. On each piece of street, the last word holds.

    What is not on the map, or comes with no map, goes by its text alone.
    """
    lists = {key: list(getattr(area, key)) for key, _ in EFFECTS.values()}
    for order in orders:
        key, adds = EFFECTS[order.verb]
        if adds or lists[key]:
            lists[key] = _changed(
                None if order.is_for_vehicle else network, lists[key], order.subject, adds
            )
    return area.model_copy(update=lists)


def segments_of(network: Network, text: str) -> Flags:
    """The segments of an order's subject or a list's entry; none, if the map does not have it."""
    return _read(network, text)[0]


def lies_in(part: Flags, whole: Flags) -> bool:
    """Whether some segments, one at least, are all among others."""
    return bool(part.any() and whole[part].all())


def _changed(network: Network | None, entries: list[str], subject: str, adds: bool) -> list[str]:
    if network is None or not (meant := segments_of(network, subject)).any():
        others = [entry for entry in entries if entry.casefold() != subject.casefold()]
        return [*others, subject] if adds else others
    picked = _picked(network, entries)
    if (picked[meant] == adds).all():
        return entries
    # Entries that the order overrules go. So do all, where it lifts the last of them.
    spent = meant if adds or (picked & ~meant).any() else np.ones_like(meant)
    kept = [entry for entry in entries if not lies_in(segments_of(network, entry), spent)]
    if (_picked(network, kept)[meant] == adds).all():
        return kept
    return [*kept, subject if adds else EXCEPT + subject]


def _picked(network: Network, entries: list[str]) -> Flags:
    picked = np.zeros(network.segments, np.bool_)
    for entry in entries:
        segments, adds = _read(network, entry)
        picked[segments] = adds
    return picked


def _read(network: Network, text: str) -> tuple[Flags, bool]:
    try:
        stretch, adds = read_entry(network, text)
    except InputError:
        return np.zeros(network.segments, np.bool_), True
    return stretch.segments, adds
