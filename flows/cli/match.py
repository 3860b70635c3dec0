"""`snowcore match`: lay a GPS log on the streets."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from snowcore.flows.cli.options import AreaArgument, HomeOption

DEFAULT_PAGE = Path("match.html")


def match(
    area: AreaArgument,
    log: Annotated[Path, typer.Argument(metavar="LOG", help="A GPS log, or a folder of them.")],
    as_json: Annotated[bool, typer.Option("--json", help="Print each drive's nodes.")] = False,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="The map: by default match.html, or none with --json."),
    ] = None,
    home: HomeOption = None,
) -> None:
    """Match a GPS log to the streets, and show the drives on a map."""
    from snowcore.area.file import load_area
    from snowcore.flows.cli.local import load_town
    from snowcore.gps import match_log, read_log
    from snowcore.gps.account import sentences
    from snowcore.gps.match import check_position
    from snowcore.report.match_page import match_page

    town = load_area(area)
    fixes = read_log(log, town)
    network = load_town(town.model_copy(update={"gps": None}), None, home).network  # learn nothing
    network = replace(network, area=town)
    check_position(network, fixes)
    matched = match_log(network, fixes)
    typer.echo("\n".join([*sentences(fixes.accounts), matched.summary()]), err=as_json)
    if out or not as_json:
        page = out or DEFAULT_PAGE
        page = page / DEFAULT_PAGE if page.is_dir() or not page.suffix else page
        page.parent.mkdir(parents=True, exist_ok=True)
        page.write_text(match_page(network, matched), "utf-8")
        typer.echo(f"Map: {page}", err=as_json)
    if as_json:
        typer.echo(json.dumps(matched.to_dict()))
