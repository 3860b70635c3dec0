"""The points of a log in JSON: rows, nested objects, GeoJSON, Esri JSON or OwnTracks."""

import re
from collections.abc import Callable, Iterator
from typing import Any

from snowcore.common.text import one_line, parse_json
from snowcore.gps.columns import has_position, names_vehicle
from snowcore.gps.headings import is_state
from snowcore.gps.sheet import LINE_END, LINE_TIME, Record, Sheet
from snowcore.schemas.errors import InputError
from snowcore.schemas.gps import GpsColumns

OWNTRACKS_LINE = re.compile(r"^\d{4}-[\d:TZ-]+\t[^\t\n]{0,40}\t(?=\{)", re.MULTILINE)  # in .rec
MOST_INPUTS = 20
LEAST_EPOCH = 20_000  # a smaller third or fourth number is a height or a measure
ESRI_CODES_FROM = 53_000


def json_points(text: str, source: str, named: GpsColumns, sheet: Sheet) -> list[Record]:
    """Each point's fields. What the file says of itself goes into `sheet`."""
    if OWNTRACKS_LINE.match(text[:10_000].lstrip()):
        text = OWNTRACKS_LINE.sub("", text)
    if re.match(r"\s*\{[^\n]*\}[ \t]*\n\s*\{", text):  # JSON Lines
        text = "[" + re.sub(r"\}[ \t]*(?=\n\s*\{)", "},", text) + "]"
    known: dict[tuple[str, ...], bool] = {}

    def is_point(record: Record) -> bool:
        keys = tuple(record)
        if keys not in known:
            known[keys] = has_position(keys, named)
        return known[keys]

    value = parse_json(text, source)
    found = list(_points(_as_rows(value, named), {}, is_point, named))
    # OwnTracks' waypoints and the like have a position too, but nobody was there.
    records = [each for each in found if each.get("_type") not in ("waypoint", "transition")]
    listed = value.get("features") if isinstance(value, dict) else value
    if isinstance(listed, list) and 0 < len(records) < len(listed):
        sheet.remarks.append(f"{len(listed) - len(records):,} of the entries are no fixes.")
    if isinstance(value, dict):
        _read_about(value, records, source, sheet)
    elif not records and isinstance(value, list):
        records = [_flat(each) for each in value[:1] if isinstance(each, dict)]  # to list its keys
    sheet.is_drawing = any(LINE_TIME in record for record in records)
    return records


def _read_about(value: Record, records: list[Record], source: str, sheet: Sheet) -> None:
    """The grid that the file states, and whether its server failed or held some back."""
    about = _flat(value)
    if not records and "error.message" in about:
        cause = one_line(str(about["error.message"]))[:200]
        raise InputError(f"{source}: no log, but a server's error: {cause}")
    if about.get("exceededTransferLimit") or about.get("pagination.hasNextPage"):
        sheet.warnings.append(f"{source}: the server cut it short; fetch shorter spans of time.")
    about |= {key.removeprefix("geometry."): v for each in records[:1] for key, v in each.items()}
    code = about.get("spatialReference.latestWkid") or about.get("spatialReference.wkid")
    if number := re.fullmatch(r"([0-9]{1,9})(\.0)?", str(code)):
        sheet.crs = f"{'ESRI' if int(number[1]) >= ESRI_CODES_FROM else 'EPSG'}:{number[1]}"
    elif grid := about.get("spatialReference.wkt") or _geojson_crs(value):
        sheet.crs = str(grid)


def _geojson_crs(value: Record) -> Any:
    return _flat(value["crs"]).get("name") if isinstance(value.get("crs"), dict) else None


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
        if isinstance(geometry, dict) and "paths" in geometry:  # Esri's lines
            line = {"type": "MultiLineString", "coordinates": geometry["paths"]}
            yield from _line_points(line, value.get("attributes"))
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
        elif shared and "time" in value and (tool := _tool_input(value)):
            yield shared | tool | {"time": value["time"]}  # logged beside the positions


def _object_lists(value: Record) -> Iterator[tuple[str, list[Any]]]:
    for key, inner in value.items():
        if isinstance(inner, dict):
            yield from _object_lists(inner)
        elif isinstance(inner, list) and inner and isinstance(inner[0], dict):
            yield key, inner


def _flat(value: Record, prefix: str = "") -> Record:
    flat: Record = {}
    for key, inner in value.items():
        inputs = inner if isinstance(inner, list) else [inner]
        if tools := [tool for each in inputs[:MOST_INPUTS] if (tool := _tool_input(each))]:
            flat |= {name: state for tool in tools for name, state in tool.items()}
        elif isinstance(inner, dict):
            flat |= _flat(inner, "" if key in ("properties", "attributes") else f"{prefix}{key}.")
        else:
            flat[prefix + key] = inner
    return flat


def _tool_input(value: Any) -> Record:
    """An auxiliary input such as `{"name": "Plow", "value": true}`, as a column of that name."""
    if not isinstance(value, dict) or "value" not in value:
        return {}
    name = value.get("name")
    return {name: value["value"]} if isinstance(name, str) and is_state(name) else {}


def _line_points(geometry: Record, properties: Any) -> Iterator[Record]:
    """A GeoJSON line's points. Their times are a list among its properties, or a last number."""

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
        last = place[-1] if isinstance(place, list) and len(place) > 2 else None
        is_height = isinstance(last, int | float) and last < LEAST_EPOCH
        own = {key: each[index] for key, each in lists.items()}
        own |= {
            LINE_TIME: times[index] if times else None if is_height else last,
            LINE_END: index == len(places) - 1,
        }
        yield shared | own | {"coordinates": place}
