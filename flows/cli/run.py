"""`snowcore run`: the whole pipeline once, through Prefect."""

from typing import Annotated

import typer

from snowcore.flows.cli.options import (
    AreaArgument,
    HomeOption,
    IterationsOption,
    SecondsOption,
    SeedOption,
    SnowOption,
    search_from,
    short_name,
)


def run(
    area_file: AreaArgument,
    snow_cm: SnowOption = None,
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
    from snowcore.flows.cli.request import request_plan
    from snowcore.flows.home import Home
    from snowcore.schemas.event import Event

    area = load_area(area_file)
    event = Event(area=area.name, snow_cm=snow_cm)
    if event_id:
        event = event.model_copy(update={"id": event_id})
    search = search_from(seconds=seconds, iterations=iterations, seed=seed)
    request_plan(Home.find(home), area_file, area, event, search)
