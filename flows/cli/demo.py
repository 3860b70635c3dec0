"""`snowcore demo`: the whole pipeline on a sample town."""

from typing import Annotated

import typer

from snowcore.flows.cli.options import HomeOption, SeedOption, number_option, search_from

SNOW_CM = 12


def demo(
    seconds: Annotated[float, number_option("--seconds", "Search this long.", min=0, max=1e6)] = 8,
    seed: SeedOption = 0,
    home: HomeOption = None,
) -> None:
    """Run the whole pipeline on a sample town. It needs no network."""
    from snowcore.area.file import load_area
    from snowcore.flows.cli.demo_town import write_sample
    from snowcore.flows.cli.request import request_plan
    from snowcore.flows.home import Home
    from snowcore.schemas.event import Event

    state = Home.find(home)
    area_file, origin = write_sample(state.path / "demo")
    typer.echo(f"{origin}\nIts area file, to copy and change: {area_file}")
    area = load_area(area_file)
    event = Event(area=area.name, snow_cm=SNOW_CM)
    request_plan(state, area_file, area, event, search_from(seconds=seconds, seed=seed))
