"""Find the table of times and snow in a CSV, JSON or Excel file."""

import csv
import io
import re
import zipfile
from dataclasses import dataclass
from datetime import timedelta, timezone, tzinfo
from itertools import islice, pairwise, takewhile, zip_longest
from pathlib import Path
from typing import Any

from snowcore.common.text import MEGABYTE, check_file, decode, one_line, parse_json
from snowcore.schemas.errors import InputError
from snowcore.snow import headings
from snowcore.snow.headings import SnowColumn

MOST_BYTES = 2 * MEGABYTE
MOST_ROWS = 2000  # far more than seven days need, with every other table of an export
MOST_COLUMNS = 500
EXAMPLE = "a header such as time,snow_cm, and then rows such as 2026-01-10 18:00,0.4"

Line = tuple[str, list[str]]  # its place, and its cells

_IN_UTC = re.compile(r"(times( are)?( in)?|time ?zone)\W+(utc|gmt)\W*$", re.IGNORECASE)


@dataclass(frozen=True)
class Row:
    """The cells that matter, as written."""

    place: str
    first: str
    time: str
    snow: str


@dataclass(frozen=True)
class Sheet:
    """A file's table, and what its headings and titles say."""

    rows: list[Row]
    time_heading: str
    snow: SnowColumn
    zone: tzinfo | None
    ending: bool  # each time is the end of its period
    open_meteo: bool


def read_sheet(path: Path) -> Sheet:
    """The file's kind is told by its content."""
    check_file(path, MOST_BYTES)
    data, source = path.read_bytes(), str(path)
    if data.startswith(b"PK\x03\x04"):
        readings = [_excel(data, source)]
    elif (text := decode(data, source)).lstrip().startswith(("{", "[")):
        readings = [_json(parse_json(text, source), source)]
    else:
        readings = [_csv(text, separator, source) for separator in ",;\t| "]
    readings = [[line for line in lines if any(line[1])] for lines in readings]
    for lines in readings:
        if tables := [at for at, (_, cells) in enumerate(lines) if _is_header(cells)]:
            if len(lines) > MOST_ROWS:
                raise InputError(
                    f"{source}: more than {MOST_ROWS:,} rows are past the limit of seven days; "
                    "keep the hours of one storm"
                )
            return _best_table(lines, tables, source)
    raise InputError(f"{source}: no columns of times and of snowfall were found; give {EXAMPLE}")


def _cells(values: Any) -> list[str]:
    texts = ("" if each is None else str(each)[:200] for each in islice(values, MOST_COLUMNS))
    return [one_line(text).lstrip("'") for text in texts]


def _csv(text: str, separator: str, source: str) -> list[Line]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        rows = islice((row for row in reader if "".join(row).strip()), MOST_ROWS + 1)
        return [(f"line {reader.line_num}", _cells(row)) for row in rows]
    except csv.Error as error:
        raise InputError(f"{source}: line {reader.line_num}: {error}") from None


def _excel(data: bytes, source: str) -> list[Line]:
    import openpyxl

    try:
        if sum(each.file_size for each in zipfile.ZipFile(io.BytesIO(data)).infolist()) > 2e7:
            raise ValueError("it unpacks to more than 20 MB")
        sheet = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True).active
        rows = islice(sheet.iter_rows(values_only=True), MOST_ROWS + 1)
        return [(f"row {number}", _cells(row)) for number, row in enumerate(rows, start=1)]
    except Exception as error:  # a damaged workbook can raise nearly anything
        raise InputError(f"{source}: cannot be read as an Excel workbook: {error}") from None


def _json(value: Any, source: str) -> list[Line]:
    """Open-Meteo's reply, laid out as its CSV is, or a list of objects as `POST /events` takes."""
    if isinstance(value, list) and value and isinstance(value[0], dict) and "hourly" in value[0]:
        if value[1:]:
            raise InputError(f"{source}: it holds {len(value)} places; export one")
        value = value[0]
    if isinstance(value, dict) and isinstance(hourly := value.get("hourly"), dict):
        units = value["hourly_units"] if isinstance(value.get("hourly_units"), dict) else {}
        columns = {key: each for key, each in hourly.items() if isinstance(each, list)}
        names = [f"{k} ({units[k]})" if units.get(k) and k != "time" else k for k in columns]
        top = [["utc_offset_seconds"], [value.get("utc_offset_seconds", 0)], names]
        rows = list(islice(zip_longest(*columns.values()), MOST_ROWS))
    else:
        items = value.get("snowfall") if isinstance(value, dict) else value
        if not (isinstance(items, list) and items and all(isinstance(i, dict) for i in items)):
            raise InputError(f"{source}: neither Open-Meteo's hourly reply nor a list of hours")
        top = [list(items[0])[:MOST_COLUMNS]]
        rows = [tuple(map(item.get, top[0])) for item in items[:MOST_ROWS]]
    lines = [("its keys", _cells(cells)) for cells in top]
    return lines + [(f"entry {n}", _cells(row)) for n, row in enumerate(rows, start=1)]


