"""The words of `plan` and `fallen`: a depth, and when it falls."""

import re
from collections.abc import Collection

from snowcore.flows.chat.command import Command, known_area, named_area, take
from snowcore.flows.chat.phrases import AFRESH, UNTIL
from snowcore.flows.chat.times import CLOCK, DAY, SPAN
from snowcore.schemas.errors import InputError
from snowcore.schemas.spelling import nearest

_CM_IN = {"cm": 1, "mm": 0.1, "in": 2.54, '"': 2.54, "”": 2.54, "''": 2.54}
_CM_IN |= dict.fromkeys(("inch", "inches", "ins"), 2.54)
_CM_IN |= dict.fromkeys(("cms", "centimeters", "centimetres"), 1)
_NUMBER = r"\d*[.,]?\d+"
_UNIT = "|".join(sorted(_CM_IN, key=len, reverse=True))
DEPTH = (
    rf"~?(?:(?P<least>{_NUMBER}) ?(?P<first_unit>{_UNIT})? ?(?:[-–—]|to|or) ?)?"
    rf"(?P<number>-?{_NUMBER})(?: ?(?P<unit>{_UNIT}|ft|feet|foot|m)|(?P<other>[a-z]+))?"
)
_FILLERS = r"(?i)\b(?:for|of|snow(?:fall)?|about|around|up to|with|in|total|all|expected|is|has|"
_FILLERS += r"have|we|now|already|there|are|a|the|storm|falling|due)\b|[,:]"


def plan_command(
    text: str, area: str | None, areas: Collection[str], inches: Collection[str]
) -> Command:
    """What follows `plan`."""
    if named := known_area(text, areas):
        return Command("plan", named)
    area, text = _leading_area(text, area, areas)
    afresh, text = take(AFRESH, text)
    lasts, text = take(rf"(?:over|for|during|lasting) (?:the next )?(?P<span>{SPAN})", text)
    if not lasts and re.search(r"\d", take(rf"in {SPAN}", text)[1]):
        lasts, text = take(rf"in the next (?P<span>{SPAN})", text)
    if not lasts and (unclear := take(rf"(?<!ing )(?<!start )in (?P<span>{SPAN})", text)[0]):
        given = unclear["span"]
        raise InputError(f"say 'over {given}' for how long it snows, or 'starting in {given}'")
    between, text = take(
        rf"(?:from|between) (?P<one>{CLOCK})(?: (?:to|and|{UNTIL}) | ?- ?)(?P<other>{CLOCK})", text
    )
    until, text = take(rf"(?:{UNTIL}|ending(?: at)?) (?P<clock>{CLOCK})", text)
    begin = r"(?:start(?:ing|s)?|begin(?:ning|s)?|leav(?:e|ing))"
    starts, text = take(
        rf"(?:{begin} )?(?P<when>(?:at|from|since) {CLOCK}|in {SPAN}|{DAY} (?:at |from ){CLOCK}"
        rf"|(?=\S+ ?[ap]\.?m|\d+:\d|{DAY} \S+ ?[ap]\.?m|{DAY} \d+:\d){CLOCK})"
        rf"|(?:{begin}|from) (?P<bare>now|{CLOCK})",
        text,
    )
    if day := take(DAY, text)[0]:
        raise InputError(f"give the hour too, as in: plan 12cm {day['all']} at 4am")
    area, snow_cm, least_cm = _depth(text, area, areas, inches)
    start = between["one"] if between else (starts["when"] or starts["bare"]) if starts else ""
    end = between["other"] if between else until["clock"] if until else ""
    if (lasts or end) and snow_cm is None:
        raise InputError("say how much snow, as in: plan 12cm over 8h from 4am")
    if (lasts and end) or (between and (starts or until)):
        raise InputError("give the snow's start, and its length or its end, once each")
    return Command(
        "plan",
        area,
        snow_cm=snow_cm,
        least_cm=least_cm,
        starts=re.sub("(?i)(?<=.) from ", " at ", start),
        lasts=lasts["span"] if lasts else "",
        until=end,
        afresh=bool(afresh),
    )


def fallen_command(
    text: str, area: str | None, areas: Collection[str], inches: Collection[str]
) -> Command:
    """What is left of a message without its `fallen`."""
    area, text = _leading_area(text.strip(), area, areas)
    area, snow_cm, least_cm = _depth(text, area, areas, inches)
    if snow_cm is None:
        raise InputError("say how much has fallen in this storm, as in: fallen 9cm")
    return Command("fallen", area, snow_cm=snow_cm, least_cm=least_cm)


def _leading_area(text: str, area: str | None, areas: Collection[str]) -> tuple[str | None, str]:
    """Before the depth is looked for, as the name of an area may end in a number."""
    for name in sorted(areas, key=len, reverse=True):
        found, rest = take(rf"[\"'“‘]?{re.escape(name)}[\"'”’]?:?", text)
        if found:
            return name, rest
    return area, text


def _depth(
    text: str, area: str | None, areas: Collection[str], inches: Collection[str]
) -> tuple[str | None, float | None, float | None]:
    """The area, the depth, and the bottom of its range. No word may be left over."""
    depth, rest = take(DEPTH, text)
    if left := " ".join(re.sub(_FILLERS, " ", rest).split()):
        if not area and (len(areas) > 1 or nearest(left, areas)) and not re.search(r"\d", left):
            named_area(left, areas)
        raise InputError(f"{left!r} was not understood; help shows how to give the snow")
    if not depth:
        return area, None, None
    unit, number = (depth["unit"] or depth["other"] or depth["first_unit"] or ""), depth["number"]
    if unit.lower() not in _CM_IN and (unit or (area in inches if area else inches)):
        example = "12cm or 5in" if unit else f"{number}cm or {number}in"
        raise InputError(f"give the snow in cm or inches, as in {example}")

    def in_cm(amount: str, unit: str) -> float:
        return round(float(amount.replace(",", ".")) * _CM_IN[unit.lower() or "cm"], 2)

    if not depth["least"]:
        return area, in_cm(number, unit), None
    ends = in_cm(number, unit), in_cm(depth["least"], depth["first_unit"] or unit)
    return area, max(ends), min(ends)
