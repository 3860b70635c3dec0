"""What the commands that need no Prefect and no database share."""

from dataclasses import dataclass
from pathlib import Path

import typer

from snowcore.flows.cli.kernels import can_write
from snowcore.flows.home import Home
from snowcore.flows.maps import FreshMap, fresh_map
from snowcore.problem.times import TaskTimes
from snowcore.report import summary_lines
from snowcore.schemas.area import Area
from snowcore.schemas.errors import InputError
from snowcore.schemas.plan import Plan
from snowcore.streets.build import build_network
from snowcore.streets.network import Network
from snowcore.streets.sources import read_map


@dataclass(frozen=True)
class Town:
    """All that planning an area takes, and what its report should say of that."""

    network: Network
    times: TaskTimes | None
    notes: list[str]
    map_changes: list[str]


def load_town(area: Area, snow_cm: float | None, home: Path | None, *, fetch: bool = True) -> Town:
    """Read the map and the GPS logs. Only a map that must be fetched is kept in the home."""
    if area.map.file:
        fresh = FreshMap(read_map(area))
    else:
        fresh = fresh_map(Home.find(home), area, fetch=fetch)
    network = build_network(area, fresh.streets, snow_cm)
    if not area.gps:
        return Town(network, None, fresh.notes, fresh.changes)
    from snowcore.flows.gps import learned_times

    times, warnings = learned_times(None, network)
    return Town(network, times, [*fresh.notes, *warnings], fresh.changes)


def require_writable(folder: Path) -> None:
    """Refuse a folder that cannot be written now, rather than after a long search."""
    if not can_write(folder):
        raise InputError(f"{folder}: not a folder that you can write to")


def print_result(plan: Plan, area: Area, report: Path) -> None:
    """Print a plan's summary, and last its report's path."""
    typer.echo("\n".join([*summary_lines(plan, area), f"Report: {report.absolute()}"]))
