"""A log as a table, with its own column names and values."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

HEADER_WITHIN_LINES = 50
DEGREES = "EPSG:4326"
# Columns that readers add
LINE_TIME = "line.time"  # of a point of a line
LINE_END = "line.end"  # whether it is the line's last

Record = dict[str, Any]


@dataclass
class Sheet:
    """A log's rows. The index is each row's number, which messages call a line or a point."""

    rows: pd.DataFrame = field(default_factory=pd.DataFrame)
    unit: str = "point"
    is_drawing: bool = False  # a GPX, KML or GeoJSON line: its times are UTC, and may be missing
    crs: str | None = None  # the grid that the file states
    remarks: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
