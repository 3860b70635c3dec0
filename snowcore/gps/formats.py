"""Turn a log file of any format into a table, with its own column names and values."""

import csv
import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Iterable
from itertools import islice

import pandas as pd
import pyarrow as pa
from pyarrow import parquet

from snowcore.common.text import MEGABYTE, decode
from snowcore.gps.columns import has_position, worth_reading
from snowcore.gps.json_log import OWNTRACKS_LINE, json_points
from snowcore.gps.nmea_log import SENTENCE, nmea_points
from snowcore.gps.sheet import DEGREES, HEADER_WITHIN_LINES, Record, Sheet
from snowcore.gps.workbook import workbook_points
from snowcore.gps.xml_log import xml_points
from snowcore.schemas.errors import InputError
from snowcore.schemas.gps import GpsColumns

MOST_BYTES = 500 * MEGABYTE
MOST_POINTS = 5_000_000
MOST_COLUMNS = 1000
ALL_COLUMNS_CELLS = 10_000_000  # of a larger table, only columns with known names are read


def read_sheet(data: bytes, source: str, named: GpsColumns) -> Sheet:
    """The format is told by the content, as exports and downloads are often misnamed."""
    if data.startswith(b"\x1f\x8b"):
        data = _unzipped(data, source)
    _check_bytes(source, len(data))
    if data.startswith(b"PAR1"):
        return _parquet(data, source, named)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{source}: an old or locked Office file; save it as xlsx or CSV")
    if data.startswith(b"PK\x03\x04"):
        if (kml := _from_zip(data, source)) is None:
            sheet = Sheet(unit="row")
            return _filled(sheet, workbook_points(data, source, named, sheet), source)
        data = kml
    declared = re.match(rb"\s*<\?xml[^>]{0,80}encoding=[\"']((?i:iso|windows)[\w-]+)", data)
    text = decode(data, source, encoding=declared[1].decode() if declared else None)
    opening = text[:10_000].lstrip()
    if opening.startswith("<"):
        sheet = Sheet(is_drawing=True, crs=DEGREES)
        return _filled(sheet, xml_points(text.lstrip(), source, sheet), source)
    if opening.startswith(("{", "[")) or OWNTRACKS_LINE.match(opening):
        sheet = Sheet()
        return _filled(sheet, json_points(text, source, named, sheet), source)
    if SENTENCE.search(opening) and not has_position(re.split("[,;\t|\n]", opening)[:50], named):
        return _filled(Sheet(unit="fix", crs=DEGREES), nmea_points(text, source), source)
    return _csv(text, source, named)


def _from_zip(data: bytes, source: str) -> bytes | None:
    """The KML in a KMZ file, or None for a workbook."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            _check_bytes(source, sum(member.file_size for member in archive.infolist()))
            if "xl/workbook.xml" in archive.namelist():
                return None
            inside = [name for name in archive.namelist() if name.lower().endswith(".kml")]
            if len(inside) == 1:
                return archive.read(inside[0])
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError):
        raise InputError(f"{source}: a damaged or locked zip or Excel file") from None
    raise InputError(f"{source}: a zip file that is no xlsx or KMZ file; unpack it")


def _filled(sheet: Sheet, points: Iterable[Record], source: str) -> Sheet:
    records = list(islice(points, MOST_POINTS + 1))
    _check_size(source, len(records), len({key for record in records for key in record}))
    sheet.rows = _numbered(pd.DataFrame(records, dtype=object))
    return sheet


def _check_bytes(source: str, size: int) -> None:
    if size > MOST_BYTES:
        raise InputError(f"{source}: past the limit of {MOST_BYTES // MEGABYTE} MB; split the log")


def _kept(names: list[str], points: int, named: GpsColumns) -> list[str]:
    return names if points * len(names) <= ALL_COLUMNS_CELLS else worth_reading(names, named)


def _unzipped(data: bytes, source: str) -> bytes:
    try:
        return gzip.GzipFile(fileobj=io.BytesIO(data)).read(MOST_BYTES + 1)
    except (zlib.error, gzip.BadGzipFile, EOFError):
        raise InputError(f"{source}: a damaged gzip file") from None


def _check_size(source: str, points: int, columns: int = 0) -> None:
    if points > MOST_POINTS:
        raise InputError(f"{source}: past the limit of {MOST_POINTS:,} points; split the log")
    if columns > MOST_COLUMNS:
        raise InputError(f"{source}: past the limit of {MOST_COLUMNS:,} columns")


def _numbered(rows: pd.DataFrame, first: int = 1) -> pd.DataFrame:
    return rows.set_axis(pd.RangeIndex(first, first + len(rows)))


def _csv(text: str, source: str, named: GpsColumns) -> Sheet:
    _check_size(source, text.count("\n") - HEADER_WITHIN_LINES)
    line, start, separator, header = _find_header(text, source, named)
    _check_size(source, 0, len(header))
    kept = _kept(header, text.count("\n"), named)
    wanted = [place for place, name in enumerate(header) if name and name in kept]
    try:
        rows = pd.read_csv(
            io.BytesIO(text[start:].encode()),
            sep=separator,
            usecols=wanted,
            dtype=str,
            index_col=False,
            keep_default_na=False,
            skip_blank_lines=False,
            skipinitialspace=True,
        )
    except ValueError as error:
        cause = "a quotation mark is never closed" if "EOF inside" in str(error) else error
        raise InputError(f"{source}: below line {line}: not valid CSV: {cause}") from None
    rows = _numbered(rows.set_axis([header[place] for place in wanted], axis=1), line + 1)
    filled = rows.apply(lambda column: column.fillna("").str.strip() != "").any(axis=1)
    twice = rows.columns[rows.columns.duplicated()].unique()
    remarks = [f"Of the columns called {name!r}, the first was read." for name in twice]
    return Sheet(rows.loc[filled, ~rows.columns.duplicated()], "line", remarks=remarks)


def _find_header(text: str, source: str, named: GpsColumns) -> tuple[int, int, str, list[str]]:
    """The header's line number, its place in the text, the separator, and the column names."""
    start, lines = 0, text[:100_000].split("\n")[:HEADER_WITHIN_LINES]
    for number, line in enumerate(lines, start=1):
        for separator in ",;\t|":
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
            header = [cell.strip() for cell in cells]
            if len(header) > 1 and has_position(header, named):
                return number, start, separator, header
        start += len(line) + 1
    first = next((line for line in lines if line.strip()), "")[:200]
    given = f" called {named.lat!r} and {named.lon!r}" if named.lat and named.lon else ""
    raise InputError(
        f"{source}: no line names columns of latitude and longitude{given}; the first is "
        f"{first!r}. Name them in the area file, as gps.columns.lat and gps.columns.lon"
    )


def _parquet(data: bytes, source: str, named: GpsColumns) -> Sheet:
    try:
        file = parquet.ParquetFile(pa.BufferReader(data))
        about = file.metadata
        _check_size(source, about.num_rows, about.num_columns)
        unpacked = sum(about.row_group(g).total_byte_size for g in range(about.num_row_groups))
        if unpacked > 4 * MOST_BYTES:
            raise InputError(f"{source}: unpacks to {unpacked // MEGABYTE:,} MB; split the log")
        table = file.read().flatten()
        wanted = _kept(list(dict.fromkeys(table.column_names)), about.num_rows, named)
        kept = table.select(wanted) if has_position(wanted, named) else table.slice(0, 1)
        return Sheet(_numbered(kept.to_pandas(ignore_metadata=True)))
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError, KeyError) as error:
        raise InputError(f"{source}: not a valid Parquet file: {error}") from None
