"""Read the shapes and columns of a GIS file, in any of the usual formats and projections."""

import tempfile
import warnings
import zipfile
import zlib
from collections.abc import Callable
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np
import shapely
from shapely.errors import ShapelyError
from shapely.geometry import shape

from snowcore.common.text import BLANKS, MEGABYTE, check_file, guess_encoding, parse_json, read_text
from snowcore.schemas.errors import InputError
from snowcore.schemas.map import GisOptions
from snowcore.schemas.spelling import suggestion
from snowcore.streets.gis_kml import kml_as_geojson
from snowcore.streets.gis_layer import LINES, POLYGONS, Layer, Row, as_row, as_text, in_degrees
from snowcore.streets.gis_servers import esri_as_geojson, is_esri, refuse_partial
from snowcore.streets.xml_files import HEAD_BYTES, parse_xml, root_name, xml_text

MOST_FEATURES = 1_000_000
MOST_UNPACKED_BYTES = 2000 * MEGABYTE
MOST_KML_BYTES = 300 * MEGABYTE
ZIP, GEOPACKAGE, SHAPEFILE = b"PK\x03\x04", b"SQLite format 3", b"\x00\x00\x27\x0a"
KML_ROOTS = ("kml", "document", "folder")
GIS_FORMATS = "GeoJSON, Esri JSON, KML, a GeoPackage, a file geodatabase or a zipped shapefile"

_PACKED = (".shp", ".gpkg", ".geojson", ".json", ".kml", ".gdb")
_SIDECARS = (".shx", ".dbf", ".prj", ".cpg")
_CATALOGUE = "a00000001.gdbtable"  # every file geodatabase has it
_NO_OPTIONS = GisOptions()


def is_geodatabase(path: Path) -> bool:
    """Whether a path is the folder of a file geodatabase."""
    return path.suffix.lower() == ".gdb" and (path / _CATALOGUE).is_file()


def read_layer(path: Path, options: GisOptions = _NO_OPTIONS, dimension: int = LINES) -> Layer:
    """A file's layer in longitude and latitude. Of several, the one with such shapes is taken."""
    if not is_geodatabase(path):
        check_file(path)
    with tempfile.TemporaryDirectory() as folder:
        files = _unpack(path, Path(folder)) if _begins(path, ZIP) else [path]
        readers: dict[str, Callable[[str | None], Layer]] = {}
        homes: dict[str, Path] = {}
        for file in files:
            for name, read in _layers(file, str(path)).items():
                # In one folder, it is the same layer in another format.
                is_namesake = homes.setdefault(name, file.parent) != file.parent
                readers[f"{name}-{file.parent.name}" if is_namesake else name] = read
        if options.layer and options.layer not in readers:
            hint = suggestion(options.layer, readers)
            raise InputError(f"{path}: there is no layer {options.layer!r}{hint}")
        names = [options.layer] if options.layer else list(readers)
        layers = {name: readers[name](options.encoding) for name in names}
    if not layers:
        raise InputError(
            f"{path}: holds no shapefile, GeoPackage layer, GeoJSON, KML or geodatabase"
        )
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


def geojson_layer(document: Any, source: str) -> Layer:
    """The layer in parsed GeoJSON or Esri JSON, in the file's own projection."""
    if isinstance(document, dict):
        refuse_partial(document, source)
        document = esri_as_geojson(document, source) if is_esri(document) else document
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
            rows.append(as_row(feature.get("properties") or {}))
            columns.update(dict.fromkeys(key.strip() for key in feature.get("properties") or ()))
        except (ShapelyError, ArithmeticError, AttributeError, LookupError, TypeError, ValueError):
            raise InputError(f"{source}: feature {index + 1}: not a GeoJSON feature") from None
    try:
        crs = str(document["crs"]["properties"]["name"])
    except (KeyError, TypeError):
        crs = None
    return Layer(source, shapes, rows, list(columns), crs)


