"""What a chat message was read as, before its names and times are held against an area."""

import re
from collections.abc import Collection
from dataclasses import dataclass

from snowcore.schemas.errors import InputError
from snowcore.schemas.spelling import suggestion

QUOTES = " \"'“”‘’`"


@dataclass(frozen=True)
class Command:
    """What was asked. `area` is None where the text named none. Times are as they were typed."""

    verb: str
    area: str | None = None
    name: str = ""  # of one or more vehicles or streets
    snow_cm: float | None = None
    least_cm: float | None = None  # where a range was given, `snow_cm` being its top
    starts: str = ""  # a plan, or its snowfall
    lasts: str = ""  # a snowfall
    since: str = ""
    until: str = ""  # an order, which may last for the "storm", or a snowfall
    at_depot: bool = False
    afresh: bool = False
    remark: str = ""
    is_name_whole: bool = False  # no remark can follow the name


def split_area(text: str, areas: Collection[str]) -> tuple[str | None, str]:
    """Take `in AREA`, or an `AREA:` at the start, out of a text."""
    for area in sorted(areas, key=len, reverse=True):
        name = rf"[\"'“‘]?{re.escape(area)}[\"'”’]?"
        after = r"(?=$|,| (?:is|are|until|since|for|at|from|over|closed|down)\b)"
        if found := re.search(rf"(?i)^{name}: ?|,? in {name}{after}", text):
            return area, text[: found.start()] + text[found.end() :]
    return None, text


def named_area(text: str, areas: Collection[str]) -> str | None:
    """The area that a text names, if it is not empty."""
    area = known_area(text, areas) or known_area(re.sub("(?i)^(in|for) ", "", text), areas)
    if text.strip() and not area:
        raise InputError(f"there is no area {text!r}{suggestion(text, areas)}")
    return area


def known_area(text: str, areas: Collection[str]) -> str | None:
    """The area whose name this is, whatever the letter case."""
    return next((area for area in areas if area.casefold() == text.strip(QUOTES).casefold()), None)


def take(pattern: str, text: str) -> tuple[re.Match[str] | None, str]:
    """The first run of whole words that fits a pattern, and the text without it."""
    found = re.search(rf"(?i)(?:^|,? |,)(?P<all>{pattern})(?=$|[ ,;]|\.(?!\d))", text)
    return found, (text[: found.start()] + text[found.end() :] if found else text)
