"""The words of a chat command."""

import re
from collections.abc import Collection
from dataclasses import dataclass

from snowcore.schemas.errors import InputError
from snowcore.schemas.spelling import nearest, suggestion

MOST_CHARACTERS = 300
VERBS = ("help", "status", "plan", "down", "up", "close", "open", "first", "normal", "replan")
HELP = """\
plan AREA 12cm: make a new plan for that much snow (or 5in)
status: the current plan, standing orders and failed runs
down truck-3, up truck-3: take a vehicle out of service, or put it back
close Main Street, open Main Street: keep vehicles off a street, or open it again
close Main Street between Oak and Elm, close around LAT,LON: one block (open and first too)
first School Road, normal School Road: clear a street before all others, or in its turn
replan: plan what is left, from where the vehicles are
help: this list
With several areas, end a command with: in AREA"""

_CM_IN = {"cm": 1, "mm": 0.1, "in": 2.54, "inch": 2.54, "inches": 2.54, '"': 2.54, "”": 2.54}
_DEPTH = re.compile(r"(?:^| )(?P<number>-?\d*[.,]?\d+) ?(?P<unit>[a-z\"”]*)$", re.IGNORECASE)
_QUOTES = " \"'“”‘’`"


@dataclass(frozen=True)
class Command:
    """What was asked. `area` is None where the text named none."""

    verb: str
    area: str | None = None
    name: str = ""  # of a vehicle or a street
    snow_cm: float | None = None


def parse_command(text: str, areas: Collection[str], *, inches: Collection[str] = ()) -> Command:
    """Read a command. `inches` holds the areas where a bare number might not mean centimetres."""
    if len(text) > MOST_CHARACTERS:
        raise InputError(f"a command may have {MOST_CHARACTERS} characters at most")
    word, _, rest = " ".join(text.split()).partition(" ")
    verb = word.lower().replace("re-plan", "replan") or "help"
    if verb not in VERBS:
        close = nearest(word, VERBS)
        advice = f"did you mean {close[0]!r}?" if close else "say help for a list"
        raise InputError(f"there is no command {word!r}; {advice}")
    if verb == "help":
        return Command(verb)
    if verb == "plan":
        return _plan(rest, areas, inches)
    if verb in ("status", "replan"):
        return Command(verb, _area(rest, areas))
    area, name = _split_area(rest, areas)
    if not name:
        example = "truck-3" if verb in ("down", "up") else "Main Street"
        raise InputError(f"say which, as in: {verb} {example}")
    return Command(verb, area, name)


def _plan(text: str, areas: Collection[str], inches: Collection[str]) -> Command:
    area, rest = _split_area(text, areas, strip=" ")
    depth = _DEPTH.search(rest)
    if _known(text, areas) or not depth:  # the name of an area may end in a number
        return Command("plan", _area(text, areas))
    area = area or _area(rest[: depth.start()], areas)
    unit, number = depth["unit"].lower(), depth["number"]
    if unit not in _CM_IN and (unit or (area in inches if area else inches)):
        raise InputError(f"give the snow in cm or inches, as in {number}cm or {number}in")
    snow_cm = float(number.replace(",", ".")) * _CM_IN[unit or "cm"]
    return Command("plan", area, snow_cm=round(snow_cm, 2))


def _split_area(text: str, areas: Collection[str], strip: str = _QUOTES) -> tuple[str | None, str]:
    """Take `in AREA` off the end."""
    for found in re.finditer(" in ", text, re.IGNORECASE):
        if area := _known(text[found.end() :], areas):
            return area, text[: found.start()].strip(strip)
    return None, text.strip(strip)


def _area(text: str, areas: Collection[str]) -> str | None:
    area = _known(text, areas) or _known(re.sub("(?i)^in ", "", text), areas)
    if text.strip() and not area:
        raise InputError(f"there is no area {text!r}{suggestion(text, areas)}")
    return area


def _known(text: str, areas: Collection[str]) -> str | None:
    return next((area for area in areas if area.casefold() == text.strip(_QUOTES).casefold()), None)
