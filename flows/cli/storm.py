"""`snowcore storm`: the record of a storm, as one page."""

from datetime import timedelta
from pathlib import Path
from typing import Annotated

import typer

from snowcore.flows.cli.options import AreaArgument, HomeOption, short_name
from snowcore.schemas.errors import InputError


def storm(
    area_file: AreaArgument,
    storm_id: Annotated[
        str | None,
        typer.Option(
            "--id", callback=short_name, help="From the `storms` view; by default, the latest."
        ),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="By default, storm-ID.html in this folder.")
    ] = None,
    home: HomeOption = None,
) -> None:
    """Write what was planned and done in a storm, and when each street was cleared."""
    from snowcore.area.file import load_area
    from snowcore.flows.common import clock
    from snowcore.flows.common.files import write_atomically
    from snowcore.flows.home import Home
    from snowcore.flows.storms import get_storm, recent_storms, update_record
    from snowcore.flows.storms.stale import latest_storm
    from snowcore.flows.web.storm_page import storm_page
    from snowcore.schemas.spelling import suggestion

    area, state = load_area(area_file), Home.find(home)
    if not state.database.path.exists():
        raise InputError(f"{state.path}: there is no history here yet")
    found = get_storm(state.database, storm_id) if storm_id else latest_storm(state, area)
    if storm_id and not (found and found.area == area.name):
        known = [each.storm_id for each in recent_storms(state.database, area.name)]
        raise InputError(
            f"--id: {area.name} has no storm {storm_id!r}{suggestion(storm_id, known)}"
        )
    if not found:
        raise InputError(f"{state.path}: no storm has begun in {area.name} yet")
    # An older record stands: today's area file and the positions still kept must not rewrite it.
    if clock.now() - found.ends_at < timedelta(days=1):
        update_record(state, area, found.storm_id)
    found = get_storm(state.database, found.storm_id) or found
    page, lines = storm_page(state, area, found, clock.now(), served=False)
    name = f"storm-{found.storm_id}.html"
    path = out / name if out and out.is_dir() else out or Path(name)
    write_atomically(path, page.encode("utf-8", "replace"))
    typer.echo("\n".join([*lines, f"Record: {path.absolute()}"]))
