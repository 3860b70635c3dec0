"""Write a plan's files."""

import os
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from pathlib import Path

from snowcore.report.briefing import Briefing
from snowcore.report.cab import turn_sheet
from snowcore.report.driver_changes import driver_changes
from snowcore.report.exports import route_layer, unserved_layer
from snowcore.report.gpx import gpx_files
from snowcore.report.report_page import report_page
from snowcore.report.storm_words import storm_words
from snowcore.report.tiles import tile_address
from snowcore.report.trips import plan_trips
from snowcore.report.wall_clock import WallClock
from snowcore.schemas.errors import InputError
from snowcore.schemas.plan import Plan
from snowcore.streets.network import Network

DRIVERS = "drivers"
_OUR_MARKS = (b'creator="Snowcore"', b'name="generator" content="Snowcore"')


def write_outputs(
    network: Network,
    plan: Plan,
    folder: str | Path,
    *,
    previous: Plan | None = None,
    map_changes: Sequence[str] = (),
    gpx_points: int = 500,
    starts_at: datetime | None = None,
    cab_urls: Mapping[str, str] | None = None,
    tile_url: str | None = None,
) -> Path:
    """Write `plan.json`, the report, the exports and the drivers' files; return the report's path.

    The report compares the plan with `previous`, and lists `map_changes`, a sentence each.
    `starts_at` is the plan's second 0, which a storm plan knows by itself. A vehicle's address in
    `cab_urls` is drawn on its sheet as a QR code. `tile_url` replaces `SNOWCORE_TILE_URL`.
    """
    if gpx_points < 2:
        raise InputError(f"a GPX leg needs at least 2 points, not {gpx_points}")
    folder = Path(folder)
    write_whole(folder / "plan.json", plan.to_json())
    wall, tile_url = WallClock.of(plan, network.area, starts_at), tile_address(tile_url)
    drivers = driver_changes(network, previous, plan) if previous else {}
    storm = storm_words(plan, network.area, wall)
    briefing = Briefing(network, plan, wall, storm, previous, drivers)
    trips = plan_trips(network, plan, gpx_points)
    written = set()
    for trip in trips:
        sheet = turn_sheet(briefing, trip, (cab_urls or {}).get(trip.route.vehicle))
        for name, text in {f"{trip.stem}.html": sheet, **gpx_files(briefing, trip)}.items():
            written.add(write_whole(folder / DRIVERS / name, text))
    _remove_old_routes(folder / DRIVERS, written)
    layers = {"routes": route_layer(briefing, trips), "unserved": unserved_layer(network, plan)}
    for name, layer in layers.items():
        write_whole(folder / f"{name}.geojson", layer.geojson())
        write_whole(folder / f"{name}.csv", layer.csv())
    page = report_page(briefing, trips, map_changes, tile_url)
    return write_whole(folder / "report.html", page)


def write_whole(path: Path, text: str | Iterable[str]) -> Path:
    """Write a file so that no reader ever sees half of it."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name[-60:]}.{os.getpid()}")
    try:
        with partial.open("w", encoding="utf-8", errors="replace", newline="") as file:
            file.writelines([text] if isinstance(text, str) else text)
        return partial.replace(path)
    except OSError as error:
        partial.unlink(missing_ok=True)
        raise OSError(error.errno, error.strerror, str(path)) from None


def _remove_old_routes(folder: Path, written: set[Path]) -> None:
    """No driver should pick up the route of an earlier plan. Files that are not ours stay."""
    ours = {path.stat().st_ino for path in written}  # names may come back in another letter case
    for path in [*folder.glob("*.gpx"), *folder.glob("*.html")]:
        if path in written or not path.is_file() or path.stat().st_ino in ours:
            continue
        with path.open("rb") as file:
            head = file.read(400)
        if any(mark in head for mark in _OUR_MARKS):
            path.unlink()
