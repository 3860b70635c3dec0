"""Lines of an area file, as a person would write them."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any


def dotted_entries(key: str, value: Any, folder: Path) -> Iterator[str]:
    """A line for each key of a table. Paths are as seen from `folder`."""
    if isinstance(value, dict):
        for inner, each in value.items():
            yield from dotted_entries(f"{key}.{inner}", each, folder)
    else:
        yield entry(key, _relative(value, folder) if isinstance(value, Path) else value)


def _relative(path: Path, folder: Path) -> str:
    """A relative path for a file nearby, so that the two can be moved together."""
    path, folder = path.parent.resolve() / path.name, folder.resolve()
    for steps, base in enumerate((folder, folder.parent)):
        if path.is_relative_to(base) and base != base.parent:
            return "../" * steps + path.relative_to(base).as_posix()
    return path.as_posix()


def one_or_all(values: list[str]) -> str | list[str]:
    """A lone value needs no brackets."""
    return values[0] if len(values) == 1 else values


def toml_key(name: str) -> str:
    """In quotes where it needs them."""
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else _value(name)


def _value(value: Any) -> str:
    """JSON spells text, numbers and lists as TOML does, but for one control character."""
    whole = isinstance(value, float) and value.is_integer()
    return json.dumps(int(value) if whole else value, ensure_ascii=False).replace("\x7f", r"\u007f")


def entry(key: str, value: Any, remark: str = "") -> str:
    """One key and its value."""
    line = f"{key} = {_value(value)}"
    return f"{line}  # {remark}" if remark else line
