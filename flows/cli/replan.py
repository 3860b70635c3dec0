"""`snowcore replan`: plan what is left, from where the vehicles are."""

from datetime import datetime, timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from snowcore.flows.cli.options import (
    AreaArgument,
    HomeOption,
    IterationsOption,
    SeedOption,
    SnowfallOption,
    number_option,
    search_from,
    short_name,
)
from snowcore.flows.cli.snow_flags import read_snow, snow_keys
from snowcore.schemas.errors import InputError

if TYPE_CHECKING:
    from snowcore.flows.home import Home
    from snowcore.schemas.area import Area


def _order(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text, callback=short_name)


def _fact(flag: str, text: str) -> Any:
    return typer.Option(flag, help=text)


Names = list[str] | None


def replan(
    area_file: AreaArgument,
    down: Annotated[Names, _order("VEHICLE", "Take it out of service.")] = None,
    up: Annotated[Names, _order("VEHICLE", "Put it back in service.")] = None,
    close: Annotated[
        Names, _order("STREET", 'Keep vehicles off it, or off "STREET between A and B".')
    ] = None,
    open: Annotated[Names, _order("STREET", "End its closure.")] = None,
    first: Annotated[Names, _order("STREET", "Clear it before all others.")] = None,
    normal: Annotated[Names, _order("STREET", "Give it back its usual priority.")] = None,
    done: Annotated[Names, _order("STREET", "It is cleared, whatever the record says.")] = None,
    not_done: Annotated[Names, _order("STREET", "It is still to be cleared.")] = None,
    since: Annotated[str | None, _order("TIME", "When it happened, such as 5:10.")] = None,
    until: Annotated[str | None, _order("TIME", "The orders' end: 6am, 2h, or storm.")] = None,
    remark: Annotated[str | None, _order("TEXT", "Kept with the orders.")] = None,
    at_depot: Annotated[bool, _fact("--at-depot", "With --up: it is at its depot.")] = False,
    leaving: Annotated[bool, _fact("--leaving", "The vehicles are only now leaving.")] = False,
    over: Annotated[bool, _fact("--over", "End the storm.")] = False,
    undo: Annotated[bool, _fact("--undo", "Take back the last thing said.")] = False,
    snowfall: SnowfallOption = None,
    fallen_cm: Annotated[
        float | None, number_option("--fallen-cm", "The snow measured so far.", min=0, max=1000)
    ] = None,
    after_min: Annotated[
        float | None,
        number_option(
            "--after-min", "Minutes since the plan began; by default, now.", min=0, max=1e5
        ),
    ] = None,
    plan_file: Annotated[
        Path | None,
        typer.Option("--plan", metavar="PLAN.json", help="Change this file's plan; store nothing."),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="With --plan, the new plan's folder.")
    ] = None,
    seconds: Annotated[
        float | None,
        number_option(
            "--seconds", "Search this long; by default, SNOWCORE_REPLAN_S.", min=0, max=1e6
        ),
    ] = None,
    iterations: IterationsOption = None,
    seed: SeedOption = 0,
    home: HomeOption = None,
) -> None:
    """Re-plan mid-storm. Orders may be repeated, and stand until their end or their opposite."""
    from snowcore.area.file import load_area
    from snowcore.flows.cli.request import request_plan, signed_request
    from snowcore.flows.common.settings import load_settings
    from snowcore.flows.home import Home
    from snowcore.schemas.event import Order

    area = load_area(area_file)
    orders: dict[Any, Names] = {"up": up, "open": open, "normal": normal}
    orders |= {"down": down, "close": close, "first": first}
    facts = {"done": done, "not_done": not_done, "since": since, "until": until, "remark": remark}
    flags = {"at_depot": at_depot, "leaving": leaving, "over": over, "undo": undo}
    told: dict[str, Any] = {key: value for key, value in {**facts, **flags}.items() if value}
    if seconds is None and iterations is None:
        seconds = load_settings().replan_s
    search = search_from(seconds=seconds, iterations=iterations, seed=seed)
    if plan_file or out:
        from snowcore.flows.cli.replan_file import Change, replan_file

        if not (plan_file and out and after_min is not None):
            raise InputError("to re-plan a file, give all of --plan, --after-min and --out")
        if told:
            flag = next(iter(told)).replace("_", "-")
            raise InputError(f"--{flag}: a plan's file has no storm's record; leave out --plan")
        given = [Order(verb=verb, subject=name) for verb in orders for name in orders[verb] or ()]
        snow = read_snow(area, snowfall) if snowfall else None
        change = Change(60 * after_min, given, snow, fallen_cm)
        replan_file(plan_file, area, change, search, home, out)
        return
    state = Home.find(home)
    at = _moment(state, area, after_min, needs_plan=not undo)
    keys = {key: names for key, names in orders.items() if names} | snow_keys(area, None, snowfall)
    keys |= told | _times(area, since, until, at)
    request = signed_request(area, kind="replan", starts_at=at, fallen_cm=fallen_cm, **keys)
    request_plan(state, area_file, area, request, search)


def _moment(
    home: "Home", area: "Area", after_min: float | None, *, needs_plan: bool
) -> datetime | None:
    """The moment that stands for now, if one is given."""
    from snowcore.flows.common import clock
    from snowcore.flows.storms import plan_in_force
    from snowcore.storage.plans import current_plan

    database, plan = home.database, None
    if database.path.exists():
        plan = plan_in_force(database, area.name, clock.now()) or current_plan(database, area.name)
    if not plan and (needs_plan or after_min is not None):
        raise InputError(
            f"{home.path}: there is no plan of {area.name} to change; "
            "make one with `snowcore run`, or give --plan"
        )
    return plan.starts_at + timedelta(minutes=after_min) if plan and after_min is not None else None


def _times(
    area: "Area", since: str | None, until: str | None, at: datetime | None
) -> dict[str, datetime | str]:
    from snowcore.flows.chat.requests import until_moment
    from snowcore.flows.chat.times import past_moment
    from snowcore.flows.common import clock

    now, flag, times = at or clock.now(), "--since", dict[str, datetime | str]()
    try:
        if since:
            times["since"] = past_moment(since, area.timezone, now)
        if until:
            flag = "--until"
            times["until"] = until_moment(until, area, now)
    except InputError as error:
        raise InputError(f"{flag}: {error}") from None
    return times