def _shape(geometry: Any) -> shapely.Geometry | None:
    if not geometry:
        return None
    if geometry["type"] == "LineString":
        return _line(geometry["coordinates"])
    if geometry["type"] == "MultiLineString":
        return shapely.GeometryCollection([*filter(None, map(_line, geometry["coordinates"]))])
    if geometry["type"] == "GeometryCollection":
        return shapely.GeometryCollection([*filter(None, map(_shape, geometry["geometries"]))])
    return shapely.force_2d(shape(geometry))


def _line(points: Any) -> shapely.Geometry | None:
    """Heights count only if every point has one."""
    size = 3 if all(len(point) > 2 and isinstance(point[2], int | float) for point in points) else 2
    return shapely.LineString([point[:size] for point in points]) if len(points) > 1 else None


def _head(path: Path) -> bytes:
    if path.is_dir():
        return b""
    with path.open("rb") as file:
        return file.read(HEAD_BYTES)


def _begins(path: Path, *marks: bytes) -> bool:
    return _head(path).startswith(marks)


def _check_count(count: int, source: str) -> None:
    if count > MOST_FEATURES:
        raise InputError(f"{source}: {count:,} features are past the limit of {MOST_FEATURES:,}")


def _unpack(path: Path, folder: Path) -> list[Path]:
    """Unpack an archive's GIS files, and return those that hold layers."""
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(member.file_size for member in archive.infolist()) > MOST_UNPACKED_BYTES:
                limit = f"{MOST_UNPACKED_BYTES // MEGABYTE:,} MB"
                raise InputError(f"{path}: unpacks to more than the limit of {limit}")
            homes: dict[PurePosixPath, Path] = {}  # numbered, so that no name leads elsewhere
            for member in archive.infolist():
                name = PurePosixPath(member.filename.replace("\\", "/"))
                suffix = name.suffix.lower()
                is_table = suffix.startswith((".gdbtabl", ".gdbindexes"))
                if (is_table or suffix in _PACKED + _SIDECARS) and not (
                    name.name.startswith(".") or member.filename.endswith(("/", "\\"))
                ):
                    home = homes.setdefault(name.parent, folder / str(len(homes) + 1))
                    home = home / "tables.gdb" if is_table else home
                    home.mkdir(parents=True, exist_ok=True)
                    (home / (name.stem + suffix)).write_bytes(archive.read(member))
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, UnicodeError) as error:
        raise InputError(f"{path}: not a readable zip archive: {error}") from None
    files = sorted(file for file in folder.glob("*/*") if file.suffix in _PACKED)
    return [file for file in files if file.suffix != ".json"] or files


def _layers(file: Path, source: str) -> dict[str, Callable[[str | None], Layer]]:
    """A reader for each layer of a file, by name. It takes the text's encoding."""
    # GDAL gets only these three formats: it has others that follow links to files and addresses.
    if not (is_geodatabase(file) or _begins(file, GEOPACKAGE, SHAPEFILE)):
        if file.suffix.lower() in (".shp", ".gpkg", ".gdb"):
            raise InputError(f"{source}: {file.name} is damaged, or of another format")
        if root_name(_head(file)) in KML_ROOTS:
            return {file.stem: partial(_kml_layer, file, source)}
        if not _head(file).lstrip(BLANKS).startswith((b"{", b"[")):
            raise InputError(f"{source}: not {GIS_FORMATS}")
        return {file.stem: partial(_json_layer, file, source)}
    import pyogrio  # slow to import

    names = [name for name, kind in _with_gdal(pyogrio.list_layers, file, source) if kind]
    return {name: partial(_gdal_layer, file, source, name) for name in names}


def _json_layer(file: Path, source: str, encoding: str | None) -> Layer:
    return geojson_layer(parse_json(read_text(file, encoding=encoding), source), source)


def _kml_layer(file: Path, source: str, encoding: str | None) -> Layer:
    check_file(file, MOST_KML_BYTES)
    root = parse_xml(xml_text(file.read_bytes(), source, encoding), source, "KML")
    return geojson_layer(kml_as_geojson(root, source), source)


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
    options = {"layer": name, "max_features": MOST_FEATURES + 1}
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
