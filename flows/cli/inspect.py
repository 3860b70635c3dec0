"""`snowcore inspect`: what was understood of a town's map, overlay and logs."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from snowcore.flows.cli.accounts import print_accounts
from snowcore.flows.cli.local_map import area_streets
from snowcore.flows.cli.options import AreaArgument, HomeOption
from snowcore.schemas.errors import InputError

if TYPE_CHECKING:
    from snowcore.streets.account import Account
    from snowcore.streets.network import Network

DEFAULT_PAGE = Path("inspect.html")


def inspect(
    area: AreaArgument,
    out: Annotated[
        Path, typer.Option(metavar="FILE", help="The map of the places to check.")
    ] = DEFAULT_PAGE,
    home: HomeOption = None,
) -> None:
    """Say what was understood of the map, the overlay and the logs, and map what is in doubt."""
    from snowcore.area.file import load_area
    from snowcore.area.survey import network_account
    from snowcore.flows.cli.local import require_writable
    from snowcore.flows.common.files import write_atomically
    from snowcore.report.inspect_page import inspect_page, verdict
    from snowcore.streets.build import build_network

    town = load_area(area)
    page = out / DEFAULT_PAGE if out.is_dir() or not out.suffix else out
    if page.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"--out: {page} should end in .html, lest it replace a file of yours")
    require_writable(page.parent)
    network = build_network(town, area_streets(town, home))
    accounts = [*network.accounts, network_account(network)]
    if town.gps:
        accounts.append(_logs_account(network))
    print_accounts(accounts)
    write_atomically(page, inspect_page(network, accounts).encode())
    typer.echo(f"{verdict(accounts)}\nMap: {page}")


def _logs_account(network: "Network") -> "Account":
    from snowcore.common.units import counted
    from snowcore.flows.gps.logs import inspect_logs
    from snowcore.streets.account import Account, Doubt, at

    logs = inspect_logs(network)
    doubts = [Doubt(warning) for warning in logs.warnings]
    if dots := [(each.lat, each.lon) for each in logs.doubts]:
        text = f"Vehicles drive where the map has no street, at {counted(len(dots), 'place')}. "
        text += f"The first is at {at(dots[0])}: {logs.doubts[0].text}"
        doubts.append(Doubt(text, "Driven, but not on the map", dots=dots))
    return Account("GPS logs", logs.lines, doubts)
