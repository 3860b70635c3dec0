"""Read an area file."""

import re
import tomllib
from pathlib import Path, PureWindowsPath
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from snowcore.area.beats import with_beats
from snowcore.area.errors import syntax_message, table_message
from snowcore.common.text import MEGABYTE, MOST_NESTING, check_nesting, read_text
from snowcore.schemas.area import Area
from snowcore.schemas.errors import InputError

MOST_AREA_BYTES = 2 * MEGABYTE

_PATH_VALUE = re.compile(
    r'\b(?:file|boundary|overlay|polygon|logs)[ \t]*=[ \t]*(?:"[^"\n]*"|\[[^\[\]]*\])'
)
_TRUE_ESCAPE = re.compile(r"\\\\|\\u[0-9a-fA-F]{4}")
_DEEP_KEY = re.compile(rf"""^[ \t\[]*(?:[\w"' -]++\.){{{MOST_NESTING}}}""", re.MULTILINE)

_Model = TypeVar("_Model", bound=BaseModel)


def load_area(path: str | Path) -> Area:
    """Read and check an area file. Paths in it are relative to the file."""
    path = Path(path)
    return parse_area(read_text(path, most_bytes=MOST_AREA_BYTES), path)


def parse_area(text: str, path: Path) -> Area:
    """The area that a file at `path` with this text would describe."""
    source, folder = str(path), path.absolute().parent
    text = _PATH_VALUE.sub(lambda found: _as_meant(found[0]), text)
    area = _with_full_paths(area_from(_parse_toml(text, source), source, text), folder)
    if area.gps:
        logs = [log if "://" in log else str(_full_path(log, folder)) for log in area.gps.logs]
        area = area.model_copy(update={"gps": area.gps.model_copy(update={"logs": logs})})
    return with_beats(area)


def area_from(table: dict[str, Any], source: str, text: str = "") -> Area:
    """Check an area's keys. Given the `text` that they came from, messages name its lines."""
    try:
        area = Area.model_validate(table)
    except ValidationError as error:
        raise InputError(table_message(error, table, text, source)) from None
    area._source = source
    return area


def area_schema() -> dict[str, Any]:
    """The area file's JSON Schema, with which editors complete and check it."""
    dialect = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
    return dialect | Area.model_json_schema() | {"title": "Snowcore area file"}


def _as_meant(paths: str) -> str:
    """In TOML, "maps\\new.osm" holds a line break; whoever typed it meant a folder."""
    return paths.replace("\\", "/") if "\\" in _TRUE_ESCAPE.sub("", paths) else paths


def _parse_toml(text: str, source: str) -> dict[str, Any]:
    if _DEEP_KEY.search(text):
        raise InputError(f"{source}: a key is nested past the limit of {MOST_NESTING} levels")
    try:
        check_nesting(re.sub(r"(?m)^[ \t]*#.*", "", text), source)
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(syntax_message(error, text, source)) from None
    except InputError:
        raise
    except (ValueError, RecursionError):
        raise InputError(f"{source}: not valid TOML: a value is too long or too deep") from None


def _with_full_paths(table: _Model, folder: Path) -> _Model:
    def full(value: Any) -> Any:
        if isinstance(value, list):
            return [full(each) for each in value]
        if isinstance(value, BaseModel):
            return _with_full_paths(value, folder)
        return _full_path(str(value), folder) if isinstance(value, Path) else value

    given = table.model_fields_set
    return table.model_copy(update={key: full(value) for key, value in table if key in given})


def _full_path(text: str, folder: Path) -> Path:
    if PureWindowsPath(text).drive:
        return Path(text)
    text = text.replace("\\", "/")
    return Path.home() / text[2:] if text.startswith("~/") else folder / text
