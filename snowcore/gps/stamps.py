"""Read a log's times, however they are spelt, as seconds since 1970 in UTC."""

import re
import warnings
from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
from pandas.tseries.api import guess_datetime_format

from snowcore.common.arrays import Floats
from snowcore.gps.columns import as_texts
from snowcore.schemas.errors import InputError
from snowcore.schemas.gps import GpsSettings

EARLIEST_S, LATEST_S = 631_152_000, 4_102_444_800  # the years 1990 and 2100
EXCEL_1970_DAYS = 25_569
MOST_SPELLINGS = 8

_ZONES = {
    -9: "AKST",
    -8: "PST AKDT",
    -7: "MST PDT",
    -6: "CST MDT",
    -5: "EST CDT",
    -4: "AST EDT",
    -3.5: "NST",
    -3: "ADT",
    -2.5: "NDT",
    0: "Z UT UTC GMT WET",
    1: "WEST BST CET MEZ",
    2: "CEST MESZ EET",
    3: "EEST",
}
_HOURS_AHEAD = {name: hours for hours, names in _ZONES.items() for name in names.split()}

_CLOCK = r"(?:\d:\d\d(?::\d\d)?|T\d{6})(?:\.\d+)?(?: ?[AP]M)?"
_OFFSET = r"(?:UTC|GMT)? ?[+-]\d\d?(?::?\d\d)?"
_ZONED = rf"^(.*?{_CLOCK}) ?({_OFFSET}|Z|UT|[A-Z]{{3,4}})(?: ?[(\[].*)?$"
_YEAR_LAST = r"^(\d\d?)[./-] ?(\d\d?)[./-] ?(\d{4}|\d\d)\b"


def read_times(column: pd.Series, zone: str, settings: GpsSettings, where: str) -> Floats:
    """NaN for what is no time. `zone` is that of times which name none.

    `where` begins messages, and ends with what the column's index counts: `log.csv: line`.
    """
    if isinstance(column.dtype, pd.DatetimeTZDtype):
        seconds = _seconds(column.dt.tz_convert(None))
    elif pd.api.types.is_datetime64_dtype(column):
        seconds = _from_local(column, zone)
    else:
        texts = as_texts(column)
        distinct = texts.drop_duplicates()
        seconds = _from_texts(distinct, zone, settings, where)[
            pd.Index(distinct).get_indexer(texts)
        ]
    return np.where((seconds >= EARLIEST_S) & (seconds < LATEST_S), seconds.round(3), np.nan)


def names_no_zone(column: pd.Series) -> bool:
    """Whether a column's first times are a wall clock's, so that their zone had to be assumed."""
    texts = as_texts(column.head(100)).str.upper()
    written = texts.str.contains(_CLOCK) & ~texts.str.match(_ZONED)
    return bool((written | texts.str.fullmatch(r"\d{5}[.,]\d+|20\d{10}(\d\d)?")).any())


def _seconds(naive: pd.Series) -> Floats:
    return ((naive - pd.Timestamp(0, unit="s")) / pd.Timedelta(seconds=1)).to_numpy(np.float64)


def _from_local(naive: pd.Series, zone: str) -> Floats:
    """The hour that repeats when clocks go back cannot be placed, and gives NaN."""
    usual = naive.where(naive.between(datetime(1980, 1, 1), datetime(2110, 1, 1)))
    local = usual.dt.tz_localize(ZoneInfo(zone), ambiguous="NaT", nonexistent="NaT")
    return _seconds(local.dt.tz_convert(None))


def _from_texts(texts: pd.Series, zone: str, settings: GpsSettings, where: str) -> Floats:
    if settings.time_format:
        return _by_pattern(texts, settings.time_format, zone, where)
    is_number = texts.str.fullmatch(r"[0-9]+([.,][0-9]+)?([eE]\+?[0-9]+)?")
    if is_number.sum() <= (texts != "").sum() / 2:
        is_number &= texts.str.contains(r"[.,]|\d{10}")  # and not a count in a row of totals
    seconds = np.full(len(texts), np.nan)
    if (numbers := is_number.to_numpy(bool)).any():
        seconds[numbers] = _from_numbers(texts[numbers], zone, where, local=settings.epoch_is_local)
    if not numbers.all():
        seconds[~numbers] = _from_words(texts[~numbers], zone, settings, where)
    return seconds


def _from_words(texts: pd.Series, zone: str, settings: GpsSettings, where: str) -> Floats:
    texts = texts.str.upper()
    texts = texts.str.replace(r"([ T]\d\d?)\.(\d\d)\.(\d\d)", r"\1:\2:\3", regex=True)
    texts = texts.str.replace(r"(:\d\d),(\d)", r"\1.\2", regex=True)
    texts = texts.str.replace(r"([AP])\.M\.", r"\1M", regex=True)
    texts = texts.where(texts.str.contains(_CLOCK), "")  # a date alone would pass for midnight
    zones = texts.str.replace(_ZONED, r"\2", regex=True).where(texts.str.match(_ZONED), "")
    naive = _parse(_year_first(texts.str.replace(_ZONED, r"\1", regex=True), settings, where))
    ahead_s = zones.map({name: _ahead_s(name, zone) for name in zones.unique()}).to_numpy(float)
    return np.where(zones == "", _from_local(naive, zone), _seconds(naive) - ahead_s)


