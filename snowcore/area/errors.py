"""Say what is wrong with an area file, and on which line."""

import re
import tomllib
from bisect import bisect_left
from typing import Any, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from snowcore.schemas.area import Area
from snowcore.schemas.base import BadKeyError, Key
from snowcore.schemas.spelling import suggestion

MOST_FAULTS = 8
_MOST_LINES_SEARCHED = 1000

_SYNTAX_HINTS = {
    r"[“”„‘’«»]": 'use straight quotes ("), not curly ones',
    r"[\u00a0\u2000-\u200b]": "retype the spaces: one of them is a special character",
    r"^\s*```": "delete this line, which came along with a pasted example",
    r"\\": "write / for \\, or put the text in 'single quotes'",
    r"=\s*-?\d+,\d": "write decimals with a point, not a comma",
    r"=\s*(True|False|TRUE|FALSE)\b": "write true and false in small letters",
    r"=\s*(?!true|false)[^\W\d]": 'put text in "quotes"',
    r"^\s*\[(streets|vehicles|refills|pins|exclude)\]": "this table takes [[double brackets]]",
    r"^\s*[\w.]+\s*:": "write key = value",
}
_CAUSES = {
    "missing": "is required",
    "greater_than": "must be more than {gt:g}",
    "greater_than_equal": "must be at least {ge:g}",
    "less_than_equal": "must be at most {le:g}",
    "too_short": "needs at least {min_length}",
    "string_too_short": "cannot be empty",
    "string_pattern_mismatch": "cannot hold control characters",
    "model_type": "must be a table of keys",
    "dict_type": "must be a table of keys",
    "list_type": "must be a list in [brackets], or tables headed in [[double brackets]]",
    "string_type": 'must be text in "quotes"',
    "path_type": 'must be a path in "quotes"',
    "float_parsing": "must be a number",
    "int_parsing": "must be a whole number",
    "int_from_float": "must be a whole number",
}


def syntax_message(error: tomllib.TOMLDecodeError, text: str, source: str) -> str:
    """The message for text that is not TOML."""
    lines = text.rstrip().split("\n")
    found = re.search(r" \(at line (\d+), column \d+\)", str(error))
    number = min(int(found[1]), len(lines)) if found else len(lines)
    line = lines[number - 1]
    cause = str(error).split(" (at ")[0].replace("Cannot overwrite a value", "a key is set twice")
    hint = next((f"; {hint}" for sign, hint in _SYNTAX_HINTS.items() if re.search(sign, line)), "")
    return f"{source}: line {number}: not valid TOML: {cause}{hint}\n    {line.strip()[:120]}"


def table_message(error: ValidationError, table: dict[str, Any], text: str, source: str) -> str:
    """One line for each value that the area's models refuse."""
    # A misspelt key comes first, as it explains the required one that is then missing.
    faults = sorted(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
    causes: dict[Key, str] = {}
    for fault in sorted(faults[:100], key=lambda fault: fault["type"].endswith("_type")):
        key = _key(fault, table)
        # A value that may take two forms fails as both; the form that was meant says more.
        if not (fault["type"].endswith("_type") and any(k[: len(key)] == key for k in causes)):
            causes.setdefault(key, _cause(fault, key))
    return "\n".join(
        ": ".join(filter(None, [source, _line(text, key), _spell(key), cause]))
        for key, cause in list(causes.items())[:MOST_FAULTS]
    )


def _key(fault: ErrorDetails, table: dict[str, Any]) -> Key:
    """The fault's place, without the steps that Pydantic adds for the members of a union."""
    key: Key = ()
    for step in fault["loc"]:
        if _holds(table, (*key, step)):
            key = (*key, step)
    if fault["type"] == "missing":
        return (*key, fault["loc"][-1])
    own = fault.get("ctx", {}).get("error")
    return (*key, *own.key) if isinstance(own, BadKeyError) else key


def _holds(value: Any, key: Key) -> bool:
    for step in key:
        steps = range(len(value)) if isinstance(value, list) else value
        if not isinstance(value, list | dict) or step not in steps:
            return False
        value = value[int(step)] if isinstance(value, list) else value[step]
    return True


def _cause(fault: ErrorDetails, key: Key) -> str:
    kind, context, given = fault["type"], fault.get("ctx", {}), fault["input"]
    if kind == "extra_forbidden":
        if len(key) > 1 and key[-1] in Area.model_fields:
            return "unknown key here; move it above the first [table] of the file"
        return "unknown key" + suggestion(str(key[-1]), _keys_beside(key))
    if kind == "value_error":
        return str(context["error"])
    cause = _CAUSES.get(kind, "").format(**context) or fault["msg"].replace("Input should", "must")
    if key[-1:] == ("lat",) and kind in ("greater_than_equal", "less_than_equal"):
        return f"{cause}, not {given}; are latitude and longitude swapped?"
    return (
        f"{cause}, not {given!r:.60}"
        if isinstance(given, str | int | float) and given != ""
        else cause
    )


def _keys_beside(key: Key) -> list[str]:
    model: type[BaseModel] = Area
    for step in key[:-1]:
        if step in model.model_fields:
            model = _model_in(model.model_fields[str(step)].annotation) or model
    return list(model.model_fields)


def _model_in(kind: Any) -> type[BaseModel] | None:
    if hasattr(kind, "model_fields"):
        return kind
    return next(filter(None, map(_model_in, get_args(kind))), None)


def _spell(key: Key) -> str:
    """Such as `vehicles[1].count`, where the first table is number 1."""
    return "".join(f"[{s + 1}]" if isinstance(s, int) else f".{s:.60}" for s in key).lstrip(".")


def _line(text: str, key: Key) -> str:
    """Where a key is set, or else its table. The parser tells no lines, so parse file openings."""
    lines = text.split("\n")
    if len(lines) > _MOST_LINES_SEARCHED:
        return ""

    def opening(count: int) -> dict[str, Any]:
        for end in range(count, len(lines)):
            try:
                return tomllib.loads("\n".join(lines[:end]))
            except tomllib.TOMLDecodeError:
                continue  # inside a value of several lines
        return tomllib.loads(text)

    while not _holds(opening(len(lines)), key):
        key = key[:-1]
    number = bisect_left(range(len(lines)), True, key=lambda count: _holds(opening(count), key))
    return f"line {number}" if key else ""
