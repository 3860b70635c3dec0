"""What map servers send: ArcGIS's own JSON, and downloads that say that they are cut short."""

from typing import Any

import shapely

from snowcore.schemas.errors import InputError

_TOTALS = ("numberMatched", "totalFeatures")  # of WFS and OGC API, and of GeoServer


def refuse_partial(document: dict[str, Any], source: str) -> None:
    """Refuse a server's error, and a reply that holds only a part of what was asked for."""
    if isinstance(error := document.get("error"), dict) and "features" not in document:
        said = str(error.get("message", ""))[:200]
        raise InputError(f"{source}: is a server's error, not a map: {said!r}; download it again")
    if not isinstance(features := document.get("features"), list):
        return
    if sign := _sign_of_more(document, len(features)):
        raise InputError(
            f"{source}: the download was cut short after {len(features):,} features: {sign}. "
            "Export the whole layer, or fetch the rest page by page and merge the pages in a GIS"
        )


def _sign_of_more(document: dict[str, Any], count: int) -> str:
    tables = [document, *(document.get(key) for key in ("properties", "metadata"))]
    said = {key: value for each in tables if isinstance(each, dict) for key, value in each.items()}
    if str(said.get("exceededTransferLimit")).strip().lower() in ("true", "1"):
        return "it says exceededTransferLimit"
    totals = {key: int(text) for key in _TOTALS if (text := str(said.get(key))[:18]).isdecimal()}
    for key, total in totals.items():
        if total > count:
            return f"it says {key} = {total:,}"
    links = said["links"] if isinstance(said.get("links"), list) else []
    goes_on = any(isinstance(link, dict) and link.get("rel") == "next" for link in links)
    return "it links to a next page" if (goes_on or said.get("next")) and not totals else ""


def is_esri(document: dict[str, Any]) -> bool:
    """Whether parsed JSON is an ArcGIS feature set."""
    features = document.get("features")
    first = features[0] if isinstance(features, list) and features else None
    marked = {"geometryType", "spatialReference"} & document.keys() and "type" not in document
    return bool(marked) or (isinstance(first, dict) and "attributes" in first)


def esri_as_geojson(document: dict[str, Any], source: str) -> dict[str, Any]:
    """An ArcGIS feature set as GeoJSON, in its own projection."""
    if "transform" in document:
        raise InputError(f"{source}: its places are rounded for drawing; ask without quantization")
    if not isinstance(document.get("features"), list):
        raise InputError(f"{source}: not Esri JSON: it has no list of `features`")
    grid, features = document.get("spatialReference"), []
    for number, feature in enumerate(document["features"], start=1):
        try:
            drawn = feature.get("geometry") or {}
            if {"curvePaths", "curveRings"} & drawn.keys():
                raise InputError(
                    f"{source}: feature {number}: is drawn as a curve; "
                    "download it again with returnTrueCurves=false"
                )
            grid = grid or drawn.get("spatialReference")
            about = document | drawn
            # A third number is a measure along the road where the file has those and no heights.
            size = 2 if about.get("hasM") and not about.get("hasZ") else 3
            properties = feature.get("attributes")
            features.append({"geometry": _geometry(drawn, size), "properties": properties})
        except InputError:
            raise
        except (shapely.errors.ShapelyError, AttributeError, LookupError, TypeError, ValueError):
            raise InputError(f"{source}: feature {number}: not an Esri JSON feature") from None
    name = _projection(grid) if isinstance(grid, dict) else None
    return {"features": features} | ({"crs": {"properties": {"name": name}}} if name else {})


def _geometry(drawn: dict[str, Any], size: int) -> dict[str, Any] | None:
    if "paths" in drawn:
        paths = [[[float(p[0]), float(p[1]), *p[2:size]] for p in path] for path in drawn["paths"]]
        return {"type": "MultiLineString", "coordinates": paths}
    if "rings" in drawn:
        rings = [shapely.LinearRing([point[:2] for point in ring]) for ring in drawn["rings"]]
        # Outlines run clockwise and holes the other way, but not every writer keeps to that.
        inside = shapely.Polygon()
        for ring in rings:
            inside = inside.symmetric_difference(shapely.make_valid(shapely.Polygon(ring)))
        return inside.__geo_interface__
    if drawn.get("x") not in (None, "NaN"):
        return {"type": "Point", "coordinates": [drawn["x"], drawn["y"]]}
    if drawn.keys() - {"x", "y", "points", "spatialReference", "hasZ", "hasM"}:
        raise ValueError("an unknown kind of shape")
    return None


def _projection(grid: dict[str, Any]) -> str | None:
    if not (code := str(grid.get("latestWkid") or grid.get("wkid") or "").strip()):
        return grid.get("wkt")
    if code in ("102100", "102113"):
        return "EPSG:3857"
    return f"ESRI:{code}" if code.isdecimal() and int(code[:9]) > 32767 else f"EPSG:{code}"
