"""`snowcore cab`: each vehicle's link to its cab page."""

from typing import Annotated

import typer

from snowcore.flows.cli.options import AreaArgument, HomeOption


def cab(
    area_file: AreaArgument,
    withdraw: Annotated[
        list[str] | None,
        typer.Option(metavar="VEHICLE", help="End this vehicle's link, and give it a new one."),
    ] = None,
    home: HomeOption = None,
) -> None:
    """Print each vehicle's link to its cab page, or withdraw one."""
    from snowcore.area.file import load_area
    from snowcore.flows.cli.local import require_writable
    from snowcore.flows.common.settings import load_settings
    from snowcore.flows.dispatch.areas import spelt_alike
    from snowcore.flows.home import Home
    from snowcore.flows.home.cab_links import cab_keys, cab_url
    from snowcore.flows.home.service_info import running_service
    from snowcore.schemas.errors import InputError
    from snowcore.schemas.spelling import suggestion

    area, state = load_area(area_file), Home.find(home)
    ended = []
    for name in withdraw or []:
        if (vehicle := spelt_alike(name, area.fleet)) is None:
            hint = suggestion(name, area.fleet)
            raise InputError(f"--withdraw: {area_file} has no vehicle named {name!r}{hint}")
        ended.append(vehicle)
    require_writable(state.path)
    service = running_service(state)
    address = load_settings().public_url or (service.url if service else "")
    keys = cab_keys(state, area, ended)
    for vehicle in ended or keys:
        typer.echo(f"{vehicle:{max(map(len, keys))}}  {cab_url(address, keys[vehicle])}")
    if ended:
        typer.echo("The old link no longer works, nor does its code on earlier sheets.", err=True)
    if not address:
        typer.echo("Put the service's address in front, or set SNOWCORE_PUBLIC_URL.", err=True)
