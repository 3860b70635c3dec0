"""Line charts for `chart.html`. Places are percentages, so a chart fits any width."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from snowcore.common.units import clock
from snowcore.report.wall_clock import WallClock

MOST_STEPS = 5
_TIME_STEPS_S = (60, 120, 300, 600, 900, 1800, 3600, 7200, 10_800, 21_600, 43_200, 86_400)

Point = tuple[float, float]


@dataclass(frozen=True)
class Axis:
    """Runs from `low`, or else its first tick, to `high`."""

    title: str
    ticks: list[tuple[float, str]]
    high: float
    low: float | None = None

    def percent(self, value: float) -> float:
        """How far along the axis a value lies."""
        low = self.ticks[0][0] if self.low is None else self.low
        return round(100 * (value - low) / (self.high - low), 2)


@dataclass(frozen=True)
class Series:
    """One line. Without a name it stays out of the legend."""

    name: str
    colour: str
    points: Sequence[Point]
    dashed: bool = False
    dots: bool = False


class Bar(NamedTuple):
    """Stands behind the lines."""

    left: float
    right: float
    height: float


@dataclass(frozen=True)
class Chart:
    """Lines over two axes. `marks` ring and name single points, and `moments` upright lines."""

    x: Axis
    y: Axis
    series: Sequence[Series]
    marks: Sequence[tuple[Point, str]] = ()
    bars: Sequence[Bar] = ()
    bars_name: str = ""
    moments: Sequence[tuple[float, str]] = ()

    def place(self, point: Point) -> Point:
        """Percent from the left and from the top."""
        return self.x.percent(point[0]), round(100 - self.y.percent(point[1]), 2)


def number_axis(title: str, low: float, high: float, unit: str = "", least_step: float = 0) -> Axis:
    """Ticks at round numbers."""
    rough = max((high - low) / MOST_STEPS, least_step) or 1
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(factor * power for factor in (1, 2, 5, 10, 20) if factor * power >= rough)
    return _axis(title, low, high, step, lambda value: f"{round(value, 6):,g}{unit}")


def time_axis(title: str, low_s: float, high_s: float, *, tight: bool = False) -> Axis:
    """Ticks in hours and minutes. A `tight` axis ends at `high_s`, not at the tick after it."""
    rough = (high_s - low_s) / MOST_STEPS
    step = next((s for s in _TIME_STEPS_S if s >= rough), 86_400 * math.ceil(rough / 86_400))
    axis = _axis(title, low_s, high_s, step, clock)
    if tight and high_s > low_s:
        return Axis(title, [tick for tick in axis.ticks if tick[0] <= high_s], high_s)
    return axis


def clock_axis(wall: WallClock, end_s: float) -> Axis:
    """From a plan's start to its end, with ticks at round times of day where the start is known."""
    if not (wall.starts_at and end_s):
        return time_axis("Hours and minutes from the start", 0, end_s, tight=True)
    step = next((s for s in _TIME_STEPS_S if s >= end_s / (MOST_STEPS + 1)), 86_400)
    stride = math.gcd(step, 900)  # every zone is a whole number of quarters from UTC
    ticks: list[tuple[float, str]] = []
    for seconds in range(round(-wall.starts_at.timestamp() % stride), int(end_s) + 1, stride):
        local = wall.local(seconds)
        if (3600 * local.hour + 60 * local.minute) % step == 0:
            said = wall.after(ticks[-1][0], seconds) if ticks else wall.day_time(seconds)
            ticks.append((seconds, f"{local:%a} {local.day}" if step == 86_400 else said))
    return Axis("Local time", ticks, end_s, low=0)


def _axis(title: str, low: float, high: float, step: float, spell: Callable[[float], str]) -> Axis:
    first = math.floor(low / step)
    values = [step * n for n in range(first, max(math.ceil(high / step), first + 1) + 1)]
    return Axis(title, [(value, spell(value)) for value in values], values[-1])
