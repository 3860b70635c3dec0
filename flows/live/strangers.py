"""Devices whose positions are of no use yet, so that somebody can see to them."""

import threading
from typing import NamedTuple

MOST_DEVICES = 50
SHOWN_FOR_S = 86_400


class Stranger(NamedTuple):
    """A device's last report. `fault` is None where its only fault is to be unknown."""

    names: tuple[str, ...]
    heard_s: float
    fault: str | None


class Strangers:
    """The latest of them."""

    def __init__(self) -> None:
        self._turn = threading.Lock()
        self._by_names: dict[tuple[str, ...], Stranger] = {}

    def note(self, stranger: Stranger) -> None:
        """Remember a report that could not be used."""
        with self._turn:
            self._by_names.pop(stranger.names, None)
            self._by_names[stranger.names] = stranger
            if len(self._by_names) > MOST_DEVICES:
                del self._by_names[next(iter(self._by_names))]

    def forget(self, names: tuple[str, ...]) -> None:
        """The device has sent a position that is of use."""
        with self._turn:
            self._by_names.pop(names, None)

    def recent(self, now_s: float) -> list[Stranger]:
        """Those heard from in the last day."""
        with self._turn:
            return [each for each in self._by_names.values() if each.heard_s > now_s - SHOWN_FOR_S]
