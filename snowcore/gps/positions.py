"""Read a log's positions as degrees, however they are written."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd
import pyproj
import shapely

from snowcore.common.arrays import Floats
from snowcore.gps.account import quoted
from snowcore.gps.columns import as_texts, positions_in
from snowcore.gps.sheet import DEGREES, Sheet
from snowcore.schemas.errors import InputError
from snowcore.schemas.gps import GpsColumns

_PLAIN = r"-?[0-9]{1,30}(\.[0-9]*)?"
_PART = r"([0-9]{1,2}(?:\.[0-9]+)?)"
# Degrees, minutes and perhaps seconds. Plain letters turn º into O, and ″ into two primes.
_MINUTES = rf"^([NSEW+-]?) ?([0-9]{{1,3}})[ °O:˚̊]+{_PART}(?:[ '′’:]+{_PART})?[ '′’\"”]*([NSEW]?)$"


def position_columns(rows: pd.DataFrame, source: str, named: GpsColumns) -> list[str]:
    """The columns of the position."""
    found = positions_in(list(rows), named)
    if len(found) == 1:
        return found[0]
    cause = f"no latitude and longitude among {', '.join(list(rows)[:20])}"
    if found:
        cause = f"the latitude may be in any of {quoted(pair[0] for pair in found)}"
    raise InputError(
        f"{source}: {cause}; name them in the area file, as gps.columns.lat and gps.columns.lon"
    )


def read_positions(
    sheet: Sheet, columns: list[str], source: str, crs: str | None
) -> tuple[Floats, Floats]:
    """Latitudes and longitudes, or NaN. A grid that the file states goes before `crs`."""
    cells = [sheet.rows[name] for name in columns]
    if len(set(columns)) == 2:
        north, east = map(as_numbers, cells)
    else:
        pairs = pd.DataFrame([_pair(cell) for cell in cells[0]], dtype=object)
        north, east = (as_numbers(pairs[part]) for part in ((0, 1) if len(cells) == 2 else (1, 0)))
    if sheet.crs:  # fields beside the geometry may be in degrees all the same
        is_geometry = columns[0].startswith("geometry.") or len(columns) == 1
        crs = sheet.crs if is_geometry or (np.abs(north) > 90).mean() > 0.5 else None
    if not crs or crs == DEGREES:
        return north, east
    try:
        transformer = pyproj.Transformer.from_crs(crs, DEGREES, always_xy=True)
    except pyproj.exceptions.ProjError:
        key = "its grid" if sheet.crs else "gps.crs"
        raise InputError(f"{source}: {key}: {crs[:80]!r} is no known coordinate system") from None
    lon, lat = np.array(transformer.transform(east.tolist(), north.tolist()))
    sheet.remarks.append(f"Positions are in the grid {crs[:40]}.")
    return np.where((north == 0) & (east == 0), np.nan, lat), lon


def _pair(cell: object) -> Sequence[object]:
    """The two numbers of a point given as a list, as text or as well-known binary."""
    if isinstance(cell, bytes):
        cell = shapely.get_coordinates(shapely.from_wkb(cell, on_invalid="ignore")).ravel()
    elif isinstance(cell, str):
        cell = _split(cell[:200].rpartition("(")[2].replace("−", "-").strip())
    return list(cell[:2]) if isinstance(cell, list | np.ndarray) and len(cell) > 1 else [None, None]


def _split(text: str) -> list[str]:
    if found := re.fullmatch(r"(\d[^NS]*[NS])[ ,;/]*(\d.*[EW])|([NS].*?)[ ,;/]*([EW].*)", text):
        return [part for part in found.groups() if part]
    if ";" in text:
        return text.split(";")
    if "°" in text:
        return re.split(r"[, ]+(?=-?[\d.]+ ?°)", text)
    if found := re.fullmatch(r"(-?\d+,\d+),? (-?\d+,\d+)", text):  # decimal commas
        return list(found.groups())
    return re.findall(r"-?[0-9]+(?:\.[0-9]+)?", text)


def as_numbers(column: pd.Series) -> Floats:
    """Decimal commas, typographic signs, compass letters, minutes and seconds are understood."""
    if pd.api.types.is_float_dtype(column):
        return column.to_numpy(np.float64)
    if isinstance(column.dtype, pd.StringDtype) and column.str.fullmatch(_PLAIN, na=False).all():
        return column.astype(np.float64).to_numpy()
    written = (
        as_texts(column).str.upper().str.replace(",", ".").str.replace("[−–]", "-", regex=True)
    )
    written = written.str.removeprefix("'")
    texts = written.str.replace("[ °']", "", regex=True)
    texts = texts.str.replace(r"^[SW]([0-9.]+)$|^([0-9.]+)[SW]$", r"-\1\2", regex=True)
    texts = texts.str.strip("NE+")
    is_number = texts.str.fullmatch(r"-?[0-9]{1,30}(\.[0-9]*)?(E[+-]?[0-9]{1,2})?", na=False)
    numbers = np.array(texts.where(is_number).astype(np.float64))
    if (in_parts := written.str.match(_MINUTES).to_numpy(bool)).any():
        numbers[in_parts] = _from_minutes(written[in_parts])
    return numbers


def _from_minutes(texts: pd.Series) -> Floats:
    parts = texts.str.extract(_MINUTES)
    degrees, minutes, seconds = (parts[n].astype(np.float64).fillna(0) for n in (1, 2, 3))
    sign = np.where((parts[0] + parts[4]).str.contains("[SW-]"), -1, 1)
    value = sign * (degrees + minutes / 60 + seconds / 3600)
    return value.where((minutes < 60) & (seconds <= 60)).to_numpy(np.float64)
