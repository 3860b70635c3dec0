"""How much of a GIS file came in."""

from pathlib import Path

import numpy as np
import shapely

from snowcore.common.units import Units, counted
from snowcore.streets.account import Account, Doubt
from snowcore.streets.geometry import distance_m
from snowcore.streets.gis_layer import LINES, POINTS, POLYGONS, Layer

PAGE_SIZES = (1000, 2000, 5000, 10_000)  # at which map servers stop, not always saying so
_NOUNS = {POINTS: "point", LINES: "line", POLYGONS: "polygon"}


def opened_account(role: str, layer: Layer, dimension: int, units: Units) -> Account:
    """An account that tells of a layer's shapes, of which those of one dimension are read."""
    name, total = Path(layer.source).name, len(layer.rows)
    shapes, row = layer.parts(dimension)
    row = row[shapely.length(shapes) > 0]
    read = counted(len(row), _NOUNS[dimension])
    if dimension == LINES:
        lon_lat, line = shapely.get_coordinates(shapes, return_index=True)
        steps_m = distance_m(*lon_lat[:-1].T[::-1], *lon_lat[1:].T[::-1])
        read += f" ({units.length(steps_m[np.diff(line) == 0].sum())})"
    account = Account(f"{role} {name}", [f"{read} came in."])
    rest, others = np.setdiff1d(np.arange(total), row), []
    for other in (each for each in _NOUNS if each != dimension):
        if count := (found := np.isin(rest, layer.parts(other)[1])).sum():
            others.append(counted(int(count), _NOUNS[other]))
            rest = rest[~found]
    if len(rest):
        others.append(f"{counted(len(rest), 'feature')} with no shape or length")
    if others:
        account.facts.append(f"Not read as streets: {', '.join(others)}.")
    if total in PAGE_SIZES:
        text = f"holds exactly {total:,} features, at which map servers often cut a download short"
        account.doubts.append(Doubt(f"{name}: {text}. Check that it is the whole town."))
    return account
