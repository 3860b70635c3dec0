"""Read `plan.json`."""

from pathlib import Path

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from snowcore.common.text import read_json
from snowcore.schemas.errors import InputError
from snowcore.schemas.plan import Plan

MOST_SHOWN = 5


def load_plan(path: str | Path) -> Plan:
    """The plan in a file, or in the `plan.json` of a folder."""
    path = Path(path) / "plan.json" if Path(path).is_dir() else Path(path)
    table = read_json(path)
    if not isinstance(table, dict) or "routes" not in table:
        raise InputError(f"{path}: not a plan: it has no list of routes")
    if table.get("format", 1) != 1:
        raise InputError(f"{path}: format: this release reads format 1, not {table['format']!r}")
    try:
        return Plan.model_validate(table)
    except ValidationError as error:
        lines = (f"{path}: {_explain(each)}" for each in error.errors()[:MOST_SHOWN])
        raise InputError("\n".join(lines)) from None


def _explain(error: ErrorDetails) -> str:
    place = "".join(f"[{key + 1}]" if isinstance(key, int) else f".{key}" for key in error["loc"])
    cause = "is required" if error["type"] == "missing" else error["msg"].removeprefix("Input ")
    return f"{place.lstrip('.')}: {cause}"
