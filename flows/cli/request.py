"""Hand a request in from the command line, and run the pipeline for it."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import typer

from snowcore.flows.cli.local import require_writable
from snowcore.flows.cli.progress import Display, show_progress
from snowcore.flows.cli.user import user_name
from snowcore.flows.common.settings import load_settings
from snowcore.flows.home import Home
from snowcore.flows.maps.snapshots import Snapshots
from snowcore.flows.orders import apply_orders, resolve_order
from snowcore.flows.storms import take_request
from snowcore.problem.build import build_problem
from snowcore.report import summary_lines
from snowcore.schemas.area import Area
from snowcore.schemas.errors import InputError
from snowcore.schemas.event import StoredEvent
from snowcore.schemas.request import EventRequest, read_request
from snowcore.search.options import Search
from snowcore.storage.events import end_event
from snowcore.storage.orders import latest_orders
from snowcore.storage.plans import plan_record, read_plan
from snowcore.streets.build import build_network
from snowcore.streets.network import Network
from snowcore.streets.sources import read_map


def signed_request(area: Area, **keys: Any) -> EventRequest:
    """A request of this user's. Unlike one by HTTP, it may start at any date."""
    starts_at = keys.pop("starts_at", None)
    request = read_request({"area": area.name, "asked_by": user_name(), **keys})
    return request.model_copy(update={"starts_at": starts_at})


def request_plan(
    home: Home,
    area_file: Path,
    area: Area,
    request: EventRequest,
    search: Search,
    network: Network | None = None,
) -> None:
    """Check a request, store it, run the flow if it needs a plan, and print what came of it."""
    with show_progress("Checking the area") as display:
        network = network or _known_network(home, area, request.snow_cm)
        _check(home, network, request)
        receipt = take_request(home, area, network, request, "cli")
        finished = None
        if not receipt.is_new:
            display.say(f"Event {receipt.event.id} is known already, and gets no second plan.")
        elif receipt.is_queued:
            display.say("\n".join(receipt.said))
        if receipt.is_queued or not receipt.is_new:
            finished = _run(home, area_file, receipt.event.id, search, display)
    if finished:
        _print_outcome(home, area, finished)
    else:
        typer.echo("\n".join(receipt.said))


def _known_network(home: Home, area: Area, snow_cm: float | None) -> Network | None:
    """The area's streets, unless its map is yet to be fetched: only the flow fetches maps."""
    if area.map.file:
        return build_network(area, read_map(area), snow_cm)
    last = Snapshots(home.maps, area).last()
    return build_network(area, last.streets(), snow_cm) if last else None


def _check(home: Home, network: Network | None, request: EventRequest) -> None:
    """Meet bad input before anything is started or stored."""
    load_settings()
    require_writable(home.path)
    if network is None:
        return
    for order in request.orders:
        if order.verb in ("down", "close", "first"):  # the others may lift an order on a lost name
            resolve_order(network, order, f"--{order.verb}")
    if request.kind == "snowfall":
        name = network.area.name
        latest = latest_orders(home.database, name) if home.database.path.exists() else []
        ordered, _ = apply_orders(network, latest)
        build_problem(replace(network, area=ordered))


def _run(
    home: Home, area_file: Path, event_id: str, search: Search, display: Display
) -> StoredEvent:
    try:
        from snowcore.flows.pipeline import plan_event, prefect_server
        from snowcore.search.warm import warm_up

        display.stage("Starting Prefect and loading the kernels")
        with prefect_server(home, meanwhile=warm_up):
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
    except (InputError, OSError) as error:  # or a service would plan it, days later
        end_event(home.database, event_id, "failed", str(error))
        raise


def _print_outcome(home: Home, area: Area, event: StoredEvent) -> None:
    if event.status == "failed":
        raise InputError(f"event {event.id} has failed: {event.message}")
    record = plan_record(home.database, event.plan_id or "")
    plan = read_plan(home.database, event.plan_id or "")
    if record and plan:
        lines = summary_lines(plan, area, starts_at=record.starts_at)
        report = home.report(record.link)
        typer.echo("\n".join([f"Stored as plan {record.plan_id}.", *lines, f"Report: {report}"]))
    else:
        typer.echo(f"{event.area}: no new plan, as {event.message}.")
