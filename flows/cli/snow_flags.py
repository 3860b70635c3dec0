"""The snow that `run`, `event` and `replan` are told of."""

from datetime import UTC, timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from snowcore.schemas.errors import InputError

if TYPE_CHECKING:
    from snowcore.schemas.area import Area
    from snowcore.schemas.snowfall import Snowfall

AfreshOption = Annotated[
    bool, typer.Option("--afresh", help="Plan as if nothing of this storm had been cleared.")
]


def snow_keys(area: "Area", snow_cm: float | None, path: Path | None) -> dict[str, Any]:
    """A depth or a snowfall file, as the keys of a request."""
    if path is None:
        return {"snow_cm": snow_cm}
    if snow_cm is not None:
        raise InputError("--snowfall: the file gives the snow, so leave out --snow-cm")
    return {"snowfall": snowfall_rows(read_snow(area, path))}


def read_snow(area: "Area", path: Path) -> "Snowfall":
    """Read a snowfall file, and say how it was read."""
    from snowcore.snow.file import read_with_account

    snowfall, account = read_with_account(path, area.timezone)
    for line in account:
        typer.echo(line, err=True)
    return snowfall


def snowfall_rows(snowfall: "Snowfall") -> list[dict[str, Any]]:
    """A snowfall as a request holds it."""
    start = snowfall.starts_at.astimezone(UTC)
    return [
        {"time": start + timedelta(hours=hour), "snow_cm": snow_cm}
        for hour, snow_cm in enumerate(snowfall.hours_cm)
    ]
