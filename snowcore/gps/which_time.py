"""Choose the column that has each fix's own time, and not that of its upload or export."""

import re
from collections.abc import Iterator
from difflib import get_close_matches
from typing import NamedTuple

import numpy as np
import pandas as pd

from snowcore.common.arrays import Floats
from snowcore.gps import headings
from snowcore.gps.account import Account, quoted
from snowcore.gps.columns import as_texts, filled, named_column
from snowcore.gps.headings import plain
from snowcore.gps.sheet import LINE_TIME, Sheet
from snowcore.gps.stamps import read_times
from snowcore.schemas.errors import InputError
from snowcore.schemas.gps import GpsSettings

SAMPLE_ROWS = 5000
MOST_CHOICES = 12

_OWN = re.compile("gps|gnss|fix|position|locat|satellite|^tst$")
_LATER = re.compile(
    "upload|receiv|server|insert|export|batch|creat|modif|edit|updat|load|sync|ingest|process|"
    "stored|saved|sent|arriv|import|poll|fetch|retriev|gateway|publish|empfang"
)
_CLOCK_ALONE = r"\d\d?[:.]\d\d([:.]\d\d([.,]\d+)?)?\D*(\d\d:?\d\d)?"
_DATE_AND_CLOCK = r"\d[-/.]\d+[ T]\d\d?:\d\d"


class _Choice(NamedTuple):
    columns: list[str]
    rank: int  # by its name: 0 is the fix's own, and 2 a later time
    time_s: Floats  # of the sample

    @property
    def distinct(self) -> int:
        return len(np.unique(self.time_s[np.isfinite(self.time_s)]))


def times_in(
    sheet: Sheet, columns: list[str], source: str, settings: GpsSettings, zone: str
) -> Floats:
    """The times in one column, or in a date and a time of day."""
    column = sheet.rows[columns[0]]
    if len(columns) == 2:
        day = as_texts(column).str.replace(r"[ T]0?0:00(:00)?\s*$", "", regex=True)
        column = day + " " + as_texts(sheet.rows[columns[1]])
    return read_times(column, zone_of(columns, zone), settings, f"{source}: {sheet.unit}")


def zone_of(columns: list[str], zone: str) -> str:
    """The zone of these columns' times that name none."""
    return "UTC" if re.search("utc|gmt", " ".join(columns).lower()) else zone


def time_columns(sheet: Sheet, settings: GpsSettings, zone: str, account: Account) -> list[str]:
    """The columns that the area file names, or the best by name and by their values."""
    rows, source = sheet.rows, account.source
    if settings.columns.time:
        return [named_column(rows, source, "time", name) for name in settings.columns.time]
    sample = Sheet(rows.iloc[:: len(rows) // SAMPLE_ROWS + 1])
    named = list(_by_name(sample.rows))[:MOST_CHOICES]
    if [LINE_TIME] in named:
        return [LINE_TIME]
    # Which of day and month is first does not matter yet.
    lenient = settings if settings.day_first else settings.model_copy(update={"day_first": None})

    def choice(columns: list[str]) -> _Choice:
        name = plain(columns[-1])
        rank = 0 if _OWN.search(name) and not _LATER.search(name) else 1 + bool(_LATER.search(name))
        for each in (lenient, settings.model_copy(update={"day_first": True})):
            try:
                return _Choice(columns, rank, times_in(sample, columns, source, each, zone))
            except InputError:
                continue
        return _Choice(columns, rank, np.arange(len(sample.rows), dtype=float))  # to say why later

    choices = [choice(columns) for columns in named + _by_value(sample.rows, named)]
    if not any(each.distinct for each in choices):
        return named[0] if named else []
    best = _best(choices)
    if others := [each.columns[-1] for each in choices if each is not best and each.distinct]:
        account.remarks.append(f"Not taken for the time of a fix: {quoted(others)}.")
    if best.rank == 2:
        account.remarks.append(f"{best.columns[-1]!r} may be later than the fixes themselves.")
    return best.columns


def _by_name(rows: pd.DataFrame) -> Iterator[list[str]]:
    times, dates = filled(rows, headings.TIME), filled(rows, headings.DATE)
    for name in dict.fromkeys(times + dates):
        alone = as_texts(rows[name]).str.fullmatch(_CLOCK_ALONE).mean() > 0.3
        days = [each for each in dates if each != name]
        if alone and days:
            yield [get_close_matches(re.sub("(?i)time", "date", name), days, 1, 0)[0], name]
        else:
            yield [name]


def _by_value(rows: pd.DataFrame, named: list[list[str]]) -> list[list[str]]:
    """Columns of other names that hold dates with times."""
    others = [name for name in rows if not any(name in columns for columns in named)]
    texts = {name: as_texts(rows[name].head(20)) for name in others}
    return [[n] for n in others if texts[n].str.contains(_DATE_AND_CLOCK).any()][:MOST_CHOICES]


def _best(choices: list[_Choice]) -> _Choice:
    """A time that many rows share is a batch's. Of two that are alike, the fix came first."""
    most = max(each.distinct for each in choices)
    usable = [each for each in choices if each.distinct > (most > 2)]
    usable = [each for each in usable if each.rank < 2] or usable
    most = max(each.distinct for each in usable)
    best, *others = sorted((c for c in usable if c.distinct >= most / 2), key=lambda c: c.rank)
    for other in others:
        lag_s = (best.time_s - other.time_s + 900) % 1800 - 900  # whatever their zones
        if other.rank == best.rank and (lag_s >= 0).mean() > 0.95 and (lag_s > 1).mean() > 0.5:
            best = other
    return best
