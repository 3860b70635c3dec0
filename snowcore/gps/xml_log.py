"""The points of a log in GPX or KML."""

import io
import re
from collections.abc import Iterator
from itertools import chain
from typing import Any

from defusedxml import DefusedXmlException, ElementTree

from snowcore.common.text import MOST_NESTING
from snowcore.gps.sheet import LINE_END, LINE_TIME, Record, Sheet
from snowcore.schemas.errors import InputError

Closed = Iterator[tuple[list[str], Any]]  # each element once it is whole, with the tags down to it


def xml_points(text: str, source: str, sheet: Sheet) -> list[Record]:
    """Each point's fields. What was left out goes into `sheet`."""
    kind = "KML" if re.search(r"<(\w+:)?kml\b", text[:2000]) else "GPX"
    try:
        closed = _elements(text, source)
        return _kml(closed, sheet) if kind == "KML" else _gpx(closed)
    except ElementTree.ParseError as error:
        raise InputError(f"{source}: not valid {kind}: {error}") from None
    except DefusedXmlException:
        raise InputError(f"{source}: not valid {kind}: it declares XML entities") from None


def _elements(text: str, source: str) -> Closed:
    path: list[str] = []
    for event, element in ElementTree.iterparse(io.StringIO(text), ("start", "end")):
        if event == "end":
            yield path, element
            path.pop()
            continue
        path.append(_tag(element))
        if path[0] not in ("gpx", "kml"):
            raise InputError(f"{source}: not a GPX or KML file: it begins with <{path[0]}>")
        if len(path) > MOST_NESTING:
            raise InputError(f"{source}: nested past the limit of {MOST_NESTING} levels")


def _tag(element: Any) -> str:
    return element.tag.rpartition("}")[2].lower()


def _gpx(closed: Closed) -> list[Record]:
    """Track or else route points, each with its track's name and the text of its children."""
    points: dict[str, list[Record]] = {"trkpt": [], "rtept": []}
    track = None
    for path, element in closed:
        if path[-1] in ("trk", "rte"):
            track = None
        elif path[-2:] in (["trk", "name"], ["rte", "name"]):
            track = element.text
        elif path[-1] in points:
            fields = {_tag(child): child.text for child in element.iter() if not len(child)}
            for label in ("name", "type", path[-1]):
                fields.pop(label, None)
            points[path[-1]].append({"vehicle": track, **fields, **element.attrib})
            element.clear()
    return points["trkpt"] or points["rtept"]


def _kml(closed: Closed, sheet: Sheet) -> list[Record]:
    """A file often holds a drive twice, so only the best kind of placemark is read."""
    kinds: dict[str, list[Record]] = {"tracks": [], "timed points": [], "lines": [], "points": []}
    folders: dict[int, str] = {}  # names, by depth
    for path, element in closed:
        if path[-2:] in (["folder", "name"], ["document", "name"]):
            folders[len(path) - 1] = element.text or ""
        elif path[-1] in ("folder", "document"):
            folders.pop(len(path), None)
        elif path[-1] == "placemark":
            names = [
                n for n in folders.values() if not re.fullmatch(r"(?i)(track ?)?points|tracks", n)
            ]
            around = {f"outer{up}.folder": name for up, name in enumerate(names[::-1][1:3], 1)}
            for kind, point in _placemark(element):
                kinds[kind].append({"folder": names[-1] if names else None} | around | point)
            element.clear()
    if len(kinds["timed points"]) <= 2 < len(kinds["lines"]):  # they mark its start and end
        kinds["points"] += kinds.pop("timed points")
    best, *others = [kind for kind, points in kinds.items() if points] or ["points"]
    if others:
        sheet.remarks.append(f"Its {best} were read, and not its {' or '.join(others)}.")
    return kinds[best]


def _placemark(placemark: Any) -> Iterator[tuple[str, Record]]:
    def within(element: Any, *tags: str) -> list[Any]:
        return [inner for inner in element.iter() if _tag(inner) in tags]

    def texts(element: Any, *tags: str) -> list[str]:
        return [inner.text or "" for inner in within(element, *tags)]

    fields: Record = {"name": next((c.text for c in placemark if _tag(c) == "name"), None)}
    for data in within(placemark, "data", "simpledata"):
        fields[data.get("name", "")] = next(chain(texts(data, "value"), [data.text]))
    for track in within(placemark, "track"):
        arrays = {a.get("name", ""): texts(a, "value") for a in within(track, "simplearraydata")}
        arrays[LINE_TIME] = texts(track, "when")
        places = texts(track, "coord")
        for index, place in enumerate(places):
            own = {name: each[index] for name, each in arrays.items() if len(each) == len(places)}
            ends = {LINE_END: index == len(places) - 1}
            yield "tracks", fields | own | ends | {"coordinates": place.split()}
    for shape in within(placemark, "linestring", "point"):
        places = re.sub(r"\s*,\s*", ",", " ".join(texts(shape, "coordinates"))).split()
        is_line = _tag(shape) == "linestring"
        moments = [] if is_line else texts(placemark, "when", "begin")
        when = {"when": moments[0]} if moments else {}
        timed = when or any(re.search("(?i)time|date", name) for name in fields)
        kind = "lines" if is_line else "timed points" if timed else "points"
        yield from ((kind, fields | when | {"coordinates": place.split(",")}) for place in places)
