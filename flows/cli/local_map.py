"""An area's map, for the commands that only look at it."""

from pathlib import Path
from typing import TYPE_CHECKING

import typer

if TYPE_CHECKING:
    from snowcore.schemas.area import Area
    from snowcore.streets.street_map import StreetMap


def area_streets(area: "Area", home: Path | None) -> "StreetMap":
    """Read the map, or fetch it and say what place was found."""
    from snowcore.flows.home import Home
    from snowcore.flows.maps import fresh_map, known_place
    from snowcore.streets.sources import read_map

    if area.map.file:
        return read_map(area)
    typer.echo(f"Fetching the streets of {area.name}", err=True)
    fresh = fresh_map(Home.find(home), area)
    place = known_place(Home.find(home).maps, area)
    for note in dict.fromkeys([*(place.lines() if place else []), *fresh.notes]):
        typer.echo(note, err=True)
    return fresh.streets
