"""A snowfall file's times, however they are spelt."""

import re
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from itertools import pairwise

from dateutil import parser

from snowcore.schemas.errors import InputError
from snowcore.snow.sheet import Row

EXCEL_DAY_0 = datetime(1899, 12, 30)
YEARS = range(1900, 2200)

_YEAR_LAST = re.compile(r"(?<![\d./:-])(\d\d?)([./-]) ?(\d\d?)\2 ?(\d{4}|\d\d)(?![\d./:-])")
_DEFAULTS = datetime(2000, 1, 1), datetime(2004, 3, 3)  # what differs by these was not given


def clock_time(time: datetime) -> str:
    """A time as messages spell it."""
    return time.isoformat(" ", "minutes")


def is_time(text: str) -> bool:
    """Whether a cell is meant for a time, even if it is misspelt."""
    return bool(re.match(r"([^\W\d]{3,9}\W{1,2}){0,2}\d", text))


def read_times(rows: list[Row], zone: tzinfo, source: str) -> tuple[list[datetime], bool]:
    """Each row's time, and whether any was taken to be in `zone`."""
    times = _in_the_likely_order(rows, zone, source)
    if len(times) == 1 and not re.search(r"\d:\d|\d ?[ap]m|\d{9}|^[\d.,]+$", rows[0].time.lower()):
        raise InputError(f"{source}: {rows[0].place}: {rows[0].time!r} has no time of day")
    local = [time for time in times if time.tzinfo is None]
    order = -1 if local and local[0] > local[-1] else 1
    seen, placed = set(), []
    for row, time in list(zip(rows, times, strict=True))[::order]:
        if time.tzinfo is None:
            # When the clocks go back, an hour's second row is its second time round.
            zoned = time.replace(tzinfo=zone, fold=time in seen)
            seen.add(time)
            if zoned.astimezone(UTC).astimezone(zone).replace(tzinfo=None) != time:
                raise InputError(
                    f"{source}: {row.place}: the clocks of {zone} skip {row.time!r}; "
                    "give each time its offset, such as +02:00"
                )
            time = zoned
        placed.append(time.replace(tzinfo=timezone(time.utcoffset() or timedelta()), fold=0))
    return placed[::order], bool(local)


def _in_the_likely_order(rows: list[Row], zone: tzinfo, source: str) -> list[datetime]:
    """In 01/02/2026 the day is the number that makes the rows one run of hours."""
    dated = [(row, found) for row in rows if (found := _YEAR_LAST.search(row.time))]
    orders = [True] if all(found[2] == "." for _, found in dated) else [True, False]
    readings = [[_parse(row.time, zone, day_first=each) for row in rows] for each in orders]
    whole = [list(filter(None, times)) for times in readings if all(times)]
    if not whole:
        row = rows[min(readings, key=lambda times: times.count(None)).index(None)]
        raise InputError(
            f"{source}: {row.place}: {row.time[:40]!r} is not a date and time such as "
            "2026-01-10 18:00, or 2026-01-10T18:00+02:00"
        )
    whole.sort(key=_longest_step)
    if whole[1:] and whole[0] != whole[1] and _longest_step(whole[1]) < timedelta(days=7):
        row = dated[0][0]
        raise InputError(
            f"{source}: {row.place}: in {row.time!r} the day may come first or second; "
            "write dates as 2026-01-10"
        )
    return whole[0]


def _longest_step(times: list[datetime]) -> timedelta:
    clocks = sorted(time.replace(tzinfo=None) for time in times)
    return max((later - earlier for earlier, later in pairwise(clocks)), default=timedelta())


def _parse(text: str, zone: tzinfo, *, day_first: bool) -> datetime | None:
    try:
        if re.fullmatch(r"\d{5}([.,]\d+)?", text):
            time = EXCEL_DAY_0 + timedelta(days=float(text.replace(",", ".")))
        elif re.fullmatch(r"(?!20)\d{10}(\d{3})?([.,]0*)?", text):
            time = datetime.fromtimestamp(int(text[:10]), UTC).astimezone(zone)
            time = time.replace(tzinfo=timezone(time.utcoffset() or timedelta()))
        else:
            time = _from_words(_respelt(text, day_first=day_first), zone)
        time.utcoffset()  # one of a day or more is refused only now
        # Spreadsheets keep times as fractions of a day, and may be a moment short.
        time = (time + timedelta(seconds=30)).replace(second=0, microsecond=0)
    except (ValueError, ArithmeticError):
        return None
    return time if time.year in YEARS else None


def _respelt(text: str, *, day_first: bool) -> str:
    def year_first(found: re.Match[str]) -> str:
        day, month = (found[1], found[3]) if day_first else (found[3], found[1])
        return f"{found[4] if len(found[4]) > 2 else f'20{found[4]}'}-{month:0>2}-{day:0>2}"

    text = _YEAR_LAST.sub(year_first, text.upper().replace("−", "-"))
    text = re.sub(r"^(20\d\d)(\d\d)(\d\d)(\d\d)$", r"\1-\2-\3 \4:00", text)
    text = re.sub(r"([ T]\d\d?)[.H](\d\d)(?:\.(\d\d))?(?=$|[ Z+])", r"\1:\2", text)
    text = re.sub(r"(?:UTC|GMT) ?(?=[+-]\d)| UHR$| ?(?<=\d)\[.*\]$| \([A-Z ]{6,}\)$", "", text)
    return re.sub(r"([AP])\.M\.", r"\1M", text)


def _from_words(text: str, zone: tzinfo) -> datetime:
    def offset_s(name: str | None, given_s: int | None) -> int | None:
        if given_s is not None or name is None:
            return given_s
        for month in (1, 7):
            moment = datetime(2025, month, 1, tzinfo=zone)
            if moment.tzname() == name:
                return int((moment.utcoffset() or timedelta()).total_seconds())
        raise ValueError(name)  # the same letters stand for several zones

    text, midnights = re.subn(r"(?<=[ T])24:00", "00:00", text)
    one, other = (
        parser.parse(text, default=each, tzinfos=offset_s, yearfirst=text[:4].isdigit())
        for each in _DEFAULTS
    )
    if one != other or (re.match(r"\d{4}-(1[3-9]|[23]\d)-", text)):
        raise ValueError(text)
    return one + timedelta(days=midnights)
