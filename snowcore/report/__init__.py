"""What people see of a plan: its summary, the report, and the files for the cab."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from snowcore.report.driver_changes import change_lines
    from snowcore.report.outputs import write_outputs
    from snowcore.report.words import summary_lines

__all__ = ["change_lines", "summary_lines", "write_outputs"]

_MODULE_OF = {
    "change_lines": "driver_changes",
    "summary_lines": "words",
    "write_outputs": "outputs",
}


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that a chat reply does not wait for NumPy and numba.
    if name not in _MODULE_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULE_OF[name]}"), name)
