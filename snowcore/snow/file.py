"""Read a snowfall file as people save it, and say what was understood."""

import re
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path
from zoneinfo import ZoneInfo

from snowcore.schemas.errors import InputError
from snowcore.schemas.snowfall import Snowfall
from snowcore.snow.headings import CM_PER_UNIT, SnowColumn, unit_of
from snowcore.snow.periods import Reading, Stamped, spread
from snowcore.snow.sheet import Row, Sheet, read_sheet
from snowcore.snow.stamps import clock_time, is_time, read_times

_AMOUNT = re.compile(r"([+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:e[+-]?\d{1,3})?) ?([a-z\"″]*)\.?", re.ASCII)
_UNKNOWN = {"", "-", "--", "–", "?", "na", "n/a", "#n/a", "nan", "null", "none", "m", "missing"}
_TRACE = {"t", "tr", "trace"}
_SUM = re.compile(r"\W*(grand |sub)?(total|sum|gesamt|average|mean)", re.IGNORECASE)
_RISING_ROWS = 6  # so many that never fall are worth a warning


def read_snowfall(path: str | Path, timezone: str = "UTC") -> Snowfall:
    """The snowfall in a file. `timezone` is that of times which name none."""
    return read_with_account(path, timezone)[0]


def snowfall_of(rows: Sequence[tuple[datetime, float]], source: str) -> Snowfall:
    """The snowfall of periods that begin at these times, 1, 3 or 6 hours apart."""
    readings = [Reading(f"row {n}", *row) for n, row in enumerate(rows, start=1)]
    for each in readings:
        if each.time.utcoffset() is None:
            raise InputError(f"{source}: {each.place}: the time needs its offset, such as +02:00")
    return spread(readings, source)[0]


def read_with_account(path: str | Path, timezone: str = "UTC") -> tuple[Snowfall, list[str]]:
    """The snowfall in a file, and sentences on how it was read and what was left out."""
    sheet = read_sheet(Path(path))
    column, source, zone = sheet.snow, str(path), sheet.zone or ZoneInfo(timezone)
    rows = [row for row in sheet.rows if not _is_remark(row)]
    others = list(filter(_is_remark, sheet.rows))
    times, local = read_times(rows, zone, source)
    amounts = [_amount_cm(row, column, source) for row in rows]
    known = [index for index, cm in enumerate(amounts) if cm is not None]
    readings = [Reading(rows[i].place, times[i], amounts[i] or 0) for i in known]
    stamped = _stamped(sheet, readings, source)
    snowfall, remarks = spread(readings, source, stamped, column.hours, per_hour=column.rate)

    meaning = {
        "start": "the snow of the period that begins at each time",
        "end": "the snow of the period that ends at each time",
        "total": "a running total up to each time",
    }[stamped]
    named = ", as Open-Meteo gives it" if sheet.open_meteo and stamped == "end" else ""
    unit = f"{column.unit or 'the units of its cells'}{' an hour' * column.rate}"
    account = [
        f"The snowfall is {snowfall.total_cm:.1f} cm in {len(snowfall.hours_cm)} h from "
        f"{clock_time(snowfall.starts_at)}, read from {len(rows)} row{'s' * (len(rows) > 1)} of "
        f"{Path(path).name}: {sheet.time_heading!r} as the time"
        f"{f', in {zone}' if local else ''}, and {column.heading!r}, in {unit}, "
        f"as {meaning}{named}."
    ]
    unknown = [row for row, cm in zip(rows, amounts, strict=True) if cm is None]
    for left, why in ((others, "no time"), (unknown, "no amount")):
        if left:
            more = f" and {len(left) - 1} more" if left[1:] else ""
            remarks.append(f"{left[0].place}{more} had {why}, and went unused")
    if stamped != "total" and len(readings) >= _RISING_ROWS and _rises(readings):
        remarks.append("the amounts never fall; if they are running totals, put total in the name")
    if remarks:
        account.append(f"In the snowfall file, {'; '.join(remarks)}.")
    return snowfall, account


def _is_remark(row: Row) -> bool:
    """A line of units, a sum or a footnote. An amount with a bad time is none of these."""
    has_amount = _AMOUNT.fullmatch(row.snow.lower())
    is_sum = _SUM.match(row.time or row.first)
    return bool(is_sum or row.first.startswith("#") or not (has_amount or is_time(row.time)))


def _amount_cm(row: Row, column: SnowColumn, source: str) -> float | None:
    text = row.snow.lower().replace("−", "-")
    if text in _UNKNOWN or text in _TRACE:
        return None if text in _UNKNOWN else 0
    where = f"{source}: {row.place}"
    found = _AMOUNT.fullmatch(text)
    if not found or (found[2] and unit_of(found[2]) is None):
        raise InputError(f"{where}: {row.snow[:40]!r} is not an amount of snow")
    unit = unit_of(found[2]) or column.unit
    if unit is None:
        raise InputError(
            f"{where}: {column.heading!r} has no unit; name the column snow_cm or snow_in"
        )
    if unit != (column.unit or unit):
        raise InputError(f"{where}: {row.snow!r} is not in {column.unit}, as its column is")
    if unit in ("mm", "metres") and not column.fresh:
        raise InputError(
            f"{where}: snow in {unit} is often the water that it melts to; give snow_cm, or, if "
            f"this is the depth of new snow, name the column new_snow_{unit}"
        )
    return float(found[1].replace(",", ".")) * CM_PER_UNIT[unit]


def _stamped(sheet: Sheet, readings: list[Reading], source: str) -> Stamped:
    if sheet.snow.kind == "total":
        return "total"
    if sheet.snow.kind == "either" and _rises(readings):
        raise InputError(
            f"{source}: {sheet.snow.heading!r} may be each period's snow or a running total; "
            "name the column snow_cm or total_snow_cm (or _in, for inches)"
        )
    return "end" if sheet.ending else "start"


def _rises(readings: list[Reading]) -> bool:
    amounts = [each.cm for each in sorted(readings, key=lambda each: each.time)]
    return len(set(amounts)) > 1 and amounts == sorted(amounts)
