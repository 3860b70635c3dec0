"""Arguments and options that several commands share."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, get_args

import typer

from snowcore.schemas.errors import InputError

if TYPE_CHECKING:
    from snowcore.search.options import Search


def _home_or_roots(ctx: typer.Context, home: Path | None) -> Path | None:
    given = home or ctx.find_root().params.get("home")
    return Path(given) if given else None


def _finite(value: float | None) -> float | None:
    if value is not None and not math.isfinite(value):
        raise typer.BadParameter(f"{value} is not a number")
    return value


def number_option(flag: str, text: str, **limits: Any) -> Any:
    """An option that takes a finite number."""
    return typer.Option(flag, metavar="N", help=text, callback=_finite, **limits)


def short_name(given: Any) -> Any:
    """Check an option's name, or each of its names."""
    for name in [given] if isinstance(given, str) else given or ():
        if not (name.strip() and len(name) <= 200 and name.isprintable()):
            raise typer.BadParameter("a name has 1 to 200 printable characters")
    return given


AreaArgument = Annotated[Path, typer.Argument(metavar="AREA", help="The area file.")]
HomeOption = Annotated[
    Path | None,
    typer.Option(
        "--home",
        metavar="DIR",
        callback=_home_or_roots,
        help="Where history, maps and reports are kept: by default SNOWCORE_HOME, or ~/.snowcore.",
    ),
]
OutOption = Annotated[
    Path, typer.Option("--out", metavar="DIR", help="The folder for the plan and its report.")
]
GpxPointsOption = Annotated[
    int, number_option("--gpx-points", "The most points in one leg of a GPX file.", min=10)
]
SecondsOption = Annotated[
    float | None,
    number_option(
        "--seconds", "Search this long. By default it stops once gains end.", min=0, max=1e6
    ),
]
IterationsOption = Annotated[
    int | None,
    number_option("--iterations", "Search this many steps: one seed, one plan.", min=0, max=10**15),
]
SeedOption = Annotated[int, number_option("--seed", "Seed of the search.", min=0, max=2**32 - 1)]
SnowOption = Annotated[
    float | None,
    number_option("--snow-cm", "The snowfall. By default every street is due.", min=0, max=1000),
]
SnowfallOption = Annotated[
    Path | None,
    typer.Option("--snowfall", metavar="CSV", help="A storm's snow by the hour, for a storm plan."),
]
VehiclesOption = Annotated[
    int | None, number_option("--vehicles", "The count of the area's only vehicle type.", min=1)
]
StartOption = Annotated[
    str,
    typer.Option(
        "--start",
        metavar="NAME|PLAN.json",
        help="Begin from a construction, such as tour or kmeans, or from an earlier plan.",
    ),
]
IntegerBoundOption = Annotated[
    bool, typer.Option("--integer-bound", help="Prove a stronger lower bound, more slowly.")
]
StopWhenWorseOption = Annotated[
    bool, typer.Option("--stop-when-worse", help="Stop branching once a tour gets longer.")
]


def search_from(
    *,
    seconds: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    start: str = "auto",
    integer_bound: bool = False,
    stop_when_worse: bool = False,
) -> "Search":
    """The search that these options ask for."""
    from snowcore.search.options import Search

    return Search(
        seconds=seconds,
        iterations=iterations,
        seed=seed,
        start=_start(start),
        integer_bound=integer_bound,
        stop_when_worse=stop_when_worse,
    )


def _start(text: str) -> Any:
    from snowcore.search.options import Start

    if text.lower() in get_args(Start):
        return text.lower()
    if Path(text).suffix or Path(text).exists():
        from snowcore.verify import load_plan

        return load_plan(Path(text))
    names = ", ".join(get_args(Start))
    raise InputError(f"--start: {text!r} is neither a plan file nor one of {names}")
