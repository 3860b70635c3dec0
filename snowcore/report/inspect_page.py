"""A map of the places in a town's files that are in doubt."""

from collections.abc import Sequence

import numpy as np

from snowcore.common.units import counted
from snowcore.report.overlay import Tracing, overlay_page
from snowcore.streets.account import Account, LatLon
from snowcore.streets.geometry import unflatten
from snowcore.streets.network import Network

RING_M = 30  # around a dot, which alone is lost on a town's map


def verdict(accounts: Sequence[Account]) -> str:
    """How much there is to check."""
    count = sum(len(account.doubts) for account in accounts)
    return f"{counted(count, 'thing')} to check." if count else "Nothing is in doubt."


def inspect_page(network: Network, accounts: Sequence[Account]) -> str:
    """The HTML. Each doubt that has a place is a layer, numbered as in the text above the map."""
    doubts = list(enumerate((each for account in accounts for each in account.doubts), start=1))
    layers = [
        Tracing(f"{n}. {each.title}", [*each.lines, *map(_ring, each.dots)], each.dots)
        for n, each in doubts
        if each.title
    ]
    remarks = [verdict(accounts), *(f"{n}. {each.text}" for n, each in doubts)]
    remarks += [account.summary() for account in accounts]
    return overlay_page(network, f"What was understood of {network.area.name}", layers, remarks)


def _ring(place: LatLon) -> list[LatLon]:
    angles = np.linspace(0, 2 * np.pi, 17)
    return [unflatten(xy, place) for xy in RING_M * np.c_[np.cos(angles), np.sin(angles)]]
