"""`snowcore plan`: one plan into a folder, without Prefect or a database."""

from typing import Annotated

import typer

from snowcore.flows.cli.options import (
    AreaArgument,
    GpxPointsOption,
    HomeOption,
    IntegerBoundOption,
    IterationsOption,
    OutOption,
    SecondsOption,
    SeedOption,
    SnowfallOption,
    SnowOption,
    StartOption,
    StopWhenWorseOption,
    VehiclesOption,
    search_from,
)


def plan(
    area_file: AreaArgument,
    out: OutOption,
    seconds: SecondsOption = None,
    iterations: IterationsOption = None,
    seed: SeedOption = 0,
    vehicles: VehiclesOption = None,
    snow_cm: SnowOption = None,
    snowfall: SnowfallOption = None,
    start: StartOption = "auto",
    integer_bound: IntegerBoundOption = False,
    stop_when_worse: StopWhenWorseOption = False,
    exact: Annotated[
        bool,
        typer.Option("--exact", help="Prove the best plan of a tiny area, by an integer model."),
    ] = False,
    gpx_points: GpxPointsOption = 500,
    home: HomeOption = None,
) -> None:
    """Plan an area into a folder. Ctrl-C keeps the best plan so far."""
    from snowcore.area.file import load_area
    from snowcore.flows.cli.local import load_town, print_result, require_writable
    from snowcore.flows.cli.progress import show_progress
    from snowcore.flows.orders import block_notes
    from snowcore.planner import exact_plan, make_plan
    from snowcore.report import write_outputs
    from snowcore.schemas.errors import InputError
    from snowcore.snow.file import read_with_account

    area = load_area(area_file)
    if vehicles is not None:
        area = area.with_vehicles(vehicles)
    search = search_from(
        seconds=seconds,
        iterations=iterations,
        seed=seed,
        start=start,
        integer_bound=integer_bound,
        stop_when_worse=stop_when_worse,
    )
    if exact and search != search_from(seconds=seconds):
        raise InputError("--exact: of the search's options, it takes only --seconds")
    storm, account = None, list[str]()
    if snowfall is not None:
        if snow_cm is not None:
            raise InputError("--snowfall: the file gives the snow, so leave out --snow-cm")
        if exact:
            raise InputError("--snowfall: --exact proves one clearing, and cannot plan a storm")
        storm, account = read_with_account(snowfall, area.timezone)
        snow_cm = storm.total_cm
    require_writable(out)
    with show_progress() as display:
        town = load_town(area, snow_cm, home)
        display.stage("Searching")
        if exact:
            made = exact_plan(town.network, seconds=seconds, times=town.times)
        elif storm:
            from snowcore.planner import plan_storm

            made = plan_storm(town.network, storm, search, times=town.times, watch=display.watch)
        else:
            made = make_plan(town.network, search, times=town.times, watch=display.watch)
        made.notes += [*account, *town.notes, *block_notes(town.network)]
        display.stage("Writing the report")
        report = write_outputs(
            town.network, made, out, map_changes=town.map_changes, gpx_points=gpx_points
        )
    print_result(made, area, report)
