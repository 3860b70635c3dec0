"""Snowcore plans a town's snow clearing. The names here are its public API: see docs/python.md."""

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

# In a checkout, `flows/`, `schemas/` and `storage/` lie beside this package, not inside it.
_checkout = Path(__file__).resolve().parent.parent
if (_checkout / "pyproject.toml").is_file() and (_checkout / "flows" / "cli").is_dir():
    __path__.append(str(_checkout))

if TYPE_CHECKING:
    from snowcore.api import *  # noqa: F403

__all__ = [  # noqa: F405
    "Area",
    "Fault",
    "InputError",
    "Instance",
    "Network",
    "Plan",
    "Progress",
    "Search",
    "Snowfall",
    "Solution",
    "TaskTimes",
    "build_network",
    "check_plan",
    "exact_plan",
    "learn_times",
    "load_area",
    "load_network",
    "load_plan",
    "make_plan",
    "match_log",
    "observe",
    "plan_storm",
    "postman_tour",
    "progress_by_clock",
    "read_instance",
    "read_log",
    "read_map",
    "read_snowfall",
    "replan",
    "size_fleet",
    "solve",
    "street_graph",
    "summary_lines",
    "task_graph",
    "write_graphs",
    "write_outputs",
]


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that `snowcore --help` does not wait for NumPy and numba.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module("snowcore.api"), name)


def __dir__() -> list[str]:
    return list(__all__)
