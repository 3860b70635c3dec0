"""Barriers, limits and places, as a supervisor would say them."""

from snowcore.common.units import Units
from snowcore.streets.clearance import FOOT_M, INCH_M, POUND_T, Obstacle, Tags

_LIMITS = {
    "height_m": "{} headroom",
    "width_m": "a width limit of {}",
    "length_m": "a length limit of {}",
    "weight_t": "a weight limit of {}",
}


def obstacle_words(obstacle: Obstacle, tags: Tags, units: Units) -> str:
    """Such as `a locked gate` or `3.2 m headroom`."""
    if obstacle.what == "barrier":
        return barrier_words(tags)
    return "a lorry ban" if obstacle.what == "hgv" else limit_words(*obstacle, units)


def barrier_words(tags: Tags) -> str:
    """Such as `a bollard` or `a private lift gate`."""
    kind = "barrier" if tags["barrier"] == "yes" else tags["barrier"].replace("_", " ")[:40]
    if tags.get("locked") == "yes":
        kind = f"locked {kind}"
    elif "gate" in kind:
        kind = f"{'private' if 'private' in tags.values() else 'closed'} {kind}"
    return with_article(kind)


def limit_words(size: str, limit: float, units: Units) -> str:
    """A limit on a size such as `height_m`, as the sign would give it."""
    if units.system == "metric":
        amount = f"{round(limit, 2):g} {size[-1]}"
    elif size == "weight_t":
        amount = f"{round(limit / POUND_T / 2000, 1):g} tons"
    else:
        feet, inches = divmod(round(limit / INCH_M), round(FOOT_M / INCH_M))
        amount = f"{feet} ft {inches} in" if inches else f"{feet} ft"
    return _LIMITS[size].format(amount)


def place_words(lat: float, lon: float, street: str) -> str:
    """Degrees, which any map takes and a correction too, and the street if it has a name."""
    return f"at {lat:.5f}, {lon:.5f}" + (f" on {street}" if street else "")


def with_article(noun: str) -> str:
    """Such as `an arch`."""
    return f"{'an' if noun.startswith(tuple('aeiou')) else 'a'} {noun}"
