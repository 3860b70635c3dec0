"""`snowcore graph`: an area's streets and tasks as GraphML."""

from pathlib import Path
from typing import Annotated

import typer

from snowcore.flows.cli.options import AreaArgument, HomeOption, SnowOption


def graph(
    area_file: AreaArgument,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the two files.")],
    snow_cm: SnowOption = None,
    home: HomeOption = None,
) -> None:
    """Write the street and task graphs as GraphML, for OSMnx and networkx."""
    from snowcore.area.file import load_area
    from snowcore.flows.cli.local import load_town, require_writable
    from snowcore.report.graphs import write_graphs

    area = load_area(area_file)
    require_writable(out)
    town = load_town(area, snow_cm, home, fetch=False)
    for note in town.notes:
        typer.echo(note, err=True)
    for path in write_graphs(town.network, out, times=town.times):
        typer.echo(path)
