"""`snowcore fleet`: finishing time and cost for each number of vehicles."""

import json
import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from snowcore.flows.cli.options import (
    AreaArgument,
    HomeOption,
    IterationsOption,
    SeedOption,
    SnowOption,
    number_option,
    search_from,
)
from snowcore.schemas.errors import InputError

if TYPE_CHECKING:
    from snowcore.report.fleet_sizes import FleetSizes
    from snowcore.schemas.area import Area

MOST_SIZES = 100
BAR_WIDTH = 20

_NUMBER = r"(\d{1,5}(?:[.,]\d+)?)"
_HOURS_MINUTES = re.compile(
    rf"(?:{_NUMBER}(?:h|hrs?|hours?|:|$))?(?:{_NUMBER}(?:m|mins?|minutes?)?)?"
)
_RANGE = re.compile(r"(\d{1,9})(?:(?:-|–|\.\.)(\d{1,9}))?")


def fleet(
    area_file: AreaArgument,
    vehicles: Annotated[
        str | None,
        typer.Option(metavar="SIZES", help="Such as 2-8 or 4,6,10. By default, around the area's."),
    ] = None,
    deadline: Annotated[
        str | None,
        typer.Option(metavar="TIME", help="Find the smallest fleet that is done by 3h, 90min..."),
    ] = None,
    vehicle_cost: Annotated[
        str | None,
        typer.Option(metavar="TIME", help="Each vehicle's fixed cost, for objective.vehicle_s."),
    ] = None,
    seconds: Annotated[
        float | None, number_option("--seconds", "Search this long for each size.", min=0, max=1e6)
    ] = None,
    iterations: IterationsOption = None,
    seed: SeedOption = 0,
    snow_cm: SnowOption = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Also write fleet.html, with charts, here.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    home: HomeOption = None,
) -> None:
    """How many vehicles? Finishing time and cost for each size of fleet."""
    from snowcore.area.file import load_area
    from snowcore.flows.cli.local import load_town, require_writable
    from snowcore.flows.cli.progress import show_progress
    from snowcore.report.fleet_choice import first_sizes, next_size
    from snowcore.report.fleet_sizes import FleetSizes
    from snowcore.report.outputs import write_whole
    from snowcore.studies.sizing import size_fleet

    deadline_s = None if deadline is None else _seconds(deadline, "--deadline")
    area = _priced(load_area(area_file), vehicle_cost)
    counts = first_sizes(area) if vehicles is None else _counts(vehicles)
    for count in counts:
        area.with_vehicles(count)  # refuses now what would fail after the first searches
    search = search_from(seconds=seconds, iterations=iterations, seed=seed)
    if out:
        require_writable(out)
    sizes = FleetSizes(area, {}, deadline_s)
    with show_progress() as display:
        town = load_town(area, snow_cm, home)
        while counts:
            display.stage(f"Planning for a fleet of {', '.join(map(str, counts))}")
            plans = size_fleet(town.network, counts, search, times=town.times, watch=display.watch)
            found = {count: plan.summary for count, plan in zip(counts, plans, strict=True)}
            sizes = FleetSizes(area, dict(sorted({**sizes.summaries, **found}.items())), deadline_s)
            further = next_size(sizes) if vehicles is None else None
            counts = [further] if further else []
        for note in town.notes:
            display.say(note)
    typer.echo(_json(sizes) if as_json else _text(sizes))
    if out:
        page = write_whole(out / "fleet.html", sizes.page(town.network.credit))
        typer.echo(f"Charts: {page.absolute()}", err=as_json)


def _priced(area: "Area", vehicle_cost: str | None) -> "Area":
    if vehicle_cost is None:
        return area
    vehicle_s = _seconds(vehicle_cost, "--vehicle-cost")
    objective = area.objective.model_copy(update={"vehicle_s": vehicle_s})
    return area.model_copy(update={"objective": objective})


def _seconds(text: str, flag: str) -> float:
    found = _HOURS_MINUTES.fullmatch("".join(text.lower().split()))
    if not found or not any(found.groups()):
        raise InputError(f"{flag}: {text!r} is not a length of time, such as 3h, 90min or 2:30")
    hours, minutes = (float((part or "0").replace(",", ".")) for part in found.groups())
    return 3600 * hours + 60 * minutes


def _counts(text: str) -> list[int]:
    counts: set[int] = set()
    for part in text.split(","):
        found = _RANGE.fullmatch(re.sub(r"\s*(-|–|\.\.)\s*", r"\1", part.strip()))
        span = range(int(found[1]), int(found[2] or found[1]) + 1) if found else range(0)
        if not span:
            raise InputError(f"--vehicles: {text!r} is not a list of sizes, such as 2-8 or 4,6,10")
        counts.update(span[: MOST_SIZES + 1])
    if len(counts) > MOST_SIZES:
        raise InputError(f"--vehicles: that is past the limit of {MOST_SIZES} sizes")
    return sorted(counts)


def _text(sizes: "FleetSizes") -> str:
    """The table, then a bar chart of finishing time and cost, then the conclusions."""
    from snowcore.flows.cli.columns import aligned

    longest_s = max(each.makespan_s for each in sizes.summaries.values())
    dearest = max(each.objective for each in sizes.summaries.values())
    chart = [f"Vehicles   {'Finish':{BAR_WIDTH}}   Cost"]
    for count, each in sizes.summaries.items():
        bars = f"{_bar(each.makespan_s, longest_s)}   {_bar(each.objective, dearest)}"
        chart.append(f"{count:<8}   {bars}   {sizes.remark(count)}".rstrip())
    return "\n\n".join([aligned(sizes.table()), "\n".join(chart), "\n".join(sizes.answers())])


def _bar(value: float, most: float) -> str:
    return ("#" * round(BAR_WIDTH * value / (most or 1))).ljust(BAR_WIDTH)


def _json(sizes: "FleetSizes") -> str:
    rows = [{"size": count, **each.model_dump()} for count, each in sizes.summaries.items()]
    answers = {"cheapest": sizes.cheapest, "smallest_in_time": sizes.smallest_in_time}
    return json.dumps({**answers, "deadline_s": sizes.deadline_s, "sizes": rows})
