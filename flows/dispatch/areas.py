"""The areas that the service serves, and the names of their vehicles and streets."""

import os
import threading
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from snowcore.area.file import load_area
from snowcore.flows.home import Home
from snowcore.flows.maps import known_map
from snowcore.schemas.area import Area
from snowcore.schemas.errors import InputError
from snowcore.schemas.spelling import loose
from snowcore.streets.build import build_network
from snowcore.streets.network import Network


class ServedArea:
    """An area file, which its owner may edit while the service runs."""

    def __init__(self, home: Home, path: Path) -> None:
        self.home = home
        self.path = path.absolute()
        self.area = load_area(path)  # as it was when last read without fault
        self.name = self.area.name
        self.network: Network | None = None  # the same, once the map has been read
        self.trouble: str | None = None  # why its file or map cannot be read
        self._read_version: int | None = None
        self._reading = threading.Lock()

    def refresh(self) -> None:
        """Read the file and the map again, so that commands need not wait for them."""
        with self._reading:
            self._read_version = self._edited_at()
            try:
                area = load_area(self.path)
                if area.name != self.name:
                    raise InputError(f"{self.path}: name: restart the service to rename an area")
                self.area = area
                self.network = build_network(area, known_map(self.home, area))
                self.trouble = None
            except (InputError, OSError) as error:
                self.trouble = str(error)

    def fresh_area(self) -> Area:
        """The file as it is now, or else as it was when last read without fault."""
        if self._edited_at() != self._read_version:
            with suppress(InputError, OSError):
                if (area := load_area(self.path)).name == self.name:
                    return area
        return self.area

    def fresh_network(self) -> Network:
        """The network of the file as it is now. This may take as long as reading the map."""
        if self.network is None:
            with self._reading:  # it may be on its way
                pass
        if self.network is None or self._edited_at() != self._read_version:
            self.refresh()
        if (network := self.network) is None:
            cause = str(self.trouble).replace(f"{self.path.parent}{os.sep}", "")
            raise InputError(f"{self.name} cannot be read: {cause}")
        return network

    def _edited_at(self) -> int | None:
        return self.path.stat().st_mtime_ns if self.path.exists() else None


def served_areas(home: Home, paths: Iterable[Path]) -> dict[str, ServedArea]:
    """The areas by name. No two names may be spelt alike."""
    areas: dict[str, ServedArea] = {}
    for path in paths:
        served = ServedArea(home, path)
        if twin := spelt_alike(served.name, areas):
            raise InputError(f"{path}: name: {areas[twin].path} is named {twin!r} too")
        areas[served.name] = served
    return areas


def spelt_alike(text: str, names: Iterable[str]) -> str | None:
    """The name that a text spells, give or take letter case, spaces and punctuation."""
    alike = [name for name in names if loose(name) == loose(text)]
    return text if text in alike else next(iter(alike), None)
