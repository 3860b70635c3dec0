"""What keeps a vehicle off a way or from passing a node: barriers, size limits and lorry bans."""

import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from snowcore.schemas.area import VehicleType

Tags = Mapping[str, str]

LORRY_T = 3.5
FOOT_M, INCH_M, POUND_T = 0.3048, 0.0254, 0.00045359237
SIZE_TAGS = {
    "height_m": ("maxheight", "maxheight:physical"),
    "width_m": ("maxwidth", "maxwidth:physical"),
    "length_m": ("maxlength", "maxlength:physical"),
    "weight_t": ("maxweight",),
}
OBSTACLE_KEYS = ("barrier", "hgv", *(key for keys in SIZE_TAGS.values() for key in keys))
MOTOR_KEYS = ("motorcar", "motor_vehicle", "vehicle")
SHUT = ("no", "private")
# These stand open, or open for whoever drives up, unless their other tags say not.
USUALLY_OPEN = frozenset(
    [
        "arch",
        "border_control",
        "cattle_grid",
        "entrance",
        "gate",
        "height_restrictor",
        "kerb",
        "lift_gate",
        "no",
        "sally_port",
        "sliding_gate",
        "swing_gate",
        "toll_booth",
    ]
)

_LENGTH_UNITS = {"": 1.0, "m": 1.0, "ft": FOOT_M}
_WEIGHT_UNITS = {"": 1.0, "t": 1.0, "kg": 0.001, "st": 2000 * POUND_T, "lbs": POUND_T}
# A comma before three digits parts thousands, so it is no decimal comma.
_MEASURE = re.compile(r"(?P<number>[0-9]+(\.[0-9]+|,[0-9]{1,2})?) ?(?P<unit>[a-z]*)")
_FEET = re.compile(r"""(?P<feet>[0-9]+)' ?((?P<inches>[0-9]+)")?""")
_FOR_ACCESS = re.compile(r"none ?@ ?\(?(destination|delivery)")


class Obstacle(NamedTuple):
    """`what` is `barrier`, `hgv`, or the size that is too large, whose limit is then given."""

    what: str
    limit: float = 0.0


def way_obstacle(tags: Tags, vehicle: VehicleType) -> Obstacle | None:
    """The first limit among these tags that a vehicle is too large for."""
    for size in SIZE_TAGS:
        own = getattr(vehicle, size)
        if own and (most := limit(tags, size)) and own > most:
            return Obstacle(size, most)
    is_lorry = (vehicle.weight_t or 0) > LORRY_T and "hgv" not in vehicle.passes
    return Obstacle("hgv", LORRY_T) if is_lorry and tags.get("hgv") == "no" else None


def node_obstacle(tags: Tags, vehicle: VehicleType) -> Obstacle | None:
    """What stops a vehicle at a node with these tags."""
    if is_closed_barrier(tags) and tags["barrier"] not in vehicle.passes:
        return Obstacle("barrier")
    return way_obstacle(tags, vehicle)


def kept_off(tags: Tags, vehicles: Iterable[VehicleType]) -> frozenset[str]:
    """The names of the types that may not use a way."""
    return frozenset(vehicle.name for vehicle in vehicles if way_obstacle(tags, vehicle))


def is_closed_barrier(tags: Tags) -> bool:
    """Whether a node stops every vehicle whose crew cannot open it."""
    if "barrier" not in tags:
        return False
    if tags.get("locked") == "yes":
        return True
    if (motors := first_of(tags, MOTOR_KEYS)) is not None:
        return motors in SHUT
    stands_open = tags["barrier"] in USUALLY_OPEN or tags.get("bollard") == "rising"
    return tags.get("access") in SHUT or not stands_open


def first_of(tags: Tags, keys: Iterable[str]) -> str | None:
    """The value of the first of these keys that is present."""
    return next((tags[key] for key in keys if key in tags), None)


def limit(tags: Tags, size: str) -> float | None:
    """The tightest limit on a size such as `height_m`, in metres or tonnes."""
    if size == "weight_t" and _FOR_ACCESS.match(tags.get("maxweight:conditional", "")):
        return None
    limits = (measure(tags[key], size) for key in SIZE_TAGS[size] if key in tags)
    return min(filter(None, limits), default=None)


def measure(text: str, size: str) -> float | None:
    """A limit as OpenStreetMap spells it. Rounding lets an equal size in other units be equal."""
    units = _WEIGHT_UNITS if size == "weight_t" else _LENGTH_UNITS
    if units is _LENGTH_UNITS and (found := _FEET.fullmatch(text)):
        return round(float(found["feet"]) * FOOT_M + float(found["inches"] or 0) * INCH_M, 9)
    if (found := _MEASURE.fullmatch(text)) and found["unit"] in units:
        return round(float(found["number"].replace(",", ".")) * units[found["unit"]], 9)
    return None
