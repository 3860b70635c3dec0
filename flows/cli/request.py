"""Ask the pipeline for a plan from the command line."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import typer

from snowcore.flows.cli.local import print_result, require_writable
from snowcore.flows.cli.orders import checked_orders
from snowcore.flows.cli.progress import Display, show_progress
from snowcore.flows.cli.user import user_name
from snowcore.flows.common.settings import load_settings
from snowcore.flows.home import Home
from snowcore.flows.maps.snapshots import Snapshots
from snowcore.flows.orders import apply_orders, in_sequence
from snowcore.flows.pipeline import plan_event, prefect_server
from snowcore.problem.build import build_problem
from snowcore.schemas.area import Area
from snowcore.schemas.errors import InputError
from snowcore.schemas.event import Event, Order, StoredEvent
from snowcore.search.options import Search
from snowcore.search.warm import warm_up
from snowcore.storage.events import add_event, end_event
from snowcore.storage.orders import EFFECTS, latest_orders
from snowcore.storage.plans import plan_record, read_plan
from snowcore.streets.build import build_network
from snowcore.streets.sources import read_map


def request_plan(
    home: Home,
    area_file: Path,
    area: Area,
    event: Event,
    search: Search,
    orders: Sequence[Order] = (),
) -> None:
    """Check the request, store it with its orders, run the flow, and print what came of it."""
    with show_progress("Checking the area") as display:
        orders = _checked(home, area, event, orders, display)
        display.stage("Starting Prefect and loading the kernels")
        with prefect_server(home, meanwhile=warm_up):
            user = user_name()
            signed = [order.model_copy(update={"asked_by": user}) for order in orders]
            asked = event.model_copy(update={"source": "cli", "asked_by": user})
            if not add_event(home.database, asked, signed):
                display.say(f"Event {event.id} is known already, and gets no second plan.")
            finished = _run(home, area_file, event.id, search, display)
    _print_outcome(home, area, finished)


def _checked(
    home: Home, area: Area, event: Event, orders: Sequence[Order], display: Display
) -> list[Order]:
    """Meet bad input before anything is started or stored. Returns the orders, spelt right."""
    load_settings()
    require_writable(home.path)
    if area.map.file:
        streets = read_map(area)
    elif last := Snapshots(home.maps, area).last():
        streets = last.streets()
    else:
        return list(orders)  # only the flow fetches maps
    network = build_network(area, streets, event.snow_cm)
    orders = checked_orders(network, orders, display)
    latest = latest_orders(home.database, area.name) if home.database.path.exists() else []
    orders = in_sequence(network, orders, [each for each in latest if EFFECTS[each.verb][1]])
    ordered, _ = apply_orders(network, [*latest, *orders])
    build_problem(replace(network, area=ordered))
    return orders


def _run(
    home: Home, area_file: Path, event_id: str, search: Search, display: Display
) -> StoredEvent:
    try:
        return plan_event(
            home,
            area_file,
            event_id,
            seconds=search.seconds,
            iterations=search.iterations,
            seed=search.seed,
            listener=display,
        )
    except KeyboardInterrupt:
        end_event(home.database, event_id, "skipped", "it was cancelled with Ctrl-C")
        raise


def _print_outcome(home: Home, area: Area, event: StoredEvent) -> None:
    if event.status == "failed":
        raise InputError(f"event {event.id} has failed: {event.message}")
    record = plan_record(home.database, event.plan_id or "")
    plan = read_plan(home.database, event.plan_id or "")
    if record and plan:
        typer.echo(f"Stored as plan {record.plan_id}.")
        print_result(plan, area, home.report(record.link))
    else:
        typer.echo(f"{event.area}: no new plan, as {event.message}.")
