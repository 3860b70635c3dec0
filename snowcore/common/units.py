"""Quantities as people say them, in metric or US units."""

import math
from dataclasses import dataclass
from typing import Literal

M_PER_MILE = 1609.344
M_PER_FOOT = 0.3048
KG_PER_POUND = 0.45359237
CM_PER_INCH = 2.54


@dataclass(frozen=True)
class Units:
    """Spells lengths, masses and depths in an area's `units`."""

    system: Literal["metric", "us"]

    def length(self, metres: float) -> str:
        """Such as `80 m` and `12.4 km`, or `260 ft` and `7.7 mi`."""
        if self.system == "us":
            return _scaled(metres / M_PER_FOOT, "ft", metres / M_PER_MILE, "mi")
        return _scaled(metres, "m", metres / 1000, "km")

    def mass(self, kg: float) -> str:
        """Such as `4.2 tonnes`; US tons are short tons of 2,000 lb."""
        if self.system == "us":
            return _scaled(kg / KG_PER_POUND, "lb", kg / KG_PER_POUND / 2000, "tons")
        return _scaled(kg, "kg", kg / 1000, "tonnes")

    def depth(self, cm: float) -> str:
        """A depth of snow."""
        amount, unit = (cm / CM_PER_INCH, "in") if self.system == "us" else (cm, "cm")
        return f"{round(amount, 1):g} {unit}"


def _scaled(small: float, small_unit: str, large: float, large_unit: str) -> str:
    if small < 995:
        return f"{round(small, -1 if small >= 100 else 0):.0f} {small_unit}"
    return f"{large:,.{0 if large >= 99.95 else 1}f} {large_unit}"


def duration(seconds: float) -> str:
    """Such as `40 s`, `12 min` or `3 h 05 min`."""
    if round(seconds) < 60:
        return f"{seconds:.0f} s"
    hours, minutes = divmod(round(seconds / 60), 60)
    if not hours:
        return f"{minutes} min"
    return f"{hours} h {minutes:02} min" if minutes else f"{hours} h"


def duration_at_least(seconds: float) -> str:
    """Rounded down, so that a proven bound stays true."""
    return duration(seconds - seconds % (60 if seconds >= 60 else 1))


def clock(seconds: float) -> str:
    """Hours and minutes since the start, such as `3:05`."""
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours}:{minutes:02}"


def percent_at_most(share: float) -> str:
    """Rounded up, so that a proven limit stays true."""
    return f"{math.ceil(round(max(share, 0) * 1000, 6)) / 10:g} %"


def counted(number: int, noun: str) -> str:
    """Such as `1 vehicle` or `4 vehicles`."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def ordinal(number: int) -> str:
    """Such as `1st` or `12th`."""
    last = 0 if number % 100 in (11, 12, 13) else number % 10
    return f"{number}{ {1: 'st', 2: 'nd', 3: 'rd'}.get(last, 'th') }"
