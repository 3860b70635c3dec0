"""Turn a log file of any format into a table, with its own column names and values."""

import csv
import gzip
import io
import re
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import pandas as pd
import pyarrow as pa
from defusedxml import DefusedXmlException, ElementTree
from pyarrow import parquet

from snowcore.common.text import MEGABYTE, MOST_NESTING, decode, parse_json
from snowcore.gps.columns import has_position, is_wanted, names_vehicle
from snowcore.schemas.errors import InputError
from snowcore.schemas.gps import GpsColumns

MOST_BYTES = 500 * MEGABYTE
MOST_POINTS = 5_000_000
MOST_COLUMNS = 1000
HEADER_WITHIN_LINES = 50

Record = dict[str, Any]


@dataclass(frozen=True)
class Sheet:
    """A log's rows. The index is each row's number, which messages call a line or a point."""

    rows: pd.DataFrame
    unit: str = "point"
    is_drawing: bool = False  # a GPX or GeoJSON line: its times are UTC, and may be missing


def read_sheet(data: bytes, source: str, named: GpsColumns) -> Sheet:
    """The format is told by the content, as exports and downloads are often misnamed."""
    if data.startswith(b"\x1f\x8b"):
        data = _unzipped(data, source)
    if len(data) > MOST_BYTES:
        raise InputError(f"{source}: past the limit of {MOST_BYTES // MEGABYTE} MB; split the log")
    if data.startswith(b"PAR1"):
        return _parquet(data, source, named)
    if data.startswith(b"PK\x03\x04"):
        raise InputError(f"{source}: a zip or Excel file; unpack it, or save it as CSV")
    declared = re.match(rb"\s*<\?xml[^>]{0,80}encoding=[\"']((?i:iso|windows)[\w-]+)", data)
    text = decode(data, source, encoding=declared[1].decode() if declared else None)
    opening = text[:10_000].lstrip()[:1]
    if opening == "<":
        return _gpx(text.lstrip(), source)
    if opening in ("{", "["):
        return _json(text, source, named)
    return _csv(text, source, named)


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
    wanted = [place for place, name in enumerate(header) if is_wanted(name, named)]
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
    return Sheet(rows.loc[filled, ~rows.columns.duplicated()], "line")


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
        wanted = [name for name in table.column_names if is_wanted(name, named)]
        kept = table.select(wanted) if has_position(wanted, named) else table.slice(0, 1)
        return Sheet(_numbered(kept.to_pandas(ignore_metadata=True)))
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError, KeyError) as error:
        raise InputError(f"{source}: not a valid Parquet file: {error}") from None


def _gpx(text: str, source: str) -> Sheet:
    """Track and route points, each with its track's name and the text of its child elements."""
    points: list[Record] = []
    path: list[str] = []
    track = None
    try:
        for event, element in ElementTree.iterparse(io.StringIO(text), ("start", "end")):
            if event == "start":
                path.append(_tag(element))
                track = None if path[-1] in ("trk", "rte") else track
                if path[0] != "gpx":
                    raise InputError(f"{source}: not a GPX file: it begins with <{path[0]}>")
                if len(path) > MOST_NESTING:
                    raise InputError(f"{source}: nested past the limit of {MOST_NESTING} levels")
                continue
            if path[-2:] in (["trk", "name"], ["rte", "name"]):
                track = element.text
            elif path[-1] in ("trkpt", "rtept"):
                fields = {_tag(child): child.text for child in element.iter() if not len(child)}
                for label in ("name", "type"):
                    fields.pop(label, None)
                points.append({"vehicle": track, **fields, **element.attrib, "in": path[-1]})
                _check_size(source, len(points))
                element.clear()
            path.pop()
    except ElementTree.ParseError as error:
        raise InputError(f"{source}: not valid GPX: {error}") from None
    except DefusedXmlException:
        raise InputError(f"{source}: not valid GPX: it declares XML entities") from None
    driven = [point for point in points if point["in"] == "trkpt"]
    return Sheet(_table(driven or points, source), is_drawing=True)


def _tag(element: Any) -> str:
    return element.tag.rpartition("}")[2].lower()


