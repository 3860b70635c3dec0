"""The shapes and columns of a GIS file, whatever its format."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely

from snowcore.common.arrays import Floats
from snowcore.common.text import one_line
from snowcore.schemas.errors import InputError

POINTS, LINES, POLYGONS = 0, 1, 2  # the dimensions of shapes

Row = dict[str, str]


@dataclass(frozen=True)
class Layer:
    """Shapes, each with a row of its columns that are not blank. `crs` is None where unknown.

    Lines keep their heights, if the file has any.
    """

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
        return parts[kept] if dimension == LINES else shapely.force_2d(parts[kept]), row[outer][
            kept
        ]

    @property
    def is_in_feet(self) -> bool:
        """Whether the file's own projection is."""
        if not self.crs:
            return False
        import pyproj  # slow to import

        text = pyproj.CRS(self.crs).to_wkt().lower()
        return any(word in text for word in ("foot", "feet", "ftus"))


def in_degrees(layer: Layer, crs: str | None = None) -> Layer:
    """The layer in longitude and latitude. `crs` outranks the layer's own projection."""
    shapes, given = layer.shapes, crs or layer.crs
    if given and given != "EPSG:4326":
        import pyproj  # slow to import, and most maps do without

        try:
            transformer = pyproj.Transformer.from_crs(given, "EPSG:4326", always_xy=True)
        except pyproj.exceptions.ProjError:
            raise InputError(f"{layer.source}: unknown projection {str(given)[:80]!r}") from None
        shapes = projected(shapes, lambda xy: np.column_stack(transformer.transform(*xy.T)))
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
    return replace(layer, shapes=shapes, crs=given)


def projected(shapes: np.ndarray, move: Callable[[Floats], Floats]) -> np.ndarray:
    """The shapes with their places moved, and their heights as they were."""
    result, high = shapely.transform(shapes, move), shapely.has_z(shapes)
    if high.any():
        result[high] = shapely.transform(
            shapes[high], lambda xyz: np.c_[move(xyz[:, :2]), xyz[:, 2]], include_z=True
        )
    return result


def as_text(value: Any) -> str:
    """A cell as a rule would spell it: 4.0 is `4`, and a missing value is blank."""
    if value is None or value != value:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return one_line(str(value))


def as_row(cells: Mapping[str, Any]) -> Row:
    """The cells that are not blank."""
    return {key.strip(): text for key, value in cells.items() if (text := as_text(value))}
