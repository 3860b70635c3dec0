"""A town's existing beats: the values of a column, each pinned to a vehicle."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable

from snowcore.schemas.area import Area, Beats, Pin
from snowcore.schemas.errors import InputError
from snowcore.schemas.spelling import loose, natural_order, suggestion
from snowcore.streets.gis_columns import find_column
from snowcore.streets.sources import read_rows

MOST_BEATS = 500


def with_beats(area: Area) -> Area:
    """The area with a pin for each beat. A vehicle type with no `count` gets one for each."""
    if not area.beats:
        return area
    column = area.beats.column
    values = _beat_spellings(area, area.beats)
    drivers = [v for v in area.vehicles if area.beats.vehicle in (None, v.name)]
    vehicles = area.vehicles
    if len(drivers) == 1 and "count" not in drivers[0].model_fields_set:
        drivers = [drivers[0].model_copy(update={"count": len(values)})]
        vehicles = [drivers[0] if v.name == drivers[0].name else v for v in vehicles]
    names = [name for vehicle in drivers for name in vehicle.names]
    if len(names) < len(values):
        raise InputError(
            f"{area.source}: beats: {column} has {len(values)} beats, for {len(names)} vehicles; "
            "raise the count, or list some values under beats.skip"
        )
    pins = [Pin(vehicle=n, match={column: v}) for n, v in zip(names, values, strict=False)]
    own = [pin for pin in area.pins if pin not in pins]
    return area.model_copy(update={"vehicles": vehicles, "pins": [*own, *pins]})


def beat_pins(area: Area) -> list[Pin]:
    """The pins that draw the existing beats: those from `beats`, or without that key, all."""
    if not area.beats:
        return area.pins
    keys = [area.beats.column]
    return [pin for pin in area.pins if list(pin.match) == keys and not (pin.names or pin.polygon)]


def spellings(values: Iterable[str], key: Callable[[str], str] = loose) -> list[list[str]]:
    """The spellings of each value that is not blank, commonest first; values in natural order."""
    found = defaultdict(list)
    for value, _ in Counter(values).most_common():
        if loose(value):
            found[key(value)].append(value)
    return sorted(found.values(), key=lambda each: (natural_order(each[0]), each[0]))


def _beat_spellings(area: Area, beats: Beats) -> list[list[str]]:
    place = f"{area.source}: beats.column"
    known: list[str] = []
    for rows in read_rows(area):
        keys = sorted({key for row in rows for key in row})
        if column := find_column(beats.column, keys):
            break
        known += keys
    else:
        hint = suggestion(beats.column, known) or "; beats need map.file or map.overlay"
        raise InputError(f"{place}: the map has no column or tag {beats.column!r}{hint}")
    skipped = set(map(beats.key, beats.skip))
    values = spellings((row.get(column, "") for row in rows), beats.key)
    values = [value for value in values if beats.key(value[0]) not in skipped]
    if not 1 <= len(values) <= MOST_BEATS:
        raise InputError(f"{place}: {column} has {len(values)} values, not 1 to {MOST_BEATS}")
    return values
