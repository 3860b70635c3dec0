"""`snowcore check`: replay a plan on its map."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from snowcore.flows.cli.options import (
    AreaArgument,
    HomeOption,
    SnowfallOption,
    SnowOption,
    VehiclesOption,
)

if TYPE_CHECKING:
    from snowcore.verify import Fault

MOST_SHOWN = 10  # of each kind of fault


def check(
    area_file: AreaArgument,
    plan_file: Annotated[
        Path, typer.Argument(metavar="PLAN", help="A plan.json, or the folder that holds it.")
    ],
    vehicles: VehiclesOption = None,
    snow_cm: SnowOption = None,
    snowfall: SnowfallOption = None,
    down: Annotated[
        list[str] | None, typer.Option(metavar="VEHICLE", help="It was out of service.")
    ] = None,
    close: Annotated[
        list[str] | None, typer.Option(metavar="STREET", help="It was closed.")
    ] = None,
    first: Annotated[
        list[str] | None, typer.Option(metavar="STREET", help="It went before priority 1.")
    ] = None,
    trust_times: Annotated[
        bool, typer.Option("--trust-times", help="Take the plan's word for each street's time.")
    ] = False,
    home: HomeOption = None,
) -> None:
    """Check that a plan is legal and complete; exit with 1 if it is not.

    Give the options that it was planned with. The snowfall is read from the plan; a storm plan
    from another program needs --snowfall.
    """
    from snowcore.area.file import load_area
    from snowcore.flows.home import Home
    from snowcore.flows.maps import known_map
    from snowcore.schemas.errors import InputError
    from snowcore.schemas.spelling import suggestion
    from snowcore.snow.file import read_snowfall
    from snowcore.streets.build import build_network
    from snowcore.verify import load_plan, verify, with_snowfall

    area, plan = load_area(area_file), load_plan(plan_file)
    if vehicles is not None:
        area = area.with_vehicles(vehicles)
    names = [name for vehicle in area.vehicles for name in vehicle.names]
    for name in down or []:
        if name not in names:
            raise InputError(f"--down: no vehicle is named {name!r}{suggestion(name, names)}")
    orders = {"down": down, "closed": close, "first": first}
    area = area.model_copy(update={k: [*getattr(area, k), *v] for k, v in orders.items() if v})
    if snowfall is not None:
        given = read_snowfall(snowfall, area.timezone)
        if plan.storm and plan.storm.snowfall != given:
            raise InputError(f"--snowfall: {plan_file} was made for another snowfall, and holds it")
        plan = plan if plan.storm else with_snowfall(plan, given, area)
    if plan.storm and snow_cm is not None:
        raise InputError("--snow-cm: a storm plan's snow is that of its snowfall")
    if not plan.storm and any(step.interim for route in plan.routes for step in route.steps):
        raise InputError(f"{plan_file}: it has interim passes, so give its storm with --snowfall")
    if snow_cm is None:
        snow_cm = plan.storm.snowfall.total_cm if plan.storm else plan.snow_cm
    network = build_network(area, known_map(Home.find(home), area), snow_cm)
    times = None
    if area.gps and not trust_times:
        from snowcore.flows.gps import learned_times

        times, _ = learned_times(None, network)

    faults = verify(network, plan, times, trust_times=trust_times)
    if not faults:
        km = plan.summary.unserved_km
        left = f" It lists {km:,.1f} km as unserved." if km else ""
        typer.echo(f"{plan_file} is a legal plan for {area.name}.{left}")
        return
    _print_faults(faults)
    typer.echo(f"{plan_file} has {len(faults):,} fault{'s' * (len(faults) > 1)}.")
    if plan.summary.measured_share and not trust_times and any(f.kind == "time" for f in faults):
        typer.echo("Its times were learned from GPS logs; if those differ now, use --trust-times.")
    raise typer.Exit(1)


def _print_faults(faults: list["Fault"]) -> None:
    for kind in dict.fromkeys(fault.kind for fault in faults):
        alike = [fault for fault in faults if fault.kind == kind]
        for fault in alike[:MOST_SHOWN]:
            typer.echo(str(fault))
        if len(alike) > MOST_SHOWN:
            typer.echo(f"... and {len(alike) - MOST_SHOWN:,} more like these")