def _is_header(cells: list[str]) -> bool:
    return any(map(headings.names_snow, cells)) and bool(headings.time_columns(cells))


def _best_table(lines: list[Line], tables: list[int], source: str) -> Sheet:
    """A title may look like a header, and Open-Meteo's export may have tables of other steps."""
    found, errors = [], []
    for at in tables:
        try:
            found.append(_table(lines, at, source))
        except InputError as error:
            errors.append(error)
        if len(found) + len(errors) > 8:
            break
    if not found:
        raise errors[-1]
    return max(found, key=lambda each: (_on_the_hour(each), len(each.rows)))


def _on_the_hour(sheet: Sheet) -> bool:
    """Whether the first rows have a time of day, each with the same minutes."""
    clocks = (re.search(r"\d:(\d\d)", row.time) for row in sheet.rows[:2])
    return len({each[1] if each else str(n) for n, each in enumerate(clocks)}) == 1


def _table(lines: list[Line], at: int, source: str) -> Sheet:
    place, names = lines[at]
    offset = _open_meteo_offset(lines[:at], source)
    body = [line for line in lines[at + 1 :] if offset or line[1] != names]
    if offset:
        body = list(takewhile(lambda line: "time" not in map(str.lower, line[1]), body))
    if not body:
        raise InputError(f"{source}: {place}: no rows follow the header")
    snow = _snow_column(names, body[0][1], f"{source}: {place}")
    times = headings.time_columns(names)
    rows = []
    for place, cells in body:
        if any(cells[len(names) :]) and re.match(r"\d", cells[0]):
            raise InputError(
                f"{source}: {place}: there are more cells than headings; "
                "if commas part the cells, write decimals with a point"
            )
        cells = cells + [""] * len(names)
        rows.append(Row(place, cells[0], _time([cells[i] for i in times]), cells[snow.index]))
    heading = " and ".join(names[index] for index in times)
    in_utc = headings.says(heading, "utc|gmt|z|zulu")
    in_utc |= any(_IN_UTC.search(" ".join(cells)) for _, cells in lines[:at])
    # Without its lines about the place, the export is still known by its spelling.
    open_meteo = bool(offset) or bool(
        re.fullmatch(r"snowfall \((cm|inch)\)", snow.heading)
        and heading == "time"
        and re.fullmatch(r"[\d-]{10}T\d\d:00", rows[0].time)
    )
    ending = open_meteo or headings.is_ending(f"{heading} {snow.heading}")
    zone = offset or (_named_offset(heading) if in_utc else None)
    return Sheet(rows, heading, snow, zone, ending, open_meteo)


def _time(cells: list[str]) -> str:
    """One text from a date and an hour, either of which may be a whole time already."""
    if len(cells) == 1:
        return cells[0]
    date, hour = cells[0].removesuffix(" 00:00:00"), cells[1]
    if re.search(r"\d[-/.]\d\d?[-/.]\d.*\d:\d|\d{9}", hour):
        return hour
    if re.search(r"\d:\d", date):
        return date
    return f"{date} {hour}{':00' * bool(re.fullmatch('[0-9]{1,2}', hour))}".strip()


def _named_offset(heading: str) -> tzinfo:
    found = re.search(r"([+-])(1?\d|0\d)(?::?([0-5]\d))?", heading.replace("−", "-"))
    sign, hours, minutes = found.groups("0") if found else "+00"
    return timezone(int(f"{sign}1") * timedelta(hours=int(hours), minutes=int(minutes)))


def _open_meteo_offset(titles: list[Line], source: str) -> tzinfo | None:
    """Open-Meteo keeps one offset for the whole export, even where the clocks change."""
    for (_, names), (place, cells) in pairwise(titles):
        keys = [re.sub(r"[^a-z]", "", name.lower()) for name in names]
        if "utcoffsetseconds" in keys:
            try:
                return timezone(timedelta(seconds=float(cells[keys.index("utcoffsetseconds")])))
            except (ValueError, IndexError, OverflowError):
                raise InputError(f"{source}: {place}: utc_offset_seconds is no offset") from None
    return None


def _snow_column(names: list[str], below: list[str], where: str) -> SnowColumn:
    columns = headings.snow_columns(names, below)
    if not columns:
        name = next(filter(headings.names_snow, names))
        what = headings.not_snowfall(name) or "no amount of snow"
        raise InputError(f"{where}: {name!r} is {what}; give the snow that falls, as snow_cm")
    in_cm = [each for each in columns if each.heading.lower() == "snow_cm"]
    if len(in_cm or columns) > 1:
        both = " and ".join(repr(each.heading) for each in columns[:2])
        raise InputError(f"{where}: {both} may each be the snowfall; keep one, or name it snow_cm")
    return (in_cm or columns)[0]
