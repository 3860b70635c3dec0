"""Which of an area's vehicles a device rides in."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import lru_cache

from snowcore.gps.names import fleet_name
from snowcore.schemas.area import Area
from snowcore.schemas.live import Fix
from snowcore.storage.journal import Entry

MOST_REMEMBERED = 10_000


class Devices:
    """`live.devices` goes first, then `gps.vehicles`, and then a name spelt like a vehicle's."""

    def __init__(self, area: Area) -> None:
        self.area = area
        self.vehicle = lru_cache(MOST_REMEMBERED)(self._vehicle)

    def by_vehicle(self, entries: Iterable[Entry]) -> dict[str, list[Fix]]:
        """The fixes of the area's own vehicles."""
        fixes = defaultdict(list)
        for names, area, fix in entries:
            if area is None and (vehicle := self.vehicle(names)):
                fixes[vehicle].append(fix)
            elif area == self.area.name:
                fixes[names[0]].append(fix)
        return fixes

    def _vehicle(self, names: Sequence[str]) -> str | None:
        given = self.area.live.devices
        meant = [given[name] for name in names if name in given] or names
        return next((found for name in meant if (found := fleet_name(self.area, name))), None)