def _by_pattern(texts: pd.Series, pattern: str, zone: str, where: str) -> Floats:
    try:
        moments = pd.to_datetime(texts, format=pattern, errors="coerce", utc=True)
    except (ValueError, re.error) as error:
        raise InputError(f"{where} {texts.index[0]}: gps.time_format: {error}") from None
    naive = moments.dt.tz_convert(None)
    return _seconds(naive) if "%z" in pattern.lower() else _from_local(naive, zone)


def _from_numbers(texts: pd.Series, zone: str, where: str, *, local: bool) -> Floats:
    """Times since 1970 in any unit, spreadsheets' days since 1900, or digits run together."""
    rounded = texts[texts.str.fullmatch(r"\d[.,]\d{1,7}[eE].*", na=False)]
    if len(rounded) > texts.count() / 2:
        raise InputError(
            f"{where} {rounded.index[0]}: a spreadsheet has rounded the time to "
            f"{rounded.iloc[0]}; export the log again"
        )
    numbers = pd.to_numeric(texts.str.replace(",", "."), errors="coerce").astype(np.float64)
    usual = numbers.median()
    if 20_000 < usual < 80_000:
        seconds = ((numbers - EXCEL_1970_DAYS) * 86_400).round().where(numbers < 80_000)
        return _from_local(pd.to_datetime(seconds, unit="s"), zone)
    for digits, pattern in ((14, "%Y%m%d%H%M%S"), (12, "%Y%m%d%H%M")):
        if 1990 <= usual / 10 ** (digits - 4) < 2100:
            whole = texts.str.slice(0, digits)
            return _from_local(pd.to_datetime(whole, format=pattern, errors="coerce"), zone)
    per_second = next((10**power for power in (0, 3, 6) if usual < LATEST_S * 10**power), 10**9)
    seconds = numbers / per_second
    if local:
        return _from_local(pd.to_datetime(seconds.where(seconds < LATEST_S), unit="s"), zone)
    return seconds.to_numpy()


def _year_first(texts: pd.Series, settings: GpsSettings, where: str) -> pd.Series:
    """Respell dates such as 13/03/2017, once it is sure which number is the day."""
    dated = texts[texts.str.match(_YEAR_LAST)]
    if dated.empty:
        return texts
    day_first = settings.day_first
    if day_first is None:
        dates = dated.str.replace(f"{_YEAR_LAST}.*", r"\1 \2", regex=True).unique()
        first, second = np.array([[int(n) for n in date.split()[:2]] for date in dates]).T
        dotted = dated.str.match(r"\d+\.").all()
        if max(*first, *second) <= 12 and (first != second).any() and not dotted:
            raise InputError(
                f"{where} {dated.index[0]}: in {dated.iloc[0]!r} the day may come first or second; "
                "set gps.day_first to true or false in the area file"
            )
        day_first = (first > 12).sum() >= (second > 12).sum()
    order = r"@\3-\2-\1" if day_first else r"@\3-\1-\2"
    texts = texts.str.replace(f"{_YEAR_LAST},?", order, regex=True)
    return texts.str.replace(r"^@(\d\d-)", r"20\1", regex=True).str.removeprefix("@")


def _parse(texts: pd.Series) -> pd.Series:
    """Try ISO 8601, and then the spelling of the first value that is still unread, a few times."""

    def read(some: pd.Series, pattern: str) -> pd.Series:
        moments = pd.to_datetime(some, format=pattern, errors="coerce", utc=True)
        return moments.dt.tz_convert(None).dt.as_unit("ms")

    texts = texts.str.replace(r"(\.\d{3})\d+", r"\1", regex=True)
    naive = read(texts, "ISO8601")
    unread = texts[naive.isna() & (texts != "")]
    for _ in range(MOST_SPELLINGS):
        if unread.empty:
            break
        if pattern := _pattern(unread.iloc[0]):
            naive = naive.fillna(read(unread, pattern))
        unread = unread.iloc[1:][naive[unread.index[1:]].isna()]
    return naive


def _pattern(text: str) -> str | None:
    # The guess fails on afternoons and on the hour 12, so it is shown one in the morning.
    morning = re.sub(r"\d\d?(:[\d:.]+ ?)[AP]M", r"01\1AM", text).title().replace("Am", "AM")
    with warnings.catch_warnings(action="ignore"):
        try:
            pattern = guess_datetime_format(morning)
        except (ValueError, ArithmeticError, re.error):
            return None
    return pattern if pattern and "%d" in pattern and "%z" not in pattern.lower() else None


def _ahead_s(name: str, zone: str) -> float:
    """How far a zone is ahead of UTC. An abbreviation that `zone` uses has its meaning there."""
    if offset := re.search(r"([+-])(\d\d?):?(\d\d)?$", name):
        return int(f"{offset[1]}1") * (3600 * int(offset[2]) + 60 * int(offset[3] or 0))
    for month in (1, 7):
        moment = datetime(2025, month, 1, tzinfo=ZoneInfo(zone))
        if moment.tzname() == name and (ahead := moment.utcoffset()) is not None:
            return ahead.total_seconds()
    return 3600 * _HOURS_AHEAD.get(name, np.nan)
