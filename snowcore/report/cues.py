"""What to call a street that has no name: its kind, its signs, and where it leads."""

from collections.abc import Mapping

from snowcore.report.signposts import Signposts

LOOK_AHEAD_M = 1500  # a street that is met further on tells the driver little
_KINDS = {
    **dict.fromkeys(("trunk", "primary", "secondary"), "main road"),
    **dict.fromkeys(("residential", "living_street"), "side street"),
    **dict.fromkeys(("footway", "pedestrian"), "footpath"),
    "motorway": "motorway",
    "tertiary": "through road",
    "unclassified": "minor road",
    "service": "service road",
    "cycleway": "cycle path",
    "busway": "bus road",
    "track": "track",
    "path": "path",
}
_SERVICES = {"parking_aisle": "parking aisle", "driveway": "driveway", "alley": "alley"}


def cue(signposts: Signposts, first: int, last: int) -> str:
    """For a run of unnamed arcs, such as `slip road to High Road`."""
    if signposts.is_roundabout(first):
        return "roundabout"
    tags = signposts.tags(first)
    kind = _kind(tags, signposts.network.area.units)
    if signed := _signed(tags, one_way=not signposts.network.legal[first ^ 1]):
        return f"{kind} signed {signed}"
    street, ends = _leads_to(signposts, last)
    if street:
        return f"{kind} to {street}"
    behind, _ = _leads_to(signposts, first ^ 1)
    meets = behind in map(signposts.street, signposts.straightest_first(first ^ 1))
    where = (
        f"{'off' if meets else 'near'} {behind}"
        if behind
        else f"heading {signposts.compass(first)}"
    )
    return f"{kind} {where}{', a dead end' if ends else ''}"


def _kind(tags: Mapping[str, str], units: str) -> str:
    highway = tags.get("highway", "")
    if highway.endswith("_link"):
        return "ramp" if units == "us" else "slip road"
    return _SERVICES.get(tags.get("service", "")) or _KINDS.get(highway, "unnamed road")


def _signed(tags: Mapping[str, str], *, one_way: bool) -> str:
    """On a two-way road, the tags do not say which direction the sign faces."""
    keys = ("destination:ref", "destination", "destination:street") if one_way else ()
    places = (place.strip() for key in keys for place in tags.get(key, "").split(";"))
    return " / ".join(list(filter(None, places))[:2])


def _leads_to(signposts: Signposts, arc: int) -> tuple[str, bool]:
    """The first named street that is met going straight on, and whether a dead end comes first."""
    network, seen, gone_m = signposts.network, set(), 0.0
    while arc not in seen and gone_m < LOOK_AHEAD_M:
        seen.add(arc)
        onward = signposts.straightest_first(arc)
        if not onward:
            return "", not network.map_edge[network.head[arc]]
        if street := next(filter(None, map(signposts.street, onward)), ""):
            return street, False
        arc = next((each for each in onward if network.legal[each]), onward[0])
        gone_m += network.length_m[arc >> 1]
    return "", False
