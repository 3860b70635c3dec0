"""Read the shapes and columns of GeoJSON, GeoPackage and shapefiles, in any projection."""

import tempfile
import warnings
import zipfile
import zlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np
import shapely
from shapely.errors import ShapelyError
from shapely.geometry import shape

from snowcore.common.text import BLANKS, MEGABYTE, check_file, guess_encoding, one_line, read_json
from snowcore.schemas.errors import InputError
from snowcore.schemas.map import GisOptions
from snowcore.schemas.spelling import suggestion

MOST_FEATURES = 1_000_000
MOST_UNPACKED_BYTES = 2000 * MEGABYTE
POINTS, LINES, POLYGONS = 0, 1, 2  # the dimensions of shapes
ZIP, GEOPACKAGE, SHAPEFILE = b"PK\x03\x04", b"SQLite format 3", b"\x00\x00\x27\x0a"

_PACKED = (".shp", ".gpkg", ".geojson", ".json")
_SIDECARS = (".shx", ".dbf", ".prj", ".cpg")
_NO_OPTIONS = GisOptions()

Row = dict[str, str]


@dataclass(frozen=True)
class Layer:
    """Shapes, each with a row of its columns that are not blank. `crs` is None where unknown."""

    source: str
    shapes: np.ndarray
    rows: list[Row]
    columns: list[str]
    crs: Any

    def parts(self, dimension: int) -> tuple[np.ndarray, np.ndarray]:
        """The single `POINTS`, `LINES` or `POLYGONS`, and the index of each one's row."""
        parts, row = shapely.get_parts(self.shapes, return_index=True)
        parts, outer = shapely.get_parts(parts, return_index=True)  # collections may nest
        kept = (shapely.get_dimensions(parts) == dimension) & ~shapely.is_empty(parts)
        return parts[kept], row[outer][kept]


def read_layer(path: Path, options: GisOptions = _NO_OPTIONS, dimension: int = LINES) -> Layer:
    """A file's layer in longitude and latitude. Of several, the one with such shapes is taken."""
    check_file(path)
    with tempfile.TemporaryDirectory() as folder:
        files = _unpack(path, Path(folder)) if _begins(path, ZIP) else [path]
        readers = {name: read for file in files for name, read in _layers(file, str(path)).items()}
        if options.layer and options.layer not in readers:
            hint = suggestion(options.layer, readers)
            raise InputError(f"{path}: there is no layer {options.layer!r}{hint}")
        names = [options.layer] if options.layer else list(readers)
        layers = {name: readers[name](options.encoding) for name in names}
    if not layers:
        raise InputError(f"{path}: holds no shapefile, GeoPackage layer or GeoJSON")
    fitting = [name for name, layer in layers.items() if len(layer.parts(dimension)[0])]
    if len(fitting) > 1:
        raise InputError(
            f"{path}: holds several layers; set `layer` to one of {', '.join(fitting)}"
        )
    return in_degrees(layers[(fitting or names)[0]], options.crs)


def read_polygon(path: Path) -> shapely.Geometry:
    """All the polygons of a GIS file as one shape, in longitude and latitude."""
    layer = read_layer(Path(path), dimension=POLYGONS)
    polygons = layer.parts(POLYGONS)[0]
    if not len(polygons):  # an outline drawn as a closed line
        polygons = shapely.get_parts(shapely.polygonize(layer.parts(LINES)[0]))
    whole = shapely.union_all(shapely.make_valid(polygons))
    if not whole.area:
        raise InputError(f"{path}: holds no polygon")
    return whole


def in_degrees(layer: Layer, crs: str | None = None) -> Layer:
    """The layer in longitude and latitude. `crs` outranks the layer's own projection."""
    shapes, given = layer.shapes, crs or layer.crs
    if given and given != "EPSG:4326":
        import pyproj  # slow to import, and most maps do without

        try:
            transformer = pyproj.Transformer.from_crs(given, "EPSG:4326", always_xy=True)
        except pyproj.exceptions.ProjError:
            raise InputError(f"{layer.source}: unknown projection {str(given)[:80]!r}") from None
        shapes = shapely.transform(shapes, lambda xy: np.column_stack(transformer.transform(*xy.T)))
    outside = ~(np.abs(shapely.get_coordinates(shapes)) <= (180, 90)).all(axis=1)
    if outside.any():
        x, y = shapely.get_coordinates(layer.shapes)[outside.argmax()]
        advice = 'save the file with its projection, or name that, as in map.crs = "EPSG:2261"'
        if not np.isfinite([x, y]).all():
            advice = "mend or delete its feature"
        elif abs(x) <= 90 and abs(y) <= 180:
            advice = "are the two swapped?"
        raise InputError(
            f"{layer.source}: the point ({x:.9g}, {y:.9g}) is not a longitude and a latitude; "
            + advice
        )
    return Layer(layer.source, shapes, layer.rows, layer.columns, given)


def geojson_layer(document: Any, source: str) -> Layer:
    """The layer in parsed GeoJSON, in the file's own projection."""
    if not isinstance(document, dict) or not {"type", "features"} & document.keys():
        raise InputError(f"{source}: not GeoJSON: it has no `type` or `features`")
    lone = document if document.get("type") == "Feature" else {"geometry": document}
    features = document.get("features", [lone])
    if not isinstance(features, list):
        raise InputError(f"{source}: not GeoJSON: `features` is not a list")
    _check_count(len(features), source)
    shapes, rows, columns = np.full(len(features), None), [], {}
    for index, feature in enumerate(features):
        try:
            shapes[index] = _shape(feature["geometry"])
            rows.append(_row(feature.get("properties") or {}))
            columns.update(dict.fromkeys(key.strip() for key in feature.get("properties") or ()))
        except (ShapelyError, ArithmeticError, AttributeError, LookupError, TypeError, ValueError):
            raise InputError(f"{source}: feature {index + 1}: not a GeoJSON feature") from None
    try:
        crs = str(document["crs"]["properties"]["name"])
    except (KeyError, TypeError):
        crs = None
    return Layer(source, shapes, rows, list(columns), crs)