def _table(records: list[Record], source: str) -> pd.DataFrame:
    _check_size(source, len(records), len({key for record in records for key in record}))
    return _numbered(pd.DataFrame(records, dtype=object))


def _json(text: str, source: str, named: GpsColumns) -> Sheet:
    if re.match(r"\s*\{[^\n]*\}[ \t]*\n\s*\{", text):  # JSON Lines
        text = "[" + re.sub(r"\}[ \t]*(?=\n\s*\{)", "},", text) + "]"
    known: dict[tuple[str, ...], bool] = {}

    def is_point(record: Record) -> bool:
        keys = tuple(record)
        if keys not in known:
            known[keys] = has_position(keys, named)
        return known[keys]

    value = parse_json(text, source)
    records = list(_points(_as_rows(value, named), {}, is_point, named))
    if not records and isinstance(value, list):
        records = [_flat(each) for each in value[:1] if isinstance(each, dict)]  # to list its keys
    drawn = any("line.time" in record for record in records)
    return Sheet(_table(records, source), is_drawing=drawn)


def _as_rows(value: Any, named: GpsColumns) -> Any:
    """An object with a list for each column becomes a list of rows; anything else stays."""
    if not isinstance(value, dict) or "type" in value:
        return value
    columns = {key: cells for key, cells in value.items() if isinstance(cells, list)}
    if not has_position(list(columns), named) or len(set(map(len, columns.values()))) > 1:
        return value
    rows = zip(*columns.values(), strict=True)
    return [value | dict(zip(columns, row, strict=True)) for row in rows]


def _points(
    value: Any, shared: Record, is_point: Callable[[Record], bool], named: GpsColumns
) -> Iterator[Record]:
    """The objects with a position, at any depth. They inherit the vehicle named around them."""
    if isinstance(value, list):
        for each in value:
            yield from _points(each, shared, is_point, named)
    elif isinstance(value, dict):
        geometry = value.get("geometry", value)
        if isinstance(geometry, dict) and geometry.get("type") in ("LineString", "MultiLineString"):
            yield from _line_points(geometry, value.get("properties"))
            return
        own, found = _flat(value), False
        for key, inner in _object_lists(value):
            around = {name: each for name, each in own.items() if names_vehicle(name, named)}
            if not around and len(value) > 1 and all(isinstance(v, list) for v in value.values()):
                around = {"vehicle": key}
            inherited = {f"log.{name}": each for name, each in around.items()}
            for point in _points(inner, shared | inherited, is_point, named):
                found = True
                yield point
        if not found and is_point(own):
            yield shared | own


def _object_lists(value: Record) -> Iterator[tuple[str, list[Any]]]:
    for key, inner in value.items():
        if isinstance(inner, dict):
            yield from _object_lists(inner)
        elif isinstance(inner, list) and inner and isinstance(inner[0], dict):
            yield key, inner


def _flat(value: Record, prefix: str = "") -> Record:
    flat: Record = {}
    for key, inner in value.items():
        if isinstance(inner, dict):
            flat |= _flat(inner, "" if key in ("properties", "attributes") else f"{prefix}{key}.")
        else:
            flat[prefix + key] = inner
    return flat


def _line_points(geometry: Record, properties: Any) -> Iterator[Record]:
    """A GeoJSON line's points. Their times are a list among its properties, or a fourth number."""

    def joined(values: Any) -> list[Any]:
        values = values if isinstance(values, list) else []
        if geometry["type"] == "LineString":
            return values
        return [v for part in values for v in (part if isinstance(part, list) else [part])]

    fields = _flat(properties) if isinstance(properties, dict) else {}
    places = joined(geometry.get("coordinates"))
    lists = {key: joined(each) for key, each in fields.items() if isinstance(each, list)}
    lists = {key: each for key, each in lists.items() if len(each) == len(places)}
    times = next((lists.pop(key) for key in list(lists) if "time" in key.lower()), None)
    shared = {
        key: each
        for key, each in fields.items()
        if not isinstance(each, list) and not re.search("time|date", key.lower())
    }
    for index, place in enumerate(places):
        fourth = place[3] if isinstance(place, list) and len(place) > 3 else None
        own = {key: each[index] for key, each in lists.items()}
        yield shared | own | {"coordinates": place, "line.time": times[index] if times else fourth}
