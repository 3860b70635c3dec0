"""Turn amounts at times into the snow of each hour."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta, timezone
from itertools import pairwise
from typing import Literal

from snowcore.schemas.errors import InputError
from snowcore.schemas.snowfall import MOST_CM_AN_HOUR, MOST_HOURS, Snowfall
from snowcore.snow.stamps import YEARS, clock_time

STEPS_H = (1, 3, 6)

Stamped = Literal["start", "end", "total"]  # what a row's time is to its amount


@dataclass(frozen=True)
class Reading:
    """One row."""

    place: str
    time: datetime
    cm: float


def spread(
    readings: list[Reading],
    source: str,
    stamped: Stamped = "start",
    named_h: int | None = None,
    *,
    per_hour: bool = False,
) -> tuple[Snowfall, list[str]]:
    """The snowfall, and remarks on it. `named_h` is the period that the column's name gives."""
    remarks: list[str] = []
    rows = _in_order(readings, source, remarks)
    apart_h = [_apart_h(earlier, later, source) for earlier, later in pairwise(rows)]
    _check_length(sum(apart_h), source, rows)
    steps_h = _steps_h(rows, apart_h, named_h)
    if stamped == "total":
        periods = list(_from_totals(rows, apart_h, steps_h[0] or 1, source))
    else:
        periods = list(_from_amounts(rows, apart_h, steps_h, stamped, source, remarks))
    if named_h and stamped != "total" and named_h not in steps_h:
        raise InputError(f"{source}: the snow's column is for {named_h} h, but the rows are not")
    _check_length(sum(hours for _, hours, _ in periods), source, rows)
    hours_cm = []
    for row, hours, cm in periods:
        if (hour_cm := round(cm / (1 if per_hour else hours), 9)) > MOST_CM_AN_HOUR:
            raise InputError(
                f"{source}: {row.place}: {hour_cm:g} cm in an hour is past the limit of "
                f"{MOST_CM_AN_HOUR} cm"
            )
        hours_cm += [hour_cm] * hours
    if longer := sorted({hours for _, hours, cm in periods if hours > 1 and cm}):
        remarks.append(f"the snow of {' or '.join(map(str, longer))} hours is spread evenly")
    first = rows[0].time.replace(tzinfo=timezone(rows[0].time.utcoffset() or timedelta()), fold=0)
    before_h = periods[0][1] if stamped != "start" and periods[0][0] is rows[0] else 0
    return Snowfall(starts_at=first - timedelta(hours=before_h), hours_cm=tuple(hours_cm)), remarks


def _in_order(readings: list[Reading], source: str, remarks: list[str]) -> list[Reading]:
    by_time: dict[float, Reading] = {}
    for row in readings:
        if not row.cm >= 0:
            raise InputError(f"{source}: {row.place}: the snow must be 0 or more")
        if row.time.year not in YEARS:
            raise InputError(f"{source}: {row.place}: the year {row.time.year} is out of range")
        if (first := by_time.setdefault(row.time.timestamp(), row)).cm != row.cm:
            raise InputError(
                f"{source}: {row.place}: {clock_time(row.time)} has another amount at "
                f"{first.place}; keep one forecast, for one place"
            )
    if not by_time:
        raise InputError(f"{source}: no row has a time and an amount of snow")
    if repeats := len(readings) - len(by_time):
        remarks.append(f"{repeats} repeated row{'s' * (repeats > 1)} counted once")
    return [by_time[time_s] for time_s in sorted(by_time)]


def _apart_h(earlier: Reading, later: Reading, source: str) -> int:
    hours, rest_s = divmod(later.time.timestamp() - earlier.time.timestamp(), 3600)
    if rest_s:
        raise InputError(
            f"{source}: {later.place}: {clock_time(later.time)} is {hours * 60 + rest_s / 60:g} "
            "minutes after the row before; give rows 1, 3 or 6 hours apart"
        )
    return int(hours)


def _check_length(hours: int, source: str, rows: list[Reading]) -> None:
    if hours > MOST_HOURS:
        raise InputError(
            f"{source}: the snowfall from {clock_time(rows[0].time)} ({rows[0].place}) to "
            f"{clock_time(rows[-1].time)} ({rows[-1].place}) is past the limit of seven days; "
            "keep the hours of one storm"
        )


def _steps_h(rows: list[Reading], apart_h: list[int], named_h: int | None) -> list[int]:
    """The usual step between each two rows, or 0 across a gap. A lone long step is a gap."""
    by_clock = [
        (later.time.replace(tzinfo=None) - earlier.time.replace(tzinfo=None)) // timedelta(hours=1)
        for earlier, later in pairwise(rows)
    ]
    # Rows at 0, 6, 12 and 18 o'clock are five or seven hours apart where the clocks change.
    hours = [
        clock_h if clock_h in STEPS_H[1:] and abs(clock_h - true_h) == 1 else true_h
        for clock_h, true_h in zip(by_clock, apart_h, strict=True)
    ]
    usual = [
        step in STEPS_H and (step == min(hours) or hours[max(at - 1, 0) : at + 2].count(step) > 1)
        for at, step in enumerate(hours)
    ]
    return [step * each for step, each in zip(hours, usual, strict=True)] or [named_h or 1]


def _from_amounts(
    rows: list[Reading],
    apart_h: list[int],
    steps_h: list[int],
    stamped: Stamped,
    source: str,
    remarks: list[str],
) -> Iterator[tuple[Reading, int, float]]:
    """Each period's row, hours and snow."""
    known = list(filter(None, steps_h))
    for (earlier, later), hours, step in zip(pairwise(rows), apart_h, steps_h, strict=False):
        if not known or (not step and (earlier.cm or later.cm)):
            raise InputError(
                f"{source}: {later.place}: no amount is given between {clock_time(earlier.time)} "
                f"and {clock_time(later.time)}; give a row for every hour, or every 3 or 6 hours, "
                "with 0 where no snow falls"
            )
        if not step:
            remarks.append(f"the gap of {hours} h before {later.place} was taken to be dry")
    lengths_h = [*apart_h, known[-1]] if stamped == "start" else [known[0], *apart_h]
    yield from ((row, hours, row.cm) for row, hours in zip(rows, lengths_h, strict=True))


def _from_totals(
    rows: list[Reading], apart_h: list[int], first_h: int, source: str
) -> Iterator[tuple[Reading, int, float]]:
    """A first total above 0 fell in the step before it."""
    if rows[0].cm or not apart_h:
        yield rows[0], first_h, rows[0].cm
    for (earlier, later), hours in zip(pairwise(rows), apart_h, strict=True):
        if later.cm < earlier.cm:
            raise InputError(
                f"{source}: {later.place}: the running total falls; if these are each period's "
                "own amounts, name the column snow_cm or snow_in"
            )
        yield later, hours, later.cm - earlier.cm