def as_text(value: Any) -> str:
    """A cell as a rule would spell it: 4.0 is `4`, and a missing value is blank."""
    if value is None or value != value:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return one_line(str(value))


def _row(cells: Mapping[str, Any]) -> Row:
    return {key.strip(): text for key, value in cells.items() if (text := as_text(value))}


def _shape(geometry: Any) -> shapely.Geometry | None:
    if not geometry or (geometry["type"] == "LineString" and len(geometry["coordinates"]) < 2):
        return None
    if geometry["type"] == "LineString":  # some points may carry a height or a measure
        return shapely.LineString([point[:2] for point in geometry["coordinates"]])
    return shapely.force_2d(shape(geometry))


def _begins(path: Path, *marks: bytes) -> bool:
    with path.open("rb") as file:
        return file.read(16).startswith(marks)


def _is_json(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(1000).lstrip(BLANKS).startswith((b"{", b"["))


def _check_count(count: int, source: str) -> None:
    if count > MOST_FEATURES:
        raise InputError(f"{source}: {count:,} features are past the limit of {MOST_FEATURES:,}")


def _unpack(path: Path, folder: Path) -> list[Path]:
    """Unpack an archive's GIS files side by side, and return those that hold layers."""
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(member.file_size for member in archive.infolist()) > MOST_UNPACKED_BYTES:
                limit = f"{MOST_UNPACKED_BYTES // MEGABYTE:,} MB"
                raise InputError(f"{path}: unpacks to more than the limit of {limit}")
            for member in archive.infolist():
                name = PurePosixPath(member.filename.replace("\\", "/"))
                suffix = name.suffix.lower()
                if suffix in _PACKED + _SIDECARS and not name.name.startswith("."):
                    (folder / (name.stem + suffix)).write_bytes(archive.read(member))
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, UnicodeError) as error:
        raise InputError(f"{path}: not a readable zip archive: {error}") from None
    files = sorted(file for file in folder.iterdir() if file.suffix in _PACKED)
    return [file for file in files if file.suffix != ".json"] or files


def _layers(file: Path, source: str) -> dict[str, Callable[[str | None], Layer]]:
    """A reader for each layer of a file, by name. It takes the text's encoding."""
    # GDAL gets only these two formats: it has others that follow links to files and addresses.
    if not _begins(file, GEOPACKAGE, SHAPEFILE):
        if file.suffix.lower() in (".shp", ".gpkg"):
            raise InputError(f"{source}: {file.name} is damaged, or of another format")
        if not _is_json(file):
            raise InputError(f"{source}: not GeoJSON, a GeoPackage or a zipped shapefile")
        return {file.stem: lambda _: geojson_layer(read_json(file), source)}
    import pyogrio  # slow to import

    names = [name for name, kind in _with_gdal(pyogrio.list_layers, file, source) if kind]
    return {name: partial(_gdal_layer, file, source, name) for name in names}


def _with_gdal(read: Callable[..., Any], file: Path, source: str, **options: Any) -> Any:
    try:
        with warnings.catch_warnings(action="ignore"):
            return read(file, **options)
    except UnboundLocalError:  # how pyogrio fails on a projection that is not in UTF-8
        raise InputError(f"{source}: its projection is not readable; save it as UTF-8") from None
    except (RuntimeError, ValueError, LookupError) as error:
        cause = str(error).replace(f"{file.parent}/", "").split(" Set SHAPE_")[0]
        raise InputError(f"{source}: not a readable GIS file: {cause}") from None


def _gdal_layer(file: Path, source: str, name: str, encoding: str | None) -> Layer:
    import pyogrio.raw

    if not _begins(file, SHAPEFILE):
        encoding = None
    elif not encoding:
        encoding = _undeclared_encoding(file, source)
    options = {"layer": name, "force_2d": True, "max_features": MOST_FEATURES + 1}
    about, _, wkb, cells = _with_gdal(pyogrio.raw.read, file, source, encoding=encoding, **options)
    _check_count(len(wkb), source)
    columns = [column.strip() for column in about["fields"]]
    rows: list[Row] = [{} for _ in wkb]
    for column, values in zip(columns, cells, strict=True):
        for row, text in zip(rows, map(as_text, values.tolist()), strict=True):
            if text:
                row[column] = text
    crs = None if "Undefined" in str(about["crs"]) else about["crs"]
    return Layer(source, shapely.from_wkb(wkb, on_invalid="ignore"), rows, columns, crs)


def _undeclared_encoding(file: Path, source: str) -> str | None:
    """The encoding of a shapefile's table; None where it has a `.cpg` file or a language byte."""
    beside = {each.suffix.lower(): each for each in file.parent.iterdir() if each.stem == file.stem}
    if ".cpg" in beside or ".dbf" not in beside:
        return None
    table = beside[".dbf"].read_bytes()
    if table[29:30] not in (b"\x00", b"\x57"):  # "none" and "this computer's" say nothing
        return None
    records = table[int.from_bytes(table[8:10], "little") :]
    return guess_encoding(records.replace(b"\x00", b" "), source)
