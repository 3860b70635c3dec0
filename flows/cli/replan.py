"""`snowcore replan`: plan what is left, from where the vehicles are."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from snowcore.flows.cli.options import (
    AreaArgument,
    HomeOption,
    IterationsOption,
    SeedOption,
    number_option,
    search_from,
    short_name,
)
from snowcore.schemas.errors import InputError

if TYPE_CHECKING:
    from snowcore.schemas.area import Area
    from snowcore.schemas.event import Order, Verb
    from snowcore.search.options import Search


def _order(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text, callback=short_name)


Names = list[str] | None


def replan(
    area_file: AreaArgument,
    down: Annotated[Names, _order("VEHICLE", "Take it out of service.")] = None,
    up: Annotated[Names, _order("VEHICLE", "Put it back in service.")] = None,
    close: Annotated[
        Names, _order("STREET", 'Keep vehicles off it, or off "STREET between A and B".')
    ] = None,
    open: Annotated[Names, _order("STREET", "End its closure.")] = None,
    first: Annotated[Names, _order("STREET", "Clear it before all others.")] = None,
    normal: Annotated[Names, _order("STREET", "Give it back its usual priority.")] = None,
    after_min: Annotated[
        float | None,
        number_option(
            "--after-min", "Minutes since the plan began; by default, now.", min=0, max=1e5
        ),
    ] = None,
    plan_file: Annotated[
        Path | None,
        typer.Option("--plan", metavar="PLAN.json", help="Change this file's plan; store nothing."),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="With --plan, the new plan's folder.")
    ] = None,
    seconds: Annotated[
        float | None,
        number_option(
            "--seconds", "Search this long; by default, SNOWCORE_REPLAN_S.", min=0, max=1e6
        ),
    ] = None,
    iterations: IterationsOption = None,
    seed: SeedOption = 0,
    home: HomeOption = None,
) -> None:
    """Re-plan mid-storm. Orders may be repeated, and stand until their opposite is given."""
    from snowcore.area.file import load_area
    from snowcore.flows.common.settings import load_settings
    from snowcore.schemas.event import Order

    area = load_area(area_file)
    given: dict[Verb, Names] = {
        "up": up,
        "open": open,
        "normal": normal,
        "down": down,
        "close": close,
        "first": first,
    }
    orders = [Order(verb=verb, subject=name) for verb in given for name in given[verb] or ()]
    if seconds is None and iterations is None:
        seconds = load_settings().replan_s
    search = search_from(seconds=seconds, iterations=iterations, seed=seed)
    if not plan_file and not out:
        _replan_stored(area_file, area, orders, after_min, search, home)
    elif plan_file and out and after_min is not None:
        _replan_file(plan_file, area, orders, after_min, search, home, out)
    else:
        raise InputError("to re-plan a file, give all of --plan, --after-min and --out")


def _replan_stored(
    area_file: Path,
    area: "Area",
    orders: list["Order"],
    after_min: float | None,
    search: "Search",
    folder: Path | None,
) -> None:
    from datetime import timedelta

    from snowcore.flows.cli.request import request_plan
    from snowcore.flows.home import Home
    from snowcore.schemas.event import Event
    from snowcore.storage.plans import current_plan

    home = Home.find(folder)
    current = current_plan(home.database, area.name) if home.database.path.exists() else None
    if not current:
        raise InputError(
            f"{home.path}: there is no plan of {area.name} to change; "
            "make one with `snowcore run`, or give --plan"
        )
    at = None if after_min is None else current.starts_at + timedelta(minutes=after_min)
    event = Event(area=area.name, kind="replan", snow_cm=current.snow_cm, starts_at=at)
    request_plan(home, area_file, area, event, search, orders)


def _replan_file(
    plan_file: Path,
    area: "Area",
    orders: list["Order"],
    after_min: float,
    search: "Search",
    home: Path | None,
    out: Path,
) -> None:
    from dataclasses import replace

    from snowcore import planner
    from snowcore.flows.cli.local import load_town, print_result, require_writable
    from snowcore.flows.cli.orders import checked_orders
    from snowcore.flows.cli.progress import show_progress
    from snowcore.flows.orders import block_notes, in_sequence, with_orders
    from snowcore.report import write_outputs
    from snowcore.timetable.clock import progress_by_clock
    from snowcore.verify import load_plan

    previous = load_plan(plan_file)
    if previous.area and previous.area != area.name:
        raise InputError(f"{plan_file}: area: this is a plan of {previous.area}, not {area.name}")
    require_writable(out)
    with show_progress() as display:
        town = load_town(area, previous.snow_cm, home, fetch=False)
        orders = in_sequence(town.network, checked_orders(town.network, orders, display), [])
        network = replace(town.network, area=with_orders(area, orders, town.network))
        display.stage("Searching")
        progress = progress_by_clock(network, previous, 60 * after_min)
        made = planner.replan(
            network, previous, progress, search, times=town.times, watch=display.watch
        )
        made.notes += [*town.notes, *block_notes(network)]
        display.stage("Writing the report")
        report = write_outputs(network, made, out, previous=previous)
    print_result(made, area, report)
