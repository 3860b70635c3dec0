"""What a snowfall file's headings say: which column is which, and in what unit."""

import re
import unicodedata
from dataclasses import dataclass
from typing import Literal

from snowcore.common.units import CM_PER_INCH

CM_PER_UNIT = {"cm": 1.0, "mm": 0.1, "metres": 100.0, "inches": CM_PER_INCH}

# In this order, since "snow in cm" is not in inches.
_UNITS = {
    "cm": r"cms?|centimet\w+",
    "mm": r"mm|millimet\w+",
    "metres": r"m|met(re|er)s?",
    "inches": r"in|ins|inch|inches",
}
_SNOW = r"\w*(snow|schnee)\w*|neige|nieve|neve|(ny)?sno\w*|lumi\w*|sneeuw\w*"
_NOT_SNOWFALL = {
    "the depth on the ground": r"\w*(depth|pack|cover|hohe|djup|syvyys)|ground|height|hauteur|sol",
    "water, not snow": r"water|swe|liquid|equiv\w*|\w*melt\w*|rain\w*|wasser\w*",
    "no amount of snow": r"prob\w*|chance|percent|pct|\w*(level|line|limit|grenze)|ratio|density",
}
_TIME = r"\w*(time|date|zeit)\w*|datum|uhr|hour|day|heure|aika|tid|when|start|from|end\w*|valid\w*"
_RUNNING = r"cum\w*|kum\w*|running|far|since"
_ENDING = r"end\w*|until|to|preceding|previous|past|last"


@dataclass(frozen=True)
class SnowColumn:
    """A column of snow amounts."""

    index: int
    heading: str
    unit: str | None
    kind: Literal["amounts", "either", "total"]
    hours: int | None  # the period that its name gives
    rate: bool  # it is so much an hour
    fresh: bool  # its name says that it is a depth of new snow


def says(heading: str, pattern: str) -> bool:
    """Whether a heading has such a word, whatever its case, accents and joints."""
    plain = re.sub(r"[\u0300-\u036f]", "", unicodedata.normalize("NFKD", heading[:200]))
    words = re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", plain).lower())
    return any(re.fullmatch(pattern, word) for word in words)


def unit_of(text: str) -> str | None:
    """The unit of depth that a text names."""
    named = (unit for unit, pattern in _UNITS.items() if says(text, pattern))
    return next(named, "inches" if re.search(r'["″]\)?$', text) else None)


def is_ending(heading: str) -> bool:
    """Whether a heading says that times are the ends of their periods."""
    return says(heading, _ENDING)


def names_snow(heading: str) -> bool:
    """Whether a heading is about snow at all, or is a bare unit."""
    return says(heading, _SNOW) or heading.lower() in ("cm", "inches")


def not_snowfall(heading: str) -> str | None:
    """What a column about snow holds, if that is not snowfall."""
    fresh = says(heading, r"new|fresh|neu\w+")
    for number, (what, pattern) in enumerate(_NOT_SNOWFALL.items()):
        if says(heading, pattern) and not (fresh and number == 0):
            return what
    return None


def snow_columns(headings: list[str], units: list[str]) -> list[SnowColumn]:
    """The columns that fit best: each period's own amounts go before running totals."""
    columns = [
        _snow_column(index, heading, "".join(units[index : index + 1]))
        for index, heading in enumerate(headings)
        if names_snow(heading) and not not_snowfall(heading) and not says(heading, "time|date")
    ]
    best = min(((each.kind, each.unit is None) for each in columns), default=None)
    return [each for each in columns if (each.kind, each.unit is None) == best]


def _snow_column(index: int, heading: str, below: str) -> SnowColumn:
    kind: Literal["amounts", "either", "total"] = "amounts"
    hours = re.search(r"(?<!\d)(\d\d?)[ _-]?(h|hrs?|hours?|hourly)(?![a-z])", heading.lower())
    periodic = hours or says(heading, "hourly")
    if says(heading, _RUNNING) or (says(heading, r"total|accumulated|gesamt\w*") and not periodic):
        kind = "total"
    elif says(heading, r"acc|accum\w*|\w*sum|\w*summe") and not periodic:
        kind = "either"
    return SnowColumn(
        index,
        heading,
        unit_of(heading) or (None if re.search(r"\d", below) else unit_of(below)),
        kind,
        int(hours[1]) if hours else None,
        rate=bool(re.search(r"(/|per)[ _]?h", heading.lower())) or says(heading, "rate"),
        fresh=says(heading, r"new|fresh|neu\w+"),
    )


def time_columns(headings: list[str]) -> list[int]:
    """The column of times, or those of the date and of the hour."""
    found = [
        index
        for index, heading in enumerate(headings)
        if says(heading, _TIME)
        and not (names_snow(heading) or says(heading, r"\w*zone|issued?|updated?|run|created"))
    ]
    found = [index for index in found if not is_ending(headings[index])] or found
    dates = [index for index in found if says(headings[index], "date|datum|day")]
    dates.sort(key=lambda index: says(headings[index], "day"))  # it may be the day of the week
    hours = [index for index in found if index not in dates]
    if dates and says(headings[dates[0]], "time|zeit"):
        return dates[:1]
    return dates[:1] + hours[:1]
