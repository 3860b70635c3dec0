"""Tell which of the area's vehicles a log's names stand for."""

import re
from collections.abc import Iterable

from snowcore.gps.account import listed
from snowcore.gps.headings import plain
from snowcore.gps.log import settings_of
from snowcore.schemas.area import Area


def fleet_name(area: Area, logged: str) -> str | None:
    """The vehicle that `gps.vehicles` gives for a name, or that is spelt like it: `Truck 03`."""
    given = settings_of(area).vehicles.get(logged, logged)
    names = [name for vehicle in area.vehicles for name in vehicle.names]
    if given in names:
        return given
    key = re.sub(r"(?<!\d)0+(?=\d)", "", plain(given))
    alike = [name for name in names if plain(name) == key]
    return alike[0] if len(alike) == 1 else None


def type_index(area: Area, logged: str) -> int:
    """The place in `area.vehicles` of a logged vehicle's type, or -1 where that is not known."""
    if len(area.vehicles) == 1:
        return 0
    name = fleet_name(area, logged)
    kind = plain(settings_of(area).vehicles.get(logged, logged))
    for index, vehicle in enumerate(area.vehicles):
        if name in vehicle.names or plain(vehicle.name) in (kind, kind.rstrip("0123456789")):
            return index
    return -1


def untyped(area: Area, logged: Iterable[str]) -> list[str]:
    """A warning of the logged names whose type is not known."""
    strangers = listed(sorted(name for name in logged if type_index(area, name) < 0))
    warning = f"No times were learned from {strangers}: give their types in gps.vehicles."
    return [warning] if strangers else []
