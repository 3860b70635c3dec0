"""`snowcore event`: hand a snowfall to the service."""

import time
from typing import TYPE_CHECKING, Annotated

import typer

from snowcore.flows.cli.options import (
    AreaArgument,
    HomeOption,
    SnowfallOption,
    SnowOption,
    short_name,
)
from snowcore.flows.cli.snow_flags import AfreshOption, snow_keys
from snowcore.schemas.errors import InputError

if TYPE_CHECKING:
    from snowcore.flows.home import Home


def event(
    area_file: AreaArgument,
    snow_cm: SnowOption = None,
    snowfall: SnowfallOption = None,
    afresh: AfreshOption = False,
    event_id: Annotated[
        str | None,
        typer.Option("--id", callback=short_name, help="The event's id. One id makes one plan."),
    ] = None,
    wait: Annotated[
        bool, typer.Option("--wait", help="Wait for the plan, and print its report's address.")
    ] = False,
    home: HomeOption = None,
) -> None:
    """Queue a snowfall for `snowcore serve` to plan, and print the event's id."""
    from snowcore.area.file import load_area
    from snowcore.flows.cli.user import user_name
    from snowcore.flows.home import Home
    from snowcore.flows.home.service_info import running_service
    from snowcore.flows.storms import take_request
    from snowcore.schemas.request import read_request

    area, state = load_area(area_file), Home.find(home)
    service = running_service(state)
    if service and area.name not in service.areas:
        raise InputError(
            f"{area_file}: name: the service serves {', '.join(service.areas)}, not {area.name}"
        )
    keys = {"id": event_id, "area": area.name, "asked_by": user_name(), "afresh": afresh}
    request = read_request(keys | snow_keys(area, snow_cm, snowfall))
    receipt = take_request(state, area, None, request, "command")
    asked = receipt.event
    if receipt.is_new:
        typer.echo("\n".join(receipt.said), err=True)
    else:
        typer.echo(f"Event {asked.id} is known already, and gets no second plan.", err=True)
    if receipt.is_queued and not service:
        typer.echo(f"No service runs on {state.path}; the event waits for one.", err=True)
    typer.echo(asked.id)
    if wait:
        typer.echo(_outcome(state, asked.id))


def _outcome(home: "Home", event_id: str) -> str:
    from snowcore.flows.home.service_info import running_service
    from snowcore.storage.events import get_event
    from snowcore.storage.plans import plan_record

    while (stored := get_event(home.database, event_id)) and not stored.finished_at:
        time.sleep(1)
    assert stored
    if stored.status == "failed":
        raise InputError(f"event {event_id} has failed: {stored.message}")
    if not (plan := plan_record(home.database, stored.plan_id or "")):
        return f"{stored.area}: no new plan, as {stored.message}."
    service = running_service(home)
    return (
        f"{service.url}/reports/{plan.link}/report.html" if service else str(home.report(plan.link))
    )
