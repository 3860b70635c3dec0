"""`snowcore run`: the whole pipeline once, through Prefect."""

from typing import Annotated

import typer

from snowcore.flows.cli.options import (
    AreaArgument,
    HomeOption,
    IterationsOption,
    SecondsOption,
    SeedOption,
    SnowfallOption,
    SnowOption,
    search_from,
    short_name,
)
from snowcore.flows.cli.snow_flags import AfreshOption, snow_keys


def run(
    area_file: AreaArgument,
    snow_cm: SnowOption = None,
    snowfall: SnowfallOption = None,
    afresh: AfreshOption = False,
    seconds: SecondsOption = None,
    iterations: IterationsOption = None,
    seed: SeedOption = 0,
    event_id: Annotated[
        str | None,
        typer.Option("--id", callback=short_name, help="The event's id. One id makes one plan."),
    ] = None,
    home: HomeOption = None,
) -> None:
    """Plan an area, store the plan, and publish its report."""
    from snowcore.area.file import load_area
    from snowcore.flows.cli.request import request_plan, signed_request
    from snowcore.flows.home import Home

    area = load_area(area_file)
    request = signed_request(area, id=event_id, afresh=afresh, **snow_keys(area, snow_cm, snowfall))
    search = search_from(seconds=seconds, iterations=iterations, seed=seed)
    request_plan(Home.find(home), area_file, area, request, search)
