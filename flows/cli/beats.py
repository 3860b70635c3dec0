"""`snowcore beats`: today's beats, beside re-drawn ones."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from snowcore.flows.cli.options import (
    AreaArgument,
    HomeOption,
    IterationsOption,
    SecondsOption,
    SeedOption,
    SnowOption,
    search_from,
)

if TYPE_CHECKING:
    from snowcore.common.units import Units
    from snowcore.studies.beats import Redrawing


def beats(
    area_file: AreaArgument,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Write both plans, under standing/ and redrawn/."),
    ] = None,
    seconds: SecondsOption = None,
    iterations: IterationsOption = None,
    seed: SeedOption = 0,
    snow_cm: SnowOption = None,
    home: HomeOption = None,
) -> None:
    """Route today's beats as they stand, and show what re-drawing them would save.

    The beats are the area's beats.column, or else its pins. It searches twice.
    """
    from snowcore.area.file import load_area
    from snowcore.common.units import Units
    from snowcore.flows.cli.columns import aligned
    from snowcore.flows.cli.local import load_town, require_writable
    from snowcore.flows.cli.progress import show_progress
    from snowcore.report import write_outputs
    from snowcore.studies.beats import compare_beats, without_beats

    search = search_from(seconds=seconds, iterations=iterations, seed=seed)
    area = load_area(area_file)
    if out:
        require_writable(out)
    with show_progress() as display:
        town = load_town(area, snow_cm, home)
        display.stage("Routing the beats as they stand, and then re-drawing them")
        found = compare_beats(town.network, search, times=town.times, watch=display.watch)
    units = Units(area.units)
    typer.echo(aligned(_beat_rows(found, units)) + "\n\n" + aligned(_saving_rows(found, units)))
    if notes := [*town.notes, *found.notes]:
        typer.echo("\n" + "\n".join(notes))
    if out:
        standing = write_outputs(town.network, found.standing, out / "standing")
        free = without_beats(town.network)
        redrawn = write_outputs(free, found.redrawn, out / "redrawn", previous=found.standing)
        typer.echo(f"\nAs they stand: {standing}\nRe-drawn: {redrawn}")


def _beat_rows(found: "Redrawing", units: "Units") -> list[list[str]]:
    from snowcore.common.units import duration

    rows = [["Beat", "Vehicle", "Ploughed", "Blade up", "Time"]]
    for route in found.standing.routes:
        lengths = (units.length(1000 * km) for km in (route.plough_km, route.drive_km))
        beat = found.beats.get(route.vehicle, "-")
        rows.append([beat, route.vehicle, *lengths, duration(route.time_s)])
    return rows


def _saving_rows(found: "Redrawing", units: "Units") -> list[list[str]]:
    from snowcore.common.units import duration

    def row(label: str, spell: Callable[[float], str], old: float, new: float) -> list[str]:
        return [label, spell(old), spell(new), f"{round(100 - 100 * new / old)} %" if old else "-"]

    old, new = found.standing.summary, found.redrawn.summary
    return [
        ["", "As they stand", "Re-drawn", "Saved"],
        row("Last vehicle back", duration, old.makespan_s, new.makespan_s),
        *(
            row(f"Priority {p} clear", duration, old.priority_done_s[p], new.priority_done_s[p])
            for p in sorted(old.priority_done_s.keys() & new.priority_done_s)
        ),
        row("All vehicles' time", duration, old.total_s, new.total_s),
        row("Driven with the blade up", units.length, 1000 * old.drive_km, 1000 * new.drive_km),
        row("Not served", units.length, 1000 * old.unserved_km, 1000 * new.unserved_km),
    ]
