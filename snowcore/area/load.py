"""An area's network in one call."""

from pathlib import Path
from typing import Any

from snowcore.area.file import load_area
from snowcore.schemas.area import Area
from snowcore.streets.build import build_network
from snowcore.streets.graphs import graph_map
from snowcore.streets.network import Network
from snowcore.streets.sources import read_map, with_layers


def load_network(
    area: Area | str | Path,
    *,
    snow_cm: float | None = None,
    vehicles: int | None = None,
    graph: Any = None,
) -> Network:
    """The streets of an area or area file, from its `map.file` or from an OSMnx or networkx graph.

    `vehicles` sets the count of the area's only vehicle type.
    """
    if not isinstance(area, Area):
        area = load_area(area)
    if vehicles is not None:
        area = area.with_vehicles(vehicles)
    streets = read_map(area) if graph is None else with_layers(area, graph_map(graph))
    return build_network(area, streets, snow_cm)
