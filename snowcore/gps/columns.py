"""Find a log's columns by their names, and read their cells as text."""

import re
from collections.abc import Iterable, Sequence

import pandas as pd

from snowcore.gps import headings
from snowcore.gps.headings import LONGEST_CELL, Patterns, matching, patterns
from snowcore.gps.headings import plain as plain
from snowcore.schemas.errors import InputError
from snowcore.schemas.gps import GpsColumns
from snowcore.schemas.spelling import suggestion


def as_texts(column: pd.Series) -> pd.Series:
    """Cells as short texts, with plain letters, digits and spaces. A missing one is empty."""
    if column.dtype == object:
        column = column.map(lambda cell: str(cell).encode(errors="replace").decode(), "ignore")
    texts = column.astype(str).where(column.notna(), "").str.slice(0, LONGEST_CELL)
    if texts.str.contains(r"[^ -~]").any():
        texts = texts.str.normalize("NFKC").str.replace(r"[\x00-\x1f\x7f]", " ", regex=True)
    return texts.str.replace("  +", " ", regex=True).str.strip()


def _called(names: Iterable[str], given: str) -> list[str]:
    return [given] if given in names else matching(names, patterns(re.escape(plain(given))))


def named_column(rows: pd.DataFrame, source: str, key: str, name: str) -> str:
    """The column that a key of `gps.columns` names."""
    names = list(rows.columns)
    if found := _called(names, name):
        return found[0]
    raise InputError(
        f"{source}: no column {name!r}, which gps.columns.{key} names{suggestion(name, names)}"
    )


def filled(rows: pd.DataFrame, wanted: Patterns) -> list[str]:
    """The columns of such names that hold anything, best first."""
    return [
        name
        for name in matching(list(rows), wanted)
        if any((as_texts(cells) != "").any() for cells in (rows[name].head(), rows[name]))
    ]


def positions_in(names: Sequence[str], named: GpsColumns) -> list[list[str]]:
    """Latitude and longitude, which may share a column; or one column of points, east first.

    There are several answers where the names do not tell which is meant.
    """
    lat = _called(names, named.lat) if named.lat else matching(names, headings.LAT)
    lon = _called(names, named.lon) if named.lon else matching(names, headings.LON)
    if lat and lon:
        return [[lat[0], lon[0]]]
    one = 2 * matching(names, headings.LAT_LON)[:1] or matching(names, headings.POINT)[:1]
    if one or named.lat or named.lon:
        return [one] if one else []
    return headings.prefixed_positions(names)


def has_position(names: Sequence[str], named: GpsColumns) -> bool:
    """Whether these names include those of a position."""
    return bool(positions_in(names, named))


def names_vehicle(name: str, named: GpsColumns) -> bool:
    """Whether a field of this name may tell the vehicle."""
    given = _called([name], named.vehicle) if named.vehicle else []
    return bool(given or matching([name], headings.VEHICLE + headings.MAYBE_VEHICLE))


def worth_reading(names: Sequence[str], named: GpsColumns) -> list[str]:
    """The columns to keep of a very large log. With any named, all, so errors can list them."""
    known = headings.TIME + headings.DATE + headings.VEHICLE + headings.MAYBE_VEHICLE
    known += headings.STATE + headings.EVENT + headings.VALID + headings.ACCURACY
    known += headings.INVALID + headings.DILUTION + headings.SATELLITES
    kept = {*matching(names, known), *(n for pair in positions_in(names, named) for n in pair)}
    return [
        name for name in names if name in kept or headings.is_state(name) or named != GpsColumns()
    ]
