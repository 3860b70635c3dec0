"""`snowcore say`: an order or a fact, in the words of chat."""

from functools import partial
from typing import Annotated

import typer

from snowcore.flows.cli.options import (
    AreaArgument,
    HomeOption,
    IterationsOption,
    SecondsOption,
    SeedOption,
    search_from,
)
from snowcore.schemas.errors import InputError


def say(
    area_file: AreaArgument,
    words: Annotated[
        list[str], typer.Argument(metavar="WORDS...", help="Such as: truck 2 is down since 5:10.")
    ],
    seconds: SecondsOption = None,
    iterations: IterationsOption = None,
    seed: SeedOption = 0,
    home: HomeOption = None,
) -> None:
    """Give any command of chat, with no service. `snowcore say AREA help` lists them."""
    from snowcore.area.file import load_area
    from snowcore.flows.chat.commands import HELP, readings

    area = load_area(area_file)
    commands = readings(" ".join(words), [area.name], inches=[area.name] * (area.units == "us"))
    verb = commands[0].verb
    if verb == "help":
        typer.echo(HELP)
        return
    if verb == "record":
        raise InputError("`snowcore storm AREA` writes the storm's record")

    from snowcore.flows.chat.requests import first_fitting
    from snowcore.flows.cli.request import request_plan, signed_request
    from snowcore.flows.common import clock
    from snowcore.flows.common.settings import load_settings
    from snowcore.flows.dispatch.areas import served_areas
    from snowcore.flows.dispatch.dispatcher import Dispatcher
    from snowcore.flows.dispatch.status import area_status
    from snowcore.flows.home import Home

    state = Home.find(home)
    dispatcher = Dispatcher(state, served_areas(state, [area_file]))
    served = dispatcher.areas[area.name]
    if verb == "status":
        status = area_status(dispatcher, served)
        report = [f"Report: {state.report(status.plan.link)}"] if status.plan else []
        lines = [commands[0].remark, *status.warnings, *status.facts, *report]
        typer.echo("\n".join(filter(None, lines)))
        return
    if commands[0].name:
        served.fresh_network()
    asked = first_fitting(commands, area, partial(dispatcher.resolve_order, served), clock.now())
    for line in asked.taken_as:
        typer.echo(line, err=True)
    if verb != "plan" and seconds is None and iterations is None:
        seconds = load_settings().replan_s
    search = search_from(seconds=seconds, iterations=iterations, seed=seed)
    request_plan(state, area_file, area, signed_request(area, **asked.keys), search, served.network)
