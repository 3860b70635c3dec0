"""`snowcore demo`: the whole pipeline on a sample town, in a real storm."""

import os
from typing import Annotated

import typer

from snowcore.flows.cli.options import HomeOption, SeedOption, number_option, search_from


def demo(
    seconds: Annotated[float, number_option("--seconds", "Search this long.", min=0, max=1e6)] = 8,
    seed: SeedOption = 0,
    live: Annotated[
        bool, typer.Option("--live", help="Serve the night, sped up, with simulated trucks.")
    ] = False,
    speed: Annotated[
        float, number_option("--speed", "With --live: times as fast.", min=1, max=600)
    ] = 20,
    port: Annotated[
        int, typer.Option(metavar="N", min=0, max=65_535, help="With --live; 0 is any free port.")
    ] = 0,
    home: HomeOption = None,
) -> None:
    """Plan a real storm in a sample town. It needs no network."""
    from snowcore.area.file import load_area
    from snowcore.flows.cli.demo_storm import CREDIT, coming_storm
    from snowcore.flows.cli.demo_town import write_sample
    from snowcore.flows.cli.request import request_plan
    from snowcore.flows.home import Home
    from snowcore.schemas.request import EventRequest

    state = Home.find(home)
    area_file, origin = write_sample(state.path / "demo")
    typer.echo(f"{origin}\n{CREDIT}\nThe area file, to copy and change: {area_file}")
    area = load_area(area_file)
    if live:
        from snowcore.flows.cli.demo_live import run_live

        run_live(area_file, area, port, seconds, speed)
        os._exit(0)  # Python would wait for any search that is still running
    request = EventRequest(area=area.name, snowfall=coming_storm(area.timezone), afresh=True)
    request_plan(state, area_file, area, request, search_from(seconds=seconds, seed=seed))
