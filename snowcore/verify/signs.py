"""The verifier's own reading of a map's tags, so that a slip in the planner's is caught."""

import re
from collections.abc import Mapping

from snowcore.schemas.area import StreetRule, VehicleType

Tags = Mapping[str, str]

_MOTORS = ("motorcar", "motor_vehicle", "vehicle")
_REFUSED = ("no", "private")
_ROAD = re.compile(
    r"(motorway|trunk|primary|secondary|tertiary)(_link)?"
    r"|unclassified|residential|living_street|road|service"
)
_WINTER = re.compile(
    r"no ?@ ?\(?(winter|(Sep|Oct|Nov|Dec)[ 0-9]*- ?(Feb|Mar|Apr|May|Jun)[ 0-9]*)\)?"
)
_PASSABLE = re.compile(
    r"(lift_|swing_|sliding_)?gate|sally_port|toll_booth|border_control|cattle_grid"
    r"|entrance|arch|height_restrictor|kerb|no"
)
_NUMBER = r"[0-9]+(?:\.[0-9]+)?"
_METRES = {"": 1.0, "m": 1.0, "ft": 0.3048}
_TONNES = {"": 1.0, "t": 1.0, "kg": 0.001, "st": 0.90718474, "lbs": 0.00045359237}
_LORRY_T = 3.5
_EQUAL_WITHIN = 1e-9  # feet and pounds do not convert exactly


def directions(tags: Tags) -> tuple[bool, bool]:
    """Whether a way is open along its nodes, and against them."""
    implied = tags.get("junction") in ("roundabout", "circular") or tags["highway"] == "motorway"
    one_way = _first(tags, "oneway:motor_vehicle", "oneway", otherwise="yes" if implied else "no")

    def is_open(way: str, *opposed: str) -> bool:
        keys = (f"{traffic}:{way}" for traffic in ("motor_vehicle", "vehicle", "access"))
        return one_way not in (*opposed, "reversible") and _first(tags, *keys) not in _REFUSED

    return is_open("forward", "-1", "reverse"), is_open("backward", "yes", "true", "1")


def shut_by(tags: Tags, rule: StreetRule | None) -> str:
    """The tag that shuts a way to every vehicle, if one does."""
    asked = rule.match if rule else {}
    keys = [k for k in ("winter_service", "snowplowing") if tags.get(k) == "no" and k not in asked]
    keys += ["area"] if tags.get("area") == "yes" else []
    if _ROAD.fullmatch(tags["highway"]):
        access = [key for key in (*_MOTORS, "access") if key in tags][:1]
        keys += [key for key in access if tags[key] in _REFUSED and key not in asked]
        seasonal = (f"{key}:conditional" for key in (*_MOTORS, "access"))
        keys += [key for key in seasonal if key in tags and _WINTER.fullmatch(tags[key])]
    return f"{keys[0]}={tags[keys[0]]}" if keys else ""


def barrier_against(tags: Tags, vehicle: VehicleType) -> str:
    """A node's barrier tag, if it stops a vehicle type."""
    if (kind := tags.get("barrier")) is None or kind in vehicle.passes:
        return ""
    if tags.get("locked") == "yes":
        stops = True
    elif any(key in tags for key in _MOTORS):
        stops = _first(tags, *_MOTORS) in _REFUSED
    else:
        opens = tags.get("bollard") == "rising" or _PASSABLE.fullmatch(kind)
        stops = tags.get("access") in _REFUSED or not opens
    return f"barrier={kind}" if stops else ""


def limit_against(tags: Tags, vehicle: VehicleType) -> str:
    """The tag of a way or node for which a vehicle type is too large, if there is one."""
    sizes_m = {"height": vehicle.height_m, "width": vehicle.width_m, "length": vehicle.length_m}
    for name, size_m in sizes_m.items():
        for key in (f"max{name}", f"max{name}:physical") if size_m else ():
            if key in tags and _exceeds(size_m, tags[key], _METRES):
                return f"{key}={tags[key]}"
    lifted = re.match(r"none ?@ ?\(?(destination|delivery)", tags.get("maxweight:conditional", ""))
    if (most := tags.get("maxweight")) and not lifted and _exceeds(vehicle.weight_t, most, _TONNES):
        return f"maxweight={most}"
    if tags.get("hgv") == "no" and "hgv" not in vehicle.passes:
        return "hgv=no" if (vehicle.weight_t or 0) > _LORRY_T else ""
    return ""


def is_turning_place(tags: Tags) -> bool:
    """Whether a node is built for turning round."""
    return tags.get("highway") in ("turning_circle", "turning_loop", "mini_roundabout")


def _first(tags: Tags, *keys: str, otherwise: str = "") -> str:
    return next((tags[key] for key in keys if key in tags), otherwise)


def _exceeds(size: float | None, text: str, units: Mapping[str, float]) -> bool:
    text, limit = re.sub(r",(?![0-9]{3})", ".", text), 0.0  # 7,500 has no decimal comma
    if found := re.fullmatch(rf"({_NUMBER}) ?([a-z]*)", text):
        limit = float(found[1]) * units.get(found[2], 0)
    elif found := re.fullmatch(r"([0-9]+)' ?(?:([0-9]+)\")?", text):
        limit = (float(found[1]) + float(found[2] or 0) / 12) * units.get("ft", 0)
    return 0 < limit < (size or 0) - _EQUAL_WITHIN
