"""KML as GeoJSON. GDAL would make a layer of each folder, and miss columns in descriptions."""

import html
import re
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element

from snowcore.schemas.errors import InputError

FOLDER = "folder"  # the column that holds the name of a placemark's folder
_CELL = r"<t[dh]\b[^<>]*>((?:[^<]|</?(?:b|i|a|font|span|strong)\b[^<>]*>)*)</t[dh]>\s*"
_TABLE_ROW = re.compile(rf"<tr\b[^<>]*>\s*{_CELL}{_CELL}</tr>", re.IGNORECASE)


def kml_as_geojson(root: Element, source: str) -> dict[str, Any]:
    """Each placemark is a feature, with its name, its folder and its data as columns."""
    features = []
    for number, (mark, folder) in enumerate(_placemarks(root), start=1):
        try:
            shapes = list(_shapes(mark))
        except ValueError as error:
            name = (mark.findtext("name") or "").strip()[:60]
            raise InputError(f"{source}: placemark {number} ({name}): {error}") from None
        geometry = {"type": "GeometryCollection", "geometries": shapes}
        features.append({"geometry": geometry, "properties": _columns(mark, folder)})
    if root.find(".//NetworkLink") is not None:
        raise InputError(
            f"{source}: links to other files, which are not fetched, so it may lack streets; "
            "export the KML with its data and no network link"
        )
    return {"features": features}


def _placemarks(root: Element) -> Iterator[tuple[Element, str]]:
    waiting = [(root, "")]
    while waiting:
        element, folder = waiting.pop()
        if element.tag == "Placemark":
            yield element, folder
        else:
            inner = element.findtext("name", "") if element.tag == "Folder" else folder
            waiting += [(child, inner) for child in reversed(element)]


def _columns(mark: Element, folder: str) -> dict[str, str]:
    columns = {"name": mark.findtext("name", ""), FOLDER: folder}
    text = mark.findtext("description", "")
    if rows := _TABLE_ROW.findall(text):  # how ArcGIS exports a layer's columns
        cells = [[html.unescape(re.sub("<[^<>]*>", "", cell)) for cell in row] for row in rows]
        columns |= {key: value.replace("<Null>", "") for key, value in cells if key.strip()}
    elif "<" not in text:
        columns["description"] = text
    columns |= {data.get("name", ""): data.findtext("value", "") for data in mark.iter("Data")}
    columns |= {data.get("name", ""): data.text or "" for data in mark.iter("SimpleData")}
    return {key: value for key, value in columns.items() if key and value.strip()}


def _shapes(mark: Element) -> Iterator[dict[str, Any]]:
    for line in mark.iter("LineString"):
        yield {"type": "LineString", "coordinates": _points(line)}
    for track in mark.iter("Track"):
        points = [_point(",".join((each.text or "").split())) for each in track.iter("coord")]
        yield {"type": "LineString", "coordinates": [point[:2] for point in points]}
    for parent in (mark, *mark.iter("MultiGeometry")):
        for ring in parent.findall("LinearRing"):
            yield {"type": "LineString", "coordinates": _points(ring)}
    for polygon in mark.iter("Polygon"):
        sides = ("outerBoundaryIs", "innerBoundaryIs")
        rings = [ring for side in sides for ring in polygon.findall(f"{side}/LinearRing")]
        yield {"type": "Polygon", "coordinates": [[p[:2] for p in _points(r)] for r in rings]}
    for spot in mark.iter("Point"):
        yield from ({"type": "Point", "coordinates": point[:2]} for point in _points(spot))


def _points(shape: Element) -> list[list[float]]:
    text = re.sub(" ?, ?", ",", " ".join(shape.findtext("coordinates", "").split()))
    return [_point(each) for each in text.split()]


def _point(text: str) -> list[float]:
    try:
        numbers = [float(each) for each in text.rstrip(",").split(",")]
    except ValueError:
        numbers = []
    if len(numbers) not in (2, 3):
        raise ValueError(f"{text[:40]!r} is not a longitude, a latitude and perhaps a height")
    return numbers
